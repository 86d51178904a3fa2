"""Quality: whether a recording's signals can be trusted, and the user's say on each flag."""

import json
from typing import Any

from dash import dcc, html

from gaitdash.analysis.quality import Flag
from gaitdash.figures.grid import link, span_text
from gaitdash.model import intervals
from gaitdash.model.roles import IGNORE
from gaitdash.pages.page import Page
from gaitdash.pages.parts import block, button, card, choice, place
from gaitdash.pages.recording_page import may_edit, reading_warnings, recording_choice, recording_page
from gaitdash.pages.settings_drawer import settings_button
from gaitdash.pipeline.quality import all_flags
from gaitdash.views import quality
from gaitdash.views.scene import Scene, span_words
from gaitdash.views.selection import SETTING_PREFIX

CHANGE = "quality-change"
"""The store that assets/quality.js sets."""


@recording_page("quality")
def _quality(scene: Scene) -> Any:
    toolbar = [*recording_choice(scene), html.Div(settings_button(), className="tools end")]
    flags = [
        html.Header([html.H2("Flags"), html.Div(_channel_choice(scene), className="tools")]),
        html.P(
            "A grey flag is left out of the results, and an orange one is still in them. What you decide on a "
            "channel is stored with the recording.",
            className="how-to-read",
        ),
        place(_flags, "flags"),
    ]
    has_eeg = bool(scene.recording.of_type("eeg"))
    panels = [
        html.Div(html.Section(flags, className="card"), className="panel" if has_eeg else "panel full"),
        card(quality.head_panel) if has_eeg else None,
        card(quality.traces_panel, *_trace_tools(scene), width="full"),
        place(_bad_spans, "panel full bad-spans"),
        card(quality.timeline_panel, width="full"),
        card(quality.spectra_panel, width="full"),
    ]
    return [
        dcc.Store(CHANGE),
        html.Div(toolbar, className="toolbar"),
        html.Div(reading_warnings(scene), className="alerts"),
        html.Div(panels, className="panels quality"),
    ]


def _channel_choice(scene: Scene) -> Any:
    channels = [each for each in scene.recording.channels if each.type in ("eeg", "emg")]
    titles = {"-": "Choose …"} | {each.label: each.label for each in channels}
    chosen = scene.selection.text("channel")
    return choice("Any channel", "channel", titles, chosen if chosen in titles else "-", "-", 130)


def _trace_tools(scene: Scene) -> list[Any]:
    pages = {str(each): f"{each} s" for each in quality.PAGES_S}
    tools = [
        choice("Page", "page", pages, str(quality.page_s(scene)), str(quality.PAGE_S), 80),
        button("‹", title="Previous page", turn="-1"),
        button("›", title="Next page", turn="1"),
    ]
    if not scene.recording.of_type("eeg"):
        return tools
    gains = {str(each): f"{each} {quality.unit(scene, 'eeg')}/div" for each in quality.GAINS}
    return [
        choice(
            "Reference", "reference", quality.references(scene), quality.reference(scene), "recorded", 170
        ),
        choice("Gain", "gain", gains, str(quality.gain(scene)), str(quality.GAIN), 125),
        *tools,
    ]


def _change(scene: Scene, label: str, action: str, title: str, **details: Any) -> html.Button | None:
    change = json.dumps({"action": action, **details})
    return button(label, title=title, change=change) if may_edit(scene) else None


