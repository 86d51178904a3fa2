"""Stores what the user changed on the Review page."""

from typing import Any

from dash import ALL, Dash, Input, State, ctx

from callbacks.common import command, desk, notify, scene
from gaitdash.figures.grid import link
from gaitdash.model.errors import InputError
from gaitdash.model.settings import merged
from gaitdash.pages import alignment
from gaitdash.pages.review import FILE_SETTING, ReviewId
from gaitdash.pages.review_fields import field_id
from gaitdash.views import review
from gaitdash.views.realigning import AUTO, realigned
from gaitdash.workspace.access import Role
from gaitdash.workspace.recordings import SortedFiles

_FieldId = dict[str, str]


def register(app: Dash) -> None:
    fields, align_fields = field_id(ALL, ALL, ALL), alignment.field_id(ALL, ALL, ALL)

    # Every button stores both forms, or what was typed into the other would be lost without a word.
    @app.callback(
        Input(ReviewId.SAVE, "n_clicks"),
        Input(ReviewId.CONTINUE, "n_clicks"),
        Input(ReviewId.SAVE_TEMPLATE, "n_clicks"),
        Input(alignment.AlignId.APPLY, "n_clicks", allow_optional=True),
        State(ReviewId.RECORDING, "data"),
        State(ReviewId.TEMPLATE_TITLE, "value"),
        State(fields, "id"),
        State(fields, "value"),
        State(alignment.AlignId.REFERENCE, "value", allow_optional=True),
        State(align_fields, "id"),
        State(align_fields, "value"),
        prevent_initial_call=True,
    )
    def apply(*arguments: Any) -> None:
        *clicks, recording_id, template_title, ids, values, reference, align_ids, align_values = arguments
        if not _clicked(clicks):
            return
        edits = {id["setting"]: text for id, text in _changed(ids, values)}
        _store(recording_id, edits, reference, _changed(align_ids, align_values))
        if ctx.triggered_id == ReviewId.SAVE_TEMPLATE:
            desk().templates.save(template_title or "", desk().recordings.get(recording_id).source.layer)
            notify("The template is saved.", "info")
        if ctx.triggered_id == ReviewId.CONTINUE:
            command(link(go="explore", recording=recording_id))
        else:
            command(refresh=True)

    @app.callback(
        Input(ReviewId.USE_TEMPLATE, "n_clicks"),
        Input(ReviewId.DELETE_TEMPLATE, "n_clicks"),
        State(ReviewId.RECORDING, "data"),
        State(ReviewId.TEMPLATE, "value"),
        prevent_initial_call=True,
    )
    def use_template(used: int | None, deleted: int | None, recording_id: str, template_id: str) -> None:
        if ctx.triggered_id == ReviewId.USE_TEMPLATE and used:
            template = desk().templates.setup(template_id)
            desk().recordings.change_setup(recording_id, lambda setup: merged(setup, template))
        elif deleted:
            desk().templates.delete(template_id)
        command(refresh=True)

    @app.callback(Input(ReviewId.MORE_FILES, "data"), prevent_initial_call=True)
    def add_files(dropped: dict[str, Any] | None) -> None:
        if not dropped:
            return
        stored, more = scene(dropped["query"]).stored, desk().dropped(dropped["receipts"])
        # A file of the same name is a corrected version.
        signals = {file.name: file for file in (*stored.source.signals, *more.signals)}
        annotations = {file.name: file for file in (*stored.source.annotations, *more.annotations)}
        desk().recordings.set_files(
            stored.id, SortedFiles(tuple(signals.values()), tuple(annotations.values()))
        )
        command(refresh=True)


def _clicked(clicks: list[int | None]) -> bool:
    """The form of alignments arrives after the page, and Dash takes that for a change of its button."""
    return any(clicks) and any(each["value"] for each in ctx.triggered)


def _changed(ids: list[_FieldId], values: list[Any]) -> list[tuple[_FieldId, str]]:
    texts = (str(value or "") for value in values)
    return [(id, text.strip()) for id, text in zip(ids, texts, strict=True) if text != id["shown"]]


def _store(
    recording_id: str, edits: dict[str, str], reference: str | None, aligns: list[tuple[_FieldId, str]]
) -> None:
    """All or nothing. A recording from one device has no `reference`."""
    stored_reference = desk().recordings.get(recording_id).source.settings.align.reference or AUTO
    realigns = bool(aligns) or reference not in (None, stored_reference)
    if not edits and not realigns:
        return
    by_file: dict[str, dict[str, str]] = {}
    for id, text in aligns:
        by_file.setdefault(id["file"], {})[id["key"]] = text
    uses = {name: edits.pop(name) for name in list(edits) if name.startswith(f"{FILE_SETTING}.")}
    source = desk().recordings.get(recording_id, Role.EDITOR).source
    review.check(scene({"recording": recording_id}), review.edited(source.layer, edits))

    files = [
        *((file, "signals") for file in source.signals),
        *((file, "events") for file in source.annotations),
    ]
    files = [(file, uses.get(f"{FILE_SETTING}.{index}", use)) for index, (file, use) in enumerate(files)]
    signals, annotations = (
        tuple(file for file, use in files if use == wanted) for wanted in ("signals", "events")
    )
    if not signals:
        raise InputError("A recording needs at least one file of signals.")
    with desk().workspace.database.transaction():
        desk().recordings.change_setup(recording_id, lambda setup: review.edited(setup, edits))
        if realigns:
            desk().recordings.change_setup(
                recording_id, lambda setup: realigned(setup, reference or AUTO, by_file)
            )
        if uses:
            desk().recordings.set_files(recording_id, SortedFiles(signals, annotations))
