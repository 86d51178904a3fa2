"""The first page: drop a recording, or open one dropped before."""

from collections.abc import Sequence
from typing import Any

from dash import html

from gaitdash.figures.grid import link
from gaitdash.pages.ids import Id
from gaitdash.pages.page import Page
from gaitdash.pages.parts import alert, block, button, choice, dropzone, follow, href, place, simulated_badge
from gaitdash.pages.study import example_study_offer
from gaitdash.pages.tables import plain_table
from gaitdash.views.scene import Scene
from gaitdash.workspace import listing
from gaitdash.workspace.example import example

_MOST_RECORDINGS = 20


@block("home", reads=())
def _home(scene: Scene) -> Any:
    children = [
        html.H1("Brain and leg muscles during walking"),
        dropzone(
            Id.DROPPED,
            "Drop a recording and its annotations here",
            "EEG, leg EMG or both, with the file that marks walking, stops and freezes. "
            "Several recordings, or a study's folder, make a study. "
            "The files stay on the computer that runs gaitdash.",
            folders=True,
        ),
        _template_choice(scene),
        html.Div([place(_example, "example"), place(example_study_offer)], className="example"),
        place(_recent),
    ]
    return html.Div(children, className="narrow")


def _template_choice(scene: Scene) -> Any:
    if not (titles := scene.desk.templates.titles()):
        return None
    chosen = scene.selection.text("template")
    chooser = choice(
        "Read the files with",
        "template",
        {"none": "gaitdash's own guesses", **titles},
        chosen if chosen in titles else "none",
        "none",
        260,
    )
    return html.Div(chooser, className="example")


@block("example", reads=("example",))
def _example(scene: Scene) -> Any:
    if scene.selection.text("example"):
        return follow("explore", recording=example(scene.desk).id)
    return [html.Span("No recording at hand?"), button("Load a simulated example", select=link(example=1))]


@block("recent", reads=("removed",))
def _recent(scene: Scene) -> Any:
    children: list[Any] = []
    if removed := scene.selection.text("removed"):
        undo = button("Undo", post=f"api/recordings/{removed}/restore", select=link(removed=""))
        children.append(
            alert([html.Span("The recording was removed, and counts in no result."), undo], "info")
        )
    if recordings := listing.single_recordings(scene.desk, _MOST_RECORDINGS):
        rows = [[*_cells(each, href("explore", recording=each.id)), _remove(each.id)] for each in recordings]
        children.append(_table("Recent recordings", ("Recording", "Files", "Added (UTC)", ""), rows))
    if studies := listing.studies(scene.desk):
        rows = [_cells(each, href("study", study=each.id)) for each in studies]
        children.append(_table("Studies", ("Study", "Recordings", "Added (UTC)"), rows))
    return children


def _cells(listed: listing.Listed, address: str) -> list[Any]:
    title = [html.A(listed.title, href=address), simulated_badge() if listed.simulated else None]
    return [title, listed.holds, html.Time(listed.created_at[:16].replace("T", " "))]


def _remove(recording_id: str) -> html.Button:
    route = f"api/recordings/{recording_id}/remove"
    return button("Remove", kind="quiet", post=route, select=link(removed=recording_id))


def _table(title: str, columns: Sequence[str], rows: list[list[Any]]) -> html.Section:
    return html.Section([html.H2(title), plain_table(columns, rows)], className="card")


PAGE = Page("", "Open", _home)
