"""Signals over time, in rows that share their time axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaitdash.figures.grid import Figure, Grid
from gaitdash.figures.style import INK, MUTED, kind_colour, plain, see_through
from gaitdash.model import intervals
from gaitdash.model.events import Event
from gaitdash.model.intervals import Span

_COLUMNS = 1400
_MOST_SHADED_EVENTS = 300


@dataclass(frozen=True)
class Line:
    name: str
    times_s: NDArray
    values: NDArray
    colour: str
    width: float = 1.4
    dash: str = "solid"


@dataclass(frozen=True)
class Row:
    title: str
    unit: str
    lines: Sequence[Line]
    height_px: int = 76
    range: tuple[float, float] | None = None
    note: str = ""
    """Stands in the row when it has no lines."""


def visible(samples: NDArray, rate_hz: float, span: Span, first_s: float = 0) -> tuple[NDArray, NDArray]:
    """Times and values in a span: every sample if they are few, else each column's least and greatest."""
    window = _window(rate_hz, span, first_s)
    return _points(samples[window], window.start, rate_hz, first_s)


def visible_mean(
    series: Sequence[NDArray], rate_hz: float, span: Span, first_s: float
) -> tuple[NDArray, NDArray]:
    """Averages only within the span, so that a pan takes no longer in a long recording."""
    window = _window(rate_hz, span, first_s)
    return _points(np.mean([each[window] for each in series], axis=0), window.start, rate_hz, first_s)


def _window(rate_hz: float, span: Span, first_s: float) -> slice:
    start = max(int((span[0] - first_s) * rate_hz), 0)
    return slice(start, max(intervals.first_sample(span[1] - first_s, rate_hz) + 1, 0))


def _points(part: NDArray, start: int, rate_hz: float, first_s: float) -> tuple[NDArray, NDArray]:
    if len(part) <= 2 * _COLUMNS:
        return first_s + (start + np.arange(len(part))) / rate_hz, np.asarray(part)
    edges = np.linspace(0, len(part), _COLUMNS, endpoint=False).astype(np.intp)
    extremes = np.column_stack([np.fmin.reduceat(part, edges), np.fmax.reduceat(part, edges)])
    return np.repeat(first_s + (start + edges) / rate_hz, 2), extremes.ravel()


def traces(rows: Sequence[Row], span: Span, events: Sequence[Event], duration_s: float) -> Figure:
    grid = Grid(
        [row.height_px for row in rows],
        row_gap_px=9,
        margin=(16, 116, 26, 150),
        dragmode="pan",
        meta={"pans": "view", "span": list(span), "duration": duration_s},
    )
    layout = grid.figure["layout"]
    for index, row in enumerate(rows):
        last = index == len(rows) - 1
        cell = grid.cell(
            index,
            x={"range": list(span), "fixedrange": False, "ticksuffix": " s", "showticklabels": last}
            | {"ticks": "outside" if last else "", "showline": last, **({"matches": "x"} if index else {})},
            y={"nticks": 3 if row.height_px < 60 else 4, "showticklabels": bool(row.lines), "showgrid": False}
            | _scale(row),
        )
        label = f"{row.title} <span style='color:{MUTED}'>{row.unit}</span>".replace("<br> ", "<br>")
        cell.write(label, 0, 0.5, xanchor="left", xshift=-146, align="left", font={"size": 11, "color": INK})
        if not row.lines:
            cell.write(plain(row.note))
        for line in row.lines:
            cell.add(
                x=np.round(line.times_s, 5),
                y=line.values.astype(np.float32),
                name=line.name,
                mode="lines",
                line={"color": line.colour, "width": line.width, "dash": line.dash},
                hovertemplate=f"{line.name}: %{{y:.3~r}} {row.unit}<br>%{{x:.2f}} s<extra></extra>",
                **({"showlegend": True, "legend": f"legend{index + 2}"} if len(row.lines) > 1 else {}),
            )
        if len(row.lines) > 1:
            top = layout[f"yaxis{cell.y[1:]}"]["domain"][1]
            layout["showlegend"] = True
            layout[f"legend{index + 2}"] = {"x": 1.003, "y": top, "yanchor": "top", "font": {"size": 10}} | {
                "maxheight": row.height_px + 12,
                "bgcolor": "rgba(0,0,0,0)",
            }
    shade_events(grid.figure, events, span)
    return grid.figure


def _scale(row: Row) -> dict[str, object]:
    if row.range is None:
        return {"rangemode": "tozero"}
    # Rows lie close, so a raw trace gets one round number for its scale, where three would collide.
    ticks = {"tickvals": [0, float(f"{0.7 * row.range[1]:.1g}")]} if row.range[0] < 0 else {}
    return {"range": list(row.range), **ticks}


def shade_events(figure: Figure, events: Sequence[Event], span: Span) -> None:
    # Walking is the usual state: shading it would tint the whole page.
    shown = [
        each for each in events if each.kind != "walk" and each.end_s >= span[0] and each.onset_s <= span[1]
    ]
    for event in shown if len(shown) <= _MOST_SHADED_EVENTS else []:
        colour = kind_colour(event.kind)
        figure["layout"]["shapes"].append(
            {
                "type": "rect",
                "xref": "x",
                "yref": "paper",
                "x0": event.onset_s,
                "x1": event.end_s,
                "y0": 0,
                "y1": 1,
            }
            | {"fillcolor": see_through(colour, 0.13), "layer": "below"}
            | {"line": {"width": 0 if event.duration_s else 1, "color": see_through(colour, 0.5)}}
        )
        if len(shown) <= 12:
            figure["layout"]["annotations"].append(
                {"text": plain(event.label[:24]), "x": max(event.onset_s, span[0]), "y": 1, "yref": "paper"}
                | {
                    "xanchor": "left",
                    "yanchor": "bottom",
                    "showarrow": False,
                    "font": {"size": 10, "color": colour},
                }
            )
