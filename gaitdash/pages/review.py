"""Review: see and change how a recording's files are read."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from gaitdash.figures.grid import link
from gaitdash.pages.alignment import alignment_section
from gaitdash.pages.page import Page
from gaitdash.pages.parts import alert, block, button, dropzone, href, simulated_badge
from gaitdash.pages.recording_page import latest, may_edit, viewer_badge
from gaitdash.pages.review_fields import (
    channels_section,
    labels_section,
    options_section,
    question_field,
    section,
    select_field,
    suggestion_lists,
)
from gaitdash.pages.tables import plain_table
from gaitdash.views import review
from gaitdash.views.review import Reading
from gaitdash.views.scene import Scene


class ReviewId(StrEnum):
    SAVE = "review-save"
    CONTINUE = "review-continue"
    RECORDING = "review-recording"
    MORE_FILES = "review-more-files"
    TEMPLATE = "review-template"
    USE_TEMPLATE = "review-use-template"
    DELETE_TEMPLATE = "review-delete-template"
    TEMPLATE_TITLE = "review-template-title"
    SAVE_TEMPLATE = "review-save-template"


FILE_SETTING = "file"
"""`file.3` is no setting of the setup: it says what the recording's fourth file holds."""

_FILE_USES = {"signals": "Signals", "events": "Annotations", "unused": "Leave out"}


@block("review", reads=())
def _review(scene: Scene) -> Any:
    if not scene.selection.text("recording"):
        return latest(scene, "review")
    stored, found = scene.stored, review.reading(scene)
    setup = stored.source.layer
    remove = button(
        "Remove",
        kind="quiet",
        post=f"api/recordings/{stored.id}/remove",
        select=link(go="", removed=stored.id),
    )
    edits = may_edit(scene)
    explore = html.A("Explore", href=href("explore", recording=stored.id), className="button primary")
    actions = [
        remove,
        html.Button("Apply changes", id=ReviewId.SAVE, className="button"),
        html.Button("Apply and explore", id=ReviewId.CONTINUE, className="button primary"),
    ]
    title = [
        html.H2(f"{stored.title}: how its files are read"),
        simulated_badge() if stored.simulated else None,
        viewer_badge(scene),
    ]
    left = [channels_section(found, setup)] if found.channels else []
    right = [
        labels_section(found, setup) if found.channels else None,
        _files(scene),
        _templates(scene) if edits else None,
        options_section(setup),
    ]
    return [
        dcc.Store(ReviewId.RECORDING, data=stored.id),
        html.Div(
            [*title, html.Div(actions if edits else explore, className="tools end")], className="toolbar"
        ),
        html.Fieldset(_messages(found, setup), className="alerts", disabled=not edits),
        alignment_section(scene),
        html.Div(
            [
                html.Fieldset(column, className="stack", disabled=not edits)
                for column in (left, right)
                if column
            ],
            className="panels review",
        ),
        suggestion_lists(),
    ]


def _messages(found: Reading, setup: dict[str, Any]) -> list[Any]:
    messages: list[Any] = [alert(found.refusal, "error")] if found.refusal else []
    if found.questions:
        asked = [question_field(index, question, setup) for index, question in enumerate(found.questions)]
        lead = (
            "The files do not say this."
            if found.refusal
            else "gaitdash is unsure of this. Unanswered, its guess stands."
        )
        messages.append(section("Please check", lead, html.Div(asked, className="questions")))
    return [*messages, *map(alert, found.warnings)]


def _files(scene: Scene) -> html.Section:
    source = scene.stored.source
    uses = [
        *((file, "signals") for file in source.signals),
        *((file, "events") for file in source.annotations),
    ]
    rows = (
        [file.name, select_field(f"{FILE_SETTING}.{index}", use, _FILE_USES, f"Use of {file.name}")]
        for index, (file, use) in enumerate(uses)
    )
    more = dropzone(ReviewId.MORE_FILES, "Drop annotations, or another device's file", compact=True)
    return section(
        "Files", "The originals are kept as they came.", plain_table(("Name", "Holds"), rows), more
    )


def _templates(scene: Scene) -> html.Section:
    name = dmc.TextInput(id=ReviewId.TEMPLATE_TITLE, placeholder="Name of a new template", size="xs", w=220)
    save = html.Button("Apply and save as a template", id=ReviewId.SAVE_TEMPLATE, className="button")
    titles = scene.desk.templates.titles()
    options: Any = [{"value": id, "label": title} for id, title in titles.items()]
    use = [
        dmc.Select(
            id=ReviewId.TEMPLATE,
            data=options,
            allowDeselect=False,
            value=next(iter(titles), ""),
            size="xs",
            w=220,
        ),
        html.Button("Use here", id=ReviewId.USE_TEMPLATE, className="button"),
        html.Button("Delete", id=ReviewId.DELETE_TEMPLATE, className="button quiet"),
    ]
    rows = [
        html.Div([name, save], className="tools"),
        html.Div(use, className="tools", style={} if titles else {"display": "none"}),
    ]
    return section(
        "Templates", "A template keeps these choices for the next file. The first page offers it.", *rows
    )


PAGE = Page("review", "Review", _review, keeps=("recording",))
