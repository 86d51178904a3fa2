"""What the Study page's buttons do. Each takes the ids that the page shows, and the button's own values."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import set_props

from callbacks.common import command, desk
from gaitdash.figures.grid import link
from gaitdash.model.cohort import Member
from gaitdash.pages.ids import Id
from gaitdash.pages.parts import alert, button
from gaitdash.pages.study_import import draft_columns
from gaitdash.pages.study_parts import StudyId, action
from gaitdash.readers.wording import counted
from gaitdash.views.study import draft_rows
from gaitdash.workspace import imports, standing
from gaitdash.workspace.access import Role
from gaitdash.workspace.database import new_id
from gaitdash.workspace.draft import Draft
from gaitdash.workspace.keeping import moving

_Shown = dict[str, str]
_Order = dict[str, Any]
_Action = Callable[[_Shown, _Order], None]

ACTIONS: dict[str, _Action] = {}


def _action(function: _Action) -> _Action:
    ACTIONS[function.__name__] = function
    return function


def begin_import(study_id: str | None, dropped: dict[str, Any], *, may_be_single: bool = False) -> None:
    files = [desk().workspace.uploads.received(desk().user, str(each)) for each in dropped["receipts"]]
    if len(files) == 1 and files[0].name.endswith(moving.SUFFIX):
        command(link(go="study", archive=dropped["receipts"][0]))
        return
    draft = Draft(
        files=files,
        may_be_single=may_be_single,
        warnings=dropped.get("refused", []),
        template=dropped["query"].get("template", ""),
    )
    command(link(go="study", **{"import": imports.begin(desk(), study_id, draft)}))


def show_draft(import_id: str, *, columns: bool) -> None:
    draft = imports.get(desk(), import_id).draft
    set_props(
        StudyId.DRAFT,
        {"rowData": draft_rows(draft)} | ({"columnDefs": draft_columns(draft)} if columns else {}),
    )


@_action
def create(shown: _Shown, order: _Order) -> None:
    command(link(go="study", study=desk().studies.create(order["name"]).id))


@_action
def rename(shown: _Shown, order: _Order) -> None:
    desk().studies.rename(shown["study"], order["name"])
    command(link(go="study", study=shown["study"]))


@_action
def delete_study(shown: _Shown, order: _Order) -> None:
    desk().studies.set_deleted(shown["study"], True)
    command(link(go="study", deleted=shown["study"]))


@_action
def restore_study(shown: _Shown, order: _Order) -> None:
    desk().studies.set_deleted(order["id"], False)
    command(link(go="study", study=order["id"]))


@_action
def share(shown: _Shown, order: _Order) -> None:
    role = Role[order["role"]] if order["role"] else None
    desk().sharing.give(shown["study"], order["person"], role)
    if order["person"] == desk().user:
        command(link(go="study", study=shown["study"] if role else ""))
    else:
        command(link(shared=new_id()[:6]))


@_action
def add_column(shown: _Shown, order: _Order) -> None:
    desk().cohorts.add_covariate(shown["study"], order["name"])
    command(refresh=True)


@_action
def rename_column(shown: _Shown, order: _Order) -> None:
    desk().cohorts.rename_covariate(shown["study"], order["column"], order["name"])
    command(link(go="study", study=shown["study"]))


@_action
def delete_recordings(shown: _Shown, order: _Order) -> None:
    _set_deleted(order["ids"], True)
    _offer_undo(counted(len(order["ids"]), "recording"), order["ids"], [])


@_action
def delete_subjects(shown: _Shown, order: _Order) -> None:
    cohorts, names = desk().cohorts, set(order["ids"])
    with desk().workspace.database.transaction():
        gone = [each for each in cohorts.subjects(shown["study"]) if each.subject in names]
        ids = [
            entry.recording.id for entry in cohorts.entries(shown["study"]) if entry.member.subject in names
        ]
        cohorts.settle(shown["study"])
        _set_deleted(ids, True)
        for name in names:
            cohorts.forget(shown["study"], name)
    _offer_undo(counted(len(gone), "subject"), ids, gone)


@_action
def restore(shown: _Shown, order: _Order) -> None:
    with desk().workspace.database.transaction():
        _set_deleted(order["ids"], False)
        for subject, group, covariates in order.get("subjects", []):
            desk().cohorts.describe(shown["study"], Member(subject, group, covariates=covariates))
    set_props(Id.NOTICE, {"children": None})
    command(refresh=True)


@_action
def analyse(shown: _Shown, order: _Order) -> None:
    standing.analyse_all(desk(), shown["study"])
    command(refresh=True)


@_action
def cancel(shown: _Shown, order: _Order) -> None:
    standing.cancel_all(desk(), shown["study"])
    command(refresh=True)


@_action
def separate(shown: _Shown, order: _Order) -> None:
    imports.change(desk(), shown["import"], lambda draft: draft.separate(order["id"]))
    command(refresh=True)


@_action
def confirm(shown: _Shown, order: _Order) -> None:
    imports.confirm(desk(), shown["import"], order.get("title", ""), order.get("template", ""))
    command(refresh=True)


@_action
def discard(shown: _Shown, order: _Order) -> None:
    command(link(go="study", study=imports.discard(desk(), shown["import"]) or ""))


def _set_deleted(ids: Sequence[str], deleted: bool) -> None:
    with desk().workspace.database.transaction():
        for recording_id in ids:
            desk().recordings.set_deleted(recording_id, deleted)


def _offer_undo(what: str, ids: Sequence[str], subjects: Sequence[Member]) -> None:
    people = [(each.subject, each.group, each.covariates) for each in subjects]
    undo = action("Undo", "restore", ids=ids, subjects=people)
    close = button("Close", kind="quiet", dismiss="true")
    set_props(Id.NOTICE, {"children": alert([f"Deleted {what}.", undo, close], "info")})
    command(refresh=True)
