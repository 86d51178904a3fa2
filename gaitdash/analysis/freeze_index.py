"""The freeze index of a leg accelerometer (Bächlin et al. 2010), and the episodes that it suggests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import Event, spans_of
from gaitdash.model.intervals import Span
from gaitdash.model.settings.freezing import FreezeIndexSettings
from gaitdash.model.storable import storable

_WINDOWS_AT_ONCE = 256


@storable
@dataclass(frozen=True)
class FreezeIndex:
    centres_s: NDArray[np.float64]
    index: NDArray[np.float64]
    """NaN where a sample is missing, or the stepping band is empty."""
    rms_mg: NDArray[np.float64]


def freeze_index(samples_mg: NDArray, rate_hz: float, settings: FreezeIndexSettings) -> FreezeIndex:
    if rate_hz <= 2 * settings.high_hz:
        raise Unavailable(f"At {rate_hz:g} Hz, the accelerometer cannot show {settings.high_hz:g} Hz.")
    length = round(settings.window_s * rate_hz)
    if len(samples_mg) < length:
        raise Unavailable(
            f"The accelerometer's signal is shorter than one window of {settings.window_s:g} s."
        )
    count = int((len(samples_mg) - length) / (settings.step_s * rate_hz) + 1e-9) + 1
    starts = np.round(np.arange(count) * settings.step_s * rate_hz).astype(np.intp)
    windows = np.lib.stride_tricks.sliding_window_view(samples_mg, length)
    # Rounded, so that a bin on a band's edge stays on its side at a rate such as 148.148 Hz.
    hz = np.round(np.fft.rfftfreq(length, 1 / rate_hz), 2)
    stepping_bins = (hz >= settings.low_hz) & (hz < settings.split_hz)
    trembling_bins = (hz >= settings.split_hz) & (hz <= settings.high_hz)
    stepping, trembling = np.empty(count), np.empty(count)
    for first in range(0, count, _WINDOWS_AT_ONCE):
        part = slice(first, first + _WINDOWS_AT_ONCE)
        block = windows[starts[part]].astype(np.float64)
        power = 2 * np.abs(np.fft.rfft(block - block.mean(axis=1, keepdims=True)) / length) ** 2
        stepping[part], trembling[part] = power[:, stepping_bins].sum(1), power[:, trembling_bins].sum(1)
    index = np.divide(trembling, stepping, out=np.full(count, np.nan), where=stepping > 0)
    return FreezeIndex((starts + length / 2) / rate_hz, index, np.sqrt(stepping + trembling))


def usable(found: FreezeIndex, events: Sequence[Event], settings: FreezeIndexSettings) -> NDArray[np.bool_]:
    """The windows that miss no sample and touch no `bad` span."""
    good = intervals.subtract([(0, np.inf)], spans_of(events, {"bad"}))
    half_s = settings.window_s / 2
    starts_s = np.maximum(found.centres_s - half_s, 0)
    return np.isfinite(found.rms_mg) & intervals.inside(starts_s, found.centres_s + half_s, good)


def flagged(found: FreezeIndex, settings: FreezeIndexSettings) -> NDArray[np.bool_]:
    return (found.index > settings.threshold) & (found.rms_mg > settings.min_rms_mg)


def candidates(found: FreezeIndex, events: Sequence[Event], settings: FreezeIndexSettings) -> list[Span]:
    """Runs of flagged windows. A window stands for the step around its centre."""
    half_s, centres_s = settings.step_s / 2, found.centres_s.tolist()
    return [
        (round(centres_s[first] - half_s, 3), round(centres_s[stop - 1] + half_s, 3))
        for first, stop in intervals.runs(flagged(found, settings) & usable(found, events, settings))
    ]
