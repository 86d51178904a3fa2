"""Lobe matrices, the head network and the electrode matrix."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitdash.analysis.lobes import LOBE_TITLES
from gaitdash.figures.grid import Cell, Figure, Grid, link
from gaitdash.figures.style import INK, MUTED, SEQUENTIAL, plain

VALUE_TITLES = {"r": "Synchronization R", "chi": "Significant share χ", "strength": "Strength R × χ"}

UNIT_SCALE = {
    "colorscale": SEQUENTIAL,
    "cmin": 0,
    "cmax": 1,
    "colorbar": {"thickness": 9, "len": 0.6, "outlinewidth": 0, "tickfont": {"size": 10}, "xpad": 4},
}
_HEAD_PLACES = {
    "FML": -0.38 + 0.6j,
    "FMR": 0.38 + 0.6j,
    "TL": -0.76 + 0j,
    "TR": 0.76 + 0j,
    "POL": -0.38 - 0.6j,
    "POR": 0.38 - 0.6j,
}


def lobe_matrices(table: pd.DataFrame, lobes: Sequence[str], chosen: tuple[str, str] | None) -> Figure:
    """R, χ, strength and the head network of one condition and band."""
    grid = Grid([170, 170], 2, row_gap_px=50, column_gap=0.1, margin=(26, 50, 24, 42), coloraxis=UNIT_SCALE)
    for index, (value, title) in enumerate(VALUE_TITLES.items()):
        cell = matrix_cell(grid, index // 2, index % 2, lobes)
        chance = table[f"{value}_chance"].mean()
        level = (
            ""
            if pd.isna(chance)
            else f"</b> <span style='color:{MUTED}'>chance {chance:.{2 if value == 'r' else 3}f}</span><b>"
        )
        cell.title(title + level)
        draw_matrix(cell, table, "lobe", lobes, value, _cell_link)
        if chosen and set(chosen) <= set(lobes):
            _outline(cell, [lobes.index(chosen[0])], [lobes.index(chosen[1])])
    head = grid.square(1, 1, 1.12)
    head.title("Strength, seen from above")
    draw_head(head, table, lobes, _cell_link)
    return grid.figure


def electrode_matrix(
    table: pd.DataFrame, lobe_of: Mapping[str, str], lobes: tuple[str, str], pair: tuple[str, str] | None
) -> Figure:
    """R of every pair, with one cell's pairs outlined (Asher's Fig. 1b)."""
    names = list(lobe_of)
    grid = Grid([400], margin=(8, 50, 44, 44), coloraxis=UNIT_SCALE)
    cell = matrix_cell(grid, 0, 0, names)

    def on_click(row: dict) -> str:
        return link(electrode_a=row["electrode_a"], electrode_b=row["electrode_b"])

    draw_matrix(cell, table, "electrode", names, "r", on_click)
    rows, columns = ([index for index, name in enumerate(names) if lobe_of[name] == lobe] for lobe in lobes)
    _outline(cell, rows, columns)
    if pair:
        _outline(cell, [names.index(pair[0])], [names.index(pair[1])], "#f0b400")
    return grid.figure


def matrix_cell(grid: Grid, row: int, column: int, names: Sequence[str]) -> Cell:
    axis = {"tickvals": list(range(len(names))), "ticktext": list(map(plain, names)), "ticks": ""}
    axis |= {"showgrid": False, "showline": False, "tickfont": {"size": 10, "color": MUTED}}
    return grid.cell(
        row, column, {**axis, "range": [-0.5, len(names) - 0.5]}, {**axis, "range": [len(names) - 0.5, -0.5]}
    )


def draw_matrix(
    cell: Cell,
    table: pd.DataFrame,
    key: str,
    names: Sequence[str],
    value: str,
    on_click: Callable[[dict], str],
    hover: Callable[[dict, str], str] | None = None,
    coloraxis: str = "coloraxis",
) -> None:
    """A symmetric matrix from the columns `<key>_a` and `<key>_b`, in the figure's colour axis."""
    size = len(names)
    values = np.full((size, size), np.nan)
    labels, hovers, links = ([[""] * size for _ in names] for _ in range(3))
    for row in table.to_dict("records"):
        a, b = names.index(row[f"{key}_a"]), names.index(row[f"{key}_b"])
        label, words, target = (
            "–" if pd.isna(row[value]) else f"{row[value]:z.2f}",
            (hover or _hover)(row, key),
            on_click(row),
        )
        for i, j in ((a, b), (b, a)):
            values[i, j], labels[i][j], hovers[i][j], links[i][j] = row[value], label, words, target
    text: dict[str, Any] = (
        {"text": labels, "texttemplate": "%{text}", "textfont": {"size": 10}} if size <= 8 else {}
    )
    cell.add(
        "heatmap",
        z=values.tolist(),
        name=value,
        coloraxis=coloraxis,
        xgap=1,
        ygap=1,
        customdata=links,
        hovertext=hovers,
        hoverinfo="text",
        **text,
    )


