"""The Study page: who is in a study, their recordings, and how far those are analysed."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from gaitdash.figures.grid import link
from gaitdash.model.cohort import Member
from gaitdash.pages import study_keeping as keeping
from gaitdash.pages.page import Page
from gaitdash.pages.parts import alert, block, button, dropzone, follow, href, place
from gaitdash.pages.study_import import pairing
from gaitdash.pages.study_page import likeliest_study, study_choice
from gaitdash.pages.study_parts import (
    StudyId,
    action,
    column,
    covariate_columns,
    grid,
    name_dialog,
    rename_column_dialog,
    section,
)
from gaitdash.pages.study_sharing import sharing_dialog, viewers_note
from gaitdash.pages.tables import plain_table
from gaitdash.readers.wording import counted
from gaitdash.views.rights import may
from gaitdash.views.scene import Scene
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.views.study import recording_rows, subject_rows
from gaitdash.workspace import imports
from gaitdash.workspace.access import Role
from gaitdash.workspace.cohorts import Entry
from gaitdash.workspace.example import example_study
from gaitdash.workspace.standing import Standing, State, standing
from gaitdash.workspace.studies import Study

_POLL_MS = 1000
_WHAT_TO_DROP = (
    "Recordings with their annotations, a participants sheet, a folder with study.csv, or a BIDS folder or zip. "
    "You check the pairing before anything is added."
)
_TROUBLES: dict[State, str] = {
    "unsure": "to review",
    "barren": "with nothing to analyse",
    "refused": "cannot be read",
    "failed": "failed",
}


@block("study", reads=())
def _study(scene: Scene) -> Any:
    selection = scene.selection
    if selection.text("import"):
        content = _importing()
    elif selection.text("archive"):
        content = keeping.importing_archive()
    elif selection.text("study"):
        content = _opened(scene, scene.desk.studies.get(selection.text("study")))
    else:
        content = [likeliest_study(scene, "study") or _first_study(scene)]
    shown = {name: selection.text(name) for name in ("study", "import")}
    # A store that is built again with no data at all brings back its last, which would repeat the action.
    return [dcc.Store(StudyId.ACTION, data=None), dcc.Store(StudyId.SHOWN, data=shown), *content]


@block("example-study", reads=("example_study",))
def example_study_offer(scene: Scene) -> Any:
    if (chosen := scene.selection.text("example_study")) == "ankle":
        first = scene.desk.cohorts.entries((study := example_study(scene.desk, "ankle")).id)[:1]
        if not first:
            return follow("study", study=study.id)
        # The header's link takes the tab along to Groups, whose first tab has nothing to show of this study.
        return follow("coherence", recording=first[0].recording.id, tab="coherence")
    if chosen:
        return follow("study", study=example_study(scene.desk).id)
    offers = [
        button("Load a simulated study", select=link(example_study=1)),
        button("Load a simulated ankle study", select=link(example_study="ankle")),
    ]
    return html.Div(offers, className="tools")


def _importing() -> list[Any]:
    discard = action("Discard this drop", "discard", ask="Discard this drop? Nothing of it has been added.")
    toolbar = [html.H2("Check the pairing"), html.Div(discard, className="tools end")]
    return [html.Div(toolbar, className="toolbar"), place(pairing, "study-body")]


def _first_study(scene: Scene) -> Any:
    offers = [*_new_study(), place(example_study_offer)]
    children = [
        html.H1("Keep a study"),
        *_reminders(scene, None),
        dropzone(StudyId.DROPPED, "Drop the files of a study here", _WHAT_TO_DROP, folders=True),
        html.Div(offers, className="example"),
        _deleted(scene, None),
    ]
    return html.Div(children, className="narrow")


def _new_study() -> list[Any]:
    return [*name_dialog("New study", "create", "Name of the study", "Create"), *keeping.import_dialog()]


def _opened(scene: Scene, study: Study) -> list[Any]:
    desk = scene.desk
    entries, subjects = desk.cohorts.entries(study.id), desk.cohorts.subjects(study.id)
    question = f"Delete {study.title} and its {counted(len(entries), 'recording')}? You can undo this."
    edits = may(desk, study.id)
    deletes = may(desk, study.id, Role.OWNER) and not desk.studies.is_inbox(study.id)
    toolbar = [
        *study_choice(scene),
        *sharing_dialog(scene, study.id),
        *(
            name_dialog("Rename", "rename", "Name of the study", "Save", study.title, "quiet")
            if edits
            else ()
        ),
        action("Delete", "delete_study", kind="quiet", ask=question) if deletes else None,
        *keeping.export_dialog(scene, study.id),
        html.Div([place(example_study_offer), *_new_study()], className="tools end"),
    ]
    if entries:
        title = "Drop more recordings, a participants sheet, a folder or a zip"
        zone = dropzone(StudyId.DROPPED, title, compact=True, folders=True)
    else:
        zone = dropzone(StudyId.DROPPED, "Drop this study's files here", _WHAT_TO_DROP, folders=True)
    body = [
        *_reminders(scene, study.id),
        viewers_note(scene, study.id) or zone,
        _recordings(scene, entries, edits) if entries else None,
        _subjects(scene, study, subjects, entries, edits) if subjects else None,
        _deleted(scene, study.id if edits else None),
    ]
    return [html.Div(toolbar, className="toolbar"), html.Div(body, className="study-body")]


def _reminders(scene: Scene, study_id: str | None) -> list[Any]:
    found = [
        alert([f"{study.title} was deleted.", action("Undo", "restore_study", id=study.id)], "info")
        for study in scene.desk.studies.deleted()
        if study.id == scene.selection.text("deleted")
    ]
    for import_id in imports.unfinished(scene.desk, study_id):
        way = html.A("Check the pairing", href=href("study", **{"import": import_id}), className="button")
        found.append(alert(["Some files that you dropped have not been added yet.", way]))
    return found


def _recordings(scene: Scene, entries: Sequence[Entry], edits: bool) -> Any:
    standings = [standing(scene.desk, entry.recording) for entry in entries]
    notes: dict[str, Any] = {"cellRenderer": "StudyNotes", "autoHeight": True}
    columns = [
        column("subject", "Subject", 130, editable=edits, filter=True),
        column("task", "Task", 105, editable=edits, filter=True),
        column("visit", "Visit", 95, editable=edits, filter=True),
        column("files", "Files", 260, flex=3, tooltipField="files"),
        column("state", "State", 160, cellRenderer="StudyState", filter=True),
        column("warnings", "Warnings", 260, flex=3, **notes),
        column("left_out", "Not computed", 170, flex=2, **notes),
        column("id", "Open in", 135, cellRenderer="StudyLinks", sortable=False),
    ]
    question = "Delete the ticked recordings ({count})? You can undo this."
    how_to_edit = "Click a subject, task or visit to change it; each change is saved at once. "
    return section(
        "Recordings",
        str(len(entries)),
        f"{how_to_edit if edits else ''}A visit can be a medication state, such as ON or OFF.",
        [action("Delete ticked", "delete_recordings", ask=question, ticked=StudyId.RECORDINGS)]
        if edits
        else [],
        html.Div(progress(standings), id=StudyId.PROGRESS, className="study-progress"),
        dcc.Interval(StudyId.CLOCK, _POLL_MS, max_intervals=int(any(each.active for each in standings))),
        grid(StudyId.RECORDINGS, columns, recording_rows(entries, standings), 9, ticks=edits),
    )


def progress(standings: Sequence[Standing]) -> list[Any]:
    """One bar for the whole study."""
    states, total = Counter(each.state for each in standings), len(standings)
    analysed = states["done"] + states["unsure"]
    ended = total - states["new"] - states["queued"] - states["running"]
    troubles = [f"{states[state]} {words}" for state, words in _TROUBLES.items() if states[state]]
    if any(each.active for each in standings):
        control = action("Cancel", "cancel")
    elif states["new"] or states["failed"] or states["refused"]:
        control = action("Analyse all", "analyse", kind="primary")
    else:
        control = None
    return [
        control,
        html.Progress(value=str(ended), max=total, title="Recordings that have been through the analyses"),
        html.Span(" · ".join([f"{analysed} of {total} analysed", *troubles]), role="status"),
    ]


def cohort_words(subjects: Sequence[Member]) -> str:
    groups = Counter(each.group or "no group" for each in subjects)
    return " · ".join(f"{name}: {count}" for name, count in groups.items())


def _subjects(
    scene: Scene, study: Study, subjects: Sequence[Member], entries: Sequence[Entry], edits: bool
) -> Any:
    covariates = scene.desk.cohorts.covariates(study.id)
    columns = [
        column("subject", "Subject", 160, editable=edits, filter=True),
        column("group", "Group", 140, editable=edits, filter=True),
        *covariate_columns(covariates, editable=edits),
        column("recordings", "Recordings", 110, flex=1),
    ]
    question = "Delete the ticked subjects ({count}) and their recordings? You can undo this."
    tools = [
        *name_dialog("Add a column", "add_column", "Such as age or UPDRS", "Add"),
        *rename_column_dialog(covariates),
        action("Delete ticked", "delete_subjects", ask=question, ticked=StudyId.SUBJECTS),
        *keeping.erase_subjects_dialog(scene, study.id),
    ]
    return section(
        "Subjects",
        html.Span(cohort_words(subjects), id=StudyId.SUBJECT_COUNT),
        "Subjects with the same group name are compared as a group. Any measure can be plotted against a "
        "column of numbers.",
        tools if edits else [],
        grid(StudyId.SUBJECTS, columns, subject_rows(subjects, covariates, entries), 10, ticks=edits),
    )


def _deleted(scene: Scene, study_id: str | None) -> Any:
    recordings = scene.desk.cohorts.deleted_recordings(study_id) if study_id else {}
    rows = [
        *(
            (
                f"Recording {title}",
                action("Restore", "restore", ids=[id]),
                keeping.erase_recording_button(scene, id, title),
            )
            for id, title in recordings.items()
        ),
        *(
            (
                f"Study {study.title}",
                action("Restore", "restore_study", id=study.id),
                keeping.erase_study_button(study.id, study.title),
            )
            for study in scene.desk.studies.deleted()
        ),
    ]
    if not rows:
        return None
    table = plain_table((), rows)
    return html.Details([html.Summary(f"Deleted ({len(rows)})"), table], className="study-deleted")


PAGE = Page("study", "Study", _study, keeps=("study", "recording", SETTING_PREFIX))
