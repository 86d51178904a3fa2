"""The table of jobs. It lives on disk, so jobs outlast a reload and a restart; a finished job leaves it."""

import json
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from sqlite3 import Row
from typing import Any, Literal

from gaitdash.model.errors import Question
from gaitdash.workspace.database import Database

_VERSION = 1
_TABLES = (
    "DROP TABLE IF EXISTS askers",
    "DROP TABLE IF EXISTS jobs",
    """CREATE TABLE jobs (
        key TEXT PRIMARY KEY, action TEXT, owner TEXT, kind TEXT, first_user TEXT, state TEXT, urgent INTEGER,
        fraction REAL DEFAULT 0, message TEXT DEFAULT '', questions TEXT DEFAULT '[]', attempts INTEGER DEFAULT 0,
        created REAL, wanted REAL, arguments TEXT
    )""",
    "CREATE INDEX jobs_by_state ON jobs (state, first_user)",
    "CREATE TABLE askers (key TEXT REFERENCES jobs ON DELETE CASCADE, user TEXT, title TEXT, PRIMARY KEY (key, user))",
    "CREATE TABLE IF NOT EXISTS turns (user TEXT PRIMARY KEY, served REAL)",
    "CREATE TABLE IF NOT EXISTS trouble (id INTEGER PRIMARY KEY, words TEXT)",
    f"PRAGMA user_version = {_VERSION}",
)
_COLUMNS = """key, state, fraction, questions, attempts,
    iif(state = 'queued' AND kind = 'step', coalesce((SELECT words FROM trouble), ''), message) AS message"""
_NEXT = """
SELECT key FROM jobs AS job LEFT JOIN turns ON turns.user = first_user
WHERE state = 'queued' AND urgent >= :urgent_only AND instr(:kinds, kind) AND (:before IS NULL OR (
    created < :before AND NOT EXISTS (
        SELECT 1 FROM jobs WHERE state = 'running' AND first_user = job.first_user AND urgent
        AND (kind = 'gathering') = (job.kind = 'gathering')
    )
))
ORDER BY wanted > :watched AND kind != 'gathering' DESC,
    (SELECT count(*) FROM jobs WHERE state = 'running' AND first_user = job.first_user),
    served, wanted > :watched DESC, urgent DESC, created
LIMIT 1
"""

MOST_ATTEMPTS = 3
_READING_STEPS = "gaitdash.pipeline.run:"

# A page asks again about twice a second, so a job not asked for in this time is on nobody's screen.
_WATCHED_S = 3.0

State = Literal["queued", "running", "cancelled", "failed", "refused"]
Kind = Literal["reading", "step", "gathering"]
KINDS: tuple[Kind, ...] = ("reading", "step", "gathering")


@dataclass(frozen=True)
class Order:
    """What a worker is to do. Equal keys run once."""

    key: str
    action: str
    """`module:function`, called with the workspace, a progress function and the arguments."""
    arguments: dict[str, Any]
    owner: str

    @property
    def recordings(self) -> int:
        """How many a step covers. 0 for any other action."""
        return len(self.arguments.get("sources", ()))

    @property
    def kind(self) -> Kind:
        """Only a `step` may go to another machine.

        What `reading` gives is as large as the file. `gathering` needs the server's database or much of its
        cache, and may be long even when a page asks for it.
        """
        if self.recordings != 1:
            return "gathering"
        return "reading" if self.arguments["name"].startswith(_READING_STEPS) else "step"


