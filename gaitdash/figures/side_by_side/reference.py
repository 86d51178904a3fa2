"""Subjects against the spread of a reference group."""

from collections.abc import Mapping, Sequence

import pandas as pd

from gaitdash.figures.grid import Figure, Grid
from gaitdash.figures.side_by_side import Column
from gaitdash.figures.style import (
    CHANCE,
    INK,
    plain,
)


def against_reference(rows: Mapping[str, tuple[pd.DataFrame, Sequence[Column]]]) -> Figure:
    """For each row's title: the reference subjects' `cell` and `value`, and columns with the same two."""
    grid = Grid([170] * len(rows), row_gap_px=110, margin=(28, 12, 140, 64))
    for index, (title, (reference, columns)) in enumerate(rows.items()):
        cell = grid.cell(index, 0, {"type": "category", "tickangle": -40}, {"rangemode": "tozero"})
        cell.title(title)
        cell.add(
            "box",
            x=reference["cell"].map(plain).tolist(),
            y=reference["value"].to_numpy(),
            boxpoints="all",
            pointpos=0,
            jitter=0.4,
            marker={"size": 3, "color": CHANCE},
            line={"color": "#cbd2d9", "width": 1},
            fillcolor="#f0f2f5",
            text=reference["subject"].map(plain).tolist(),
            hoveron="points",
            hovertemplate="%{text}: %{y:.2f}<extra></extra>",
            **grid.legend("reference group"),
        )
        for symbol, column in enumerate(columns):
            if not isinstance(column.table, str):
                marker = {
                    "size": 9,
                    "color": column.colour,
                    "symbol": symbol,
                    "line": {"color": INK, "width": 0.5},
                }
                x, y = column.table["cell"].map(plain).tolist(), column.table["value"].to_numpy()
                cell.add(
                    x=x,
                    y=y,
                    mode="markers",
                    marker=marker,
                    hoverinfo="name+y",
                    **grid.legend(plain(column.title)),
                )
    return grid.figure
