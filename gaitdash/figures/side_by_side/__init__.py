"""Subjects as columns, on shared scales. An optional last column is the difference of two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gaitdash.figures.grid import Cell, Grid
from gaitdash.figures.style import plain, wrapped

LINKED = {"linked_hover": True}


@dataclass(frozen=True)
class Column:
    title: str
    colour: str
    table: pd.DataFrame | str
    """Or the words to show in its place."""
    is_difference: bool = False


def column_grid(heights_px: Sequence[int], columns: int, bottom_px: int, **layout: Any) -> Grid:
    layout.setdefault("meta", LINKED)
    return Grid(heights_px, columns, row_gap_px=14, column_gap=0.03, margin=(28, 56, bottom_px, 64), **layout)


def keep_axes(cell: Cell) -> None:
    """Plotly drops the axes of a cell with no trace."""
    cell.add(x=[None], y=[None])


def filled_cells(
    cells: Sequence[Cell], columns: Sequence[Column], *, top: bool = True
) -> Iterator[tuple[Cell, Column, pd.DataFrame]]:
    """Titles the cells, writes into those that have no table, and yields the others."""
    for cell, column in zip(cells, columns, strict=True):
        table = column.table
        if top:
            count = "" if isinstance(table, str) or column.is_difference else f" (n = {table['n'].max()})"
            cell.title(plain(column.title) + count, column.colour)
        if not isinstance(table, str):
            yield cell, column, table
            continue
        keep_axes(cell)
        if top:
            cell.write(wrapped(table, 150 // len(columns) - 2))
