"""Stepping by γ against the annotations, and real pairs of electrodes beside unrelated ones."""

import math

import numpy as np
import pandas as pd

from gaitdash.analysis import stepping
from gaitdash.analysis.lag_scan import Peaks
from gaitdash.figures import trust as figures
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import kind_title, spans_of
from gaitdash.pipeline.emg import stepping_over_time
from gaitdash.pipeline.lobes import pair_segments, peaks_across_subjects
from gaitdash.views.flags import flagged
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene
from gaitdash.workspace.desk import NotReady

_MOST_POINTS = 1000
_MOST_PARTNERS_TRIED = 3
_ONE_MUSCLE = (
    "With one muscle, γ only links its amplitude with its own frequency. Any burst raises that, "
    "so it cannot tell stepping from other movement."
)


@panel(
    "stepping",
    "Stepping or standing, by γ",
    "The mean γ of all links over time. Muscles keep in step while a person steps, so a high γ implies stepping. "
    "Where that departs from the annotations, check both. It does not detect freezes.",
    reads=("recording",),
)
def stepping_panel(scene: Scene) -> Content:
    table, settings, events = scene.get(stepping_over_time), scene.settings.network, scene.recording.events
    found = stepping.agreement(table.frame)
    parts = [
        f"{share:.0%} of {count} {word} windows found"
        for word, share, count in (
            ("stepping", found.stepping_found, found.stepping_windows),
            ("standing", found.standing_found, found.standing_windows),
        )
        if count
    ]
    if not math.isnan(found.kappa):
        parts.append(f"Cohen's κ {found.kappa:z.2f}")
    marked = {
        "walk": scene.conditions["walk"].spans if "walk" in scene.conditions else (),
        "stand": [
            *(scene.conditions["stand"].spans if "stand" in scene.conditions else ()),
            *spans_of(events, {"stop"}),
        ],
        "fog": spans_of(events, {"fog"}),
    }
    figure = figures.stepping(table.frame, marked, settings.stepping_from, settings.step_s)
    notes = [] if parts else ["No walking or standing is marked, so there is no agreement to give."]
    warnings = [_ONE_MUSCLE] if len(scene.recording.of_type("emg")) == 1 else []
    content = Content(figure, table.frame, " · ".join(parts), warnings=warnings, notes=[*notes, *table.notes])
    return flagged(scene, content, emg=True)


@panel(
    "peaks",
    "Real pairs beside unrelated ones",
    "Each point is one pair of electrodes in one segment, and those in the box count as significant. Real coupling "
    "piles up at zero lag. Signals that cannot be related fall in the box only by chance.",
    reads=("recording", "condition", "band", "lobe_a", "lobe_b"),
)
def peaks_panel(scene: Scene) -> Content | None:
    if not (cell := scene.selection.pair("lobe")):
        return None
    segments = scene.get(pair_segments, condition=scene.condition, band=scene.band)
    chosen = segments.between(*cell)
    if not chosen.any():
        raise Unavailable("This cell has no pair of usable electrodes.")
    peaks = segments.peaks
    clouds = {
        f"{cell[0]} with {cell[1]}": Peaks(peaks.r[:, chosen], peaks.lag_s[:, chosen], peaks.w[:, chosen])
    }
    if len(segments.unrelated.r):
        clouds["Across segments"] = segments.unrelated
    notes = []
    if across := _across_subjects(scene):
        clouds["Across subjects"] = across[1]
        notes.append(f"Across subjects, one electrode is this recording's and the other that of {across[0]}.")
    elif not scene.awaited:
        notes.append("Pairs across subjects take another subject with EEG at the same rate in this study.")
    tables = {title: _points(scene, each) for title, each in clouds.items()}
    table = pd.concat(tables, names=["pairs"]).reset_index(level=0)
    # The panels above it may show a chosen span alone.
    caption = f"{scene.band.replace('_', ' ')} · {kind_title(scene.condition).lower()} · from start to end"
    return Content(figures.peaks_beside_chance(tables, scene.settings.lobes), table, caption, notes=notes)


def _across_subjects(scene: Scene) -> tuple[str, Peaks] | None:
    entries = scene.desk.cohorts.entries(scene.stored.study_id)
    own = next(entry.member for entry in entries if entry.recording.id == scene.stored.id)
    others = [
        entry
        for entry in entries
        if entry.member.subject != own.subject and entry.recording.source.signals != scene.source.signals
    ]
    for entry in sorted(others, key=lambda entry: entry.member.task != own.task)[:_MOST_PARTNERS_TRIED]:
        sources = [scene.source, entry.recording.source.changed(scene.selection.layer)]
        try:
            return entry.member.subject, scene.desk.fetch(
                peaks_across_subjects, sources, condition=scene.condition, band=scene.band
            )
        except (Unavailable, InputError):
            continue
        except NotReady as wait:
            scene.await_job(wait.job)
            break
    return None


def _points(scene: Scene, peaks: Peaks) -> pd.DataFrame:
    columns = {"lag": peaks.lag_s, "w": peaks.w, "significant": peaks.significant(scene.settings.lobes)}
    points = pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}).dropna()
    return points.sample(min(len(points), _MOST_POINTS), random_state=scene.settings.seed)
