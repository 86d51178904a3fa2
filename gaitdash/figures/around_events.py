"""Curves over the seconds around events: event-locked averages and EEG–EMG coupling."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gaitdash.figures.grid import Cell, Figure, Grid, titled
from gaitdash.figures.style import (
    CHANCE,
    INK,
    MEASURE_TITLES,
    kind_colour,
    plain,
    see_through,
    source_colours,
    spaced,
)
from gaitdash.model.events import kind_title

ORDER_TITLES = {0: "Mean removed", 1: "Linear trend removed", 2: "Quadratic trend removed"}

Rows: TypeAlias = pd.DataFrame | dict[str, NDArray]
"""A figure takes some hundred small slices, which are ten times quicker from plain arrays."""

_SIGNIFICANT_P = 0.05
_MARGIN = (26, 8, 88, 58)


def _arrays(rows: Rows) -> dict[str, NDArray]:
    return {str(name): np.asarray(column) for name, column in rows.items()}


def _where(rows: dict[str, NDArray], **wanted: object) -> dict[str, NDArray]:
    chosen = np.all([rows[name] == value for name, value in wanted.items()], axis=0)
    return {name: column[chosen] for name, column in rows.items()}


def _by_time(rows: dict[str, NDArray], name: str) -> tuple[NDArray, NDArray, NDArray]:
    """The times, and at each the mean and standard deviation of the values that are present."""
    times, place = np.unique(rows["time"], return_inverse=True)
    present = ~np.isnan(rows[name])
    place, values = place[present], rows[name][present]
    counts = np.bincount(place, minlength=len(times))
    mean = np.bincount(place, values, len(times)) / np.where(counts > 0, counts, np.nan)
    squares = np.bincount(place, (values - mean[place]) ** 2, len(times))
    return times, mean, np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan))


def event_locked(
    table: pd.DataFrame, kinds: Sequence[str], baseline_s: int, own: pd.DataFrame | None
) -> Figure:
    """A row for each measure and a column for each kind. `own` holds the chosen event's observations."""
    measures = [measure for measure in MEASURE_TITLES if (table["measure"] == measure).any()]
    grid = Grid(
        [max(372 // len(measures) - 14, 110)] * len(measures), len(kinds), row_gap_px=14, margin=_MARGIN
    )
    colours = source_colours(table.loc[table["measure"] != "eeg_amplitude", "source"].unique().tolist())
    start_s, rows = table["time"].min() - 0.5, _arrays(table)
    chosen = None if own is None else _arrays(own)
    for row, measure in enumerate(measures):
        cells = _row(
            grid, row, len(kinds), table, f"{MEASURE_TITLES[measure]}<br>÷ baseline", row == len(measures) - 1
        )
        for cell, kind in zip(cells, kinds, strict=True):
            part = _where(rows, event=kind, measure=measure)
            if row == 0:
                count = _where(rows, event=kind)["n"].max()
                cell.title(f"{plain(kind_title(kind))} (n = {count})", kind_colour(kind))
            cell.shade(start_s, start_s + baseline_s, "#f5f7fa")
            cell.vertical(0, kind_colour(kind))
            cell.horizontal(1)
            draw_sources(grid, cell, part, colours, thin=measure == "eeg_amplitude")
            if measure == "eeg_amplitude":
                draw_band_mean(grid, cell, part)
            if chosen and chosen["event"][0] == kind:
                mine = _where(chosen, measure=measure)
                by = "measure" if measure == "eeg_amplitude" else "source"
                for name in dict.fromkeys(mine[by]):
                    _draw_own(grid, cell, _where(mine, **{by: name}), "ratio", colours.get(name, INK))
            if np.isnan(part["mean"]).all():
                cell.add(x=[], y=[])
                cell.write("No event counts")
    return grid.figure


def coupling(table: pd.DataFrame, kinds: Sequence[str], own: pd.DataFrame | None) -> Figure:
    """A row for each EMG measure and a column for each detrending order."""
    orders, rows = sorted(table["order"].unique()), _arrays(table)
    chosen = None if own is None else _arrays(own)
    grid = Grid([172, 172], len(orders), row_gap_px=14, column_gap=0.03, margin=_MARGIN)
    for row, measure in enumerate(("emg_amplitude", "emg_frequency")):
        title = f"Correlation of EEG<br>with {MEASURE_TITLES[measure]}"
        for cell, order in zip(
            _row(grid, row, len(orders), table, title, row == 1, "y"), orders, strict=True
        ):
            if row == 0:
                cell.title(ORDER_TITLES[order])
            cell.vertical(0)
            cell.horizontal(0)
            for kind in kinds:
                curve = _where(rows, event=kind, measure=measure, order=order)
                draw_coupling(grid, cell, curve, plain(kind_title(kind)), kind_colour(kind))
            if chosen:
                _draw_own(grid, cell, _where(chosen, measure=measure, order=order), "correlation", INK)
    return grid.figure


def draw_coupling(grid: Grid, cell: Cell, rows: Rows, name: str, colour: str) -> None:
    curve = _arrays(rows)
    _draw_chance(grid, cell, curve["time"], curve["chance"], CHANCE)
    spread(cell, curve["time"], curve["mean"], curve["sem"], colour)
    cell.add(
        x=curve["time"],
        y=curve["mean"],
        mode="lines+markers",
        line={"color": colour, "width": 2},
        marker={"size": 4},
        hovertext=_hovers(name, curve),
        hoverinfo="text",
        **grid.legend(name),
    )


def spread(
    cell: Cell, times: ArrayLike, mean: ArrayLike, error: ArrayLike, colour: str, **trace: Any
) -> None:
    """A band of one error to each side of a curve."""
    columns = np.array([times, mean, error], float)
    x, middle, half = columns[:, ~np.isnan(columns).any(axis=0)]
    cell.add(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([middle + half, (middle - half)[::-1]]),
        mode="lines",
        fill="toself",
        fillcolor=see_through(colour, 0.16),
        line={"width": 0},
        hoverinfo="skip",
        **trace,
    )


def _row(
    grid: Grid,
    row: int,
    columns: int,
    table: pd.DataFrame,
    title: str,
    last: bool,
    scale_of: str | None = None,
) -> list[Cell]:
    """Cells that share one vertical scale."""
    x = {"range": [table["time"].min() - 0.5, table["time"].max() + 0.5], "showticklabels": last}
    if last:
        x["title"] = titled("Seconds from the onset")
    first = grid.cell(
        row,
        0,
        x,
        {"title": titled(title), "nticks": 5, **({"matches": scale_of} if row and scale_of else {})},
    )
    shared = {"matches": scale_of or first.y, "showticklabels": False, "nticks": 5}
    return [first, *(grid.cell(row, column, x, shared) for column in range(1, columns))]


def draw_sources(grid: Grid, cell: Cell, part: Rows, colours: dict[str, str], *, thin: bool) -> None:
    rows = _arrays(part)
    for source in dict.fromkeys(rows["source"]):
        curve = _where(rows, source=source)
        colour, name = colours.get(str(source), CHANCE), spaced(str(source))
        if not thin:
            _draw_chance(grid, cell, curve["time"], curve["chance"], colour)
            spread(cell, curve["time"], curve["mean"], curve["sem"], colour, legendgroup=name)
        fills = np.where(curve["p_adjusted"] < _SIGNIFICANT_P, colour, "white").tolist()
        cell.add(
            x=curve["time"],
            y=curve["mean"],
            mode="lines+markers",
            line={"color": colour, "width": 0.8 if thin else 2},
            marker={
                "size": 4 if thin else 6,
                "color": fills,
                "line": {"color": colour, "width": 0.8 if thin else 1.2},
            },
            hovertext=_hovers(name, curve),
            hoverinfo="text",
            **grid.legend(name),
        )


def draw_band_mean(grid: Grid, cell: Cell, part: Rows) -> None:
    """Günther's Fig. 4: the mean of the bands, with the standard deviation across them."""
    rows = _arrays(part)
    times, mean, sd = _by_time(rows, "mean")
    _draw_chance(grid, cell, times, _by_time(rows, "chance")[1], INK)
    spread(cell, times, mean, sd, CHANCE)
    line = {"color": INK, "width": 2}
    cell.add(x=times, y=mean, mode="lines", line=line, hoverinfo="skip", **grid.legend("all bands ± SD"))


def _draw_chance(grid: Grid, cell: Cell, x: NDArray, y: NDArray, colour: str) -> None:
    line = {"color": see_through(colour, 0.7), "width": 1.2, "dash": "dot"}
    cell.add(x=x, y=y, mode="lines", line=line, hoverinfo="skip", legendrank=2000, **grid.legend("chance"))


def _draw_own(grid: Grid, cell: Cell, rows: dict[str, NDArray], value: str, colour: str) -> None:
    times, mean, _ = _by_time(rows, value)
    cell.add(
        x=times,
        y=mean,
        mode="lines+markers",
        line={"color": colour, "width": 1.2, "dash": "dash"},
        marker={"symbol": "diamond", "size": 6},
        hovertemplate="This event: %{y:.3f} at %{x} s<extra></extra>",
        legendrank=3000,
        **grid.legend("this event"),
    )


def _hovers(name: str, curve: dict[str, NDArray]) -> list[str]:
    rows = zip(*(column.tolist() for column in curve.values()), strict=True)
    return [_hover(name, dict(zip(curve, row, strict=True))) for row in rows]


def _hover(name: str, row: dict) -> str:
    def known(label: str, key: str, format: str = ".3f") -> str:
        return "" if pd.isna(row.get(key)) else f"{label}{row[key]:{format}}"

    return "".join(
        [
            f"<b>{name}</b> at {row['time']:+g} s<br>{row['mean']:.3f}",
            known(" ± ", "sem"),
            known(", n = ", "n", "d"),
            known("<br>chance ", "chance"),
            known("<br>adjusted p = ", "p_adjusted", ".2g"),
            known("<br>as published, p = ", "p", ".2g"),
            known("<br>events still under way: ", "ongoing", "d") if row["time"] > 0 else "",
        ]
    )
