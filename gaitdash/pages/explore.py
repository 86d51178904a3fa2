"""Explore: one recording's analyses, side by side and linked."""

from typing import Any

from dash import html

from gaitdash.analysis.onsets import kinds_to_average
from gaitdash.model.events import kind_title
from gaitdash.pages.export_menu import export_menu
from gaitdash.pages.page import Page
from gaitdash.pages.parts import block, button, card, chip_row, choice, place
from gaitdash.pages.recording_page import (
    annotation_drop,
    band_choice,
    condition_choice,
    reading_warnings,
    recording_choice,
    recording_page,
)
from gaitdash.pages.settings_drawer import settings_button
from gaitdash.views.around_events import KINDS_AT_ONCE, coupling_panel, event_locked_panel
from gaitdash.views.lobes import lobes_panel, pairs_panel, segment_panel
from gaitdash.views.network import network_panel
from gaitdash.views.scene import Scene
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.views.signals import timeline_panel, traces_panel
from gaitdash.views.trust import peaks_panel, stepping_panel

_STEPS = (
    ("‹", "back", "Earlier"),
    ("›", "forward", "Later"),
    ("+", "in", "Zoom in"),
    ("−", "out", "Zoom out"),
    ("All", "all", "The whole recording"),
)


@recording_page("explore")
def _explore(scene: Scene) -> Any:
    toolbar = [
        *recording_choice(scene),
        condition_choice(scene),
        place(_choices, "tools"),
        chip_row(),
        html.Div([*settings_button(), export_menu("recording")], className="tools end"),
    ]
    panels = [
        card(timeline_panel, width="full"),
        card(traces_panel, *step_buttons(), width="full"),
        *(card(each) for each in (event_locked_panel, coupling_panel, network_panel, lobes_panel)),
        *(card(each) for each in (pairs_panel, segment_panel)),
        *(card(each, width="full") for each in (peaks_panel, stepping_panel)),
    ]
    return [
        html.Div(toolbar, className="toolbar"),
        html.Div(reading_warnings(scene), className="alerts"),
        None if scene.stored.source.annotations else annotation_drop(),
        html.Div(panels, className="panels"),
    ]


def step_buttons() -> list[Any]:
    """For a panel whose figure pans."""
    return [button(label, title=title, step=step) for label, step, title in _STEPS]


@block("explore-choices", reads=(SETTING_PREFIX,))
def _choices(scene: Scene) -> Any:
    kinds = kinds_to_average(scene.recording.events, scene.settings.event_locked)
    if len(kinds) <= KINDS_AT_ONCE:
        return band_choice(scene)
    chosen = scene.selection.text("kind")
    titles = {kind: kind_title(kind) for kind in kinds}
    return [
        band_choice(scene),
        choice("Around", "kind", titles, chosen if chosen in kinds else kinds[0], kinds[0], 150),
    ]


PAGE = Page("explore", "Explore", _explore, keeps=("recording", "condition", "band", SETTING_PREFIX))
