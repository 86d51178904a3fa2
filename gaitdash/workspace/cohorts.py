"""Who is in a study: subjects, their groups and covariates, and whose each recording is."""

import json
import math
import re
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from typing import Any

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.workspace.access import Role
from gaitdash.workspace.database import Database
from gaitdash.workspace.recordings import Recordings, StoredRecording
from gaitdash.workspace.studies import Studies

_OWN_COLUMNS = ("subject", "group", "task", "visit", "recording")


@dataclass(frozen=True)
class Entry:
    member: Member
    recording: StoredRecording


class Cohorts:
    def __init__(self, database: Database, user: str) -> None:
        self._database = database
        self._studies = Studies(database, user)
        self._recordings = Recordings(database, user)

    def entries(self, study_id: str) -> list[Entry]:
        """By group in the order first entered, then by subject. `member.recording` is unique among them.

        A recording with no subject is a subject of its own, named by its title.
        """
        subjects = self._stored_subjects(study_id)
        rows = self._database.rows("SELECT * FROM placements WHERE study_id = ?", study_id)
        placed = {row["recording_id"]: row for row in rows}
        entries, names = [], set[str]()
        for recording in self._as_added(study_id):
            name = _unused(recording.title, names)
            names.add(name)
            row = placed.get(recording.id)
            subject = row["subject"] if row else _unused(name, subjects)
            member = replace(
                subjects.setdefault(subject, Member(subject)),
                task=recording.files.layer.get("task") or "",
                visit=row["visit"] if row else "",
                recording=name,
            )
            entries.append(Entry(member, recording))
        order = self._order(study_id)
        return sorted(entries, key=lambda entry: _rank(entry.member, order))

    def subjects(self, study_id: str) -> list[Member]:
        """In the order of `entries`, with those who have no recording yet. One whose recordings are all
        deleted is left out, and comes back with them."""
        rows = self._database.rows("SELECT DISTINCT subject FROM placements WHERE study_id = ?", study_id)
        placed = {row["subject"] for row in rows}
        found = {name: each for name, each in self._stored_subjects(study_id).items() if name not in placed}
        for entry in self.entries(study_id):
            found[entry.member.subject] = replace(entry.member, task="", visit="", recording="")
        order = self._order(study_id)
        return sorted(found.values(), key=lambda member: _rank(member, order))

    def covariates(self, study_id: str) -> list[str]:
        """The names of the columns, filled or not."""
        self._studies.get(study_id)
        return self._terms(study_id, "covariate")

    def place(self, recording_id: str, member: Member) -> None:
        """Set a recording's subject, task and visit. An empty group or covariate leaves what is known."""
        with self._database.transaction():
            recording = self._recordings.get(recording_id, Role.EDITOR)
            subject = member.subject.strip() or recording.title
            self.describe(recording.study_id, replace(member, subject=subject))
            self._database.rows(
                "INSERT OR REPLACE INTO placements VALUES (?, ?, ?, ?)",
                *(recording_id, recording.study_id, subject, member.visit.strip()),
            )
            self._recordings.change_setup(recording_id, lambda setup: _with_task(setup, member.task.strip()))

    def describe(self, study_id: str, member: Member) -> None:
        """Add a subject, or add to what is known of one."""
        with self._database.transaction():
            self._studies.get(study_id, Role.EDITOR)
            known = self._stored_subjects(study_id, member.subject).get(
                member.subject, Member(member.subject)
            )
            # A second sheet's "Age" is the first one's "age".
            columns = {name.casefold(): name for name in self._terms(study_id, "covariate")}
            told = {columns.get(name.casefold(), name): text for name, text in member.covariates.items()}
            given = {name: text for name, text in told.items() if text.strip()}
            covariates = dict.fromkeys(told, "") | known.covariates | given
            self._store(
                study_id, Member(member.subject, member.group.strip() or known.group, covariates=covariates)
            )

    def settle(self, study_id: str) -> None:
        """Store the subjects that so far only their recordings' titles name, so that they can be edited."""
        with self._database.transaction():
            rows = self._database.rows("SELECT recording_id FROM placements WHERE study_id = ?", study_id)
            placed = {row["recording_id"] for row in rows}
            for entry in self.entries(study_id):
                if entry.recording.id not in placed:
                    self.place(entry.recording.id, entry.member)

    def edit_recording(self, recording_id: str, column: str, text: str) -> None:
        """`column` is `subject`, `task` or `visit`."""
        with self._database.transaction():
            study_id = self._recordings.get(recording_id, Role.EDITOR).study_id
            self.settle(study_id)
            was = next(each.member for each in self.entries(study_id) if each.recording.id == recording_id)
            fields = {"subject": was.subject, "task": was.task, "visit": was.visit} | {column: text}
            subject = _named(fields["subject"], "subject")
            self.place(recording_id, Member(subject, task=fields["task"], visit=fields["visit"]))
            if not was.group and not was.covariates:
                self.forget(study_id, was.subject)

    def edit_subject(self, study_id: str, subject: str, change: Callable[[Member], Member]) -> None:
        """`change` gets the subject as it is now. A new name carries the recordings along."""
        with self._database.transaction():
            self._studies.get(study_id, Role.EDITOR)
            self.settle(study_id)
            known = self._stored_subjects(study_id)
            if subject not in known:
                raise InputError(f"The study has no subject {subject} any more. Reload the page.")
            changed = change(known[subject])
            name = _named(changed.subject, "subject")
            if name != subject and name in known:
                raise InputError(
                    f"There is a subject {name} already, perhaps among the deleted recordings. "
                    "If they are one person, change the subject in the table of recordings."
                )
            self._database.rows(
                "UPDATE subjects SET name = ? WHERE study_id = ? AND name = ?", name, study_id, subject
            )
            self._store(study_id, replace(changed, subject=name, group=changed.group.strip()))

    def forget(self, study_id: str, subject: str) -> None:
        """Remove a subject who has no recording, not even a deleted one. Any other stays."""
        self._studies.get(study_id, Role.EDITOR)
        self._database.rows(
            """DELETE FROM subjects WHERE study_id = ? AND name = ? AND NOT EXISTS (
                   SELECT 1 FROM placements WHERE study_id = subjects.study_id AND subject = name)""",
            *(study_id, subject),
        )

    def add_covariate(self, study_id: str, name: str) -> None:
        self._studies.get(study_id, Role.EDITOR)
        name = _free_column(name, self.covariates(study_id))
        self._database.rows(
            "INSERT INTO study_terms (study_id, kind, name) VALUES (?, 'covariate', ?)", study_id, name
        )

    def rename_covariate(self, study_id: str, old: str, new: str) -> None:
        """It keeps its place and its values, those of deleted subjects too."""
        with self._database.transaction():
            self._studies.get(study_id, Role.EDITOR)
            if old not in (names := self.covariates(study_id)):
                raise InputError(f"The study has no column {old} any more. Reload the page.")
            new = _free_column(new, [name for name in names if name != old])
            self._database.rows(
                "UPDATE study_terms SET name = ? WHERE study_id = ? AND kind = 'covariate' AND name = ?",
                *(new, study_id, old),
            )
            for subject in self._stored_subjects(study_id).values():
                values = {new if name == old else name: text for name, text in subject.covariates.items()}
                self._store(study_id, replace(subject, covariates=values))

    def deleted_recordings(self, study_id: str) -> dict[str, str]:
        """Titles by id, the last deleted first."""
        self._studies.get(study_id)
        rows = self._database.rows(
            "SELECT id, title FROM recordings WHERE study_id = ? AND deleted_at NOT NULL ORDER BY deleted_at DESC",
            study_id,
        )
        return {row["id"]: row["title"] for row in rows}

    def _store(self, study_id: str, subject: Member) -> None:
        terms = [("group", subject.group), *(("covariate", name) for name in subject.covariates)]
        for kind, name in terms:
            if name:
                self._database.rows(
                    "INSERT OR IGNORE INTO study_terms (study_id, kind, name) VALUES (?, ?, ?)",
                    *(study_id, kind, name),
                )
        filled = {name: text.strip() for name, text in subject.covariates.items() if text.strip()}
        self._database.rows(
            """INSERT INTO subjects VALUES (?, ?, ?, ?) ON CONFLICT (study_id, name)
               DO UPDATE SET group_name = excluded.group_name, covariates = excluded.covariates""",
            *(study_id, subject.subject, subject.group, json.dumps(filled)),
        )

    def _as_added(self, study_id: str) -> list[StoredRecording]:
        # The recordings of one import can share a millisecond.
        position = dict(
            map(tuple, self._database.rows("SELECT id, rowid FROM recordings WHERE study_id = ?", study_id))
        )
        return sorted(self._recordings.of_study(study_id), key=lambda each: position.get(each.id, math.inf))

    def _stored_subjects(self, study_id: str, name: str | None = None) -> dict[str, Member]:
        self._studies.get(study_id)
        rows = self._database.rows(
            "SELECT * FROM subjects WHERE study_id = ? AND name = coalesce(?, name)", study_id, name
        )
        return {
            row["name"]: Member(row["name"], row["group_name"], covariates=json.loads(row["covariates"]))
            for row in rows
        }

    def _terms(self, study_id: str, kind: str) -> list[str]:
        rows = self._database.rows(
            "SELECT name FROM study_terms WHERE study_id = ? AND kind = ? ORDER BY id", study_id, kind
        )
        return [row["name"] for row in rows]

    def _order(self, study_id: str) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._terms(study_id, "group"))}


def _rank(member: Member, groups: dict[str, int]) -> tuple[Any, ...]:
    """P2 comes before P10, and those with no group come last."""
    natural = re.sub(r"\d+", lambda number: number[0].zfill(12), member.subject.casefold())
    return groups.get(member.group, len(groups)), natural, member.subject


def _named(name: str, what: str) -> str:
    if not name.strip():
        raise InputError(f"A {what} needs a name.")
    return name.strip()


def _free_column(name: str, others: list[str]) -> str:
    name = _named(name, "column")
    if name.casefold() in map(str.casefold, (*_OWN_COLUMNS, *others)):
        raise InputError(f"There is a column {name} already.")
    return name


def _unused(name: str, taken: Container[str]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _with_task(setup: dict[str, Any], task: str) -> dict[str, Any]:
    rest = {name: value for name, value in setup.items() if name != "task"}
    return rest | {"task": task} if task else rest
