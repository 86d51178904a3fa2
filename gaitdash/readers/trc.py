"""Micromed TRC, header type 4.

neo stops at a label that is not ASCII, leaves the breaks out of the events' times and keeps the patient's
name, so the layout is read here. The tests compare the samples with neo's.
"""

import itertools
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from numpy.typing import NDArray

from gaitdash.model import electrodes
from gaitdash.model.errors import InputError
from gaitdash.model.events import Event
from gaitdash.model.labels import guess_kind
from gaitdash.model.recording import InputFile, Recording
from gaitdash.model.settings.reading import ReadSettings
from gaitdash.readers import limits
from gaitdash.readers.binary import Frames, Stretches, clock_s, cut_off_warning, scaled
from gaitdash.readers.channels import make_channel, make_recording
from gaitdash.readers.edf_header import field_text
from gaitdash.readers.privacy import name_remover
from gaitdash.readers.wording import listed

_ZONES = {
    "ORDER": 0,
    "LABCOD": 1,
    "NOTE": 2,
    "FLAGS": 3,
    "TRONCA": 4,
    "EVENT A": 12,
    "EVENT B": 13,
    "TRIGGER": 14,
}
_ELECTRODE = struct.Struct("<2x6s6s5ih8xH12x32s38x")
_UNITS = {-1: "nV", 0: "uV", 1: "mV", 2: "V", 100: "%", 101: "bpm"}
_MOST_HEADER_BYTES = 32 * 2**20
_UNUSED = 2**32 - 1


def read(file: InputFile, settings: ReadSettings) -> Recording:
    with file.path.open("rb") as stream:
        head = stream.read(640)
        if len(head) < 640 or head[175] != 4:
            raise InputError(
                f"{file.name}: this is not a TRC file of header type 4 (System 98 and later). Export it as EDF."
            )
        offset, count, frame_bytes, base_hz, sample_bytes, compressed = struct.unpack_from("<I5H", head, 138)
        head += stream.read(max(0, min(offset, _MOST_HEADER_BYTES) - 640))
    limits.check_channels(file.name, count)
    zones = {name: _zone(file.name, head, name) for name in _ZONES}
    inputs = [
        _ELECTRODE.unpack_from(zones["LABCOD"], 128 * code)
        for code in struct.unpack_from(f"<{count}H", zones["ORDER"])
    ]
    multiples = {each[8] for each in inputs}
    if (
        compressed
        or len(multiples) != 1
        or sample_bytes not in (1, 2, 4)
        or frame_bytes != count * sample_bytes
    ):
        raise InputError(
            f"{file.name}: its samples are compressed, at several rates or laid out in a way that gaitdash "
            "does not know. Export it as EDF, which keeps each channel's rate."
        )
    rate_hz = float(base_hz * multiples.pop())
    length, spare = divmod(file.path.stat().st_size - offset, frame_bytes)
    if length <= 0:
        raise InputError(f"{file.name}: it ends before its first sample.")
    frames = Frames(file.path, f"<u{sample_bytes}", offset, length, count)

    # Each piece has its place in the original recording, and its place in this file.
    pieces = list(itertools.takewhile(any, _rows(zones["TRONCA"][8:], "<II")))
    first = next(_rows(zones["TRONCA"], "<II"), (0, 0))
    pieces = [(0, 0), first, *pieces] if first[1] else [first, *pieces]
    lost = [(at, (time - at) - (then - before)) for (then, before), (time, at) in itertools.pairwise(pieces)]
    stretches = Stretches(file.name, rate_hz, length, [(at, gap if gap >= 0 else None) for at, gap in lost])
    anonymous = name_remover([field_text(head[64:86]), field_text(head[86:106])])

    def samples(index: int, gain: float, zero: int) -> NDArray:
        return stretches.spread(scaled(frames.columns(index), gain, zero))

    channels, unscaled = [], []
    for index, (plus, minus, low, high, zero, least, most, unit, _, description) in enumerate(inputs):
        name = field_text(plus) + (
            f"-{field_text(minus)}" if electrodes.standard_electrode(field_text(minus)) else ""
        )
        gain = (most - least) / (high - low + 1) if high > low else 0.0
        if not gain:
            unscaled.append(name)
        channels.append(
            make_channel(
                name,
                partial(samples, index, gain or 1.0, zero),
                rate_hz,
                length=stretches.length,
                unit=_UNITS.get(unit) if gain else None,
                description=anonymous(field_text(description)),
                device=file.name,
                missing=stretches.missing(),
            )
        )
    events = stretches.pauses()
    for start, stop, text in _marks(zones):
        onset_s, label = stretches.time_s(start), anonymous(text)
        events.append(Event(onset_s, max(0.0, stretches.time_s(stop) - onset_s), label, guess_kind(label)))
    warnings = stretches.warnings() + (
        [cut_off_warning(file.name, stretches.length / rate_hz)] if spare else []
    )
    if unscaled:
        warnings.append(
            f"{file.name}: the header gives no usable range for {listed(unscaled)}, "
            "so the samples there are the converter's raw numbers."
        )
    start_s = clock_s(head[131], head[132], head[133])
    return replace(
        make_recording(channels, events=events, warnings=warnings),
        start_clock_s=None if start_s is None else (start_s + pieces[0][0] / rate_hz) % 86_400,
    )


def _zone(file_name: str, head: bytes, name: str) -> bytes:
    found, start, length = struct.unpack_from("<8sII", head, 176 + 16 * _ZONES[name])
    if field_text(found) != name or start + length > len(head):
        raise InputError(f"{file_name}, header: its part {name} is damaged or was not copied in full.")
    return head[start : start + length]


def _marks(zones: dict[str, bytes]) -> Iterator[tuple[int, int, str]]:
    """First and last sample, counted within the file, and label."""
    for at, text in itertools.takewhile(lambda row: row[0], _rows(zones["NOTE"], "<I40s")):
        yield at, at, field_text(text) or "Note"
    for at, code in _rows(zones["TRIGGER"], "<IH"):
        if at != _UNUSED and (at or code):
            yield at, at, f"Trigger {code}"
    spans = [("Flag", zones["FLAGS"])]
    spans += [
        (field_text(zones[name][:64]) or name.title(), zones[name][64:]) for name in ("EVENT A", "EVENT B")
    ]
    for label, zone in spans:
        for start, stop in _rows(zone, "<II"):
            if start not in (0, _UNUSED):
                yield start, start if stop == _UNUSED else stop, label


def _rows(zone: bytes, layout: str) -> Iterator[tuple]:
    return struct.iter_unpack(layout, zone[: len(zone) - len(zone) % struct.calcsize(layout)])
