"""Each subject's EMG network and lobe matrix."""

from collections.abc import Sequence

import pandas as pd

from gaitdash.figures import lobes, network
from gaitdash.figures.grid import NO_AXIS, Cell, Figure, Grid, link
from gaitdash.figures.side_by_side import Column, column_grid, filled_cells
from gaitdash.figures.style import (
    DIVERGING,
    plain,
)
from gaitdash.model.settings.methods import NetworkSettings

SMALLEST_DIFFERENCE_DRAWN = 0.05


def networks(columns: Sequence[Column], settings: NetworkSettings) -> Figure:
    grid = column_grid([min(1100 // len(columns), 290)], len(columns), 62)
    cells = [grid.square(0, index, 1.55) for index in range(len(columns))]
    for cell, column, table in filled_cells(cells, columns):
        if column.is_difference:
            _draw_network_difference(grid, cell, table)
            continue
        network.draw_network(grid, cell, table, settings, _pair_of_nodes)
        cell.write(
            f"mean γ {table['gamma'].mean():.2f} · chance {table['chance'].mean():.2f}", 0.5, 0, yanchor="top"
        )
    return grid.figure


def _pair_of_nodes(row: dict) -> str:
    return link(node_a=row["node_a"], node_b=row["node_b"])


def _draw_network_difference(grid: Grid, cell: Cell, table: pd.DataFrame) -> None:
    place, rows = (
        network.node_places([*table["node_a"], *table["node_b"]]),
        table.dropna(subset="gamma").to_dict("records"),
    )
    for row in rows:
        if abs(row["gamma"]) >= SMALLEST_DIFFERENCE_DRAWN:
            name, colour = (
                ("higher γ", DIVERGING[-1][1]) if row["gamma"] > 0 else ("lower γ", DIVERGING[0][1])
            )
            line = {"color": colour, "width": 14 * abs(row["gamma"])}
            cell.add(**network.link_lines([row], place), line=line, **grid.legend(name))
    middles = [(place[row["node_a"]] + place[row["node_b"]]) / 2 for row in rows]
    cell.add(
        x=[point.real for point in middles],
        y=[point.imag for point in middles],
        name="links",
        mode="markers",
        marker={"size": 10, "opacity": 0},
        customdata=[_pair_of_nodes(row) for row in rows],
        hovertext=[
            f"{network.node_title(row['node_a'])} –<br>{network.node_title(row['node_b'])}: {row['gamma']:+.2f}"
            for row in rows
        ],
        hoverinfo="text",
    )
    network.draw_nodes(cell, place)


def lobe_matrices(columns: Sequence[Column], names: Sequence[str], value: str) -> Figure:
    differences = [
        column.table[value]
        for column in columns
        if column.is_difference and not isinstance(column.table, str)
    ]
    reach = max([0.05, *(float(each.abs().max()) for each in differences if each.notna().any())])
    around_zero = {
        "colorscale": DIVERGING,
        "cmin": -reach,
        "cmax": reach,
        "colorbar": lobes.UNIT_SCALE["colorbar"],
    }
    unit_scale = {**lobes.UNIT_SCALE, "showscale": not differences}
    grid = column_grid(
        [min(1000 // len(columns), 230)], len(columns), 44, coloraxis=unit_scale, coloraxis2=around_zero
    )
    cells = [
        grid.cell(0, index, NO_AXIS, NO_AXIS)
        if isinstance(column.table, str)
        else lobes.matrix_cell(grid, 0, index, names)
        for index, column in enumerate(columns)
    ]

    def hover(row: dict, key: str) -> str:
        shown = "missing" if pd.isna(row[value]) else f"{row[value]:.2f}"
        return f"{plain(row['lobe_a'])} – {plain(row['lobe_b'])}: {shown}"

    for cell, column, table in filled_cells(cells, columns):
        lobes.draw_matrix(
            cell,
            table,
            "lobe",
            names,
            value,
            lambda row: "",
            hover,
            "coloraxis2" if column.is_difference else "coloraxis",
        )
        if not column.is_difference and pd.notna(chance := table[f"{value}_chance"].mean()):
            cell.write(f"chance {chance:.3f}", 0.5, 0, yanchor="top", yshift=-20)
    return grid.figure
