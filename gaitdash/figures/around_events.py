"""Curves over the seconds around events: event-locked averages and EEG–EMG coupling."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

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

_SIGNIFICANT_P = 0.05
_MARGIN = (26, 8, 88, 58)


def event_locked(
    table: pd.DataFrame, kinds: Sequence[str], baseline_s: int, own: pd.DataFrame | None
) -> Figure:
    """A row for each measure and a column for each kind. `own` holds the chosen event's observations."""
    measures = [measure for measure in MEASURE_TITLES if (table["measure"] == measure).any()]
    grid = Grid(
        [max(372 // len(measures) - 14, 110)] * len(measures), len(kinds), row_gap_px=14, margin=_MARGIN
    )
    colours = source_colours(table.loc[table["measure"] != "eeg_amplitude", "source"].unique().tolist())
    start_s = table["time"].min() - 0.5
    for row, measure in enumerate(measures):
        cells = _row(
            grid, row, len(kinds), table, f"{MEASURE_TITLES[measure]}<br>÷ baseline", row == len(measures) - 1
        )
        for cell, kind in zip(cells, kinds, strict=True):
            part = table[(table["event"] == kind) & (table["measure"] == measure)]
            if row == 0:
                count = table.loc[table["event"] == kind, "n"].max()
                cell.title(f"{plain(kind_title(kind))} (n = {count})", kind_colour(kind))
            cell.shade(start_s, start_s + baseline_s, "#f5f7fa")
            cell.vertical(0, kind_colour(kind))
            cell.horizontal(1)
            draw_sources(grid, cell, part, colours, thin=measure == "eeg_amplitude")
            if measure == "eeg_amplitude":
                draw_band_mean(grid, cell, part)
            if own is not None and own["event"].iloc[0] == kind:
                mine = own[own["measure"] == measure]
                by = ["measure"] if measure == "eeg_amplitude" else ["source"]
                for (name,), curve in mine.groupby(by, observed=True, sort=False):
                    means = curve.groupby("time")["ratio"].mean()
                    _draw_own(grid, cell, means, colours.get(str(name), INK))
            if part["mean"].isna().all():
                cell.add(x=[], y=[])
                cell.write("No event counts")
    return grid.figure


def coupling(table: pd.DataFrame, kinds: Sequence[str], own: pd.DataFrame | None) -> Figure:
    """A row for each EMG measure and a column for each detrending order."""
    orders = sorted(table["order"].unique())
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
                curve = table[
                    (table["event"] == kind) & (table["measure"] == measure) & (table["order"] == order)
                ]
                draw_coupling(grid, cell, curve, plain(kind_title(kind)), kind_colour(kind))
            if own is not None:
                mine = own[(own["measure"] == measure) & (own["order"] == order)]
                _draw_own(grid, cell, mine.groupby("time")["correlation"].mean(), INK)
    return grid.figure


def draw_coupling(grid: Grid, cell: Cell, curve: pd.DataFrame, name: str, colour: str) -> None:
    draw_chance(grid, cell, curve, CHANCE)
    spread(cell, curve["time"], curve["mean"], curve["sem"], colour)
    cell.add(
        x=curve["time"].to_numpy(),
        y=curve["mean"].to_numpy(),
        mode="lines+markers",
        line={"color": colour, "width": 2},
        marker={"size": 4},
        hovertext=[curve_hover(name, each) for each in curve.to_dict("records")],
        hoverinfo="text",
        **grid.legend(name),
    )


def spread(
    cell: Cell, times: pd.Series, mean: pd.Series, error: pd.Series, colour: str, **trace: Any
) -> None:
    """A band of one error to each side of a curve."""
    known = (mean + error).notna().to_numpy()
    x, middle, half = (column.to_numpy()[known] for column in (times, mean, error))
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


def draw_sources(grid: Grid, cell: Cell, part: pd.DataFrame, colours: dict[str, str], *, thin: bool) -> None:
    for source, curve in part.groupby("source", sort=False):
        colour, name = colours.get(str(source), CHANCE), spaced(str(source))
        if not thin:
            draw_chance(grid, cell, curve, colour)
            spread(cell, curve["time"], curve["mean"], curve["sem"], colour, legendgroup=name)
        fills = np.where(curve["p_adjusted"] < _SIGNIFICANT_P, colour, "white").tolist()
        cell.add(
            x=curve["time"].to_numpy(),
            y=curve["mean"].to_numpy(),
            mode="lines+markers",
            line={"color": colour, "width": 0.8 if thin else 2},
            marker={
                "size": 4 if thin else 6,
                "color": fills,
                "line": {"color": colour, "width": 0.8 if thin else 1.2},
            },
            hovertext=[curve_hover(name, each) for each in curve.to_dict("records")],
            hoverinfo="text",
            **grid.legend(name),
        )


def draw_band_mean(grid: Grid, cell: Cell, part: pd.DataFrame) -> None:
    """Günther's Fig. 4: the mean of the bands, with the standard deviation across them."""
    bands = (
        part.groupby("time")
        .agg(mean=("mean", "mean"), sd=("mean", "std"), chance=("chance", "mean"))
        .reset_index()
    )
    draw_chance(grid, cell, bands, INK)
    spread(cell, bands["time"], bands["mean"], bands["sd"], CHANCE)
    line = {"color": INK, "width": 2}
    x, y = bands["time"].to_numpy(), bands["mean"].to_numpy()
    cell.add(x=x, y=y, mode="lines", line=line, hoverinfo="skip", **grid.legend("all bands ± SD"))


def draw_chance(grid: Grid, cell: Cell, curve: pd.DataFrame, colour: str) -> None:
    x, y = curve["time"].to_numpy(), curve["chance"].to_numpy()
    line = {"color": see_through(colour, 0.7), "width": 1.2, "dash": "dot"}
    cell.add(x=x, y=y, mode="lines", line=line, hoverinfo="skip", legendrank=2000, **grid.legend("chance"))


def _draw_own(grid: Grid, cell: Cell, curve: pd.Series, colour: str) -> None:
    cell.add(
        x=curve.index.to_numpy(),
        y=curve.to_numpy(),
        mode="lines+markers",
        line={"color": colour, "width": 1.2, "dash": "dash"},
        marker={"symbol": "diamond", "size": 6},
        hovertemplate="This event: %{y:.3f} at %{x} s<extra></extra>",
        legendrank=3000,
        **grid.legend("this event"),
    )


def curve_hover(name: str, row: dict) -> str:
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
