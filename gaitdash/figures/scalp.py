"""A head seen from above, nose up, coloured by one value per electrode."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaitdash.figures.grid import Cell
from gaitdash.figures.style import INK, MUTED, plain
from gaitdash.model.scalp import flat_position

REACH = 1.18
"""For `Grid.square`: room for the nose and the ears."""

_MOST_LABELS = 40
# In head radii. No colour lies further than this from an electrode: nothing was measured there.
_COVERED = 0.45
# Nor further than one step of the 10–10 system outside the outermost ones.
_RIM = 0.2
_DIRECTIONS = np.exp(2j * np.pi * np.linspace(0, 1, 73))


def draw_scalp(
    cell: Cell,
    names: Sequence[str],
    values: ArrayLike,
    *,
    coloraxis: str = "coloraxis",
    on_click: Sequence[str] | str | None = None,
    hover: Sequence[str] | None = None,
    small: bool = False,
) -> None:
    """Draw in a `grid.square(row, column, REACH)`; the caller sets the layout's `coloraxis`.

    `on_click` holds a `link` per electrode, or one for the whole head. `hover` holds a text per electrode, which
    must be safe already. Names with no known place are skipped, and a missing value is a hollow dot.
    `small` is for thumbnails: coarser, and without names.
    """
    placed = {index: at for index, name in enumerate(names) if (at := flat_position(name)) is not None}
    places = np.array(list(placed.values()), complex)
    heights = np.asarray(values, float)[list(placed)]
    known = np.isfinite(heights)
    if known.any():
        axis = np.linspace(-1.04, 1.04, 36 if small else 80)
        surface = _surface(places[known], heights[known], axis + 1j * axis[:, None])
        across = {"x0": axis[0], "dx": axis[1] - axis[0], "y0": axis[0], "dy": axis[1] - axis[0]}
        cell.add("heatmap", z=surface, **across, coloraxis=coloraxis, zsmooth="best", hoverinfo="skip")
        _hide_beyond_rim(cell, places[known])
    _outline(cell, small)

    labels = [plain(names[index]) for index in placed]
    texts = [
        hover[index]
        if hover is not None
        else f"{label}: {f'{height:.3g}' if height == height else 'no value'}"
        for index, label, height in zip(placed, labels, heights, strict=True)
    ]
    links = [on_click] * len(names) if isinstance(on_click, str) else on_click
    cell.add(
        name="electrodes",
        x=places.real.round(4).tolist(),
        y=places.imag.round(4).tolist(),
        mode="markers" if small or len(placed) > _MOST_LABELS else "markers+text",
        text=labels,
        textposition="bottom center",
        textfont={"size": 10, "color": INK, "shadow": "0 0 2px white, 0 0 2px white, 0 0 3px white"},
        marker={"size": 3 if small else 7, "color": [INK if each else "white" for each in known]}
        | {"line": {"width": 0.5 if small else 1, "color": ["white" if each else INK for each in known]}},
        hovertext=texts,
        hovertemplate="%{hovertext}<extra></extra>",
        **({} if links is None else {"customdata": [links[index] for index in placed]}),
    )


def _surface(places: NDArray, heights: NDArray, pixels: NDArray) -> NDArray[np.float32]:
    """A thin-plate spline through the values, held within their range. SciPy's is too slow to import here.

    Outside the electrodes a spline swings freely, so a pixel there takes the value at the nearest edge.
    """

    def basis(points: NDArray) -> NDArray:
        distance = np.abs(points[..., None] - places)
        plane = np.stack([np.ones(points.shape), points.real, points.imag], axis=-1)
        return np.concatenate([distance**2 * np.log(np.maximum(distance, 1e-12)), plane], axis=-1)

    at_places = basis(places)
    system = np.vstack([at_places, np.hstack([at_places[:, -3:].T, np.zeros((3, 3))])])
    # Least squares, because electrodes on one line leave the plane's tilt open.
    weights = np.linalg.lstsq(system, np.append(heights - heights.mean(), np.zeros(3)), rcond=None)[0]
    beyond = _along(pixels) - _along(places).max(axis=0)
    outside = np.maximum(beyond.max(axis=-1), 0)
    held = pixels - outside * _DIRECTIONS[beyond.argmax(axis=-1)]
    surface = np.clip(basis(held) @ weights + heights.mean(), heights.min(), heights.max())
    pixel = abs(pixels[0, 1] - pixels[0, 0])
    covered = (np.abs(pixels) < 1.07) & (outside < _RIM + 1.5 * pixel)
    covered &= np.abs(pixels[..., None] - places).min(axis=-1) < _COVERED
    return np.where(covered, surface, np.nan).astype(np.float32)


def _along(points: NDArray) -> NDArray:
    """How far each point lies in each direction."""
    return (points[..., None] * _DIRECTIONS.conj()).real


def _hide_beyond_rim(cell: Cell, places: NDArray) -> None:
    """A white ring over the map's stepped edge."""
    corners = places[_along(places).argmax(axis=0)] + _RIM * _DIRECTIONS
    rim = np.interp(np.arange(0, len(corners) - 0.9, 0.25), np.arange(len(corners)), corners)
    ring = np.concatenate([rim / np.maximum(np.abs(rim), 1), REACH * _DIRECTIONS[::-1]]).round(3)
    hidden = {"fill": "toself", "fillcolor": "white", "line": {"width": 0}}
    cell.add(x=ring.real.tolist(), y=ring.imag.tolist(), mode="lines", hoverinfo="skip", **hidden)


def _outline(cell: Cell, small: bool) -> None:
    turn = np.linspace(-np.pi / 2, np.pi / 2, 9)
    ear = 0.99 + 0.09 * np.cos(turn) + 0.16j * np.sin(turn)
    nose, gap = np.array([-0.13 + 0.99j, 1.13j, 0.13 + 0.99j]), np.array([complex(np.nan, np.nan)])
    line = np.concatenate([_DIRECTIONS, gap, nose, gap, ear, gap, -ear]).round(3)
    style = {"color": MUTED, "width": 1 if small else 1.5}
    cell.add(x=line.real.tolist(), y=line.imag.tolist(), mode="lines", hoverinfo="skip", line=style)
