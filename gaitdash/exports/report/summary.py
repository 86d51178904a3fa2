"""The report's first page: a few values in plain words, each with its chance level and n.

Which values these are is fixed here and never depends on the data, so none is picked for looking large.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from gaitdash.exports.scope import Kind
from gaitdash.model.events import kind_title
from gaitdash.model.muscles import MUSCLE_TITLES
from gaitdash.pipeline.analyses import ANALYSES

MISSING = "–"

_PLACE = ["subject", "group", "task", "visit"]
_SIGNIFICANT_P = 0.05
_MUSCLE_WORDS = {"TA": "Shin muscle (TA)", "GC": "Calf muscle (GC)"}
_MOST_MUSCLES = 2
_MOST_CONDITIONS = 3

_FREEZING = ("Freezing", "From the freezes marked during the gait task, so there is no chance level.")
_ONSETS = (
    "In the first second of a commanded stop or a freeze",
    "Activity as a percentage of its level some seconds before. Chance is this measure at random moments.",
)
_MUSCLES = (
    "Leg muscles keeping in step",
    "Mean synchronization γ, from 0 to 1. It mostly reflects a shared stepping rhythm.",
)
_BRAIN = (
    "Brain regions keeping in step",
    "Mean strength between and within lobes, from 0 to 1. Artefacts and the reference electrode raise it too.",
)
_CYCLES = (
    "Over the movement cycle",
    "Coherence is how much EEG and EMG share a rhythm, in Hz·% of the cycle. Chance pairs unrelated cycles.",
)


@dataclass(frozen=True)
class Cell:
    value: str = MISSING
    chance: str = ""
    n: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    meaning: str
    rows: list[tuple[str, list[Cell]]] = field(default_factory=list)


@dataclass(frozen=True)
class _Measure:
    section: tuple[str, str]
    label: str
    rows: pd.DataFrame
    """They are averaged for each subject, task and visit."""
    value: str
    chance: str | None
    counted: str
    """What n counts."""
    digits: int = 2
    unit: str = ""
    scale: float = 1
    n: str = "n"

    def by_subject(self) -> pd.DataFrame:
        rows = self.rows[self.rows[self.value].notna()]
        rows = rows.assign(
            **{name: "" for name in _PLACE if name not in rows},
            value=rows[self.value] * self.scale,
            chance=rows[self.chance] * self.scale if self.chance else math.nan,
            n=rows[self.n],
        )
        places = rows.groupby(_PLACE, sort=False, observed=True)
        return places.agg(value=("value", "mean"), chance=("chance", "mean"), n=("n", "max")).reset_index()

    def text(self, value: float, spread: float = math.nan) -> str:
        if math.isnan(value):
            return ""
        # A mean of counts is no whole number.
        digits = self.digits if math.isnan(spread) or self.unit else max(self.digits, 1)
        around = "" if math.isnan(spread) else f" ± {spread:.{digits}f}"
        return f"{value:.{digits}f}{around}\N{NO-BREAK SPACE}{self.unit}".strip()


def sections(
    kind: Kind, tables: Mapping[str, pd.DataFrame], band: str, columns: list[tuple[str, ...]]
) -> list[Section]:
    """Each of `columns` is a group of a study, or a subject, task and visit. A recording's is empty."""
    found: dict[tuple[str, str], Section] = {}
    for measure in _measures(tables, band):
        if (rows := measure.by_subject()).empty:
            continue
        if kind == "study":
            label, cells = _of_groups(measure, rows, [column[0] for column in columns])
        else:
            own = {
                tuple(row[name] for name in ("subject", "task", "visit")): row
                for row in rows.to_dict("records")
            }
            label, cells = measure.label, [_of_one(measure, own.get(column)) for column in columns]
            if "warning" in measure.rows and measure.rows["warning"].any():
                label += " (see the warnings)"
        found.setdefault(measure.section, Section(*measure.section)).rows.append((label, cells))
    return list(found.values())


def group_differences(tables: Mapping[str, pd.DataFrame]) -> str:
    if "group_tests" not in tables:
        return ""
    tests = tables["group_tests"]
    tests = tests[(tests["factor"] == "group") & tests["p_adjusted"].notna()]
    parts = [
        f"{(rows['p_adjusted'] < _SIGNIFICANT_P).sum():,} of {len(rows):,} in “{ANALYSES[str(name)].title}”"
        for name, rows in tests.groupby("table", sort=False)
    ]
    if not parts:
        return "No groups were tested against each other: that takes two, with two subjects each."
    few = bool(tests["p_permutation"].notna().any())
    return (
        f"Tests between groups with a corrected p under {_SIGNIFICANT_P}: {'; '.join(parts)}. "
        "They are of single values in the full tables, not of the means above."
        + " With under five subjects in a group, such tests find too much."
        * few
    )