@block("quality-flags", reads=(*quality.READS, SETTING_PREFIX))
def _flags(scene: Scene) -> Any:
    ignored = [name for name, role in scene.settings.channels.items() if role == IGNORE]
    has_signals = any(each.type in ("eeg", "emg") for each in scene.recording.channels)
    flags = scene.get(all_flags) if has_signals or not ignored else ()
    verdicts = {row["electrode"]: row for row in quality.verdicts(scene).to_dict("records")}
    rows: list[Any] = [_flag_row(scene, flag, verdicts) for flag in flags]

    unflagged = {each.label: each.type for each in scene.recording.channels if each.type in ("eeg", "emg")}
    for flag in flags:
        unflagged.pop(flag.name, None)
    for name, type in unflagged.items():
        if type == "eeg" and not verdicts.get(name, {"used": True})["used"]:
            rows.append(
                _row(name, "left out by you", "It is in no result.", _action(scene, name, verdicts), "off")
            )
        elif name == scene.selection.text("channel"):
            rows.insert(
                0, _row(name, "no flag", "It passes every check.", _action(scene, name, verdicts), "fine")
            )
    for name in ignored:
        undo = _change(scene, "Undo", "ignore", f"Use {name} again", name=name, ignored=False)
        rows.append(_row(name, "ignored by you", "It is in no result.", undo, "off"))
    for name in scene.stored.source.settings.lobes.enabled_bands:
        if name not in scene.settings.lobes.enabled_bands:
            undo = button("Undo", select=_band_switch(name, ""))
            rows.append(_row(name.replace("_", " "), "switched off", "It has no lobe matrix.", undo, "off"))
    if has_signals and not flags:
        words = (
            "No check found a fault. They do not catch blinks or movement, so look through the traces too."
        )
        rows.append(html.P(words, className="all-clear"))
    return rows


def _flag_row(scene: Scene, flag: Flag, verdicts: dict[str, Any]) -> html.Div:
    if flag.type in ("eeg", "emg"):
        action = _action(scene, flag.name, verdicts)
    elif flag.type == "mains":
        notch = link(**{f"{SETTING_PREFIX}eeg.notch": "auto" if flag.used else "off"})
        action = button("Switch notch on" if flag.used else "Switch notch off", select=notch)
    else:
        action = button("Switch band off", select=_band_switch(flag.name, "false"))
    words = f"{flag.finding[0].upper()}{flag.finding[1:]}. {flag.effect}"
    name = flag.name.replace("_", " ") if flag.type == "band" else flag.name
    return _row(name, flag.fault, words, action, "warn" if flag.used else "off")


def _band_switch(name: str, enabled: str) -> str:
    return link(**{f"{SETTING_PREFIX}lobes.bands.{name}.enabled": enabled})


def _action(scene: Scene, name: str, verdicts: dict[str, Any]) -> html.Button | None:
    channel = next(
        each for each in scene.recording.channels if each.label == name and each.type in ("eeg", "emg")
    )
    names = {"name": name, "file_name": channel.name}
    if channel.type == "emg":
        return _change(scene, "Ignore", "ignore", f"Ignore {name}", name=channel.name, ignored=True)
    if (verdict := verdicts.get(name)) is None:
        return None
    if "by the user" in verdict["reason"]:
        return _change(scene, "Undo", "electrode", f"Leave {name} to the checks", **names, used=None)
    if verdict["used"]:
        return _change(scene, "Leave out", "electrode", f"Leave out {name}", **names, used=False)
    return (
        _change(scene, "Use anyway", "electrode", f"Use {name}", **names, used=True)
        if verdict["sd"] > 0
        else None
    )


def _row(name: str, fault: str, words: str, action: Any, tone: str) -> html.Div:
    text = [html.Strong(name), html.Span(fault, className=f"fault {tone}"), html.P(words)]
    return html.Div([html.Div(text), action], className="flag")


@block("quality-bad-spans", reads=("recording", "saved"))
def _bad_spans(scene: Scene) -> Any:
    if not (spans := scene.settings.bad_spans):
        return None
    chips = [
        html.Span(
            [
                button(
                    span_words(span),
                    kind="quiet",
                    title="Show",
                    select=link(view=span_text(span[0] - 1, span[1])),
                ),
                _change(scene, "×", "unmark", f"Remove the mark from {span_words(span)}", span=span),
            ],
            className="bad-span",
        )
        for span in spans
    ]
    words = (
        f"Marked unusable, {intervals.total(spans):.1f} s in all. No window, segment or event there counts."
    )
    return html.Section([html.Span(words, className="muted"), *chips], className="card tools")


PAGE = Page("quality", "Quality", _quality, keeps=("recording", SETTING_PREFIX))
