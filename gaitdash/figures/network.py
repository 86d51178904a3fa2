"""The EMG synchronization network: amplitudes on the top half of a circle, frequencies on the bottom."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitdash.figures.grid import Cell, Figure, Grid, link
from gaitdash.figures.style import ACCENT, INK, MUTED, kind_colour, plain, spaced
from gaitdash.model.events import kind_title
from gaitdash.model.settings.methods import NetworkSettings

_CLICKABLE_AT = (0.2, 0.3, 0.42, 0.58, 0.7, 0.8)


def node_title(node: str) -> str:
    channel, _, measure = node.rpartition("_")
    return f"{spaced(channel)} {'amplitude' if measure == 'amp' else 'frequency'}"


def networks(
    tables: Mapping[str, pd.DataFrame | str], settings: NetworkSettings, chosen: tuple[str, str] | None
) -> Figure:
    """One circle for each condition. A condition with no table has the words to show in its place."""
    grid = Grid([330], len(tables), column_gap=0.02, margin=(26, 4, 84, 4))
    for column, (condition, table) in enumerate(tables.items()):
        cell = grid.square(0, column, 1.42)
        title = plain(kind_title(condition))
        if isinstance(table, str):
            cell.add(x=[], y=[])  # Without a trace, Plotly would put these words over the first circle.
            cell.title(title, kind_colour(condition))
            cell.write(table)
            continue
        cell.title(f"{title} (n = {table['n'].max()} windows)", kind_colour(condition))
        draw_network(grid, cell, table, settings, _link_to, chosen)
        levels = table[["gamma", "chance", "rhythm"]].mean().dropna()
        words = " · ".join(
            f"{'mean γ' if name == 'gamma' else name} {value:.2f}" for name, value in levels.items()
        )
        cell.write(words, 0.5, 0, yanchor="top", font={"size": 12, "color": INK})
    return grid.figure


def draw_network(
    grid: Grid,
    cell: Cell,
    table: pd.DataFrame,
    settings: NetworkSettings,
    on_click: Callable[[dict], str],
    chosen: tuple[str, str] | None = None,
) -> None:
    """Into a square cell that reaches about 1.4."""
    place = node_places([*table["node_a"], *table["node_b"]])
    rows = table[table["gamma"].notna()].to_dict("records")
    for row in rows:
        if chosen and {row["node_a"], row["node_b"]} == set(chosen):
            cell.add(**link_lines([row], place), line={"color": "#ffd966", "width": 10})

    styles: list[tuple[float, str, dict[str, Any]]] = [
        (0, f"under {settings.dotted_from:g}", {"color": "#e4e7eb", "width": 1}),
        (settings.dotted_from, f"from {settings.dotted_from:g}", {"color": INK, "width": 1.4, "dash": "dot"}),
        (
            settings.dashed_from,
            f"from {settings.dashed_from:g}",
            {"color": INK, "width": 1.6, "dash": "dash"},
        ),
        (settings.solid_from, f"from {settings.solid_from:g}", {"color": INK, "width": 2}),
    ]
    for (low, name, line), high in zip(styles, [style[0] for style in styles[1:]] + [2], strict=True):
        members = [row for row in rows if low <= row["gamma"] < high]
        cell.add(**link_lines(members, place), line=line, **grid.legend(f"γ {name}"))

    points = [
        (row, place[row["node_a"]] * (1 - at) + place[row["node_b"]] * at)
        for row in rows
        for at in _CLICKABLE_AT
    ]
    cell.add(
        x=[point.real for _, point in points],
        y=[point.imag for _, point in points],
        name="links",
        mode="markers",
        marker={"size": 10, "opacity": 0},
        customdata=[on_click(row) for row, _ in points],
        hovertext=[_hover(row) for row, _ in points],
        hoverinfo="text",
    )
    draw_nodes(cell, place)


def node_places(nodes: Sequence[str]) -> dict[str, complex]:
    """The left leg on the left, and each frequency below its own amplitude."""
    channels = sorted({node.rpartition("_")[0] for node in nodes})
    left = [name for name in channels if name.endswith("_L")]
    right = [name for name in reversed(channels) if name.endswith("_R")]
    ordered = [*left, *(name for name in channels if name not in left + right), *right]
    upper = np.exp(1j * np.pi * (1 - (np.arange(len(ordered)) + 0.5) / len(ordered)))
    amplitudes = {f"{name}_amp": complex(point) for name, point in zip(ordered, upper, strict=True)}
    return amplitudes | {f"{name[:-4]}_freq": point.conjugate() for name, point in amplitudes.items()}


def draw_nodes(cell: Cell, place: dict[str, complex]) -> None:
    points, many = np.array(list(place.values())), len(place) > 16
    fills = [ACCENT if node.endswith("_amp") else "white" for node in place]
    marker = {"size": 9 if many else 15, "color": fills, "line": {"color": ACCENT, "width": 2}}
    cell.add(x=points.real.tolist(), y=points.imag.tolist(), mode="markers", marker=marker, hoverinfo="skip")
    labels = points * 1.23
    names = [spaced(node.rpartition("_")[0][:12]) for node in place]
    font = {"size": 8 if many else 11}
    cell.add(
        x=labels.real.tolist(),
        y=labels.imag.tolist(),
        mode="text",
        text=names,
        textfont=font,
        hoverinfo="skip",
    )
    words = {"text": ["● amplitudes", "○ frequencies"], "textfont": {"size": 11, "color": MUTED}}
    cell.add(x=[0, 0], y=[1.4, -1.4], mode="text", hoverinfo="skip", cliponaxis=False, **words)


def link_lines(rows: list[dict], place: dict[str, complex]) -> dict[str, Any]:
    ends = [place.get(node) for row in rows for node in (row["node_a"], row["node_b"], "")] or [None]
    x, y = ([None if end is None else getattr(end, part) for end in ends] for part in ("real", "imag"))
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip"}


def _link_to(row: dict) -> str:
    return link(node_a=row["node_a"], node_b=row["node_b"], focus="traces")


def _hover(row: dict) -> str:
    levels = "".join(
        f"<br>{name} {row[name]:.2f}" for name in ("chance", "rhythm") if pd.notna(row.get(name))
    )
    return (
        f"<b>{node_title(row['node_a'])} – {node_title(row['node_b'])}</b><br>γ = {row['gamma']:.2f}{levels}"
    )