def _of_one(measure: _Measure, row: dict | None) -> Cell:
    if row is None:
        return Cell()
    counted = (
        measure.counted.removesuffix("s") if row["n"] == 1 and " " not in measure.counted else measure.counted
    )
    return Cell(measure.text(row["value"]), measure.text(row["chance"]), f"{row['n']:,.0f} {counted}")


def _of_groups(measure: _Measure, rows: pd.DataFrame, groups: list[str]) -> tuple[str, list[Cell]]:
    """At the one task and visit that most subjects have, so that nobody counts twice."""
    parts = [part for _, part in rows.groupby(["task", "visit"], sort=False)]
    most = max(parts, key=len)
    told = [
        f"{name} {most[name].iloc[0] or 'not given'}"
        for name in ("task", "visit")
        if rows[name].nunique() > 1
    ]
    cells = []
    for group in groups:
        own = most[most["group"] == group]
        value = measure.text(own["value"].mean(), own["value"].std())
        cells.append(Cell(value, measure.text(own["chance"].mean()), str(len(own))) if len(own) else Cell())
    return measure.label + f" ({', '.join(told)})" * bool(told), cells


def _measures(tables: Mapping[str, pd.DataFrame], band: str) -> Iterator[_Measure]:
    if (frame := tables.get("freezing")) is not None:
        rows, watched = frame[frame["by"] == "all"], "s of gait"
        yield _Measure(
            _FREEZING, "Time frozen", rows, "percent_time_frozen", None, watched, 1, "%", n="task_s"
        )
        yield _Measure(_FREEZING, "Number of freezes", rows, "n", None, watched, 0, n="task_s")
        yield _Measure(_FREEZING, "Median duration", rows, "median_s", None, "freezes", 1, "s")
    if (frame := tables.get("event_locked")) is not None:
        yield from _at_onsets(frame[frame["time"] == 0.5])
    for title, rows in _conditions(tables.get("emg_network")):
        yield _Measure(_MUSCLES, title, _of_several_muscles(rows), "gamma", "chance", "windows")
    for title, rows in _conditions(tables.get("lobe_matrix")):
        label, rows = f"{title}, {band.replace('_', ' ')} rhythm", rows[rows["band"] == band]
        yield _Measure(_BRAIN, label, rows, "strength", "strength_chance", "segments", 3)
    for title, rows in _conditions(tables.get("coherence")):
        if len(rows := rows[rows["surrogate_volume"].notna()]):
            where = rows["electrode"].iloc[0]
            label, rows = f"{title}, coherence of {where} with the muscles", rows[rows["electrode"] == where]
            yield _Measure(_CYCLES, label, rows, "volume", "surrogate_volume", "cycles", 1, n="cycles")


def _at_onsets(frame: pd.DataFrame) -> Iterator[_Measure]:
    for kind, counted in (("stop", "stops"), ("fog", "freezes")):
        of_kind = frame[frame["event"] == kind]
        emg = of_kind[of_kind["measure"] == "emg_amplitude"]
        parts = {
            _MUSCLE_WORDS.get(muscle, MUSCLE_TITLES.get(muscle, muscle)): emg[emg["source"] == muscle]
            for muscle in sorted(emg["source"].unique(), key=lambda name: name not in _MUSCLE_WORDS)[
                :_MOST_MUSCLES
            ]
        }
        parts["Brain rhythms"] = of_kind[of_kind["measure"] == "eeg_amplitude"]
        for what, rows in parts.items():
            label = f"{'Stop' if kind == 'stop' else 'Freeze'}: {what[0].lower()}{what[1:]}"
            yield _Measure(_ONSETS, label, rows, "mean", "chance", counted, 0, "%", 100)


def _of_several_muscles(links: pd.DataFrame) -> pd.DataFrame:
    """A lone muscle has one link, from its amplitude to its own frequency, which says nothing of keeping in step."""
    a, b = (links[node].astype(str).str.rsplit("_", n=1).str[0] for node in ("node_a", "node_b"))
    between = (a != b) & links["gamma"].notna()
    places = [links[name] for name in (*_PLACE, "condition") if name in links]
    return links[between.groupby(places, observed=True).transform("any")]


def _conditions(frame: pd.DataFrame | None) -> list[tuple[str, pd.DataFrame]]:
    parts = [] if frame is None else list(frame.groupby("condition", sort=False, observed=True))
    return [(kind_title(str(name)), rows) for name, rows in parts[:_MOST_CONDITIONS]]
