"""Clean: choose independent components, see what removing them does, and accept it."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from gaitdash.figures.components import label_words
from gaitdash.figures.grid import link
from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.model.settings import settings_from
from gaitdash.pages.explore import step_buttons
from gaitdash.pages.ids import control_id, switch_id
from gaitdash.pages.page import Page
from gaitdash.pages.parts import alert, block, button, card, choice, folded, href, place
from gaitdash.pages.recording_page import (
    band_choice,
    condition_choice,
    may_edit,
    recording_choice,
    recording_page,
)
from gaitdash.pipeline.eeg import NO_EEG, prepared_eeg
from gaitdash.views import clean
from gaitdash.views.cleaning import FIELDS, Proposal, spans_text
from gaitdash.views.scene import Scene, span_words
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.workspace.desk import NotReady

_MOST_SPAN_CHIPS = 12


class CleanId(StrEnum):
    ACCEPT = "clean-accept"
    PROPOSED = "clean-proposed"
    UNDO = "clean-undo"
    CLEAR = "clean-clear"
    SAVE = "clean-save"
    QUERY = "clean-query"
    DOWNLOAD = "clean-download"


@recording_page("clean")
def _clean(scene: Scene) -> Any:
    toolbar = [*recording_choice(scene), place(_decision, "tools end")]
    if not scene.recording.of_type("eeg"):
        return [html.Div(toolbar[:-1], className="toolbar"), html.P(NO_EEG, className="lack")]
    return [
        html.Div(toolbar, className="toolbar"),
        place(_stored, "alerts"),
        place(_work, "clean-work"),
        dcc.Download(CleanId.DOWNLOAD),
    ]


def _action(label: str, id: CleanId, kind: str = "", **options: Any) -> html.Button:
    return html.Button(label, id=id, className=f"button {kind}", **options)


@block("clean-stored", reads=(SETTING_PREFIX,))
def _stored(scene: Scene) -> Any:
    """What the analyses use now. It needs no fit, so a cleaning can always be undone."""
    stored = scene.settings.ica
    earlier = [
        settings_from({"ica": each}).ica.in_words for each in scene.desk.cleanings.earlier(scene.stored.id)
    ]
    words, kind = stored.in_words, "info"
    actions: list[Any] = []
    if earlier and may_edit(scene):
        actions.append(_action("Undo", CleanId.UNDO, title=f"Back to: {earlier[0]}"))
    if stored.remove:
        try:
            scene.get(prepared_eeg)
        except Unavailable as lack:
            words, kind = f"No EEG result can be given. {lack}", "error"
        except NotReady as wait:
            scene.awaited.append(wait.job)
        actions += [
            _action("Put all components back", CleanId.CLEAR) if may_edit(scene) else None,
            _action(
                "Settings file",
                CleanId.SAVE,
                title="For gaitdash analyze --settings, to repeat this cleaning",
            ),
            html.A("See the results", href=href("explore", **_kept(scene)), className="button"),
        ]
    told = html.Div(
        [html.Strong(words), folded("Earlier choices, latest first", earlier) if earlier else None]
    )
    content = html.Div([told, html.Div(actions, className="tools")], className="clean-stored")
    return [alert(content, kind), dcc.Store(CleanId.QUERY, data=scene.selection.query)]


def _kept(scene: Scene) -> dict[str, str]:
    return {
        name: text
        for name, text in scene.selection.query.items()
        if name.startswith(("recording", SETTING_PREFIX))
    }


@block("clean-decision", reads=("fit", SETTING_PREFIX, *FIELDS))
def _decision(scene: Scene) -> Any:
    proposal = Proposal(scene)
    try:
        if not proposal.started or not proposal.pending:
            return None
    except Unavailable:
        return None  # The page's body says why.
    except NotReady as wait:
        scene.awaited += [wait.job] if wait.job.active else []
        return None
    numbers, where = ", ".join(map(str, proposal.numbers)), proposal.settings.where
    state = "Not yet accepted" if may_edit(scene) else "Preview only"
    return [
        html.Span(f"{state}: remove {f'{numbers} {where}' if numbers else 'nothing'}", className="caption"),
        button("Discard", select=link(remove="", spans="")),
        _action("Accept", CleanId.ACCEPT, "primary") if may_edit(scene) else None,
        dcc.Store(CleanId.PROPOSED, data=scene.selection.query),
    ]


@block("clean-work", reads=("fit", SETTING_PREFIX))
def _work(scene: Scene) -> Any:
    proposal = Proposal(scene)
    if not proposal.started:
        return _invitation()
    try:
        count = len(proposal.components.table)
    except Unavailable as lack:
        seed = button("Try another seed", select=link(**{f"{SETTING_PREFIX}seed": scene.settings.seed + 1}))
        again = [seed] if "converge" in str(lack) else []
        return html.Div(alert([f"{lack} The recording is left as it was.", *again]), className="alerts")
    numbers = {str(number): str(number) for number in range(count)}
    every = dmc.Switch(
        id=switch_id("all_electrodes"),
        label="All electrodes",
        size="xs",
        checked=scene.selection.text("all_electrodes") == "true",
    )
    panels = [
        card(clean.gallery_panel, width="full"),
        html.Div(_ticks(proposal), className="panel full"),
        card(
            clean.component_panel,
            choice("Component", "component", numbers, str(clean.inspected(proposal)), "0", 70),
            width="full",
        ),
        card(clean.activation_panel, *step_buttons(), width="full"),
        card(clean.spans_panel, place(_spans, "tools"), width="full"),
        card(clean.traces_panel, every, *step_buttons(), width="full"),
        card(clean.lobes_panel, condition_choice(scene), band_choice(scene), width="full"),
    ]
    return html.Div(panels, className="panels")


def _invitation() -> html.Div:
    words = (
        "Blinks, muscles and every step reach many electrodes at once, and so pass as synchronization. Independent "
        "component analysis (ICA) splits the EEG into sources, so that you can take those out."
    )
    advice = (
        "Leave out faulty electrodes and mark bad spans first. The search runs in the background and takes from "
        "seconds to minutes. Nothing is removed until you accept it."
    )
    start = button("Find components", kind="primary", select=link(fit=1))
    return html.Div(
        [html.H1("Remove artefacts from the EEG"), html.P(words), html.P(advice), start], className="narrow"
    )


def _ticks(proposal: Proposal) -> html.Section:
    components, boxes = proposal.components, []
    for row in components.table.to_dict("records"):
        words = "follows gait" if row["follows_gait"] else label_words(row)
        boxes.append(
            dmc.Checkbox(
                value=str(row["component"]),
                label=f"{row['component']}{' · ' if words else ''}{words}",
                size="xs",
                className="suggested" if row["suggested"] else "",
            )
        )
    group = dmc.CheckboxGroup(
        html.Div(boxes, className="clean-ticks"),
        id=control_id("remove", ",".join(proposal.ticks(proposal.stored_numbers))),
        value=proposal.ticks(proposal.numbers),
    )
    suggested = components.suggested
    tools = [button("Untick all", select=link(remove=",".join(proposal.ticks([]))))]
    if suggested:
        tools.insert(0, button("Tick the suggested", select=link(remove=",".join(proposal.ticks(suggested)))))
    caption = f"suggested: {', '.join(map(str, suggested)) or 'none'}"
    header = [
        html.H2("Components to remove"),
        html.Span(caption, className="caption"),
        html.Div(tools, className="tools"),
    ]
    advice = "Remove few, usually two or three: each one takes some brain activity with it."
    warnings = []
    if proposal.stored.remove and not proposal.stored_numbers:
        warnings.append(
            "The accepted cleaning comes from an earlier search, whose numbers differ from these. "
            "It keeps its own components until you accept others."
        )
    if proposal.ticks_are_outdated:
        warnings.append("The components have changed since you ticked some, so those ticks are dropped.")
    return html.Section(
        [html.Header(header), html.P(advice, className="how-to-read"), *map(alert, warnings), group],
        className="card",
    )


@block("clean-spans", reads=("brush", "spans"))
def _spans(scene: Scene) -> Any:
    spans, tools = Proposal(scene).spans, []
    for span in spans if len(spans) <= _MOST_SPAN_CHIPS else []:
        rest = spans_text([each for each in spans if each != span])
        tools.append(
            button(span_words(span), kind="chip", title="Take this span out", select=link(spans=rest))
        )
    if brushed := intervals.clip(filter(None, [scene.brush]), (0, scene.recording.duration_s)):
        added = link(spans=spans_text(spans + brushed), brush="")
        tools.append(button(f"Add {span_words(brushed[0])}", kind="primary", select=added))
    for name, condition in [each for each in scene.conditions.items() if each[0] != "all"][:3]:
        added = link(spans=spans_text([*spans, *condition.spans]))
        tools.append(button(f"Add {kind_title(name).lower()}", select=added))
    return [*tools, button("Whole recording", select=link(spans=spans_text([]))) if spans else None]


PAGE = Page("clean", "Clean", _clean, keeps=("recording", "condition", "band", SETTING_PREFIX))
