"""One cell of a table, as the selection's field `cell` names it, and the subjects' values in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from gaitdash.figures.lobes import VALUE_TITLES
from gaitdash.figures.style import MEASURE_TITLES
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pipeline.analyses import ANALYSES
from gaitdash.views.groups.cohort import Cohort, Slice

ALL_BANDS = "*"
"""As a `source`, the mean of the EEG bands."""

_TITLES = {
    "event_locked": "Ratio to baseline",
    "coupling": "Correlation",
    "freezing": "Time frozen (%)",
    "emg_network": "Synchronization γ",
    "coherence": "Volume (Hz·%)",
    "movement": "Mean over cycles",
}
_FIRST_SHOWN: dict[str, dict[str, Any]] = {
    "event_locked": {"event": "stop", "measure": "emg_amplitude", "time": 0.5},
    "coupling": {"event": "stop", "measure": "emg_amplitude", "time": 0.5},
    "emg_network": {"condition": "walk"},
}


@dataclass(frozen=True)
class Spot:
    table: str
    keys: dict[str, Any]
    value: str

    @property
    def text(self) -> str:
        return cell_text(self.table, self.keys, self.value)

    @property
    def title(self) -> str:
        return _TITLES.get(self.table) or VALUE_TITLES.get(self.value, self.value)

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        for key, level in self.keys.items():
            rows = rows if level == ALL_BANDS else rows[rows[key].isin([level])]
        return rows


def toolbar_keys(table: str) -> list[str]:
    """The toolbar chooses the band, and the condition of all but the networks, which show two."""
    return [key for key in ANALYSES[table].keys if key in ("band", "condition") and table != "emg_network"]


def cell_keys(table: str) -> list[str]:
    return [key for key in ANALYSES[table].keys if key not in toolbar_keys(table)]


def cell_text(table: str, row: Mapping[str, Any], value: str = "") -> str:
    other = {"value": value} if value not in ("", ANALYSES[table].compared) else {}
    return urlencode({"table": table, **{key: row[key] for key in cell_keys(table)}, **other})


def cell_words(row: Mapping[str, Any]) -> str:
    if "by" in row:
        return "Whole gait task" if row["by"] == "all" else f"{row['by'].capitalize()}: {row['level']}"

    def pair(name: str) -> str:
        return f"{row[f'{name}_a']} – {row[f'{name}_b']}".replace("_", " ")

    words: dict[str, Callable[[Any], str]] = {
        "condition": kind_title,
        "event": kind_title,
        "measure": lambda measure: MEASURE_TITLES.get(measure, measure),
        "source": lambda source: "mean of the bands" if source == ALL_BANDS else source.replace("_", " "),
        "order": lambda order: f"order {order:g}",
        "time": lambda time_s: f"{time_s:+g} s",
        "node_a": lambda _: pair("node"),
        "lobe_a": lambda _: pair("lobe"),
    }
    return ", ".join(words.get(key, str)(level) for key, level in row.items() if not key.endswith("_b"))


def chosen_table(cohort: Cohort) -> str:
    return dict(parse_qsl(cohort.scene.selection.text("cell"))).get("table", "")


def shown(cohort: Cohort, table: str) -> Slice:
    """What a tab shows of a table: of the networks standing beside the chosen condition, else one band."""
    if table == "emg_network":
        main = cohort.condition(table)
        return cohort.slice(table, ["stand", "walk" if main == "stand" else main])
    part = cohort.slice(table)
    if "band" not in ANALYSES[table].keys:
        return part
    band = cohort.band.replace("_", " ")
    if (rows := part.rows[part.rows["band"].isin([cohort.band])]).empty:
        raise Unavailable(f"No subject has a segment of {band} in this condition.")
    return replace(part, rows=rows, caption=f"{band} · {part.caption}")


def chosen_spot(cohort: Cohort, part: Slice) -> Spot:
    """The clicked cell if this table has it, else one to start with."""
    given, rows = dict(parse_qsl(cohort.scene.selection.text("cell"))), part.rows
    keys, value = cell_keys(part.name), str(ANALYSES[part.name].compared)
    if given.get("table") == part.name and given.keys() >= set(keys):
        levels = {
            key: given[key]
            if rows[key].dtype.kind not in "if"
            else pd.to_numeric(given[key], errors="coerce")
            for key in keys
        }
        other = part.name == "lobe_matrix" and given.get("value") in VALUE_TITLES
        spot = Spot(part.name, levels, given["value"] if other else value)
        starred = {key for key in keys if given[key] == ALL_BANDS}
        if (not starred or (starred == {"source"} and given["measure"] == "eeg_amplitude")) and len(
            spot.of(rows)
        ):
            return spot
    for key, level in _FIRST_SHOWN.get(part.name, {}).items():
        rows = preferred if len(preferred := rows[rows[key] == level]) else rows
    return Spot(part.name, {key: rows[key].iloc[0] for key in keys}, value)


def subject_values(cohort: Cohort, part: Slice, spot: Spot) -> pd.DataFrame:
    """One row for each subject, with `value`, `chance` and the `link` to Explore."""
    rows = spot.of(part.rows)
    if comparable := ANALYSES[part.name].comparable:
        rows = comparable(rows)
    rows = rows.rename(columns={"cycles": "n"})
    chance = next((name for name in (f"{spot.value}_chance", "chance") if name in rows), None)
    rows = rows.assign(value=rows[spot.value], chance=rows[chance] if chance else float("nan"))
    if ALL_BANDS in spot.keys.values():
        means = rows.groupby("subject")[["value", "chance"]].transform("mean")
        rows = rows.assign(value=means["value"], chance=means["chance"], source="mean").drop_duplicates(
            "subject"
        )
    rows = cohort.in_order(rows)
    kept = ["subject", "group", "task", "visit", *ANALYSES[part.name].keys, "value", "chance", "n"]
    return rows[kept].assign(link=cohort.links(rows))
