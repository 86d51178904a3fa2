"""Tables that subjects can be compared on only over the same number of cycles.

The threshold of coherence falls as cycles are added, so volumes grow. So each subject, task and visit uses its first
L cycles, where L is the smallest count among those under comparison.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from gaitdash.analysis.observations import Table
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pipeline.analyses import ANALYSES
from gaitdash.pipeline.cycles import CAPPED, cycle_count, first_cycles, has_cycles, over_conditions
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import Source
from gaitdash.pipeline.step import step


@step("Counting the cycles")
def own_counts(run: Run) -> dict[str, int] | str:
    """By condition, the main one first; or why the recording cannot be read."""
    try:
        return {each.name: cycle_count([run], condition=each.name) for each in run.conditions}
    except InputError as fault:
        return str(fault)


@step("Counting the cycles", pooled=True)
def cycle_counts(runs: Sequence[Run]) -> dict[str, int]:
    """Of one subject, task and visit: by condition, the main one first."""
    total: Counter[str] = Counter()
    for run in runs:
        if isinstance(counts := own_counts(run.afresh(run.context)), dict):
            total.update(counts)
    return dict(total)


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


def common_counts(found: Sequence[dict[str, int]], first: Source) -> dict[str, int]:
    """By condition, how many cycles everyone uses, from the `cycle_counts` of each subject, task and visit.

    One with too few cycles is left out, lest it take all down. Where all have too few, all stay: the movement
    needs no minimum. Tasks are compared on their main conditions, so those share one count.
    """
    main = {next(iter(counts)) for counts in found if counts}

    def common(condition: str) -> int:
        peers = main if condition in main else {condition}
        counts = [count for each in found for name, count in each.items() if name in peers]
        return common_count(counts, first.settings.coherence.min_cycles)

    return {condition: common(condition) for condition in sorted(set[str]().union(*found))}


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
    runs: Sequence[Run], name: str, needed: dict[str, int]
) -> tuple[pd.DataFrame | None, tuple[tuple[str, ...], ...]]:
    """The table of one subject, task and visit at the `common_counts`, if any, and each recording's notes."""
    analysis, counts = ANALYSES[name], cycle_counts(runs)
    own = [own_counts(run) for run in runs]
    readable = [
        run.afresh(run.context) for run, each in zip(runs, own, strict=True) if isinstance(each, dict)
    ]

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
    return frame, tuple((f"Left out. {each}",) if isinstance(each, str) else tuple(notes) for each in own)
