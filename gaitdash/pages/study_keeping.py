"""On the Study page: moving a study between servers, and erasing for good."""

from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import html

from gaitdash.figures.grid import link
from gaitdash.pages.parts import alert, block, button, dropzone, follow, href, place
from gaitdash.pages.study_parts import StudyId, action
from gaitdash.views.rights import may
from gaitdash.views.scene import Scene
from gaitdash.workspace.access import Role
from gaitdash.workspace.database import new_id
from gaitdash.workspace.keeping import moving

ARCHIVE_DROPPED = "study-archive-dropped"
ERASE_WORD = "erase"

_BEYOND_REACH = "Backups and files that were downloaded are not reached."
_ALSO_GOES = "Members' unfinished uploads are discarded too, and unconfirmed drops that may hold this data."


def _owns(scene: Scene, study_id: str) -> bool:
    return may(scene.desk, study_id, Role.OWNER)


def _dialog(label: str, name: str, title: str, body: list[Any], kind: str = "") -> list[Any]:
    form = html.Div(body, className="form")
    dialog = dmc.Modal(form, id=f"dialog-{name}", title=title, opened=False, zIndex=400)
    return [button(label, kind=kind, opens=f"dialog-{name}"), dialog]


def export_dialog(scene: Scene, study_id: str) -> list[Any]:
    if not _owns(scene, study_id):
        return []
    words = (
        "One archive, to import on another gaitdash server. It holds the subjects, the original files, setups, "
        "cleanings, annotations with their history, videos, and deleted recordings that are not erased."
    )
    body = [
        html.Div(words),
        alert("The archive is not encrypted, and the files in it may name patients."),
        place(_export),
    ]
    return _dialog("Export", "export", "Export this study", body, "quiet")


@block("study-export", reads=("export",))
def _export(scene: Scene) -> Any:
    study_id, ticket = scene.selection.text("study"), scene.selection.text("export")
    if not ticket:
        return button("Pack the archive", kind="primary", select=link(export=new_id()))
    size_mb = moving.exported(scene.desk, study_id, ticket).stat().st_size / 2**20
    # A plain link, since the browser then writes to disk an archive that its memory could not hold.
    route = f"api/studies/{study_id}/archive?{urlencode({'export': ticket})}"
    save = html.A(
        f"Download ({max(size_mb, 0.1):,.1f} MB)", href=route, download="", className="button primary"
    )
    again = button("Pack it anew", kind="quiet", title="With later changes", select=link(export=new_id()))
    return html.Div([save, again], className="row")


def import_dialog() -> list[Any]:
    hint = (
        f"A {moving.SUFFIX} file, exported on another server. It becomes a new study, with you as its owner."
    )
    return _dialog(
        "Import a study",
        "import",
        "Import a study",
        [dropzone(ARCHIVE_DROPPED, "Drop the archive here", hint)],
    )


def importing_archive() -> list[Any]:
    back = html.Div(
        html.A("Back to the studies", href=href("study"), className="button"), className="tools end"
    )
    return [html.Div([html.H2("Importing a study"), back], className="toolbar"), place(_import, "study-body")]


@block("study-archive", reads=("archive",))
def _import(scene: Scene) -> Any:
    return follow("study", study=moving.imported(scene.desk, scene.selection.text("archive")).id)


def erase_subjects_dialog(scene: Scene, study_id: str) -> list[Any]:
    if not _owns(scene, study_id):
        return []
    words = (
        "The ticked subjects are removed from this server with all their recordings, original files, videos, "
        "annotations and results."
    )
    body = [
        html.Div(words),
        alert("This cannot be undone.", "error"),
        html.Div(f"{_BEYOND_REACH} {_ALSO_GOES}", className="muted"),
        dmc.TextInput(label=f"Type {ERASE_WORD} to confirm", name="word", autoComplete="off"),
        action(
            "Erase for good",
            "erase_subjects",
            kind="danger",
            ask="Erase {ids}? This cannot be undone.",
            ticked=StudyId.SUBJECTS,
        ),
    ]
    return _dialog("Erase ticked", "erase", "Erase the ticked subjects", body)


def erase_recording_button(scene: Scene, recording_id: str, title: str) -> Any:
    if not _owns(scene, scene.selection.text("study")):
        return None
    what = f"the recording {title} with its files, video, annotations and results"
    return _erase_button("erase_recording", recording_id, what, "A subject goes with their last recording. ")


def erase_study_button(study_id: str, title: str) -> Any:
    return _erase_button(
        "erase_study", study_id, f"the study {title} with all its subjects, files and results"
    )


def _erase_button(act: str, id: str, what: str, more: str = "") -> Any:
    question = f"Erase {what}?\n\nThis cannot be undone.\n\n{more}{_BEYOND_REACH} {_ALSO_GOES}"
    return action("Erase for good", act, kind="quiet", ask=question, id=id)
