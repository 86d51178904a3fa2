"""The overlay by which a user judges how several devices were aligned."""

import pandas as pd

from gaitdash.figures.alignment import VIEW_FIELD, Lane, overlay
from gaitdash.figures.traces import visible
from gaitdash.model.devices import Device
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.intervals import Span
from gaitdash.model.recording import Recording
from gaitdash.pipeline.run import header, samples
from gaitdash.readers.devices.marks import names_a_trigger
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words

# A step or a tap shows in movement and in muscles far better than in the EEG.
_MOST_TELLING = ("trigger", "accel", "emg", "angle", "marker", "eeg", "other")

_ROUTINE_CUT_S = 10.0


@panel(
    "alignment",
    "Devices on one clock",
    "One row for each device. If they are aligned, their pulses begin at the same moment. A triangle marks a "
    "pulse or event that was matched: click it to look closely. Grey is time that a device did not record. "
    "Drag to move through time.",
    reads=("recording", VIEW_FIELD),
)
def alignment_panel(scene: Scene) -> Content | None:
    try:
        recording = scene.get(header)
    except InputError:
        raise Unavailable("The files are not joined yet, so there is nothing to overlay.") from None
    if not recording.devices:
        return None
    span = scene.selection.span(VIEW_FIELD) or (0.0, recording.duration_s)
    if span[0] >= recording.duration_s or span[1] <= 0:
        span = (0.0, recording.duration_s)
    span = (max(span[0], 0.0), min(span[1], recording.duration_s))
    lanes = [_lane(scene, recording, device, span) for device in recording.devices]
    table = pd.DataFrame(device.summary() for device in recording.devices)
    return Content(overlay(lanes, span, recording.duration_s), table, span_words(span))


def _lane(scene: Scene, recording: Recording, device: Device, span: Span) -> Lane:
    index, channel = min(
        ((index, each) for index, each in enumerate(recording.channels) if each.device == device.name),
        key=lambda pair: (
            pair[1].name != device.channel,
            not names_a_trigger(pair[1].name),
            _MOST_TELLING.index(pair[1].type),
        ),
    )
    name = channel.name.removesuffix(f" ({device.name})")
    return Lane(device, name, *visible(scene.get(samples, index=index), channel.rate_hz, span))


def routine_alignments(recording: Recording) -> list[str]:
    """The warnings that only say that a device's marks matched, beyond doubt and with nothing of note cut off."""
    doubted = {doubt.setting for doubt in recording.doubts}
    openings = tuple(
        f"{device.name} was aligned with "
        for device in recording.devices
        if device.method in ("trigger", "event")
        and f"align.files.{device.name}" not in doubted
        and max(-device.span[0], 0) + max(device.span[1] - recording.duration_s, 0) <= _ROUTINE_CUT_S
    )
    return [text for text in recording.warnings if text.startswith(openings) and "left out, with" not in text]
