"""A study as its group views see it: its pooled tables, and the part of one that holds each subject once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from gaitdash.analysis.observations import Table
from gaitdash.figures.grid import link
from gaitdash.figures.style import group_colours
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.model.settings import Settings
from gaitdash.pipeline import analyses
from gaitdash.pipeline.groups import cohort_table, group_tests, pooled_table
from gaitdash.pipeline.step import Step
from gaitdash.readers.wording import listed
from gaitdash.views.cohort import entries
from gaitdash.views.groups.notes import Topic, about
from gaitdash.views.groups.recent import recent
from gaitdash.views.scene import Scene
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.workspace.desk import NotReady
from gaitdash.workspace.jobs import Job
from gaitdash.workspace.study_jobs import unfinished

_Value = TypeVar("_Value")

READS = ("task", "visit")
NO_GROUP = "No group"
NOT_GIVEN = "-"
"""In the selection, the task or visit of recordings that have none."""


@dataclass(frozen=True)
class Slice:
    """A table at one task and visit for each condition, so that no subject has a cell twice."""

    name: str
    rows: pd.DataFrame
    """Only those with a value."""
    visit: str
    without_visits: frozenset[str]
    """Groups such as controls, which have no visits and so stand beside each visit of the others."""
    caption: str
    warnings: list[str]
    notes: list[str]


class Cohort:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.entries = entries(scene)
        if not self.entries:
            raise Unavailable("This study has no recording yet. Add some on the Study page.")
        layer = scene.selection.layer
        self.sources = [each.recording.source for each in self.entries]
        if layer:
            self.sources = [source.changed(layer) for source in self.sources]
        self.members = [each.member for each in self.entries]
        self.colours = group_colours([member.group or NO_GROUP for member in self.members])
        self._keys: dict[str, str] = {}
        self._jobs: dict[str, dict[int, Job]] = {}

    @property
    def settings(self) -> Settings:
        return self.sources[0].settings

    @property
    def as_published(self) -> bool:
        return self.scene.selection.text("published") == "true"

    @property
    def band(self) -> str:
        if not (bands := self.settings.lobes.enabled_bands):
            raise Unavailable("Every band is switched off in the settings.")
        return next(name for name in (self.scene.selection.text("band"), "alpha", *bands) if name in bands)

    def jobs(self, name: str) -> dict[int, Job]:
        """By their place in `entries`, the recordings whose table is not there. They are set going."""
        if name not in self._jobs:
            desk = self.scene.desk
            pooled = self._key(name) in desk.workspace.cache
            asked = [] if pooled else unfinished(desk, self.sources, self.members, name)
            self._jobs[name] = {index: job for index, job in enumerate(asked) if job}
        return self._jobs[name]

    def fetch(self, step: Step[_Value], after: str, **params: Any) -> _Value:
        """A pooled step over the recordings whose table `after` did not fail."""
        jobs = self.jobs(after)
        if running := [job for job in jobs.values() if job.active]:
            raise NotReady(running[0])
        if not (usable := [index for index in range(len(self.entries)) if index not in jobs]):
            raise Unavailable(f"No recording has been analysed. {jobs[0].message}")
        members = [self._described[index] for index in usable]
        return self.scene.desk.fetch(
            step, [self.sources[index] for index in usable], members=members, **params
        )

    def kept(self, name: str, what: Hashable, make: Callable[[], _Value]) -> _Value:
        """Something made from the table `name` and the chosen task and visit, shared between panels."""
        left_out = tuple((index, job.active) for index, job in self.jobs(name).items())
        return recent((self._key(name), left_out, *map(self.chosen, READS), what), make)

    def table(self, name: str) -> Table:
        return self.kept(name, "table", lambda: _with_groups_named(self.fetch(pooled_table, name, name=name)))

    def counts(self) -> Table:
        return _with_groups_named(self.scene.desk.fetch(cohort_table, self.sources, members=self._described))

    def tests(self, name: str) -> pd.DataFrame:
        return self.kept(name, "tests", lambda: self.fetch(group_tests, name, name=name).frame)

    def conditions(self, name: str) -> list[str]:
        """Those with a value. Walking is first."""
        frame, value = self.table(name).frame, analyses.ANALYSES[name].compared
        found = self.kept(name, "conditions", lambda: frame.loc[frame[value].notna(), "condition"].unique())
        return sorted(found, key=lambda condition: condition != "walk")

    def condition(self, name: str) -> str:
        chosen, found = self.scene.selection.text("condition"), self.conditions(name)
        return chosen if chosen in found or not found else found[0]

    def slice(self, name: str, conditions: Sequence[str] | None = None) -> Slice:
        """Of the chosen condition, unless others are named."""
        if "condition" in analyses.ANALYSES[name].keys:
            conditions = conditions or [self.condition(name)]
        named = tuple(conditions or ())
        return self.kept(name, ("slice", named), lambda: self._slice(name, named))

    def _slice(self, name: str, conditions: Sequence[str]) -> Slice:
        table = self.table(name)
        rows = table.frame[table.frame[analyses.ANALYSES[name].compared].notna()]
        without_visits = frozenset(self.colours) - set(
            table.frame.loc[~table.frame["visit"].isin([""]), "group"].unique()
        )
        visit = self.chosen("visit")
        if visit not in self.levels("visit"):
            visit = self._level(rows.loc[~rows["visit"].isin([""]), ["visit", "subject"]], "visit")
        visit = visit or ""
        rows = rows[rows["visit"].isin([visit]) | rows["group"].isin(without_visits)]
        parts = {each: rows[rows["condition"].isin([each])] for each in conditions} or {"": rows}
        kept, words = [], []
        for condition, part in parts.items():
            if (task := self._level(part, "task")) is not None:
                kept.append(part[part["task"].isin([task])])
                told = [kind_title(condition).lower(), f"task {task}" if task not in ("", condition) else ""]
                words.append(", ".join(filter(None, told)))
        if not kept:
            raise Unavailable("No recording of this visit and condition gives this.")
        rows = pd.concat(kept)
        caption = " · ".join(filter(None, [*words, f"visit {visit}" if visit else ""]))
        grave = about(table.notes, Topic.COPIES, Topic.CLEANING)
        # The table notes these for the whole study. A view warns of them for what it shows.
        told = about(table.notes, Topic.ELECTRODES, Topic.FEW_SEGMENTS)
        warnings = [*self._absent(name, rows), *grave]
        notes = [note for note in table.notes if note not in (*grave, *told)]
        return Slice(name, rows, visit, without_visits, caption, warnings, notes)

    def levels(self, factor: str) -> list[str]:
        return list(dict.fromkeys(getattr(member, factor) for member in self.members))

    def colours_of(self, rows: pd.DataFrame) -> dict[str, str]:
        present = set(rows["group"].unique())
        return {group: colour for group, colour in self.colours.items() if group in present}

    def in_order(self, rows: pd.DataFrame) -> pd.DataFrame:
        """By group and subject, as the study lists them."""
        place = {member.subject: index for index, member in enumerate(self.members)}
        return rows.sort_values(
            "subject", key=lambda names: names.map(place), kind="stable", ignore_index=True
        )

    def links(self, rows: pd.DataFrame) -> list[str]:
        """For each row, the way to its recording in Explore, with the same condition, band and settings."""
        carried = [
            key for key in ("condition", "band", "node_a", "node_b", "lobe_a", "lobe_b") if key in rows
        ]
        return [
            self.link_to("explore", subject, task, visit, **dict(zip(carried, rest, strict=True)))
            for subject, task, visit, *rest in rows[["subject", "task", "visit", *carried]].to_numpy()
        ]

    def link_to(self, page: str, subject: str, task: str, visit: str, /, **fields: object) -> str:
        """The way to a page of the subject's first recording there, with the same settings."""
        query = self.scene.selection.query
        changed = {name: text for name, text in query.items() if name.startswith(SETTING_PREFIX)}
        return link(go=page, recording=self._first_ids[subject, task, visit], **fields, **changed)

    @cached_property
    def _first_ids(self) -> dict[tuple[str, str, str], str]:
        return {
            (each.member.subject, each.member.task, each.member.visit): each.recording.id
            for each in reversed(self.entries)
        }

    def caption(self, *parts: str) -> str:
        return " · ".join(filter(None, [*parts, "simulated" if self._simulated else ""]))

    @cached_property
    def _simulated(self) -> bool:
        return self.scene.desk.studies.holds_simulated(self.scene.selection.text("study"))

    @cached_property
    def _described(self) -> list[dict[str, Any]]:
        return [vars(member) for member in self.members]

    def _key(self, name: str) -> str:
        if name not in self._keys:
            self._keys[name] = pooled_table.key(self.sources, {"members": self._described, "name": name})
        return self._keys[name]

    def chosen(self, factor: str) -> str | None:
        text = self.scene.selection.text(factor)
        return "" if text == NOT_GIVEN else text or None

    def _level(self, rows: pd.DataFrame, factor: str) -> str | None:
        """The chosen task or visit if the rows have it, else the one with most subjects, then most data."""
        if rows.empty:
            return None
        sizes = rows.groupby(factor, sort=False).agg(
            subjects=("subject", "nunique"), rows=("subject", "size")
        )
        if (chosen := self.chosen(factor)) in sizes.index:
            return chosen
        return str(sizes.sort_values(["subjects", "rows"], ascending=False, kind="stable").index[0])

    def _absent(self, name: str, rows: pd.DataFrame) -> list[str]:
        warnings = []
        if failed := [self.members[index].recording for index in self.jobs(name)]:
            warnings.append(f"Not analysed, and left out: {listed(failed)}.")
        present = set(rows["subject"].unique())
        if absent := [subject for subject in self.levels("subject") if subject not in present]:
            warnings.append(f"No value at this task and visit for {listed(absent)}.")
        return warnings


def _with_groups_named(table: Table) -> Table:
    return Table(table.frame.assign(group=table.frame["group"].replace("", NO_GROUP)), table.notes)
