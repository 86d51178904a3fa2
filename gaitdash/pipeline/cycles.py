"""Steps that find the movement cycles and measure the movement.

Pooled steps take the runs of one subject, and `max_cycles`: the first so many kept cycles, run after run.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gaitdash.analysis import cycles as method
from gaitdash.analysis import flat_runs, kinematics, movement
from gaitdash.analysis.cycles import Cycles
from gaitdash.analysis.kinematics import Kinematics
from gaitdash.analysis.observations import Table, pooled
from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title, spans_of
from gaitdash.model.intervals import Span
from gaitdash.model.labels import normalize_kind
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.step import CHANNELS, EVENTS, step

CAPPED = "Only the first"
"""Opens the note that says how many cycles `max_cycles` left."""
NOT_POOLED = "Not pooled"
"""Opens, after the file's name, the note on a run whose cycles are not like the others'."""

_MARKS = {"cycle": "the cycle marks", "heel_strike_r": "right heel strikes"}
_INTERRUPTIONS = {"fog": "touches a freeze", "stop": "touches a stop", "bad": "touches a gap or a bad span"}
# Calf muscles fire once a stride, and the tibialis twice.
_BURSTING = ("GC_R", "SOL_R", "TA_R", "GC_L", "SOL_L", "TA_L")


@step("Ankle angles", CHANNELS | {"movement"})
def body(run: Run) -> Kinematics:
    """Ankle angles and head position over time, for traces. It says why any is lacking, and never raises."""
    return kinematics.measure([*run.channels("marker"), *run.channels("angle")], run.settings.movement)


@step("Looking for dropouts", CHANNELS)
def _dropouts(run: Run) -> list[Span]:
    """Where most of the EEG, or most of the EMG, is flat or missing."""
    found: list[Span] = []
    for channels in filter(None, (run.channels("eeg"), run.channels("emg"))):
        changes = []
        for each in channels:
            lost = np.isnan(flat_runs.blanked(each.values(), each.rate_hz)[0])
            for start, end in kinematics.spans_where(lost, each.rate_hz):
                changes += [(start, 1), (end, -1)]
        times, signs = np.reshape(sorted(changes), (-1, 2)).T
        most = intervals.runs(np.cumsum(signs) > len(channels) / 2)
        found += [(float(times[first]), float(times[stop])) for first, stop in most]
    return found


@step("Finding the cycles", EVENTS | {"movement", "dropped_cycles"})
def cycles(run: Run, condition: str) -> Cycles:
    """Every cycle of the recording, and whether it is kept for a condition, such as `walk` or `all`.

    A time in the setting `dropped_cycles` drops the cycle that holds it. Unavailable if there is no cycle.
    """
    chosen, settings, dropped_s = run.condition(condition), run.settings.movement, run.settings.dropped_cycles
    if not chosen.spans:
        raise Unavailable(f"The recording has no span of {kind_title(condition).lower()}.")
    source, origin, marks_s = _marks(run, chosen.spans)
    if len(marks_s) < 2:
        raise Unavailable(f"No cycle is found from {origin}.")
    allowed, notes = _allowed(run, condition), [chosen.note]
    if source == "angle":
        allowed["touches a long marker gap"] = _without(run, body(run).tracks["ankle_R"].gaps)
        notes += body(run).notes
    if source == "bursts" and settings.cycles_from == "auto" and _has_left_strikes(run):
        notes.append('Only left heel strikes are marked. To use them, set movement.mark = "heel_strike_l".')
    frame = method.judge(marks_s, allowed, dropped_s, settings)
    why = ", ".join(f"{reason} ({n})" for reason, n in Counter(frame["reason"][~frame["kept"]]).items())
    notes.append(
        f"{kind_title(condition)}: {frame['kept'].sum()} of {len(frame)} cycles from {origin} are kept."
        + (f" The others: {why}." if why else "")
    )
    if stray := [f"{time_s:g}" for time_s in dropped_s if not marks_s[0] <= time_s < marks_s[-1]]:
        notes.append(f"dropped_cycles names {', '.join(stray)} s, where there is no cycle.")
    return Cycles(source, origin, frame, tuple(filter(None, notes)))


def has_cycles(run: Run) -> bool:
    """Whether the annotations mark cycles, an ankle angle gives them, or the settings ask for a source."""
    settings = run.settings.movement
    asked = settings.cycles_from != "auto" or settings.mark or settings.muscle
    marked = _mark_kind(run) or _has_left_strikes(run)
    return bool(asked or marked or any(name.startswith("ankle") for name in body(run).tracks))


def first_cycles(
    runs: Sequence[Run], condition: str, max_cycles: int | None
) -> tuple[list[tuple[Run, NDArray]], list[str]]:
    """The runs that contribute, each with the start and end of its cycles; and notes. Unavailable if none."""
    every = [_cycles_or_lack(run, condition) for run in runs]
    origin = _common_origin([each for each in every if isinstance(each, Cycles)])
    taken, notes, room = [], [], max_cycles
    found = 0
    for run, own in zip(runs, every, strict=True):
        prefix = f"{run.source.signals[0].name}: " if len(runs) > 1 else ""
        if isinstance(own, str):
            notes.append(prefix + own)
            continue
        if own.origin != origin:
            notes.append(
                f"{prefix}{NOT_POOLED}, since its cycles come from {own.origin} and the others' from {origin}. "
                "To pool it, set movement.cycles_from to a source that all the runs have."
            )
            continue
        notes += [prefix + note for note in own.notes]
        found += len(own.kept)
        if len(bounds_s := own.kept[:room]):
            taken.append((run, bounds_s))
            room = None if room is None else room - len(bounds_s)
    if not taken:
        raise Unavailable(" ".join(notes))
    if max_cycles is not None and found > max_cycles:
        notes.append(f"{CAPPED} {max_cycles} of {found} cycles are used.")
    return taken, notes


def _cycles_or_lack(run: Run, condition: str) -> Cycles | str:
    try:
        return cycles(run, condition=condition)
    except Unavailable as lack:
        return str(lack)


def _common_origin(found: Sequence[Cycles]) -> str | None:
    """Cycles that start at different moments of the movement cannot be summed part by part.

    The origin that gives most cycles wins, but bursts only where nothing else gives any.
    """
    counts = Counter[tuple[bool, str]]()
    for each in found:
        counts[each.source != "bursts", each.origin] += len(each.kept)
    return max(counts, key=lambda key: (counts[key] > 0, key[0], counts[key]))[1] if counts else None


@step("Counting the cycles", cycles.reads, pooled=True)
def cycle_count(runs: Sequence[Run], condition: str) -> int:
    """Kept cycles over all the runs. Subjects are compared at the smallest count among them."""
    try:
        return sum(len(bounds_s) for _, bounds_s in first_cycles(runs, condition, None)[0])
    except Unavailable:
        return 0


@step("Measuring the movement", cycles.reads, pooled=True)
def movement_observations(runs: Sequence[Run], condition: str, max_cycles: int | None = None) -> Table:
    """A row per cycle and measure: `condition, measure, side, unit, cycle, start, end, value, reason`.

    `analysis.movement.tabulate` makes the table from them.
    """
    taken, notes = first_cycles(runs, condition, max_cycles)
    tables, before = [], 0
    for run, bounds_s in taken:
        left_s, least = _left_cycles(run, condition), run.settings.movement.min_range_deg
        of_left = cycles(run, condition=condition).origin.endswith(("heel_strike_l", "_L"))
        own = movement.observe(condition, bounds_s, left_s, body(run), least, of_left)
        own.frame["cycle"] += before
        before += len(bounds_s)
        tables.append(Table(own.frame, (*notes, *body(run).notes, *own.notes)))
    return pooled(tables)


def movement_of_all_conditions(run: Run) -> Table:
    return over_conditions([each.name for each in run.conditions], partial(movement_observations, [run]))


def over_conditions(conditions: Sequence[str], make: Callable[..., Table]) -> Table:
    """The tables of those conditions that give one, with a note on each of the others."""
    tables, lacks = [], []
    for condition in conditions:
        try:
            tables.append(make(condition=condition))
        except Unavailable as lack:
            lacks.append(f"{kind_title(condition)} is left out. {lack}" if len(conditions) > 1 else str(lack))
    if not tables:
        raise Unavailable(" ".join(lacks))
    joined = pooled(tables)
    return Table(joined.frame, (*joined.notes, *lacks))


def _without(run: Run, holes: Sequence[Span]) -> list[Span]:
    return intervals.subtract([(0, run.duration_s)], holes)


def _allowed(run: Run, condition: str) -> dict[str, list[Span]]:
    events = run.recording.events
    return {
        "reaches outside the recording": [(0, run.duration_s)],
        **{reason: _without(run, spans_of(events, {kind})) for kind, reason in _INTERRUPTIONS.items()},
        "touches a flat or missing stretch of signal": _without(run, _dropouts(run)),
        f"not wholly within {kind_title(condition).lower()}": list(run.condition(condition).spans),
    }


def _onsets(run: Run, kind: str) -> NDArray[np.float64]:
    return np.unique([event.onset_s for event in run.recording.events if event.kind == kind])


def _has_left_strikes(run: Run) -> bool:
    return len(_onsets(run, "heel_strike_l")) > 1


def _mark_kind(run: Run) -> str | None:
    named = run.settings.movement.mark.strip()
    return next(
        (kind for kind in ([normalize_kind(named)] if named else _MARKS) if len(_onsets(run, kind)) > 1), None
    )


def _marks(run: Run, spans: Sequence[Span]) -> tuple[str, str, NDArray]:
    settings = run.settings.movement
    wanted, named = settings.cycles_from, settings.mark.strip()
    if wanted in ("auto", "marks") and (kind := _mark_kind(run)):
        return "marks", _MARKS.get(kind, f"the events of kind {kind}"), _onsets(run, kind)
    if wanted == "marks" or (wanted == "auto" and named):
        kinds = ", ".join(sorted({event.kind for event in run.recording.events})) or "none"
        raise Unavailable(
            f"Cycles need two or more events of kind {named or ' or '.join(_MARKS)}. The kinds here: {kinds}."
        )
    tracked = body(run)
    if wanted != "bursts" and (ankle := tracked.tracks.get("ankle_R")):
        marks_s = method.dorsiflexion_marks(ankle.values, ankle.rate_hz, spans, settings.min_range_deg)
        return "angle", "the right ankle's maximal dorsiflexion", marks_s
    if wanted == "angle":
        raise Unavailable(tracked.lacking["ankle_R"])
    muscles = {each.label.upper(): each for each in run.channels("emg") if each.rate_hz >= method.ENVELOPE_HZ}
    names = [settings.muscle.strip().upper()] if settings.muscle.strip() else [*_BURSTING, *muscles]
    muscle = next((muscles[name] for name in names if name in muscles), None)
    if muscle is None:
        others = "" if wanted == "bursts" else f" No cycles are marked. {tracked.lacking['ankle_R']}"
        raise Unavailable(
            f"There is no {settings.muscle or 'EMG channel'} whose bursts could mark cycles.{others}"
        )
    envelope = method.emg_envelope(muscle.values(), muscle.rate_hz)
    return "bursts", f"the bursts of {muscle.label}", method.burst_marks(envelope, spans)


def _left_cycles(run: Run, condition: str) -> NDArray | str:
    """Start and end of the left leg's own usable cycles, or why there are none."""
    settings, allowed, tracked = run.settings.movement, _allowed(run, condition), body(run)
    marks_s, ankle = _onsets(run, "heel_strike_l"), tracked.tracks.get("ankle_L")
    if len(marks_s) < 2 or (ankle and cycles(run, condition=condition).source == "angle"):
        if ankle is None:
            return f"No left heel strikes are marked. {tracked.lacking['ankle_L']}"
        spans = run.condition(condition).spans
        marks_s = method.dorsiflexion_marks(ankle.values, ankle.rate_hz, spans, settings.min_range_deg)
        allowed["gap"] = _without(run, ankle.gaps)
    return Cycles("", "", method.judge(marks_s, allowed, (), settings)).kept
