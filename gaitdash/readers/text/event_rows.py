"""From rows of cells to events, whatever kind of file held the rows."""

from collections.abc import Sequence

from gaitdash.model.errors import InputError
from gaitdash.model.events import Annotations, Event
from gaitdash.model.labels import guess_kind, normalize_kind
from gaitdash.model.recording import Recording
from gaitdash.model.settings.reading import AnnotationSettings
from gaitdash.readers import limits
from gaitdash.readers.text.event_columns import EventColumns
from gaitdash.readers.text.event_layout import fitting_rows, header_and_data, with_label
from gaitdash.readers.text.event_recordings import of_recording
from gaitdash.readers.text.event_times import TimeColumn, time_columns
from gaitdash.readers.text.faults import Faults
from gaitdash.readers.text.numbers import TwoReadings, is_missing
from gaitdash.readers.text.rows import Row

_NO_LABEL = "event"
_SPAN_KINDS = {"walk", "stand", "tap", "fog"}
_LONGEST_TIME_S = 1e8
_ROUNDING_S = 0.11


class _BadRow(Exception):
    pass


def events_from_rows(
    rows: Sequence[Row],
    file_name: str,
    settings: AnnotationSettings,
    recording_name: str | None,
    recording: Recording | None,
    separator: str = "",
) -> Annotations:
    """`separator` is what split the cells, if the file was text."""
    columns, rows = header_and_data(rows, file_name, settings)
    if not rows:
        return Annotations()
    faults = Faults(file_name)
    rows = fitting_rows(rows, columns, separator, faults)
    columns = with_label(columns, rows, file_name, settings)
    times, warnings = time_columns(columns, rows, separator, file_name, settings, recording)
    rows = of_recording(rows, columns, settings.name, recording_name, faults, warnings)
    limits.check_events(file_name, len(rows))
    if times.keys() == {"onset"} and {"START", "STOP"} <= {cell for row in rows for cell in row.cells}:
        warnings.append(
            f"{file_name} seems to give starts and stops in separate rows, and each was read as an instant. "
            "Export it with one row for each event, with its start and its end."
        )
    events = []
    for row in rows:
        try:
            events.append(_event(row, columns, times, faults))
        except _BadRow as fault:
            faults.add(row.line, f"{fault}, so the row was left out")
        except TwoReadings as doubt:
            raise doubt.asked(f"{file_name}, line {row.line}", "annotations") from None
    if not events:
        raise InputError(f"{faults.warnings()[0]} No row of the file gives an event.")
    return Annotations(tuple(sorted(events)), (*warnings, *faults.warnings()))


def _event(row: Row, columns: EventColumns, times: dict[str, TimeColumn], faults: Faults) -> Event:
    onset_s, duration_s, end_s = (_seconds(row, role, times) for role in ("onset", "duration", "end"))
    if onset_s is None:
        raise _BadRow("the onset is missing")
    if end_s is not None:
        if duration_s is not None and abs(end_s - onset_s - duration_s) > _ROUNDING_S:
            faults.add(row.line, "the duration is not the end less the start; the end was used")
            duration_s = None
        if duration_s is None:
            duration_s = round(end_s - onset_s, 9)
    if duration_s is not None and duration_s < 0:
        raise _BadRow("the event ends before it starts")

    typed_kind = row.cell(columns.found["kind"]) if "kind" in columns.found else ""
    typed_kind = "" if is_missing(typed_kind) else typed_kind
    labels = (row.cell(column) for column in columns.labels)
    label = next((each for each in labels if not is_missing(each)), typed_kind or columns.implied_label)
    if not label:
        faults.add(row.line, f'there is no label, so the event is called "{_NO_LABEL}"')
    label = label or _NO_LABEL
    kind = normalize_kind(typed_kind) if typed_kind else guess_kind(label)
    if not typed_kind and "side" in columns.found:
        sided = f"{row.cell(columns.found['side'])} {label}"
        if guess_kind(sided).startswith("heel_strike_"):
            label, kind = sided.strip(), guess_kind(sided)
    if duration_s is None and kind in _SPAN_KINDS:
        faults.add(row.line, "there is no duration or end, so the event covers no time")
    return Event(onset_s, duration_s or 0.0, label, kind)


def _seconds(row: Row, role: str, times: dict[str, TimeColumn]) -> float | None:
    if role not in times or is_missing(row.cell(times[role].index)):
        return None
    seconds = times[role].seconds(row)
    if seconds is None:
        raise _BadRow(f"the {role} is not a time")
    if abs(seconds) > _LONGEST_TIME_S:
        raise _BadRow(f"the {role} is a date, and no recording says at what time it began")
    return seconds
