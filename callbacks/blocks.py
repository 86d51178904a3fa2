"""Builds every block, and asks again while its jobs run."""

from typing import Any

from dash import MATCH, Dash, Input, Output, State, html

from callbacks.common import scene
from gaitdash.pages.ids import Part
from gaitdash.pages.parts import BLOCKS, alert, job_status
from gaitdash.views.attempt import Attempt, attempt


def _in_its_place(tried: Attempt[Any]) -> html.Div:
    if tried.job:
        return html.Div(job_status(tried.job), className="status")
    words = alert(tried.error, "error") if tried.error else html.P(tried.lack, className="lack")
    return html.Div(words, className="status")


def register(app: Dash) -> None:
    @app.callback(
        Output(Part.BLOCK.of(MATCH), "children"),
        Output(Part.BLOCK_CLOCK.of(MATCH), "max_intervals"),
        Input(Part.BLOCK_QUERY.of(MATCH), "data"),
        Input(Part.BLOCK_CLOCK.of(MATCH), "n_intervals"),
        State(Part.BLOCK.of(MATCH), "id"),
        prevent_initial_call=True,
    )
    def build_block(query: dict[str, str], ticks: int | None, id: dict[str, str]) -> tuple[Any, int]:
        tried = attempt(lambda scene: BLOCKS[id["name"]].build(scene), scene(query))
        shown = tried.shown if tried.state in ("ready", "partial") else _in_its_place(tried)
        # One more tick at a time, so that a slow answer is never overtaken by the next question.
        return shown, (ticks or 0) + (tried.state in ("waiting", "partial"))
