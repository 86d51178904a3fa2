"""Steps over a study's recordings. `members` holds a `Member` as a dict for each run."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from gaitdash.analysis import cohort, eeg, group_stats, lobes
from gaitdash.analysis.envelopes import nyquist_reason
from gaitdash.analysis.observations import Table
from gaitdash.analysis.onsets import Timeline, kinds_to_average
from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pipeline.analyses import ANALYSES
from gaitdash.pipeline.common_count import common_terms, cycle_counts, table_within
from gaitdash.pipeline.eeg import electrodes
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.step import step
from gaitdash.readers.wording import listed

PLACE = ("subject", "group", "task", "visit")

CLEANING_DIFFERS = "Recordings differ in cleaning"

_FEW_SEGMENTS = "segments, fewer than the"
_COHORT_COLUMNS = ("group", "item", "name", "condition", "n", "mean", "sd", "reason")


@step("Pooling a subject's recordings", pooled=True)
def subject_table(runs: Sequence[Run], name: str) -> tuple[pd.DataFrame | None, tuple[tuple[str, ...], ...]]:
    """The table of recordings that belong together, if any gives one, and each recording's notes."""
    analysis = ANALYSES[name]
    frames = []
    notes: list[tuple[str, ...]] = []
    for run in runs:
        try:
            observed = analysis.observe(run.afresh(run.context))
        except (InputError, Unavailable) as lack:
            notes.append((f"Left out. {lack}",))
        else:
            frames.append(observed.frame)
            notes.append(observed.notes)
    if not frames:
        return None, tuple(notes)
    observations = pd.concat(frames, ignore_index=True)
    frame = analysis.tabulate(observations) if analysis.tabulate else observations
    if analysis.observed:
        cells = observations.groupby(list(analysis.keys), sort=False, observed=True)
        frame = frame.join(cells[analysis.observed].std().rename("sd"), on=list(analysis.keys))
    return frame, tuple(notes)


def places(members: Sequence[Member], name: str) -> list[list[int]]:
    """The positions of the recordings that an analysis pools: those of one subject, task and visit."""
    if not ANALYSES[name].pools_runs:
        return [[index] for index in range(len(members))]
    together = defaultdict(list)
    for index, member in enumerate(members):
        together[tuple(getattr(member, column) for column in PLACE)].append(index)
    return list(together.values())


@step("Pooling the study", pooled=True)
def pooled_table(runs: Sequence[Run], members: list[dict], name: str) -> Table:
    """An analysis's table for each subject, task and visit. Unavailable only if no recording gives it."""
    analysis, people = ANALYSES[name], [Member(**member) for member in members]
    front = PLACE if analysis.pools_runs else (*PLACE, "recording")
    together = places(people, name)
    of_place = partial(subject_table, name=name)
    if analysis.over_cycles:
        counts = [cycle_counts([runs[index] for index in indices]) for indices in together]
        of_place = partial(table_within, name=name, **common_terms(counts, runs[0].source))

    frames, noted = [], defaultdict(list)
    for done, indices in enumerate(together):
        frame, notes = of_place([_as_part(runs[at], done / len(together), people[at]) for at in indices])
        if frame is not None:
            labels = {column: getattr(people[indices[0]], column) for column in front}
            frames.append(pd.concat([pd.DataFrame(labels, index=frame.index), frame], axis=1))
        for index, texts in zip(indices, notes, strict=True):
            for text in texts:
                noted[text].append(_called(people[index]))
    # A study is judged by each group's count of segments, not by each recording's.
    told = [f"{listed(names)}: {text}" for text, names in noted.items() if _FEW_SEGMENTS not in text]
    if not frames:
        raise Unavailable(" ".join(["No recording gives this.", *told[:3]]))
    table = pd.concat(frames, ignore_index=True)
    if analysis.completed:
        table = analysis.completed(table)
    if analysis.compared and table[analysis.compared].isna().all():
        raise Unavailable(" ".join(table["reason"].unique()[:3]))
    warnings = list(_repeats(runs, people))
    if analysis.uses_cleaned_eeg:
        warnings += _cleaning_differences(runs, people)
    if name == "lobe_matrix":
        warnings += [*_electrode_differences(runs, people), *_few_segments(table, runs[0])]
    return Table(table, (*warnings, *told))


@step("Comparing groups", pooled=True)
def group_tests(runs: Sequence[Run], members: list[dict], name: str) -> Table:
    """It has no rows where the study has only one group, task and visit."""
    analysis = ANALYSES[name]
    if analysis.compared is None:
        raise Unavailable(f"{analysis.title} are not compared between groups.")
    pooled = pooled_table(runs, members=members, name=name)
    values = pooled.frame if analysis.observed else pooled.frame.drop(columns="sd", errors="ignore")
    values = analysis.comparable(values) if analysis.comparable else values
    tests = group_stats.compare(values, analysis.keys, analysis.compared, runs[0].settings.seed)
    tests.insert(0, "table", name)
    if name == "event_locked" and len(tests):
        settings = runs[0].settings.event_locked
        inside = (tests["time"] < settings.baseline_s - settings.before_s) & tests["p"].notna()
        _caution(tests, inside, "This bin is part of the baseline, which is 1 on average in everyone.")
    if name == "lobe_matrix":
        suspect = tests["band"].isin(values["band"][values["warning"] != ""].unique())
        _caution(
            tests, suspect, "In some of the study's recordings this band is nearly empty or holds mains hum."
        )
    return Table(tests, pooled.notes)


