"""The form that says how each device's file is aligned. It works even when the files could not be joined."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import html

from gaitdash.figures.alignment import VIEW_FIELD, close_up
from gaitdash.figures.grid import link
from gaitdash.model.devices import Device
from gaitdash.model.errors import InputError
from gaitdash.model.recording import Recording
from gaitdash.model.settings.aligning import FileAlignment
from gaitdash.pages.parts import block, button, card, place
from gaitdash.pages.recording_page import may_edit
from gaitdash.pages.tables import plain_table
from gaitdash.pipeline.run import header
from gaitdash.readers.files import device_names
from gaitdash.readers.wording import seconds
from gaitdash.views.alignment import alignment_panel
from gaitdash.views.realigning import AUTO
from gaitdash.views.scene import Scene


class AlignId(StrEnum):
    APPLY = "align-apply"
    REFERENCE = "align-reference"


_METHODS = {
    AUTO: "Automatic",
    "trigger": "Trigger pulses",
    "event": "A shared event",
    "clock": "Start clocks",
    "start": "Started together",
    "offset": "Typed offset",
}
_MOST_SUGGESTIONS = 200


def field_id(file: object, key: object, shown: object) -> dict[str, object]:
    return {"part": "align-field", "file": file, "key": key, "shown": shown}


def alignment_section(scene: Scene) -> Any:
    """The overlay and the form, if the recording has several devices."""
    if len(device_names(file.name for file in scene.stored.source.signals)) < 2:
        return None
    whole = button("Whole recording", kind="quiet", select=link(**{VIEW_FIELD: ""}))
    return html.Div(
        [card(alignment_panel, whole, width="full"), place(alignment_form)], className="stack alignment"
    )


@block("alignment_form", reads=("recording",))
def alignment_form(scene: Scene) -> Any:
    source = scene.stored.source
    try:
        recording = scene.desk.fetch(header, [source])
    except InputError:
        recording = None
    devices = {device.name: device for device in recording.devices} if recording else {}
    names = list(devices or dict.fromkeys(device_names(file.name for file in source.signals)))
    given = source.settings.align
    keys = {"method": "Method", "offset": "Offset (s)", "channel": "Trigger channel", "event": "Event"}
    if source.settings.read.rate or any(each.rate for each in given.files.values()):
        keys["rate"] = "Rate (Hz)"

    edits = may_edit(scene)

    def row(number: int, name: str) -> list[Any]:
        device, chosen = devices.get(name), given.files.get(name, FileAlignment())
        fields = [_field(name, number, key, title, chosen, device) for key, title in keys.items()]
        return [name, *(html.Fieldset(field, disabled=not edits) for field in fields), _outcome(device)]

    options: Any = [
        {"value": AUTO, "label": "Automatic (the EEG)"},
        *({"value": n, "label": n} for n in names),
    ]
    reference = dmc.Select(
        id=AlignId.REFERENCE,
        data=options,
        value=given.reference if given.reference in names else AUTO,
        allowDeselect=False,
        size="xs",
        w=220,
    )
    tools = [
        html.Label(["Time and annotations count from", reference], className="choice"),
        html.Button("Align again", id=AlignId.APPLY, className="button primary"),
    ]
    help = (
        "An offset is the time at which a file starts, in seconds after the file that sets the clock; it is "
        "negative if the file started earlier. Name a channel or an event only if the wrong one, or none, is found."
    )
    body = [
        html.H2("How the devices are aligned"),
        html.P(help, className="how-to-read"),
        plain_table(("File", *keys.values(), "Result"), [row(*each) for each in enumerate(names)]),
        html.Div(tools, className="tools") if edits else None,
        *(_suggestions(recording, names) if recording else ()),
    ]
    return html.Section(body, className="card")


def _field(name: str, number: int, key: str, title: str, chosen: FileAlignment, device: Device | None) -> Any:
    if device and device.method == "reference" and key in ("method", "offset"):
        return None
    label: dict[str, Any] = {"aria-label": f"{title} of {name}"}
    if key == "method":
        options: Any = [{"value": value, "label": text} for value, text in _METHODS.items()]
        id = field_id(name, key, chosen.chosen)
        return dmc.Select(id=id, data=options, value=chosen.chosen, allowDeselect=False, size="xs", **label)
    value = getattr(chosen, key)
    shown = f"{value:.10g}" if isinstance(value, float) else value or ""
    lists = {"channel": f"align-channels-{number}", "event": "align-events"}
    return dmc.TextInput(
        id=field_id(name, key, shown),
        value=shown,
        placeholder=f"{round(device.offset_s, 4):.10g}" if device and key == "offset" else "",
        size="xs",
        inputProps={**label, "list": lists.get(key), "autoComplete": "off"},
    )


def _outcome(device: Device | None) -> Any:
    if device is None:
        return html.Span("Not joined", className="muted")
    if device.method == "reference":
        return "Sets the clock"
    drift = "" if device.drift_ppm is None else f" Drift: {abs(device.drift_ppm) * 0.06:.1f} ms a minute."
    marks = {"First": device.marks_s[:1], "Last": device.marks_s[1:][-1:]}
    looks = [
        button(f"{which} mark", kind="quiet", select=close_up(at[0])) for which, at in marks.items() if at
    ]
    return [html.Span(f"Starts at {seconds(device.offset_s)}, by {device.basis}.{drift} "), *looks]


def _suggestions(recording: Recording, names: list[str]) -> list[html.Datalist]:
    lists = {"align-events": list(dict.fromkeys(event.label for event in recording.events))}
    for number, name in enumerate(names):
        own = (channel.name for channel in recording.channels if channel.device == name)
        lists[f"align-channels-{number}"] = [each.removesuffix(f" ({name})") for each in own]
    return [
        html.Datalist([html.Option(value=value) for value in values[:_MOST_SUGGESTIONS]], id=id)
        for id, values in lists.items()
    ]
