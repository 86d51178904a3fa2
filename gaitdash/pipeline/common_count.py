"""Tables that subjects can be compared on only over the same number of cycles.

The threshold of coherence falls as cycles are added, so volumes grow. So each subject, task and visit uses its first
L cycles, where L is the smallest count among those under comparison.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from gaitdash.analysis.observations import Table
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pipeline.analyses import ANALYSES
from gaitdash.pipeline.cycles import (
    CAPPED,
    NOT_POOLED,
    cycle_count,
    first_cycles,
    has_cycles,
    over_conditions,
)
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import Source
from gaitdash.pipeline.step import step

_UNMARKED = (
    "It has no cycle marks or ankle angle, as other recordings have. "
    'To take everyone\'s cycles from a muscle, set movement.cycles_from = "bursts".'
)


@step("Counting the cycles")
def own_counts(run: Run) -> tuple[dict[str, int], bool] | str:
    """By condition, the main one first, and `has_cycles`; or why the recording cannot be read."""
    try:
        return {each.name: cycle_count([run], condition=each.name) for each in run.conditions}, has_cycles(
            run
        )
    except InputError as fault:
        return str(fault)


@step("Counting the cycles", pooled=True)
def cycle_counts(runs: Sequence[Run]) -> tuple[dict[str, int], bool]:
    """Of one subject, task and visit, as `own_counts`. Runs with only bursts count if all are such."""
    own = [own_counts(run.afresh(run.context)) for run in runs]
    read = [(run, *each) for run, each in zip(runs, own, strict=True) if not isinstance(each, str)]
    any_marked = any(marked for *_, marked in read)
    used = [(run.afresh(run.context), counts) for run, counts, marked in read if marked == any_marked]
    # A run also gives cycles to a condition that only its fellows' tables hold, such as the whole recording.
    conditions = dict.fromkeys(name for _, counts in used for name in counts)
    return {name: cycle_count([run for run, _ in used], condition=name) for name in conditions}, any_marked


@step("Counting the cycles", pooled=True)
def subject_cycles(runs: Sequence[Run], condition: str | None) -> tuple[str, int]:
    """The condition, by default the main one, and its cycles. A muscle's bursts count only if asked for."""
    try:
        name = condition or runs[0].conditions[0].name
        return name, cycle_count(runs, condition=name) if any(map(has_cycles, runs)) else 0
    except InputError:
        return condition or "all", 0


def common_count(counts: Sequence[int], fewest: int) -> int:
    return min([count for count in counts if count >= fewest] or filter(None, counts), default=fewest)


def common_terms(found: Sequence[tuple[dict[str, int], bool]], first: Source) -> dict[str, Any]:
    """The parameters of `table_within`, from the `cycle_counts` of each subject, task and visit.

    One with too few cycles is left out, lest it take all down. Where all have too few, all stay: the movement
    needs no minimum. Tasks are compared on their main conditions, so those share one count.
    """
    any_marked, fewest = any(marked for _, marked in found), first.settings.coherence.min_cycles
    totals = [counts for counts, marked in found if counts and marked == any_marked]
    main = set()
    for counts in totals:
        # Where the first condition gives no table, the next that does is compared in its place.
        ranks = {name: (count >= fewest, count > 0) for name, count in counts.items()}
        main |= {next(iter(counts)), max(ranks, key=ranks.__getitem__)}

    def common(condition: str) -> int:
        peers = main if condition in main else {condition}
        return common_count([n for counts in totals for name, n in counts.items() if name in peers], fewest)

    needed = {condition: common(condition) for condition in sorted(set[str]().union(*totals))}
    return {"needed": needed, "marked_only": any_marked}


def _refusals(runs: Sequence[Run], counts: dict[str, int], fewest: int) -> Iterator[str]:
    for condition, count in counts.items():
        if count:
            yield f"{kind_title(condition)} has {count} cycles, and the comparison needs at least {fewest}."
            continue
        try:
            first_cycles(runs, condition, None)
        except (InputError, Unavailable) as lack:
            yield f"{kind_title(condition)} has no cycles. {lack}"


@step("Pooling a subject's cycles", pooled=True)
def table_within(
    runs: Sequence[Run], name: str, needed: dict[str, int], marked_only: bool
) -> tuple[pd.DataFrame | None, tuple[tuple[str, ...], ...]]:
    """One subject, task and visit's table over the `needed` cycles, if any, and each recording's notes."""
    analysis = ANALYSES[name]
    lacks = [
        each if isinstance(each, str) else _UNMARKED * (marked_only and not each[1])
        for each in map(own_counts, runs)
    ]
    readable = [run.afresh(run.context) for run, lack in zip(runs, lacks, strict=True) if not lack]
    counts = cycle_counts(runs)[0] if readable else {}

    def of_condition(condition: str) -> Table:
        assert analysis.over_cycles
        count = needed[condition]
        made = analysis.over_cycles(readable, condition=condition, max_cycles=count)
        common = f"{kind_title(condition)}: the first {count} cycles are used, the fewest among the subjects."
        return Table(made.frame, (common, *(note for note in made.notes if not note.startswith(CAPPED))))

    short = {condition: count for condition, count in counts.items() if count < needed[condition]}
    refusals = _refusals(readable, short, runs[0].settings.coherence.min_cycles)
    frame, notes = None, [f"Left out. {why}" for why in refusals]
    if enough := [condition for condition in counts if condition not in short]:
        try:
            made = over_conditions(enough, of_condition)
        except (InputError, Unavailable) as lack:
            notes.append(f"Left out. {lack}")
        else:
            frame = analysis.tabulate(made.frame) if analysis.tabulate else made.frame
            notes += made.notes
    return frame, tuple(
        (f"Left out. {lack}",) if lack else tuple(_notes_of(run, runs, notes))
        for run, lack in zip(runs, lacks, strict=True)
    )


def _notes_of(run: Run, runs: Sequence[Run], notes: Sequence[str]) -> Iterator[str]:
    """A subject's notes hold for all their runs, except that which leaves one of them out."""
    own, *every = (f"{each.source.signals[0].name}: {NOT_POOLED}" for each in (run, *runs))
    for note in notes:
        if note.startswith(own):
            yield f"Left out. {note}"
        elif not note.startswith(tuple(every)):
            yield note