@step("Counting subjects and events", pooled=True)
def cohort_table(runs: Sequence[Run], members: list[dict]) -> Table:
    """Columns: `group, item, name, condition, n, mean, sd, reason`.

    `item` is `subjects`, `recordings`, `covariate`, `category`, `events` or `events_used` (`name` is the
    kind), or `segments` (`name` is the band).
    """
    people, notes = [], []
    counts: dict[str, Counter[tuple[str, str, str]]] = defaultdict(Counter)
    for done, (run, member) in enumerate(zip(runs, (Member(**each) for each in members), strict=True)):
        try:
            own = dict(_counts(_as_part(run, done / len(runs), member)))
        except (InputError, Unavailable) as lack:
            notes.append(f"{_called(member)}: Left out. {lack}")
        else:
            people.append(member)
            counts[member.group].update(own)
    if not people:
        raise Unavailable(" ".join(["No recording can be read.", *notes[:3]]))
    rows: list[dict[str, Any]] = list(cohort.describe(people))
    for item, name, condition in dict.fromkeys(key for own in counts.values() for key in own):
        labels = {"item": item, "name": name, "condition": condition}
        rows += [{"group": group, **labels, "n": own[item, name, condition]} for group, own in counts.items()]
    rows.sort(key=lambda row: list(counts).index(row["group"]))
    blank = {"name": "", "condition": "", "reason": ""}
    frame = pd.DataFrame([blank | row for row in rows], columns=_COHORT_COLUMNS)
    return Table(frame.astype({"mean": float, "sd": float}), tuple(notes))


def _caution(tests: pd.DataFrame, rows: pd.Series, text: str) -> None:
    if rows.any():
        tests.loc[rows, "warning"] = (f"{text} " + tests.loc[rows, "warning"]).str.strip()


def _counts(run: Run) -> Iterator[tuple[tuple[str, str, str], int]]:
    events, settings = run.recording.events, run.settings
    timeline = Timeline(events, run.duration_s, settings.emg.series_rate_hz, settings.event_locked)
    for kind in kinds_to_average(events, settings.event_locked):
        yield ("events", kind, ""), sum(event.kind == kind for event in events)
        yield ("events_used", kind, ""), int(timeline.onsets(kind).counted.sum())
    if channels := run.channels("eeg"):
        rate_hz = min(eeg.usual_rate_hz(channels), settings.eeg.rate_hz)
        for condition in run.conditions:
            for name, band in settings.lobes.bands.items():
                if name in settings.lobes.enabled_bands and not nyquist_reason(band, rate_hz):
                    starts_s = lobes.segment_starts_s(condition.spans, band.segment_s)
                    yield ("segments", name, condition.name), len(starts_s)


def _as_part(run: Run, fraction: float, member: Member) -> Run:
    """A run that reports the study's progress, and whose signals are freed with it."""

    def progress(*_: object) -> None:
        run.context.progress(fraction, f"Analysing {member.subject}")

    progress()
    return run.afresh(replace(run.context, progress=progress))


def _called(member: Member) -> str:
    return member.recording or member.subject


def _repeats(runs: Sequence[Run], people: list[Member]) -> Iterator[str]:
    alike = defaultdict(list)
    for run, member in zip(runs, people, strict=True):
        alike[frozenset(file.sha256 for file in run.source.signals)].append(_called(member))
    for names in alike.values():
        if len(names) > 1:
            yield f"{listed(names)} are copies of one recording, which so counts more than once."


def _electrode_differences(runs: Sequence[Run], people: list[Member]) -> Iterator[str]:
    having = defaultdict(list)
    for run, member in zip(runs, people, strict=True):
        try:
            frame = electrodes(run.afresh(run.context)).frame
        except (InputError, Unavailable):
            continue
        lobe_of = lobes.assign(list(frame["electrode"][frame["used"]]), run.settings.lobes.members)
        having[frozenset(lobe_of)].append(_called(member))
    every = frozenset[str]().union(*having)
    for used, names in having.items():
        if used != every:
            yield (
                f"Subjects differ in electrodes: the lobes of {listed(names)} lack "
                f"{listed(sorted(every - used), 12)}. That alone can make their matrices differ."
            )


def _cleaning_differences(runs: Sequence[Run], people: Sequence[Member]) -> list[str]:
    cleaned = [_called(member) for run, member in zip(runs, people, strict=True) if run.settings.ica.remove]
    if not 0 < len(cleaned) < len(runs):
        return []
    return [
        f"{CLEANING_DIFFERS}: ICA components are removed from {listed(cleaned)}, and from none of the other "
        f"{len(runs) - len(cleaned)}. That alone can make their EEG results differ."
    ]


def _few_segments(table: pd.DataFrame, run: Run) -> Iterator[str]:
    least = run.settings.lobes.min_segments
    each = table.groupby([*PLACE, "condition", "band"], sort=False)["n"].max()
    totals = each.groupby([*PLACE[1:], "condition", "band"], sort=False).sum().reset_index()
    for row in totals[totals["n"].between(1, least - 1)].itertuples():
        where = ", ".join(str(part) for part in (row.group, row.task, row.visit) if part) or "The study"
        yield (
            f"{where}: {str(row.band).replace('_', ' ')} in {kind_title(str(row.condition)).lower()} rests on "
            f"{row.n} segments in all, fewer than the {least} advised."
        )
