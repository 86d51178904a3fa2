"""Everything that a study gives: the pooled tables, the tests and the cohort."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from gaitdash.analysis.group_stats import FACTORS
from gaitdash.analysis.observations import Table
from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.pipeline.analyses import ANALYSES, named
from gaitdash.pipeline.common_count import common_terms, cycle_counts, own_counts, table_within
from gaitdash.pipeline.context import Context
from gaitdash.pipeline.factor_tests import MODELS, TESTED, factor_tests
from gaitdash.pipeline.groups import cohort_table, group_tests, places, pooled_table, subject_table
from gaitdash.pipeline.outcome import SIMULATED, Results, _provenance, collect, versions
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import Source
from gaitdash.pipeline.step import Step, find_step
from gaitdash.readers.wording import listed

STUDY_TABLES = (*ANALYSES, "group_tests", "factor_tests", "cohort")

_BY_NUMBER = (
    "ica.remove names components by number, and a number is another component in each recording. "
    "Clean each recording on the Clean page, and take the study's tables from the Groups page."
)


@dataclass(frozen=True)
class Report:
    """What became of one recording. Its results are in the cache."""

    member: Member
    source: Source
    asked: tuple[str, ...]
    """The tables that it has a part in."""
    of_reading: tuple[str, ...]
    provenance: dict[str, Any]


@dataclass(frozen=True)
class Call:
    """A pooled step, as any process can take it up."""

    step: str
    sources: list[Source]
    params: dict[str, Any]

    def value(self, context: Context) -> Any:
        """The step's, or in words why there is none."""
        try:
            return find_step(self.step)([Run(source, context) for source in self.sources], **self.params)
        except (InputError, Unavailable) as lack:
            return str(lack)


Compute = Callable[[Sequence[Call]], list[Any]]
"""Gives the `value` of each call. It begins them in order, and may run several at a time."""


def report_on(run: Run, member: Member, only: Sequence[str] | None) -> Report:
    """Analyse one recording. What is made over a common count of cycles must wait for the others' counts."""
    if run.settings.ica.remove and not run.settings.ica.components:
        raise InputError(_BY_NUMBER)
    wanted = named(only) if only is not None else [each for each in ANALYSES.values() if each.by_default(run)]
    later = [each.name for each in wanted if each.over_cycles]
    now = [each.name for each in wanted if not each.over_cycles]
    of_reading = (*[SIMULATED] * run.recording.simulated, *run.recording.warnings)
    if later:
        own_counts(run)
    provenance = (
        collect(run, now if later else only).provenance if now else _provenance(run, [], {}, list(of_reading))
    )
    asked = (*provenance["tables"], *provenance["left_out"], *later)
    del provenance["versions"]
    return Report(member, run.source, asked, of_reading, provenance)


def collect_study(reports: Sequence[Report], compute: Compute) -> Results:
    asked = {name: own for name in ANALYSES if (own := _expected_in(name, reports))}
    failures = _pool_subjects(asked, compute)
    warnings, left_out, calls = [], {}, {}
    for name, own in asked.items():
        failed = failures[name]
        warnings += [f"{recording}: Left out of {name}. {why}" for recording, why in failed.items()]
        if usable := [each for each in own if each.member.recording not in failed]:
            calls[name] = usable
        else:
            left_out[name] = next(iter(failed.values()))
    found = _pool_study(calls, reports, compute)

    tables: dict[str, pd.DataFrame] = {}
    for name, pooled in found[pooled_table]:
        if isinstance(pooled, str):
            left_out[name] = pooled
        else:
            tables[name] = pooled.frame
            warnings += [note.replace(": Left out. ", f": Left out of {name}. ", 1) for note in pooled.notes]

    def frames_of(step: Step[Table], title: str) -> list[pd.DataFrame]:
        own = [(name, each) for name, each in found[step] if name not in left_out]
        warnings.extend(f"{name}: Left out of {title}. {each}" for name, each in own if isinstance(each, str))
        return [each.frame for _, each in own if isinstance(each, Table)]

    if factors := frames_of(factor_tests, "factor_tests"):
        tables["factor_tests"] = pd.concat(factors, ignore_index=True)
    if tests := frames_of(group_tests, "group_tests"):
        tables["group_tests"] = _joined(tests)
        warnings += _about_tests(tables["group_tests"])
    if tables and (cohort := frames_of(cohort_table, "cohort")):
        tables["cohort"] = cohort[0]

    of_reading = defaultdict(list)
    for report in reports:
        for text in report.of_reading:
            of_reading[text].append(report.member.recording)
    warnings = [*(f"{listed(names)}: {text}" for text, names in of_reading.items()), *dict.fromkeys(warnings)]
    provenance = {
        "simulated": any(report.provenance["simulated"] for report in reports),
        "versions": versions(),
        "tables": list(tables),
        "left_out": left_out,
        "warnings": warnings,
        "recordings": [_described(report, tables) for report in reports],
    }
    return Results(tables, left_out, warnings, provenance)


