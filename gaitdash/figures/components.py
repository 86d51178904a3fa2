"""Independent components: the gallery, one in detail, and the lobe matrix with and without the chosen ones."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitdash.analysis.ica_gait import GaitLocking
from gaitdash.figures.grid import Cell, Figure, Grid, link, titled
from gaitdash.figures.lobes import UNIT_SCALE, draw_matrix, matrix_cell
from gaitdash.figures.scalp import REACH, draw_scalp
from gaitdash.figures.style import ACCENT, CHANCE, DIVERGING, INK, MUTED, see_through
from gaitdash.pipeline.ica import Components

REMOVED = "#b8480a"

_COLUMNS = 10
_BAR = {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 10}}
_MAP_SCALE = {"colorscale": DIVERGING, "cmin": -1, "cmax": 1, "showscale": False}


def percent(share: float) -> str:
    return f"{100 * share:.{0 if share >= 0.0995 else 1}f} %"


def label_words(row: dict[str, Any]) -> str:
    """A model's guess is never rounded up to certainty."""
    return row["label"] + (
        "" if pd.isna(row["probability"]) else f" {min(100 * row['probability'], 99):.0f} %"
    )


def gallery(components: Components, ticked: Collection[int]) -> Figure:
    found, rows = components.found, components.table.to_dict("records")
    heights = [88] * -(-len(rows) // _COLUMNS)
    grid = Grid(
        heights, _COLUMNS, row_gap_px=62, column_gap=0.006, margin=(24, 4, 38, 4), coloraxis=_MAP_SCALE
    )
    for number, row in enumerate(rows):
        cell = grid.square(*divmod(number, _COLUMNS), REACH)
        hover = [f"Component {number}: click to inspect"] * len(found.names)
        opens = link(component=number, focus="component")
        draw_scalp(cell, found.names, found.mixing[number], on_click=opens, hover=hover, small=True)
        state = "✕ remove" if number in ticked else percent(row["variance_share"])
        cell.title(f"{number}</b> · {state}<b>", REMOVED if number in ticked else INK)
        lines = [_marked(label_words(row), row["labelled_artefact"])]
        if pd.notna(row["gait_share"]):
            lines.append(_marked(f"gait {percent(row['gait_share'])}", row["follows_gait"]))
        cell.write("<br>".join(lines), 0.5, 0, yanchor="top", font={"size": 11, "color": MUTED})
    return grid.figure


def _marked(text: str, suspect: bool) -> str:
    return f"<b><span style='color:{REMOVED}'>▲ {text}</span></b>" if suspect else text


def detail(components: Components, number: int, unit: str) -> Figure:
    grid = Grid([220], 3, column_gap=0.07, margin=(26, 12, 44, 12), coloraxis=_MAP_SCALE)
    head = grid.square(0, 0, REACH)
    head.title("Map, seen from above")
    draw_scalp(head, components.found.names, components.found.mixing[number])
    head.write("red +1, blue −1 × the activation", 0.5, 0, yanchor="top", font={"size": 11, "color": MUTED})

    frequencies_hz = components.spectra.frequencies_hz
    shown = (frequencies_hz >= 1) & (frequencies_hz <= min(100, 0.9 * frequencies_hz[-1]))
    spectrum = grid.cell(
        0, 1, {"title": titled("Frequency (Hz)")}, {"title": titled(f"Power (dB re 1 {unit}²/Hz)")}
    )
    spectrum.title("Spectrum")
    spectrum.add(
        x=frequencies_hz[shown].tolist(),
        y=(10 * np.log10(components.spectra.density[number, shown])).tolist(),
        name="spectrum",
        mode="lines",
        line={"color": ACCENT, "width": 1.6},
        hovertemplate="%{x} Hz: %{y:.1f} dB<extra></extra>",
    )
    if isinstance(components.gait, str):
        grid.square(0, 2, 1).write("No gait cycle is known.")
        grid.figure["data"].append({"type": "scatter", "xaxis": "x3", "yaxis": "y3", "x": [], "y": []})
    else:
        axes = (
            {"title": titled("Gait cycle (%)"), "range": [0, 100]},
            {"title": titled(f"Activation ({unit})")},
        )
        _draw_cycle(grid.cell(0, 2, *axes), components.gait, number)
    return grid.figure


def _draw_cycle(cell: Cell, gait: GaitLocking, number: int) -> None:
    level = f"explains {percent(gait.share[number])}, chance {percent(gait.chance[number])}"
    cell.title(f"Mean gait cycle</b> <span style='color:{MUTED}'>{level}</span><b>")
    mean, sem = gait.mean[number], gait.sem[number]
    x = ((np.arange(len(mean)) + 0.5) * 100 / len(mean)).tolist()
    band = {
        "fill": "toself",
        "fillcolor": see_through(ACCENT, 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    cell.add(x=x + x[::-1], y=[*(mean + sem).tolist(), *(mean - sem)[::-1].tolist()], mode="lines", **band)
    for name, values, line in (
        ("mean", mean, {"color": ACCENT, "width": 1.6}),
        ("mean size", gait.size[number], {"color": CHANCE, "width": 1.4, "dash": "dot"}),
    ):
        hover = f"{name} %{{y:.2f}} at %{{x:.0f}} %<extra></extra>"
        cell.add(x=x, y=values.tolist(), name=name, mode="lines", line=line, hovertemplate=hover)


def before_and_after(before: pd.DataFrame, after: pd.DataFrame, lobes: Sequence[str]) -> Figure:
    """Strength in two tables with the same rows, and the change."""
    change = after.assign(change=after["strength"] - before["strength"])
    reach = max(float(np.nan_to_num(change["change"].abs().max())), 0.1)
    grid = Grid(
        [230],
        3,
        column_gap=0.085,
        margin=(26, 60, 24, 42),
        coloraxis=UNIT_SCALE | {"colorbar": _BAR | {"x": 0.638, "xpad": 4}},
        coloraxis2={
            "colorscale": DIVERGING,
            "cmin": -reach,
            "cmax": reach,
            "colorbar": _BAR | {"x": 1, "xpad": 4},
        },
    )
    for column, (name, table) in enumerate((("Before", before), ("After", after), ("Change", change))):
        cell, value = matrix_cell(grid, 0, column, lobes), "change" if name == "Change" else "strength"
        level = f"mean {table[value].mean():z.2f}".replace("-", "−")
        if value == "strength" and pd.notna(chance := table["strength_chance"].mean()):
            level += f", chance {chance:.3f}"
        cell.title(f"{name}</b> <span style='color:{MUTED}'>{level}</span><b>")
        draw_matrix(cell, table, "lobe", lobes, value, lambda row: "")
        grid.figure["data"][-1]["name"] = name.lower()
    grid.figure["data"][-1] |= {"coloraxis": "coloraxis2", "hoverinfo": "skip"}
    return grid.figure
