"""What the first page lists. Titles alone open nothing, so they leave no entry in the audit log."""

from dataclasses import dataclass

from gaitdash.workspace.desk import Desk


@dataclass(frozen=True)
class Listed:
    id: str
    title: str
    simulated: bool
    created_at: str
    holds: str
    """A recording's files, or the number of a study's recordings."""


def single_recordings(desk: Desk, most: int) -> list[Listed]:
    """Those that the user dropped outside any study, the latest first."""
    rows = desk.workspace.database.rows(
        """SELECT recordings.id, recordings.title, simulated, recordings.created_at, (
               SELECT group_concat(name, ', ') FROM (
                   SELECT name FROM recording_files WHERE recording_id = recordings.id ORDER BY position))
           FROM recordings JOIN studies ON studies.id = study_id
           WHERE inbox_of = ? AND recordings.deleted_at IS NULL ORDER BY recordings.created_at DESC LIMIT ?""",
        *(desk.user, most),
    )
    return [Listed(*row) for row in rows]


def studies(desk: Desk) -> list[Listed]:
    """Those in which the user has a role, the latest first."""
    rows = desk.workspace.database.rows(
        """SELECT studies.id, studies.title, coalesce(max(simulated), 0), studies.created_at,
               CAST(count(recordings.id) AS TEXT)
           FROM studies JOIN members ON members.study_id = studies.id
           LEFT JOIN recordings ON recordings.study_id = studies.id AND recordings.deleted_at IS NULL
           WHERE user = ? AND inbox_of IS NULL AND studies.deleted_at IS NULL
           GROUP BY studies.id ORDER BY studies.created_at DESC""",
        desk.user,
    )
    return [Listed(*row) for row in rows]
