"""Clears what nobody came back for, and finishes an erasure that was interrupted."""

import json
import logging
import threading
import time

from gaitdash.workspace.database import stamp
from gaitdash.workspace.keeping import running, traces
from gaitdash.workspace.keeping.moving import OUTBOX
from gaitdash.workspace.keeping.tables import files_in_use, files_of_drafts
from gaitdash.workspace.workspace import Workspace

DAY_S = 24 * 3600
KEEP_ARCHIVES_S = DAY_S
KEEP_UNUSED_S = 3 * DAY_S
KEEP_DRAFTS_S = 14 * DAY_S

_EVERY_S = 300

_log = logging.getLogger(__name__)


def keep_tidy(workspace: Workspace, stopping: threading.Event) -> None:
    """For a thread of the process that dispatches."""
    while not stopping.is_set():
        try:
            tidy(workspace, time.time())
        except Exception:
            _log.exception("The data folder could not be tidied, which is tried again")
        stopping.wait(_EVERY_S)


def tidy(workspace: Workspace, moment: float) -> None:
    with traces.one_at_a_time(workspace):
        traces.remove_noted(workspace)
        _clear_unused(workspace, moment)
    for path in (workspace.path / OUTBOX).glob("*"):
        if traces.changed_at(path) < moment - KEEP_ARCHIVES_S:
            traces.discard(path)
    running.drop_old_locks(workspace.path, moment - DAY_S)


def _clear_unused(workspace: Workspace, moment: float) -> None:
    """The days count from when a file was first found unused. So if the database is lost or swapped for an
    old one, the originals are still there when someone notices."""
    database, ledger = workspace.database, workspace.path / "unused.json"
    try:
        known = json.loads(ledger.read_bytes())
    except (FileNotFoundError, ValueError):
        known = {}
    unused_since = {}
    with database.transaction():
        database.rows(
            "DELETE FROM imports WHERE state != 'confirmed' AND created_at < ?",
            stamp(moment - KEEP_DRAFTS_S),
        )
        database.rows("DELETE FROM receipts WHERE created_at < ?", stamp(moment - KEEP_UNUSED_S))
        used = files_in_use(database.connection).keys() | files_of_drafts(database.connection)
        for path in workspace.originals.folder.glob("*"):
            if path.name not in used:
                since = known.get(path.name, moment)
                if max(since, traces.changed_at(path)) < moment - KEEP_UNUSED_S:
                    traces.discard(path)
                else:
                    unused_since[path.name] = since
    if unused_since != known:
        ledger.write_text(json.dumps(unused_since), "utf-8")
