"""The lobe matrices, and the way down from one cell to one pair in one segment."""

import numpy as np
import pandas as pd

from gaitdash.analysis import lobes
from gaitdash.analysis.lobes import PairSegments
from gaitdash.analysis.observations import within
from gaitdash.figures.lobes import electrode_matrix, lobe_matrices
from gaitdash.figures.segment import segment_detail
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pipeline.lobes import lobe_observations, one_segment, pair_segments
from gaitdash.readers.wording import counted
from gaitdash.views.flags import flagged
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words

_READS = ("recording", "condition", "band", "brush", "lobe_a", "lobe_b")
_PAIR_READS = (*_READS, "electrode_a", "electrode_b")
_NO_SEGMENT = "The chosen span holds no whole segment of this condition. Choose a longer span, or clear it."


@panel(
    "lobes",
    "EEG synchronization between lobes",
    "How closely a rhythm's strength rises and falls together in two brain regions (R), and in what share of "
    "segments that is significant (χ). Chance pairs different moments. R also rises with artefacts, volume "
    "conduction and a shared reference, which the Laplacian in the settings reduces. Click a cell for its electrodes.",
    _READS,
)
def lobes_panel(scene: Scene) -> Content:
    observations = scene.get(lobe_observations, condition=scene.condition, band=scene.band)
    for band in scene.settings.lobes.enabled_bands:
        scene.prefetch(lobe_observations, condition=scene.condition, band=band)
    if observations.frame["r"].isna().all():
        raise Unavailable(observations.frame["reason"].iloc[0])
    frame = within(observations.frame, scene.brush) if scene.brush else observations.frame
    if frame.empty:
        raise Unavailable(_NO_SEGMENT)
    table = lobes.tabulate(frame)
    warning, count = table["warning"].iloc[0], table["n"].max()
    notes = [note for note in observations.notes if note != warning]
    if scene.brush:
        # The step's own count is of the whole condition.
        notes = [note for note in notes if not note.endswith(" advised.")]
        if count < (least := scene.settings.lobes.min_segments):
            notes.insert(
                0, f"The chosen span holds {counted(count, 'segment')}, fewer than the {least} advised."
            )
    content = Content(
        lobe_matrices(table, list(scene.settings.lobes.electrodes), scene.selection.pair("lobe")),
        table,
        f"{_caption(scene)} · n = {count} segments",
        warnings=[warning] if warning else [],
        notes=[*notes, *_key(list(table["lobe_a"].unique()))],
    )
    return flagged(scene, content, eeg=True, band=scene.band)


@panel(
    "pairs",
    "Electrode pairs",
    "R for every pair of electrodes. The chosen cell's pairs are outlined. Click a pair to see its signals.",
    _PAIR_READS,
)
def pairs_panel(scene: Scene) -> Content | None:
    if not (cell := scene.selection.pair("lobe")):
        return None
    segments = scene.get(pair_segments, condition=scene.condition, band=scene.band)
    table = lobes.pair_table(segments, scene.settings.lobes, scene.brush)
    if not table["n"].any():
        raise Unavailable(_NO_SEGMENT)
    index = _pair_index(scene, segments, cell)
    pair = None if index is None else (table["electrode_a"][index], table["electrode_b"][index])
    caption = f"{cell[0]} with {cell[1]} · n = {table['n'].max()} segments"
    return Content(electrode_matrix(table, segments.lobe_of, cell, pair), table, caption)


@panel(
    "segment",
    "One pair in one segment",
    "From the two signals to the verdict: a segment is significant when R(τ) peaks near zero lag (shaded), and "
    "W, the peak's height above the rest, is large. Click a point at the top for another segment.",
    (*_PAIR_READS, "segment"),
)
def segment_panel(scene: Scene) -> Content | None:
    if not (cell := scene.selection.pair("lobe")):
        return None
    segments, settings = (
        scene.get(pair_segments, condition=scene.condition, band=scene.band),
        scene.settings.lobes,
    )
    if (index := _pair_index(scene, segments, cell)) is None:
        raise Unavailable("This cell has no pair of usable electrodes.")
    peaks = segments.peaks
    table = pd.DataFrame(
        {"start": segments.starts_s, "end": segments.starts_s + segments.segment_s}
        | {"r": peaks.r[:, index], "lag": peaks.lag_s[:, index], "w": peaks.w[:, index]}
        | {"significant": peaks.significant(settings)[:, index] == 1}
    ).dropna()
    table = within(table, scene.brush) if scene.brush else table
    if table.empty:
        raise Unavailable(_NO_SEGMENT)
    start_s = float(
        table["start"].iloc[(table["start"] - (scene.selection.number("segment") or 0)).abs().argmin()]
    )
    first, second = (str(names[index]) for names in segments.pairs())
    detail = scene.get(one_segment, pair=[first, second], band=scene.band, start_s=start_s)
    figure = segment_detail(table, start_s, detail, (first, second), settings.max_lag_s)
    return Content(
        figure, table, f"{first} with {second} · {span_words((start_s, start_s + segments.segment_s))}"
    )


def _pair_index(scene: Scene, segments: PairSegments, cell: tuple[str, str]) -> int | None:
    """The chosen pair, else the first of the cell."""
    first, second = segments.pairs()
    a, b = scene.selection.pair("electrode") or ("", "")
    found = [*np.flatnonzero((first == a) & (second == b)), *np.flatnonzero(segments.between(*cell))]
    return int(found[0]) if found else None


def _key(names: list[str]) -> list[str]:
    known = [f"{name} is {lobes.LOBE_TITLES[name]}" for name in names if name in lobes.LOBE_TITLES]
    return [f"{', '.join(known)}."] if known else []


def _caption(scene: Scene) -> str:
    parts = [scene.band.replace("_", " "), kind_title(scene.condition).lower()]
    parts += ["after the Laplacian"] if scene.settings.lobes.laplacian else []
    return " · ".join([*parts, *([span_words(scene.brush)] if scene.brush else [])])
