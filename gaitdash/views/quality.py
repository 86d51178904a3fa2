"""The panels of the Quality page."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gaitdash.analysis import spectra
from gaitdash.analysis.eeg import Eeg
from gaitdash.analysis.observations import mean_of_present
from gaitdash.figures.quality import Sweep, channel_spectra, size_map, trace_page
from gaitdash.figures.timeline import timeline
from gaitdash.figures.traces import visible
from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.intervals import Span
from gaitdash.model.montages import longitudinal_pairs
from gaitdash.model.recording import ChannelType
from gaitdash.model.scalp import flat_position
from gaitdash.pipeline import quality
from gaitdash.pipeline.eeg import electrodes, filtered_eeg
from gaitdash.pipeline.run import samples
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words
from gaitdash.views.signals import events_table

GAINS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)
PAGES_S = (2, 5, 10, 20, 30, 60)
GAIN, PAGE_S = 50, 10
READS = ("recording", "channel", "saved")
"""`saved` changes with each stored choice, which redraws the panels and leaves the page where it is."""


def gain(scene: Scene) -> int:
    return next((each for each in GAINS if each == scene.selection.number("gain")), GAIN)


def page_s(scene: Scene) -> int:
    return next((each for each in PAGES_S if each == scene.selection.number("page")), PAGE_S)


def page_span(scene: Scene) -> Span:
    asked_s = (scene.selection.span("view") or (0, 0))[0]
    start_s = max(min(asked_s, scene.recording.duration_s - page_s(scene)), 0)
    return start_s, start_s + page_s(scene)


def references(scene: Scene) -> dict[str, str]:
    """Those that the recording allows, with their titles."""
    names = [channel.label for channel in scene.recording.of_type("eeg")]
    titles = {"recorded": "As recorded", "average": "Average"}
    if quality.ear_channels(scene.recording):
        titles["ears"] = "Linked ears"
    if longitudinal_pairs(names):
        titles["bipolar"] = "Longitudinal bipolar"
    return titles | {f"at:{name}": name for name in names}


def reference(scene: Scene) -> str:
    chosen = scene.selection.text("reference")
    return chosen if chosen in references(scene) else "recorded"


def unit(scene: Scene, type: ChannelType) -> str:
    return "µV" if all(channel.unit for channel in scene.recording.of_type(type)) else "unit"


def verdicts(scene: Scene) -> pd.DataFrame:
    """The electrodes' table, which is empty if there is no EEG to show."""
    try:
        return scene.get(electrodes).frame
    except Unavailable:
        return pd.DataFrame({"electrode": [], "used": np.array([], bool), "reason": [], "sd": []})


def _states(scene: Scene) -> dict[str, str]:
    states = {channel.label: "good" for channel in scene.recording.channels}
    states |= {flag.name: "flagged" for flag in scene.get(quality.all_flags) if flag.type in ("eeg", "emg")}
    table = verdicts(scene)
    states |= dict.fromkeys(table["electrode"][~table["used"]], "left out")
    return states | {scene.selection.text("channel"): "chosen"}


@panel(
    "quality_traces",
    "Traces",
    "EEG, then raw EMG, both with negative up. Orange is flagged and grey is left out. Drag across a span to mark "
    "it unusable. Keys: ← → turn the page (with Shift, one second), ↑ ↓ change the gain.",
    (*READS, "view", "page", "gain", "reference"),
)
def traces_panel(scene: Scene) -> Content:
    recording, span, states = scene.recording, page_span(scene), _states(scene)
    eeg, emg = _eeg_sweeps(scene, span, states), _emg_sweeps(scene, span, states)
    division = f"{gain(scene)} {unit(scene, 'eeg')}"
    figure = trace_page(eeg, emg, span, recording.events, division)
    figure["layout"]["meta"] = {
        "duration": recording.duration_s,
        "page": PAGE_S,
        "gain": GAIN,
        "gains": GAINS,
    }
    caption, notes = span_words(span), []
    if eeg:
        caption += f" · {division} per division · reference: {references(scene)[reference(scene)]}"
        notes.append(
            f"The EEG is high-passed at {scene.settings.eeg.highpass_hz:g} Hz, with no notch and no cleaning. "
            "The reference changes this view only; every result keeps the recorded one."
        )
    drawn = [
        pd.DataFrame({"line": each.name, "time": each.times_s, "value": each.values}) for each in eeg + emg
    ]
    return Content(figure, pd.concat(drawn), caption, notes=notes)


def _eeg_sweeps(scene: Scene, span: Span, states: dict[str, str]) -> list[Sweep]:
    used = verdicts(scene)["used"].to_numpy()
    if not len(used):
        return []
    eeg, chosen = scene.get(filtered_eeg), reference(scene)
    part = slice(int(span[0] * eeg.rate_hz), intervals.first_sample(span[1], eeg.rate_hz) + 1)
    page = replace(eeg, samples=np.asarray(eeg.samples[:, part]))
    ears = scene.get(quality.linked_ears)[part] if chosen == "ears" else None
    sweeps = []
    for names, row in rereferenced(page, chosen, used, ears).items():
        times_s, values = visible(_centred(row), eeg.rate_hz, span, part.start / eeg.rate_hz)
        own = {states[name] for name in names}
        state = next(each for each in ("chosen", "left out", "flagged", "good") if each in own)
        sweeps.append(Sweep("–".join(names), times_s, values, gain(scene), state))
    return sweeps


