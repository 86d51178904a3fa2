"""The traces that freezes are scored on, and the scores."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gaitdash.analysis.freezing import OVERALL, UNRATED
from gaitdash.figures import freezing as figures
from gaitdash.figures.grid import Figure
from gaitdash.figures.style import ACCENT, CHANCE, INK, plain, see_through, source_colours, spaced
from gaitdash.figures.traces import Line, Row, traces, visible
from gaitdash.model.intervals import Span
from gaitdash.model.recording import Channel
from gaitdash.model.roles import muscle_without_side
from gaitdash.pipeline.analyses import table
from gaitdash.pipeline.freezing import LEG_ROLE, freezing_episodes, leg_freeze_index
from gaitdash.views.annotating import Sheet
from gaitdash.views.columns import Comparison
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words
from gaitdash.views.signals import raw_row, rows_table

_MOST_ROWS = 6
_ROWS_PX = 330
_LANES_PX = 132
"""Above the traces, where assets/annotate draws the events."""
_INDEX_REACH = 4
"""The index's axis ends at this many times its threshold."""


@panel(
    "annotate-traces",
    "Signals",
    "Drag across the traces to add an event. Drag an event to move it, or its edge to resize it; click it to play "
    "it. Drag along the time axis to scrub.",
    reads=("recording", "view"),
)
def traces_panel(scene: Scene) -> Content:
    edited, scene = scene, scene.as_imported()
    recording, span = scene.recording, scene.view
    legs = [channel for channel in recording.channels if channel.role == LEG_ROLE]
    channels = [*recording.of_type("emg")[: _MOST_ROWS - 2 * len(legs)], *legs]
    channels = channels or (recording.of_type("eeg") or list(recording.channels))[:_MOST_ROWS]
    height_px = _ROWS_PX // (len(channels) + len(legs))
    rows = [_scored_row(scene, channel, span, height_px) for channel in channels]
    if legs:
        rows.append(_index_row(scene, span, height_px))
    figure = traces(rows, span, (), recording.duration_s)
    layout = figure["layout"]
    layout["height"] += _LANES_PX - layout["margin"]["t"]
    layout["margin"] |= {"t": _LANES_PX, "l": 112, "r": 14}
    layout |= {"showlegend": False, "dragmode": False}
    for label in layout["annotations"]:
        if "xshift" in label:
            label["xshift"] = -108

    def with_events() -> Figure:
        return traces(rows, span, Sheet(edited, edited.selection.text("set")).events, recording.duration_s)

    return Content(figure, rows_table(rows), span_words(span), on_paper=with_events)


def _scored_row(scene: Scene, channel: Channel, span: Span, height_px: int) -> Row:
    """Explore's raw trace, for any type of channel and a narrower margin."""
    source = muscle_without_side(channel.role) if channel.role and channel.type == "emg" else None
    row = raw_row(scene, channel, span, source_colours([source])[source] if source else INK, 1)
    unit = (
        {"emg": "µV", "eeg": "µV", "accel": "mg"}.get(channel.type, "") if channel.unit and row.lines else ""
    )
    return replace(row, title=f"{spaced(channel.label[:12])}<br>", unit=unit, height_px=height_px)


def _index_row(scene: Scene, span: Span, height_px: int) -> Row:
    found, settings = scene.get_if_ready(leg_freeze_index), scene.settings.freeze_index
    if isinstance(found, str):
        return Row("Freeze index", "", [], height_px, note=found)
    top = _INDEX_REACH * settings.threshold
    # At rest the index is a ratio of two noises.
    index = np.where(found.rms_mg > settings.min_rms_mg, np.minimum(found.index, top), np.nan)
    lines = [
        Line("Freeze index", *visible(index, 1 / settings.step_s, span, found.centres_s[0]), ACCENT, 1.8),
        Line("threshold", np.array(span), np.full(2, settings.threshold), CHANCE, 1, "dot"),
    ]
    return Row("Freeze index<br>", f"cut at {top:g};<br>none at rest", lines, height_px, (0, 1.03 * top))


@panel(
    "freezing",
    "Freezing scores",
    "The share of the gait task spent frozen, with the number of freezes (n). The triggers' shares add up to the "
    "whole. Below, each point is one freeze.",
    reads=("recording",),
)
def scores_panel(scene: Scene) -> Content:
    result, episodes = scene.get(table, name="freezing"), scene.get(freezing_episodes).frame
    frame = result.frame
    # A single part would only repeat the whole.
    shown = frame if (frame["by"] == "part").sum() > 1 else frame[frame["by"] != "part"]
    used, overall = scene.desk.annotation_sets.in_use(scene.stored.id), frame.iloc[0]
    frozen = "" if np.isnan(overall["frozen_s"]) else f"{overall['frozen_s']:.1f} s frozen in "
    figure = figures.scores(shown, episodes[episodes["start"].notna()])
    # Each note says that some time or some freeze counts otherwise than one would assume.
    return Content(figure, frame, f"{used.name} · {frozen}{overall['task_s']:.0f} s", result.notes)


@panel(
    "compare-freezing",
    "Freezing scores",
    "The share of the gait task that each subject spent frozen, with the number of freezes (n), and under it the "
    "share of each trigger.",
    reads=("study", "subjects"),
)
def compared_panel(scene: Scene) -> Content:
    comparison = Comparison(scene)
    columns = comparison.columns("freezing", lambda frame: frame)
    names, colours = [], []
    rows: list[pd.Series | str] = []
    for column in columns:
        names.append(f"<b>{plain(column.title)}</b>")
        colours.append(column.colour)
        if isinstance(column.table, str):
            rows.append(
                "Not scored: nothing says that freezes were looked for"
                if UNRATED in column.table
                else column.table
            )
            continue
        rows.append(column.table[column.table["by"] == OVERALL].iloc[0])
        for _, row in column.table[column.table["by"] == "trigger"].iterrows():
            names.append(f"Trigger: {plain(row['level'][:26])}")
            colours.append(see_through(column.colour, 0.45))
            rows.append(row)
    numbers = pd.concat([column.table for column in columns if not isinstance(column.table, str)])
    return Content(
        figures.by_subject(names, colours, rows), numbers, notes=list(dict.fromkeys(comparison.notes))
    )