@dataclass(frozen=True)
class Job:
    key: str
    state: State
    """`refused` means that the input cannot be used; `failed`, that trying again may help."""
    fraction: float
    message: str
    questions: tuple[Question, ...]
    attempts: int
    title: str = ""

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class Jobs:
    def __init__(self, path: Path) -> None:
        self._database = Database(path, durable=False)
        if self._outdated():
            # Whatever was queued in another layout is asked for again.
            with self._database.transaction():
                for statement in _TABLES if self._outdated() else ():
                    self._database.rows(statement)
        self.changed = threading.Condition()
        """Spares this process's threads from waiting out a poll."""

    def _outdated(self) -> bool:
        return self._database.rows("PRAGMA user_version")[0][0] != _VERSION

    def submit(self, order: Order, user: str, title: str, *, urgent: bool = True) -> tuple[Job, bool]:
        """The job for an order, and whether it is new. One that failed or was cancelled stays so."""
        moment = time.time()
        with self._database.transaction():
            known = self._database.rows(
                "UPDATE jobs SET urgent = max(urgent, ?), wanted = max(wanted, ?) WHERE key = ? RETURNING key",
                *(urgent, moment if urgent else 0, order.key),
            )
            if not known:
                self._database.rows(
                    """INSERT INTO jobs
                       (key, action, arguments, owner, kind, first_user, state, urgent, created, wanted)
                       VALUES (?, ?, ?, ?, ?, ?, 'queued', ?, ?, ?)""",
                    *(order.key, order.action, json.dumps(order.arguments), order.owner, order.kind, user),
                    *(urgent, moment, moment if urgent else 0),
                )
            self._database.rows("INSERT OR IGNORE INTO askers VALUES (?, ?, ?)", order.key, user, title)
            job = _job(self._database.rows(f"SELECT {_COLUMNS} FROM jobs WHERE key = ?", order.key)[0], title)
        if not known:
            self._announce()
        return job, not known

    def get(self, key: str) -> Job | None:
        row = self._database.row(f"SELECT {_COLUMNS} FROM jobs WHERE key = ?", key)
        return _job(row) if row else None

    def active_of(self, user: str) -> list[Job]:
        rows = self._database.rows(
            f"""SELECT {_COLUMNS}, title FROM jobs JOIN askers USING (key)
                WHERE user = ? AND state IN ('queued', 'running') ORDER BY state DESC, urgent DESC, created""",
            user,
        )
        return [_job(row, row["title"]) for row in rows]

    def wait(self, key: str, timeout_s: float) -> None:
        with self.changed:
            self.changed.wait_for(lambda: not ((job := self.get(key)) and job.active), timeout_s)

    def cancel(self, user: str, key: str | None = None) -> None:
        """Cancel one of a user's jobs, or all. One that someone else asked for too goes on for them."""
        with self._database.transaction():
            self._database.rows(
                """DELETE FROM askers WHERE user = ? AND key = coalesce(?, key) AND key IN (
                       SELECT key FROM askers JOIN jobs USING (key)
                       WHERE user != ? AND state IN ('queued', 'running'))""",
                *(user, key, user),
            )
            self._database.rows(
                """UPDATE jobs SET state = 'cancelled', message = 'Cancelled.' WHERE state IN ('queued', 'running')
                   AND key IN (SELECT key FROM askers WHERE user = ?) AND key = coalesce(?, key)""",
                *(user, key),
            )
        self._announce()

    def forget_ended(self, user: str, key: str | None = None) -> None:
        """Let a job that failed or was cancelled run again when it is next asked for."""
        self._database.rows(
            """DELETE FROM jobs WHERE state NOT IN ('queued', 'running')
               AND key IN (SELECT key FROM askers WHERE user = ?) AND key = coalesce(?, key)""",
            *(user, key),
        )

    def forget_refused(self) -> None:
        """A new upload may be the very file that a page's job missed. Background jobs have a button to run again."""
        self._database.rows("DELETE FROM jobs WHERE state = 'refused' AND urgent")

    def erase(self, owner: str) -> None:
        self._database.rows("DELETE FROM jobs WHERE owner = ?", owner)

    def claim(
        self, *, urgent_only: bool, kinds: Sequence[Kind] = KINDS, neglected_s: float | None = None
    ) -> Order | None:
        """Take the next job. Clicks come first. Otherwise users take turns, and who has least running goes first.

        With `neglected_s`, only one that has waited so long while nothing like it ran for its user.
        """
        moment = time.time()
        values = {
            "urgent_only": urgent_only,
            "kinds": " ".join(kinds),
            "watched": moment - _WATCHED_S,
            "before": None if neglected_s is None else moment - neglected_s,
        }
        connection = self._database.connection
        if not connection.execute(_NEXT, values).fetchall():
            return None
        with self._database.transaction():
            for row in connection.execute(
                f"UPDATE jobs SET state = 'running', attempts = attempts + 1 WHERE key = ({_NEXT}) RETURNING *",
                values,
            ).fetchall():
                self._database.rows("INSERT OR REPLACE INTO turns VALUES (?, ?)", row["first_user"], moment)
                return Order(row["key"], row["action"], json.loads(row["arguments"]), row["owner"])
        return None

    def report(self, key: str, fraction: float, doing: str) -> None:
        self._database.rows(
            "UPDATE jobs SET fraction = ?, message = ? WHERE key = ? AND state = 'running'",
            *(fraction, doing, key),
        )

    def trouble(self) -> str:
        """What is wrong with the cluster, if anything. A job that waits for it has this as its message."""
        row = self._database.row("SELECT words FROM trouble")
        return row["words"] if row else ""

    def set_trouble(self, words: str) -> None:
        if words != self.trouble():
            self._database.rows("INSERT OR REPLACE INTO trouble VALUES (1, ?)", words)

    def succeed(self, key: str) -> None:
        self._database.rows("DELETE FROM jobs WHERE key = ?", key)
        self._announce()

    def end(self, key: str, state: State, message: str = "", questions: tuple[Question, ...] = ()) -> None:
        """End a running job without a result, or put it back in the queue."""
        self._database.rows(
            "UPDATE jobs SET state = ?, message = ?, questions = ?, fraction = 0 WHERE key = ? AND state = 'running'",
            *(state, message, json.dumps([asdict(question) for question in questions]), key),
        )
        self._announce()

    def hand_back(self, key: str) -> None:
        """For a server that is being stopped, which is no fault of the job."""
        with self._database.transaction():
            self._database.rows(
                "UPDATE jobs SET attempts = attempts - 1 WHERE key = ? AND state = 'running'", key
            )
            self.end(key, "queued")

    def requeue_running(self) -> None:
        """For a dispatcher that takes over from one that crashed, perhaps because of one of these."""
        for row in self._database.rows("SELECT key, attempts FROM jobs WHERE state = 'running'"):
            if row["attempts"] < MOST_ATTEMPTS:
                self.end(row["key"], "queued")
            else:
                words = f"This was cut short {row['attempts']} times, the last time by a crash of the server."
                self.end(row["key"], "failed", f"{words} It may need more memory than the computer has.")

    def _announce(self) -> None:
        with self.changed:
            self.changed.notify_all()


def _job(row: Row, title: str = "") -> Job:
    questions = tuple(
        Question(q["setting"], q["text"], tuple(q["choices"])) for q in json.loads(row["questions"])
    )
    return Job(row["key"], row["state"], row["fraction"], row["message"], questions, row["attempts"], title)
