"""What the user may do in a study, so that a page offers nothing that would be refused."""

from gaitdash.workspace.access import Role
from gaitdash.workspace.desk import Desk


def may(desk: Desk, study_id: str, need: Role = Role.EDITOR) -> bool:
    """Asking is no attempt, so the audit log lists no refusal."""
    return desk.sharing.roles(study_id)[desk.user] >= need
