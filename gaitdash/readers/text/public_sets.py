"""The tables of two public freezing data sets, Daphnet and Xuanwu, which name neither columns nor units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitdash.model import intervals
from gaitdash.model.events import Event
from gaitdash.model.recording import Channel, Recording
from gaitdash.model.settings.reading import ReadSettings
from gaitdash.readers import limits
from gaitdash.readers.text.decoding import TextFile
from gaitdash.readers.text.numbers import is_value, parse_value
from gaitdash.readers.text.rows import Row, find_separator, split_rows
from gaitdash.readers.text.signal_layout import find_layout
from gaitdash.readers.text.signal_table import read_table

_ROWS_EXAMINED = 60
_FEWEST_ROWS = 10

_DAPHNET_AXES = [
    f"{place} acc {axis}"
    for place in ("ankle", "thigh", "trunk")
    for axis in ("forward", "vertical", "lateral")
]
_DAPHNET_NAMES = ("time (ms)", *(f"{name} (mg)" for name in _DAPHNET_AXES), "code")
_DAPHNET_SPANS = {0: ("Outside the trial", "bad"), 2: ("Freeze", "fog")}

_XUANWU_EEG = tuple(
    "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 P7 P8 Fz Cz Pz FC1 FC2 CP1 CP2 FC5 FC6 CP5 CP6".split()  # noqa: SIM905
)
_XUANWU_EMG = ("EMG1", "EMG2", "IO", "EMG3", "EMG4")
_XUANWU_INERTIAL = [
    f"Sensor {sensor} {what}"
    for sensor in range(1, 5)
    for what in ("acc x", "acc y", "acc z", "gyro x", "gyro y", "gyro z", "extra")
]
_XUANWU_NAMES = ("row", "time", *_XUANWU_EEG, *_XUANWU_EMG, *_XUANWU_INERTIAL, "Freeze")


def read_if_known(text: TextFile, settings: ReadSettings) -> Recording | None:
    """None for any other table, and where the user has named the columns."""
    lines = text.head[:_ROWS_EXAMINED]
    rows = [row for row in split_rows(lines, find_separator(lines)) if not row.comment]
    first = next(
        (i for i, row in enumerate(rows) if 2 * sum(map(is_value, row.cells)) > row.width), len(rows)
    )
    above, data = rows[:first], rows[first:]
    if settings.names or len(data) < _FEWEST_ROWS:
        return None
    if above and above[-1].width > data[0].width / 2:
        return _xuanwu_device(text, above[-1], data, settings)
    if _is_daphnet(data):
        return _daphnet(text, settings)
    return _xuanwu_task(text, settings) if _is_xuanwu_task(data) else None


def _numbers(rows: Sequence[Row], width: int) -> np.ndarray | None:
    """The sound rows, if nearly all are of this width."""
    values = [[parse_value(c, "," if "," in c else ".") for c in row.cells[: row.width]] for row in rows]
    sound = [row for row in values if len(row) == width and None not in row]
    return np.array(sound) if len(sound) >= 0.9 * len(rows) else None


def _is_daphnet(rows: Sequence[Row]) -> bool:
    """Eleven whole numbers: a clock of 64 Hz in ms, nine accelerations and a code."""
    table = _numbers(rows, len(_DAPHNET_NAMES))
    if table is None or (table % 1).any() or not np.isin(table[:, -1], (0, 1, 2)).all():
        return False
    steps = np.diff(table[:, 0])
    return bool(np.isin(steps, (15, 16)).mean() > 0.85 and {15, 16} <= set(steps))


def _is_xuanwu_task(rows: Sequence[Row]) -> bool:
    """A row number, a clock of 500 Hz, 58 signals and a flag."""
    table = _numbers(rows, len(_XUANWU_NAMES))
    if table is None or ":" not in rows[0].cell(1) or not np.isin(table[:, -1], (0, 1)).all():
        return False
    return bool(np.allclose(np.median(np.diff(table[:, :2], axis=0), axis=0), (1, 0.002), atol=1e-5))


def _read(text: TextFile, settings: ReadSettings, names: Sequence[str], what: str) -> Recording:
    settings = settings.model_copy(update={"names": tuple(names)})
    recording = read_table(text, find_layout(text, settings), settings)
    warning = (
        f"{text.file.name} has no header, and was read by its shape as {what}. "
        "If it is something else, name its columns with names under [read] in the settings file."
    )
    return replace(recording, warnings=(warning, *recording.warnings))


def _daphnet(text: TextFile, settings: ReadSettings) -> Recording:
    recording = _read(text, settings, _DAPHNET_NAMES, "a file of the Daphnet data set")
    *channels, codes = recording.channels
    events = [event for code, meaning in _DAPHNET_SPANS.items() for event in _runs(codes, code, *meaning)]
    limits.check_events(text.file.name, len(events))
    roles = {"ankle acc vertical": "leg_vertical"}
    channels = [replace(channel, type="accel", role=roles.get(channel.name)) for channel in channels]
    return replace(recording, channels=tuple(channels), events=tuple(sorted(events)))


def _runs(codes: Channel, code: int, label: str, kind: str) -> list[Event]:
    values = codes.load()
    # A bad row must not cut one freeze in two.
    known = np.flatnonzero(~np.isnan(values))
    spans = [
        (int(known[first]), int(known[stop - 1]) + 1) for first, stop in intervals.runs(values[known] == code)
    ]
    return [Event(start / codes.rate_hz, (end - start) / codes.rate_hz, label, kind) for start, end in spans]


def _xuanwu_task(text: TextFile, settings: ReadSettings) -> Recording:
    what = "a task file of the Xuanwu data set. Which of EMG1 to EMG4 is which muscle, or the ECG, it does not say"
    return _read(text, settings, _XUANWU_NAMES, what)


def _xuanwu_device(
    text: TextFile, header: Row, data: Sequence[Row], settings: ReadSettings
) -> Recording | None:
    """One device's file, whose times in ms could otherwise be a count of samples."""
    names = [cell.casefold() for cell in header.cells[: header.width]]
    known = any(names == ["time", *map(str.casefold, each)] for each in (_XUANWU_EEG, _XUANWU_EMG))
    table = _numbers(data, len(names)) if known and not (settings.time_unit or settings.rate) else None
    if table is None or np.median(np.diff(table[:, 0])) != 1:
        return None
    settings = settings.model_copy(update={"time_unit": "ms"})
    return read_table(text, find_layout(text, settings), settings)
