"""Who has which role in a study, on the Study page."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from gaitdash.pages.parts import alert, block, button, place
from gaitdash.pages.study_parts import action
from gaitdash.pages.tables import plain_table
from gaitdash.views.rights import may
from gaitdash.views.scene import Scene
from gaitdash.workspace.access import LOCAL_USER, Role

_DIALOG = "dialog-sharing"
_ROLES = (
    "Viewers see and download everything in the study. Editors also add, change and delete recordings, subjects "
    "and annotations. Owners also share and delete the study."
)


def sharing_dialog(scene: Scene, study_id: str) -> list[Any]:
    if scene.desk.user == LOCAL_USER or scene.desk.studies.is_inbox(study_id):
        return []
    label = "Share" if may(scene.desk, study_id, Role.OWNER) else "Who has access"
    dialog = dmc.Modal(
        place(_people, "sharing"), id=_DIALOG, title=label, opened=False, size="lg", zIndex=400
    )
    return [button(label, kind="quiet", opens=_DIALOG), dialog]


def viewers_note(scene: Scene, study_id: str) -> Any:
    if may(scene.desk, study_id):
        return None
    return alert(
        "You are a viewer of this study: you can see and download all of it, and change nothing.", "info"
    )


@block("study-sharing", reads=("shared",))
def _people(scene: Scene) -> Any:
    study_id, me = scene.selection.text("study"), scene.desk.user
    roles = scene.desk.sharing.roles(study_id)
    owns = roles[me] == Role.OWNER
    rows = []
    for name, role in roles.items():
        tools = [_role_button(name, each, role) for each in Role] if owns else [role.name.title()]
        if name == me:
            question = "Leave this study? Only an owner can let you in again."
            tools.append(action("Leave", "share", kind="quiet", ask=question, person=name, role=""))
        elif owns:
            tools.append(action("Remove", "share", kind="quiet", person=name, role=""))
        rows.append((f"{name} (you)" if name == me else name, html.Div(tools, className="tools")))
    table = plain_table((), rows)
    return [html.Div(_ROLES, className="muted"), table, _addition(scene, study_id) if owns else None]


def _role_button(name: str, role: Role, held: Role) -> html.Button:
    attributes: dict[str, Any] = {
        "data-act": "share",
        "data-values": json.dumps({"person": name, "role": role.name}),
        "aria-pressed": str(role == held).lower(),
    }
    return html.Button(role.name.title(), className="button", **attributes)


def _addition(scene: Scene, study_id: str) -> Any:
    if not (names := scene.desk.sharing.candidates(study_id)):
        return html.Div(
            "Everyone with an account has access. An administrator can add accounts.", className="muted"
        )
    person = dmc.Select(
        label="Add a person",
        name="person",
        data=names,
        searchable=True,
        comboboxProps={"zIndex": 450},
        flex=1,
    )
    buttons = [action(f"Add as {role.name.lower()}", "share", role=role.name) for role in list(Role)[:2]]
    return html.Div(html.Div([person, *buttons], className="row"), className="form")
