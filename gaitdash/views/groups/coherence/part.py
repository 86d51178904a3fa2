"""The part of a study's coherence or movement table that the panels show."""

from dataclasses import dataclass

import pandas as pd

from gaitdash.analysis import cycle_stats
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.readers.wording import listed
from gaitdash.views.groups.cohort import Cohort
from gaitdash.views.groups.notes import Topic, about
from gaitdash.views.scene import Scene

MOVEMENT_UNITS = {"duration": "s", "range_of_motion": "°", "phase_offset": "°"}
READS = ("study", "visit", "condition")


@dataclass(frozen=True)
class Part:
    """A table at one condition and visit, with every task."""

    cohort: Cohort
    rows: pd.DataFrame
    condition: str
    visit: str
    warnings: list[str]
    notes: tuple[str, ...]

    @property
    def cycles(self) -> int:
        return int(self.rows["cycles" if "cycles" in self.rows else "n"].max())

    @property
    def electrode(self) -> str:
        return cycle_stats.main_electrode(self.rows, self.cohort.settings.coherence.surrogate_electrodes)

    def at_electrode(self) -> pd.DataFrame:
        rows = self.rows[self.rows["electrode"] == self.electrode]
        if rows.empty:
            raise Unavailable(
                "No recording has Cz. Name another electrode in the settings, as the first with a surrogate."
            )
        return rows.sort_values("muscle", kind="stable")

    def caption(self, what: str = "") -> str:
        condition = kind_title(self.condition).lower() if self.condition != "all" else ""
        counts = f"{self.rows['subject'].nunique()} subjects, {self.cycles} cycles each"
        return self.cohort.caption(what, condition, f"visit {self.visit}" * bool(self.visit), counts)

    def points(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the way to each one's Coherence page, where the same cycles give the same number."""
        shared = {"condition": self.condition, "first_cycles": self.cycles}
        links = [
            self.cohort.link_to(
                "coherence",
                *(row[name] for name in ("subject", "task", "visit")),
                **{name: row[name] for name in ("electrode", "muscle") if name in row},
                **shared,
            )
            for row in rows.to_dict("records")
        ]
        return rows.assign(link=links)


def chosen_part(scene: Scene, name: str) -> Part:
    cohort = Cohort(scene)
    table, condition = cohort.table(name), cohort.condition(name)
    rows = table.frame[table.frame["condition"] == condition]
    visits = cycle_stats.visits(rows)
    chosen = cohort.chosen("visit")
    visit = chosen if chosen in visits else visits[0]
    rows = cycle_stats.at_visit(rows, visit)
    left_out, grave = about(table.notes, Topic.LEFT_OUT), about(table.notes, Topic.COPIES, Topic.CLEANING)
    present = set(rows["subject"].unique())
    if absent := [each for each in cohort.levels("subject") if each not in present]:
        left_out.append(f"No value in this condition and visit for {listed(absent)}.")
    notes = tuple(note for note in table.notes if note not in (*left_out, *grave))
    return Part(cohort, rows, condition, visit, [*left_out[-3:], *grave], (*left_out[:-3], *notes))
