"""The timeline of the Sheba gait lab: many recordings in one file, and codes that open and close spans."""

import re
from collections.abc import Sequence

from gaitdash.model.conditions import activity_of_task
from gaitdash.model.errors import InputError
from gaitdash.model.events import Annotations, Event
from gaitdash.readers.annotations.table import Table
from gaitdash.readers.text.event_columns import find_header
from gaitdash.readers.text.event_recordings import matching_names, which_recording
from gaitdash.readers.text.faults import Faults
from gaitdash.readers.text.numbers import parse_number
from gaitdash.readers.text.rows import Row

_SPANS = {
    1: ("normal walking", "walk"),
    2: ("freeze", "fog"),
    3: ("commanded stop", "stop"),
    4: ("turn", "turn"),
}
_WHOLE_TASK = {"stand": ("standing still", "stand"), "tap": ("tapping", "tap")}
_STOP = 3
_CLOSES = 10
_EMPTY = -1
_CODES = {_EMPTY, *range(1, 9), *range(1 + _CLOSES, 9 + _CLOSES)}
_ROWS_EXAMINED = 60


def fits(rows: Sequence[Row]) -> bool:
    lines = [_words(row) for row in rows[:_ROWS_EXAMINED]]
    lines = [words for words in lines if any(_number(word) is not None for word in words[:2])]
    rest = [words for words in lines if not _name(words)]
    coded = sum(len(words) in (2, 3) and set(map(_number, words[1:])) <= _CODES for words in rest)
    # A first row that is spoiled still shows the format, but a header shows another.
    named = any(words[1:2] == ["0"] and _number(words[-1]) is None for words in lines)
    starts = bool(lines and _name(lines[0])) or (named and find_header(rows) is None)
    return starts and coded >= max(1, 0.7 * len(rest))


def read(table: Table) -> Annotations:
    recordings = _recordings(table)
    wanted = table.settings.name or table.recording_name
    names, warnings = list(recordings), []
    if not names:
        raise InputError(f"{table.file_name}: no row such as 0 0 NAME starts a recording.")
    matches = matching_names(names, wanted) if wanted else []
    if not matches and len(names) == 1 and not table.settings.name:
        matches = names
        if wanted:
            warnings.append(
                f"{table.file_name} is about {names[0]}, not {wanted}. Check that they belong together."
            )
    if len(matches) != 1:
        raise which_recording(table.file_name, wanted, names)
    (name,) = matches
    rows, *repeats = recordings[name]
    if repeats:
        raise InputError(
            f"{table.file_name}, line {repeats[0][0].line}: {name} starts a second time. Rename one of the two."
        )

    task = re.split(r"[_\d]", name)[0] or None
    meanings = _SPANS | {_STOP: _WHOLE_TASK.get(activity_of_task(task) or "", _SPANS[_STOP])}
    faults = Faults(table.file_name)
    spans = _spans(rows[1:], faults)
    events = [
        Event(start, round(end - start, 9), *meanings[code]) for code, start, end in spans if code in meanings
    ]
    if len(events) < len(spans):
        # As events they would lie in the baseline of every freeze, and be averaged in their own right.
        warnings.append(
            f"{table.file_name}: codes 5 to 8 mark the seconds before and after a freeze or stop. "
            "They are not events, and were not read as such."
        )
    return Annotations(tuple(sorted(events)), (*faults.warnings(), *warnings), task=task)


def _words(row: Row) -> list[str]:
    return [] if row.comment else " ".join(row.cells).split()


def _number(word: str) -> float | None:
    return parse_number(word, "," if "," in word else ".")


def _name(words: Sequence[str]) -> str | None:
    starts = len(words) > 2 and _number(words[0]) == _number(words[1]) == 0 and _number(words[2]) is None
    return " ".join(words[2:]) if starts else None


def _recordings(table: Table) -> dict[str, list[list[Row]]]:
    """The rows under each name, from the one that names it, for each time that it appears."""
    recordings: dict[str, list[list[Row]]] = {}
    current: list[Row] = []
    for row in table.rows:
        words = _words(row)
        if words[1:2] == ["0"] and not _name(words):
            # Going on would give one person's events to another.
            raise InputError(
                f"{table.file_name}, line {row.line}: code 0 starts a recording, but the row is not 0 0 NAME."
            )
        if name := _name(words):
            current = []
            if name.upper() != "END":
                recordings.setdefault(name, []).append(current)
        if not row.comment:
            current.append(row)
    return recordings


def _spans(rows: Sequence[Row], faults: Faults) -> list[tuple[int, float, float]]:
    spans = []
    opened: dict[int, tuple[float, int]] = {}
    for row in rows:
        time, *cells = _words(row)
        time_s, codes = _time(time, row.line, faults), [_number(cell) for cell in cells]
        if time_s is None or not codes or not set(codes) <= _CODES:
            faults.add(row.line, "the row is not a time with known codes, so it was left out")
            continue
        # Closing codes first, so that one row can end a span and begin the next of its kind.
        for code in sorted((int(code) for code in codes if code and code != _EMPTY), reverse=True):
            if code < _CLOSES:
                if code in opened:
                    faults.add(opened[code][1], "the span that opens here never closes, so it was left out")
                opened[code] = time_s, row.line
            elif (start := opened.pop(code - _CLOSES, None)) is None:
                faults.add(row.line, "a span closes that was not open, so it was left out")
            elif time_s < start[0]:
                faults.add(row.line, "a span ends before it starts, so it was left out")
            else:
                spans.append((code - _CLOSES, start[0], time_s))
    for _, line in opened.values():
        faults.add(line, "the span that opens here never closes, so it was left out")
    return spans


def _time(word: str, line: int, faults: Faults) -> float | None:
    # Only after a decimal, where the key that was meant can change the time by less than 0.1 s.
    if (slip := re.fullmatch(r"(\d+[.,]\d+)\D{1,2}", word)) and _number(word) is None:
        faults.add(line, f"the time ends in a stray character, and was read as {slip[1]} s")
        word = slip[1]
    return _number(word)
