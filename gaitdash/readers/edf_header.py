"""The header of an EDF or BDF file, and where each signal's bytes lie.

edfio would load a BDF file whole, keeps the records' times to itself and stops at a decimal comma, so the
layout is read here. The tests compare the result with edfio, pyedflib and MNE.

No message quotes a field: in a damaged header, any of them may hold part of the patient's name.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gaitdash.model.errors import InputError
from gaitdash.model.recording import SIMULATED_MARK, InputFile
from gaitdash.readers import limits
from gaitdash.readers.wording import counted, seconds

_PART_BYTES = 256
_BLOCK_BYTES = 32 * 2**20
_BLOCKS_KEPT = 8
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefilter": 80,
    "samples": 8,
}
_DATE_AND_TIME = re.compile(rb"(\d\d\.\d\d\.\d\d){2}")
_LARGEST_VALUE = 1e25  # Still fits single precision as µV.


@dataclass(frozen=True)
class Signal:
    label: str
    transducer: str
    unit: str
    prefilter: str
    physical: tuple[float, float] | None
    digital: tuple[float, float] | None
    samples_per_record: int
    place: slice
    """Its bytes within a record."""

    @property
    def is_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    file: InputFile
    signals: tuple[Signal, ...]
    sample_bytes: int
    record_s: float
    records: int
    """The whole ones that the file really holds."""
    discontinuous: bool
    simulated: bool
    start_clock_s: float | None
    warnings: tuple[str, ...]

    def blocks(self, signal: Signal, first: int, stop: int) -> Iterator[NDArray[np.uint8]]:
        """A signal's bytes, one row per record. Mapping a block at a time keeps memory flat."""
        record_bytes = self.signals[-1].place.stop
        step = max(1, _BLOCK_BYTES // record_bytes)
        # Reading a kept mapping of a file that has since shrunk would crash the process.
        file_bytes = self.file.path.stat().st_size
        for start in range(first, stop, step):
            offset = _PART_BYTES * (len(self.signals) + 1) + start * record_bytes
            shape = (min(step, stop - start), record_bytes)
            if (mapped := self._mapped.get((file_bytes, offset, shape))) is None:
                mapped = np.memmap(self.file.path, np.uint8, "r", offset, shape)
                if len(self._mapped) < _BLOCKS_KEPT:
                    self._mapped[file_bytes, offset, shape] = mapped
            yield np.array(mapped[:, signal.place])

    @cached_property
    def _mapped(self) -> dict[tuple, np.memmap]:
        """Mapping a block anew for each channel takes longer than decoding it."""
        return {}


def read_header(file: InputFile) -> Header:
    with file.path.open("rb") as stream:
        main = stream.read(_PART_BYTES)
        count = _signal_count(file.name, main)
        described = stream.read(_PART_BYTES * count)
    if len(described) < _PART_BYTES * count:
        raise InputError(f"{file.name}: it ends within its header. It was probably not copied in full.")

    sample_bytes = 3 if main.startswith(b"\xff") else 2
    signals = _signals(file.name, described, count, sample_bytes)
    record_s = _number(main[244:252])
    has_samples = any(not signal.is_annotations for signal in signals)
    if record_s is None or record_s < 0 or (record_s == 0 and has_samples):
        raise InputError(f"{file.name}, header: the duration of a data record is not a positive number.")
    if signals[-1].place.stop == 0:
        raise InputError(f"{file.name}: it holds no samples.")

    header_bytes = _PART_BYTES * (count + 1)
    records, spare_bytes = divmod(file.path.stat().st_size - header_bytes, signals[-1].place.stop)
    if spare_bytes and _number(main[184:192]) not in (header_bytes, None):
        raise InputError(f"{file.name}, header: its stated length does not fit its number of channels.")
    if records == 0:
        raise InputError(
            f"{file.name}: it ends before its first data record is whole, so it holds no samples."
        )
    problem = _length_problem(_number(main[236:244]), records, spare_bytes, record_s)
    return Header(
        file=file,
        signals=signals,
        sample_bytes=sample_bytes,
        record_s=record_s,
        records=records,
        discontinuous=main[192:197].upper() in (b"EDF+D", b"BDF+D"),
        simulated=SIMULATED_MARK.encode() in main[88:168],
        start_clock_s=_clock_s(main[176:184]),
        warnings=(f"{file.name}: {problem}",) if problem else (),
    )


def decode(raw: bytes) -> str:
    """The format asks for ASCII in headers and UTF-8 in annotations; recorders also write Latin-1."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _signal_count(name: str, main: bytes) -> int:
    if main[:8].strip(b" \0") != b"0" and not main.startswith(b"\xffBIOSEMI"):
        raise InputError(f"{name}: this is not an EDF or BDF file: it does not begin as they do.")
    if len(main) < _PART_BYTES:
        raise InputError(f"{name}: it ends within its header. It was probably not copied in full.")
    # A name that was edited in a text editor moves every byte after it, and the numbers may still parse.
    moved = _DATE_AND_TIME.search(main, 152, 200)
    if moved and not _DATE_AND_TIME.match(main, 168):
        raise InputError(f"{name}, header: its fields are out of place, as after a change in a text editor.")
    count = _number(main[252:256])
    if count is None or count < 1 or not count.is_integer():
        raise InputError(f"{name}, header: the number of channels is not a positive whole number.")
    limits.check_channels(name, int(count))
    return int(count)


def _signals(name: str, described: bytes, count: int, sample_bytes: int) -> tuple[Signal, ...]:
    columns, start = {}, 0
    for field, width in _SIGNAL_FIELDS.items():
        columns[field] = [described[at : at + width] for at in range(start, start + count * width, width)]
        start += count * width

    signals, start = [], 0
    for index in range(count):
        raw = {field: column[index] for field, column in columns.items()}
        samples = _number(raw["samples"])
        if samples is None or not 0 <= samples < 1e8 or not samples.is_integer():
            raise InputError(
                f"{name}, header of channel {index + 1}: the samples per data record are not a whole number."
            )
        place = slice(start, start + int(samples) * sample_bytes)
        start = place.stop
        signals.append(
            Signal(
                label=field_text(raw["label"]),
                transducer=field_text(raw["transducer"]),
                unit=field_text(raw["unit"]),
                prefilter=field_text(raw["prefilter"]),
                physical=_range(raw["physical_min"], raw["physical_max"]),
                digital=_range(raw["digital_min"], raw["digital_max"]),
                samples_per_record=int(samples),
                place=place,
            )
        )
    return tuple(signals)


def _length_problem(stated: float | None, records: int, spare_bytes: int, record_s: float) -> str | None:
    held = seconds(records * record_s)
    if stated is None or stated <= 0:
        return (
            f"its header gives no length, as when a recording is not closed properly. Its {held} were read."
        )
    if stated > records:
        return f"it was cut off after {held} of {seconds(stated * record_s)}, and was read as far as it goes."
    if stated < records:
        return f"its header states {seconds(stated * record_s)}, but it holds {held}. All was read."
    if spare_bytes:
        return f"it has {counted(spare_bytes, 'byte')} after its last data record, which were not read."
    return None


def _clock_s(raw: bytes) -> float | None:
    clock = re.fullmatch(rb"([01 ]\d|2[0-3])\D([0-5 ]\d)\D([0-5 ]\d)", raw)
    return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3]) if clock else None


def field_text(raw: bytes) -> str:
    return decode(raw.split(b"\0")[0]).strip()


def _number(raw: bytes) -> float | None:
    try:
        value = float(field_text(raw).replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < _LARGEST_VALUE else None


def _range(low: bytes, high: bytes) -> tuple[float, float] | None:
    start, end = _number(low), _number(high)
    return None if start is None or end is None or start == end else (start, end)