def _expected_in(name: str, reports: Sequence[Report]) -> list[Report]:
    """Where one recording of a task gives a pooled table, all are asked, so that those who lack it are named."""
    own = [each for each in reports if name in each.asked]
    tasks = {each.member.task for each in own}
    return [each for each in reports if each.member.task in tasks] if ANALYSES[name].pools_runs else own


def _described(report: Report, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """A recording's provenance. Of the tables over cycles, it names those that hold its subject, task and visit."""
    pooled = [
        name
        for name in report.asked
        if ANALYSES[name].over_cycles and name in tables and _holds(tables[name], report.member)
    ]
    return asdict(report.member) | report.provenance | {"tables": [*report.provenance["tables"], *pooled]}


def _holds(table: pd.DataFrame, member: Member) -> bool:
    own = table[table["subject"] == member.subject]
    return bool(((own["task"] == member.task) & (own["visit"] == member.visit)).any())


def _call(step: Step[Any], reports: Sequence[Report], **params: Any) -> Call:
    return Call(step.name, [each.source for each in reports], params)


def _pool_subjects(asked: dict[str, list[Report]], compute: Compute) -> dict[str, dict[str, str]]:
    """Leave each subject's tables in the cache. Gives, by table and recording, why that failed."""
    failures: dict[str, dict[str, str]] = {name: {} for name in asked}

    def attempt(parts: list[tuple[str, list[Report], Call]]) -> list[tuple[str, list[Report], Any]]:
        done = []
        for (name, own, _), value in zip(parts, compute([call for *_, call in parts]), strict=True):
            if isinstance(value, str):
                failures[name] |= dict.fromkeys((each.member.recording for each in own), value)
            else:
                done.append((name, own, value))
        return done

    together = [
        (name, [own[index] for index in indices])
        for name, own in asked.items()
        if ANALYSES[name].pools_runs
        for indices in places([each.member for each in own], name)
    ]
    counted = attempt(
        [(name, own, _call(cycle_counts, own)) for name, own in together if ANALYSES[name].over_cycles]
    )
    terms = {
        name: common_terms([counts for of, _, counts in counted if of == name], asked[name][0].source)
        for name in asked
    }
    # Coherence takes longest, so it is begun first.
    attempt(
        [(name, own, _call(table_within, own, name=name, **terms[name])) for name, own, _ in counted]
        + [
            (name, own, _call(subject_table, own, name=name))
            for name, own in together
            if not ANALYSES[name].over_cycles
        ]
    )
    return failures


def _pool_study(
    usable: dict[str, list[Report]], everyone: Sequence[Report], compute: Compute
) -> dict[Step[Table], list[tuple[str, Table | str]]]:
    """By step, what it gives for each table. The tests come last, since they wait for their table."""
    orders: list[tuple[Step[Table], str, Sequence[Report], dict[str, str]]] = [
        *((pooled_table, name, own, {"name": name}) for name, own in usable.items()),
        *(
            (factor_tests, name, own, {"name": name, "model": model})
            for name, own in usable.items()
            if name in TESTED
            for model in MODELS
        ),
        (cohort_table, "The counts", everyone, {}),
        *(
            (group_tests, name, own, {"name": name})
            for name, own in usable.items()
            if ANALYSES[name].compared
        ),
    ]
    calls = [
        _call(step, own, members=[asdict(each.member) for each in own], **params)
        for step, _, own, params in orders
    ]
    found = defaultdict(list)
    for (step, name, *_), value in zip(orders, compute(calls), strict=True):
        found[step].append((name, value))
    return found


def _joined(tests: list[pd.DataFrame]) -> pd.DataFrame:
    """The analyses' key columns stand together, between the factors and the estimates."""
    frame = pd.concat([each for each in tests if len(each)] or tests, ignore_index=True)
    columns = list(tests[0].columns)
    front, back = columns[: columns.index(FACTORS[-1]) + 1], columns[columns.index("mean_a") :]
    return frame.reindex(columns=[*front, *(name for name in frame if name not in (*front, *back)), *back])


def _about_tests(tests: pd.DataFrame) -> list[str]:
    if tests.empty:
        return ["The study has one group, one task and one visit, so there is nothing to test."]
    if few := int(tests["p_permutation"].notna().sum()):
        return [f"{few:,} tests rest on under five subjects a side. Read p_permutation beside their p."]
    return []
