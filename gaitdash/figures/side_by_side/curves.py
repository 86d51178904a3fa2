"""Each subject's envelopes over time, and curves around events."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitdash.figures import around_events
from gaitdash.figures.grid import Cell, Figure, Grid, titled
from gaitdash.figures.side_by_side import LINKED, Column, column_grid, filled_cells, keep_axes
from gaitdash.figures.style import (
    CHANCE,
    MEASURE_TITLES,
    kind_colour,
    plain,
    see_through,
    source_colours,
    wrapped,
)
from gaitdash.figures.traces import Row
from gaitdash.model.events import Event
from gaitdash.model.intervals import Span

_ORDER_COLOURS = {0: "#14628f", 1: "#e69f00", 2: "#882255"}


def _curve_row(grid: Grid, row: int, columns: Sequence[Column], title: str, last: bool) -> list[Cell]:
    x = {"showticklabels": last, **({"title": titled("Seconds from the onset")} if last else {})}
    cells = [
        grid.cell(row, 0, {**x, **({"matches": "x"} if row else {})}, {"title": titled(title), "nticks": 5})
    ]
    # The first cell's axes carry the row's title and scale, though that subject may lack the measure.
    keep_axes(cells[0])
    for index, column in enumerate(columns[1:], 1):
        y = {"side": "right"} if column.is_difference else {"matches": cells[0].y, "showticklabels": False}
        cells.append(grid.cell(row, index, {**x, "matches": "x"}, {**y, "nticks": 5}))
    return cells


def _draw_reference(grid: Grid, cell: Cell, reference: pd.DataFrame, colour: str) -> None:
    around_events.spread(cell, reference["time"], reference["mean"], reference["sd"], CHANCE)
    x, y, line = (
        reference["time"].to_numpy(),
        reference["mean"].to_numpy(),
        {"color": see_through(colour, 0.6), "dash": "dash", "width": 1},
    )
    cell.add(
        x=x,
        y=y,
        mode="lines",
        line=line,
        hoverinfo="skip",
        legendrank=4000,
        **grid.legend("reference group ± SD"),
    )


def envelopes(
    titles: Sequence[tuple[str, str]],
    rows: Sequence[Sequence[Row]],
    events: Sequence[Sequence[Event]],
    span: Span,
    duration_s: float,
) -> Figure:
    """`rows` and `events` hold each column's own; `titles` may go on to a difference, which stays empty."""
    meta = {**LINKED, "pans": "view", "span": list(span), "duration": duration_s}
    grid = column_grid([92] * len(rows[0]), len(titles), 62, dragmode="pan", meta=meta)
    for index, first in enumerate(rows[0]):
        last, scale = index == len(rows[0]) - 1, ""
        top = max([1e-9, *(np.nanmax(line.values, initial=0) for own in rows for line in own[index].lines)])
        for column, own in enumerate(rows):
            x = {
                "range": list(span),
                "fixedrange": False,
                "ticksuffix": " s",
                "showticklabels": last,
                "nticks": 5,
            }
            y = (
                {"matches": scale, "showticklabels": False}
                if scale
                else {"title": titled(f"{first.title} {first.unit}")}
            )
            cell = grid.cell(
                index,
                column,
                x | ({"matches": "x"} if index or column else {}),
                y | {"range": [0, 1.05 * top]},
            )
            scale = scale or cell.y
            if index == 0:
                cell.title(plain(titles[column][0]), titles[column][1])
            if not own[index].lines:
                keep_axes(cell)
                cell.write(wrapped(own[index].note, 170 // len(titles)), font={"size": 11, "color": CHANCE})
            for event in events[column][:60]:
                cell.shade(event.onset_s, event.end_s, see_through(kind_colour(event.kind), 0.15))
            for line in own[index].lines:
                cell.add(
                    x=line.times_s.tolist(),
                    y=np.round(line.values, 4).tolist(),
                    mode="lines",
                    line={"color": line.colour, "width": 1.1},
                    hovertemplate=f"{line.name}: %{{y:.3~r}}<extra></extra>",
                    **grid.legend(line.name),
                )
    return grid.figure


def event_locked(columns: Sequence[Column], reference: pd.DataFrame | None, onset_colour: str) -> Figure:
    every = pd.concat([column.table for column in columns if not isinstance(column.table, str)])
    measures = [measure for measure in MEASURE_TITLES if (every["measure"] == measure).any()]
    colours = source_colours(every.loc[every["measure"] != "eeg_amplitude", "source"].unique().tolist())
    grid = column_grid([104] * len(measures), len(columns), 72)
    for row, measure in enumerate(measures):
        is_eeg = measure == "eeg_amplitude"
        cells = _curve_row(
            grid, row, columns, f"{MEASURE_TITLES[measure]}<br>÷ baseline", row == len(measures) - 1
        )
        for cell, column, table in filled_cells(cells, columns, top=row == 0):
            part = table[table["measure"] == measure]
            cell.vertical(0, onset_colour)
            cell.horizontal(0 if column.is_difference else 1)
            if reference is not None and not column.is_difference:
                for source, curve in reference[reference["measure"] == measure].groupby("source"):
                    _draw_reference(grid, cell, curve, colours.get(str(source), CHANCE))
            around_events.draw_sources(grid, cell, part, colours, thin=is_eeg)
            if is_eeg:
                around_events.draw_band_mean(grid, cell, part)
    return grid.figure


def coupling(columns: Sequence[Column], reference: pd.DataFrame | None, onset_colour: str) -> Figure:
    grid = column_grid([116, 116], len(columns), 72)
    for row, measure in enumerate(("emg_amplitude", "emg_frequency")):
        cells = _curve_row(grid, row, columns, f"Correlation with<br>{MEASURE_TITLES[measure]}", row == 1)
        for cell, column, table in filled_cells(cells, columns, top=row == 0):
            cell.vertical(0, onset_colour)
            cell.horizontal(0)
            for order, curve in table[table["measure"] == measure].groupby("order"):
                colour, name = _ORDER_COLOURS[order], around_events.ORDER_TITLES[order]
                if reference is not None and not column.is_difference:
                    _draw_reference(
                        grid,
                        cell,
                        reference[(reference["measure"] == measure) & (reference["order"] == order)],
                        colour,
                    )
                around_events.draw_coupling(grid, cell, curve, name, colour)
    return grid.figure