def rereferenced(
    page: Eeg, chosen: str, used: NDArray, ears: NDArray | None
) -> dict[tuple[str, ...], NDArray]:
    """Each trace under the electrodes that name it. The average is of the electrodes in use."""
    if chosen == "bipolar":
        return {(a, b): page.row(a) - page.row(b) for a, b in longitudinal_pairs(page.names)}
    against: NDArray | float = 0.0
    if chosen == "average":
        if not used.any():
            raise Unavailable("No electrode is in use, so there is no average. Choose another reference.")
        against = mean_of_present(page.samples[used], axis=0)
    elif chosen.startswith("at:"):
        against = page.row(chosen.removeprefix("at:"))
    elif ears is not None:
        against = ears
    return {(name,): row - against for name, row in zip(page.names, page.samples, strict=True)}


def _emg_sweeps(scene: Scene, span: Span, states: dict[str, str]) -> list[Sweep]:
    sweeps = []
    for channel, reach in zip(scene.recording.of_type("emg"), scene.get(quality.muscle_reaches), strict=True):
        raw = scene.get(samples, index=scene.recording.channels.index(channel))
        times_s, values = visible(raw, channel.rate_hz, span)
        reach = _rounded_up(reach)
        scale = f"±{reach:g} {'µV' if channel.unit else ''}"
        sweeps.append(
            Sweep(
                channel.label, times_s, _centred(values * channel.scale), reach, states[channel.label], scale
            )
        )
    return sweeps


def _centred(values: NDArray) -> NDArray:
    """Offset and drift would push a trace out of its row."""
    present = values[np.isfinite(values)]
    return values - present.mean() if len(present) else values


def _rounded_up(value: float) -> float:
    if value <= 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 3, 5, 10, 20) if step * decade >= value)


@panel(
    "quality_timeline",
    "Whole recording",
    "The frame is the page above. Click an event, or drag from any moment, to go there.",
    ("recording", "saved", "view", "page"),
)
def timeline_panel(scene: Scene) -> Content:
    recording = scene.recording
    figure = timeline(
        recording.events, recording.duration_s, (-1, page_s(scene) - 1), page_span(scene), None, None
    )
    figure["layout"]["meta"] = {"brushes": ["view"]}
    return Content(figure, events_table(recording.events))


@panel(
    "quality_head",
    "Size of the EEG at each electrode",
    "Standard deviation over the whole recording, nose up. One electrode unlike its neighbours suggests poor "
    "contact. A ring is a flag, and a cross is left out. Click an electrode to find it in the other views.",
    READS,
)
def head_panel(scene: Scene) -> Content:
    table = scene.get(electrodes).frame
    unplaced = [name for name in table["electrode"] if flat_position(name) is None]
    if len(unplaced) == len(table):
        raise Unavailable(
            "No electrode has a known place. Give the channels 10–10 names as roles, on Review."
        )
    flags = scene.get(quality.electrode_flags)
    faults = [", ".join(flag.fault for flag in flags if flag.name == name) for name in table["electrode"]]
    return Content(
        size_map(table.assign(flags=faults), _states(scene), unit(scene, "eeg")),
        table,
        f"{table['used'].sum()} of {len(table)} in use",
        notes=[f"Not on the map, for want of a known place: {', '.join(unplaced)}."] if unplaced else [],
    )


@panel(
    "quality_spectra",
    "Spectra",
    "One line per channel, over the whole recording. A spike at 50 or 60 Hz is mains hum, and a cliff is the "
    "recorder's low-pass. A muscle shows a hump at 50 to 100 Hz, and noise is level. Click a line to choose it.",
    READS,
)
def spectra_panel(scene: Scene) -> Content:
    states = _states(scene)
    eeg = scene.get(quality.electrode_spectra) if len(verdicts(scene)) else None
    emg = scene.get(quality.muscle_spectra)
    parts = [*([eeg] if eeg else []), *emg]
    if not any((part.density > 0).any() for part in parts):
        raise Unavailable("No channel has 2 s of unbroken signal, which a spectrum takes.")
    mains_hz = sorted({hz for part in parts if (hz := spectra.mains_hz(part))})
    units = {"EEG": unit(scene, "eeg"), "EMG": unit(scene, "emg")}
    rows = [
        pd.DataFrame({"channel": name, "frequency": part.frequencies_hz, "density": density})
        for part in parts
        for name, density in zip(part.names, part.density, strict=True)
    ]
    figure = channel_spectra(eeg, emg, states, scene.settings.lobes.enabled_bands, mains_hz, units)
    return Content(figure, pd.concat(rows))
