"""The timeline and the traces."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from gaitdash.analysis.envelopes import Envelope, Envelopes
from gaitdash.figures.network import node_title
from gaitdash.figures.style import ACCENT, CHANCE, MEASURE_TITLES, plain, see_through, source_colours, spaced
from gaitdash.figures.timeline import timeline
from gaitdash.figures.traces import Line, Row, traces, visible, visible_mean
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import Event
from gaitdash.model.intervals import Span
from gaitdash.model.recording import Channel
from gaitdash.model.roles import muscle_without_side
from gaitdash.pipeline.eeg import NO_EEG, eeg_envelopes
from gaitdash.pipeline.emg import NO_EMG, emg_envelopes, network_windows
from gaitdash.pipeline.run import samples
from gaitdash.views.flags import flagged
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words


@panel(
    "timeline",
    "Timeline",
    "Click an event to see it in the traces and over the averages. "
    "Drag across a span to limit the network and the lobe matrices to it.",
    reads=("recording", "brush", "event", "kind"),
)
def timeline_panel(scene: Scene) -> Content:
    recording, window = scene.recording, scene.settings.event_locked
    around_s = (-window.before_s, window.after_s)
    figure = timeline(recording.events, recording.duration_s, around_s, scene.view, scene.brush, scene.event)
    return Content(figure, events_table(recording.events))


def events_table(events: Sequence[Event]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, events), columns=["onset_s", "duration_s", "label", "kind"])


def rows_table(rows: Sequence[Row]) -> pd.DataFrame | None:
    """The points as drawn."""
    drawn = [(row.title, line.name, line.times_s, line.values) for row in rows for line in row.lines]
    if not drawn:
        return None
    titles, names, times_s, values = zip(*drawn, strict=True)
    line_of_point = np.repeat(np.arange(len(drawn)), list(map(len, values)))
    labels = pd.DataFrame({"row": titles, "line": names}).take(line_of_point).reset_index(drop=True)
    return labels.assign(time=np.concatenate(times_s), value=np.concatenate(values))


@panel(
    "traces",
    "Signals",
    "Each muscle's raw EMG, then how strong and how fast its activity is, then the strength of the brain "
    "rhythms over the motor cortex. Drag to move through time.",
    reads=("recording", "view", "node_a", "node_b"),
)
def traces_panel(scene: Scene) -> Content:
    recording, span = scene.recording, scene.view
    muscles = recording.of_type("emg")
    if not muscles and not recording.of_type("eeg"):
        raise Unavailable("The recording has neither EMG nor EEG. Give its channels their roles.")
    colours = source_colours([_source(channel) for channel in muscles])
    emg = scene.get_if_ready(emg_envelopes) if muscles else NO_EMG
    rows = _link_rows(scene, emg, span) if isinstance(emg, Envelopes) else []
    notes = []
    if not rows:
        rows = [raw_row(scene, channel, span, colours[_source(channel)], len(muscles)) for channel in muscles]
        if muscles:
            rows.append(envelope_row("emg_amplitude", amplitude_unit(muscles), emg, span, colours))
            rows.append(envelope_row("emg_frequency", "Hz", emg, span, colours))
        else:
            notes.append(NO_EMG)
        if electrodes := recording.of_type("eeg"):
            eeg = scene.get_if_ready(eeg_envelopes)
            notes.append(scene.settings.ica.in_words)
            rows.append(eeg_row(eeg, amplitude_unit(electrodes), span, colours, 76 if muscles else 200))
        else:
            notes.append(NO_EEG)
    figure = traces(rows, span, recording.events, recording.duration_s)
    content = Content(figure, rows_table(rows), span_words(span), notes=notes)
    return flagged(scene, content, emg=True)


def _source(channel: Channel) -> str:
    return muscle_without_side(channel.role) if channel.role else channel.name


def amplitude_unit(channels: list[Channel]) -> str:
    return "µV" if all(channel.unit for channel in channels) else "no unit"


def _shade(colour: str, channel: str) -> str:
    return see_through(colour, 0.5) if channel.endswith("_R") else colour


def raw_row(scene: Scene, channel: Channel, span: Span, colour: str, count: int) -> Row:
    title, height_px = spaced(channel.label[:16]), 42 if count > 2 else 70
    raw = scene.get_if_ready(samples, index=scene.recording.channels.index(channel))
    if isinstance(raw, str):
        return Row(title, "", [], height_px, note=raw)
    times_s, values = visible(raw, channel.rate_hz, span)
    values, reach = values * channel.scale, 1.0
    if len(present := values[np.isfinite(values)]):
        # An amplifier's offset would push the trace out of its row.
        values = values - present.mean()
        reach = float(np.nanmax(np.abs(values))) or 1.0
    line = Line(title, times_s, values, _shade(colour, channel.label), 0.7)
    return Row(title, amplitude_unit([channel]), [line], height_px, (-reach, reach))


def _line(name: str, series: Envelope, rate_hz: int, span: Span, colour: str) -> Line:
    return Line(name, *visible(series.values, rate_hz, span, 0.5 / rate_hz), colour)


def _mean_line(name: str, series: list[np.ndarray], rate_hz: int, span: Span, colour: str) -> Line:
    return Line(name, *visible_mean(series, rate_hz, span, 0.5 / rate_hz), colour)


def envelope_row(measure: str, unit: str, emg: Envelopes | str, span: Span, colours: dict[str, str]) -> Row:
    title = f"{MEASURE_TITLES[measure]}<br>"
    if isinstance(emg, str):
        return Row(title, unit, [], note=emg)
    lines = [
        _line(spaced(each.channel), each, emg.rate_hz, span, _shade(colours[each.source], each.channel))
        for each in emg.of(measure)
    ]
    return Row(title, unit, lines)


def eeg_row(eeg: Envelopes | str, unit: str, span: Span, colours: dict[str, str], height_px: int) -> Row:
    if isinstance(eeg, str):
        return Row("EEG amplitude<br>", unit, [], height_px, note=eeg)
    bands: dict[str, list[np.ndarray]] = {}
    for each in eeg.series:
        if not each.reason:
            bands.setdefault(each.source, []).append(each.values)
    lines = [
        _mean_line(spaced(band), values, eeg.rate_hz, span, colours.get(band, CHANCE))
        for band, values in bands.items()
    ]
    electrodes = plain(", ".join(dict.fromkeys(each.channel for each in eeg.series)))
    return Row(f"EEG amplitude<br>{electrodes[:12]}", unit, lines, height_px)


def _link_rows(scene: Scene, emg: Envelopes, span: Span) -> list[Row]:
    """The two series of the chosen link, and their γ over time."""
    pair, by_node = scene.selection.pair("node"), {each.node: each for each in emg.series}
    if not pair or not by_node.keys() >= set(pair):
        return []
    colours, unit = (
        source_colours([each.source for each in emg.series]),
        amplitude_unit(scene.recording.of_type("emg")),
    )
    rows = []
    for node in pair:
        series, title = by_node[node], node_title(node)
        line = _line(title, series, emg.rate_hz, span, colours[series.source])
        rows.append(Row(f"{title}<br>", unit if series.measure == "emg_amplitude" else "Hz", [line], 100))

    windows = scene.get_if_ready(network_windows)
    if isinstance(windows, str):
        return [*rows, Row("Synchronization<br>γ", "", [], 110, note=windows)]
    a, b = map(windows.nodes.index, pair)
    rate_hz, first_s = 1 / scene.settings.network.step_s, windows.length_s / 2
    lines = [
        Line("γ", *visible(windows.gamma[:, a, b], rate_hz, span, first_s), ACCENT, 2),
        Line("chance", *visible(windows.chance[:, a, b], rate_hz, span, first_s), CHANCE, 1, "dot"),
    ]
    return [*rows, Row("Synchronization<br>γ", "", lines, 110, (0, 1))]