def draw_head(cell: Cell, table: pd.DataFrame, lobes: Sequence[str], on_click: Callable[[dict], str]) -> None:
    """Nodes coloured by the diagonal and links by weight, in a square cell that reaches about 1.1."""
    place = dict(_HEAD_PLACES)
    if not set(lobes) <= set(place):
        place = {lobe: 0.72j * np.exp(2j * np.pi * (k + 0.5) / len(lobes)) for k, lobe in enumerate(lobes)}
    outline = {"line": {"color": "#9aa5b1", "width": 1.2}, "layer": "below"}
    cell.shape(type="circle", x0=-1, x1=1, y0=-1, y1=1, **outline)
    cell.shape(type="path", path="M -0.12 0.99 L 0 1.11 L 0.12 0.99", **outline)

    known = table[table["strength"].notna()].sort_values("strength").to_dict("records")
    for row in known:
        a, b, strength = place[row["lobe_a"]], place[row["lobe_b"]], row["strength"]
        if a != b:
            points = np.linspace(a, b, 5)
            cell.add(
                x=points.real.tolist(),
                y=points.imag.tolist(),
                mode="lines",
                line={
                    "color": f"rgba(31,41,51,{min(0.12 + 1.3 * strength, 1):.2f})",
                    "width": 0.6 + 8 * strength,
                },
                customdata=[on_click(row)] * 5,
                hovertext=_hover(row, "lobe"),
                hoverinfo="text",
            )
    diagonal = table[table["lobe_a"] == table["lobe_b"]].to_dict("records")
    for has_value in (False, True):
        rows = [row for row in diagonal if pd.notna(row["strength"]) == has_value]
        fill = (
            {"color": [row["strength"] for row in rows], "coloraxis": "coloraxis"}
            if has_value
            else {"color": "white"}
        )
        cell.add(
            x=[float(place[row["lobe_a"]].real) for row in rows],
            y=[float(place[row["lobe_a"]].imag) for row in rows],
            mode="markers+text",
            text=[plain(row["lobe_a"]) for row in rows],
            textfont={"size": 9, "color": ["white" if row["strength"] > 0.55 else INK for row in rows]},
            marker={"size": 27, "line": {"color": INK if has_value else "#cbd2d9", "width": 1}, **fill},
            customdata=[on_click(row) for row in rows],
            hovertext=[_hover(row, "lobe") for row in rows],
            hoverinfo="text",
        )


def _cell_link(row: dict) -> str:
    return link(lobe_a=row["lobe_a"], lobe_b=row["lobe_b"], electrode_a="", electrode_b="", focus="pairs")


def _outline(cell: Cell, rows: list[int], columns: list[int], colour: str = "#d55e00") -> None:
    for across, down in ((rows, columns), (columns, rows)) if rows and columns else ():
        box = {"x0": min(across) - 0.5, "x1": max(across) + 0.5, "y0": min(down) - 0.5, "y1": max(down) + 0.5}
        cell.shape(type="rect", line={"color": colour, "width": 2}, **box)


def _hover(row: dict, key: str) -> str:
    names = " – ".join(plain(LOBE_TITLES.get(row[f"{key}_{end}"], row[f"{key}_{end}"])) for end in "ab")
    if pd.isna(row["r"]):
        return f"<b>{names}</b><br>{plain(row.get('reason', 'No segment.'))}"
    return f"<b>{names}</b><br>R {row['r']:.2f} · χ {row['chi']:.2f} · strength {row['strength']:.2f}<br>n = {row['n']}"
