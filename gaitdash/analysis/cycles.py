"""Movement cycles: finding their marks in a signal, and which cycles to keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gaitdash.analysis import filters
from gaitdash.model import intervals
from gaitdash.model.intervals import Span
from gaitdash.model.settings.cyclic import MovementSettings
from gaitdash.model.storable import storable

ENVELOPE_HZ = 100
DROPPED_BY_USER = "dropped by the user"

_PERIODS_S = (0.2, 20.0)
# A second peak within a cycle lies at most half a period from a main one, which then suppresses it.
_NEAREST_PEAKS = 0.6
_LEAST_PROMINENCE = 0.25
_LEAST_BURST_RATIO = 1.5


@storable
@dataclass(frozen=True)
class Cycles:
    source: str
    """`marks`, `angle` or `bursts`."""
    origin: str
    """What starts a cycle, in words that follow "from", such as `right heel strikes`."""
    frame: pd.DataFrame
    """Every cycle in order: `start`, `end`, `duration` (s), `kept`, and the `reason` if not."""
    notes: tuple[str, ...] = ()

    @property
    def kept(self) -> NDArray[np.float64]:
        """Start and end of the kept cycles, shaped (cycle, 2)."""
        return self.frame.loc[self.frame["kept"], ["start", "end"]].to_numpy(np.float64)


def judge(
    marks_s: NDArray,
    allowed: Mapping[str, Sequence[Span]],
    dropped_s: Sequence[float],
    settings: MovementSettings,
) -> pd.DataFrame:
    """Cycles from mark to mark. `allowed` maps a reason to the spans within which a cycle escapes it."""
    starts, ends = marks_s[:-1], marks_s[1:]
    durations, reasons = ends - starts, np.full(len(starts), "", object)

    def drop(which: NDArray, reason: str) -> None:
        reasons[which & (reasons == "")] = reason

    for reason, spans in allowed.items():
        drop(~intervals.inside(starts, ends, spans), reason)
    if (reasons == "").any():
        median_s = np.median(durations[reasons == ""])
        short, long = settings.shortest, settings.longest
        drop(durations < short * median_s - intervals.EPSILON_S, f"shorter than {short:g} times the median")
        drop(durations > long * median_s + intervals.EPSILON_S, f"longer than {long:g} times the median")
    holders = np.searchsorted(marks_s, np.asarray(dropped_s, float), side="right") - 1
    drop(np.isin(np.arange(len(starts)), holders), DROPPED_BY_USER)
    columns = {"start": starts, "end": ends, "duration": durations, "kept": reasons == ""}
    return pd.DataFrame(columns | {"reason": pd.array(reasons, "str")})


def part_centres(bounds_s: NDArray, parts: int, rate_hz: float) -> NDArray[np.intp]:
    """The sample nearest to the centre of each equal part of each cycle, shaped (cycle, part)."""
    shares = (np.arange(parts) + 0.5) / parts
    return np.rint((bounds_s[:, :1] + shares * np.diff(bounds_s)) * rate_hz).astype(np.intp)


def dorsiflexion_marks(angle: NDArray, rate_hz: float, spans: Sequence[Span], min_range: float) -> NDArray:
    """Times of the greatest angle in each period. The rhythm within `spans` sets the period."""
    smooth = _smoothed(angle, 0.02 * rate_hz)
    period = _period(smooth, rate_hz, spans)
    if period is None:
        return np.empty(0)
    peaks = _peaks(
        smooth, period, max(_LEAST_PROMINENCE * np.ptp(_extremes(smooth, rate_hz, spans)), min_range)
    )
    before, at, after = smooth[peaks - 1], smooth[peaks], smooth[peaks + 1]
    # The vertex of a parabola, since a frame of 10 ms is a whole period at 100 Hz.
    return (peaks + 0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-12)) / rate_hz


def emg_envelope(samples: NDArray, rate_hz: float) -> NDArray:
    """At ENVELOPE_HZ, without the slow artefacts of a moving leg."""
    amplitude = filters.band_amplitude(samples, rate_hz, 20, np.inf)
    count = int(len(samples) / rate_hz * ENVELOPE_HZ)
    return _smoothed(filters.bin_means(amplitude, rate_hz, ENVELOPE_HZ, count), 0.03 * ENVELOPE_HZ)


def burst_marks(envelope: NDArray, spans: Sequence[Span]) -> NDArray:
    """Times at which the main burst of each period rises through half its height."""
    period = _period(envelope, ENVELOPE_HZ, spans)
    if period is None:
        return np.empty(0)
    smooth = _smoothed(envelope, min(period / 16, 0.25 * ENVELOPE_HZ))
    low, high = _extremes(smooth, ENVELOPE_HZ, spans)
    if high <= _LEAST_BURST_RATIO * low:
        return np.empty(0)
    marks, previous = [], 0
    for peak in _peaks(smooth, period, _LEAST_PROMINENCE * (high - low)):
        half = (smooth[peak] + low) / 2
        below = previous + np.flatnonzero(~(smooth[previous:peak] >= half))
        if len(below) and np.isfinite(smooth[last := below[-1]]):
            marks.append(last + 0.5 + (half - smooth[last]) / (smooth[last + 1] - smooth[last]))
        previous = peak
    return np.array(marks) / ENVELOPE_HZ


def _smoothed(values: NDArray, sd_samples: float) -> NDArray[np.float32]:
    from scipy.ndimage import gaussian_filter1d

    return filters.by_stretch(values, lambda part: gaussian_filter1d(part, sd_samples, mode="nearest"))


def _pieces(values: NDArray, rate_hz: float, spans: Sequence[Span]) -> list[NDArray]:
    parts = (values[slice(*(intervals.first_sample(edge, rate_hz) for edge in span))] for span in spans)
    return [part[start:stop] for part in parts for start, stop in filters.stretches(part)]


def _extremes(values: NDArray, rate_hz: float, spans: Sequence[Span]) -> NDArray:
    return np.percentile(np.concatenate(_pieces(values, rate_hz, spans)), [2, 98])


def _period(values: NDArray, rate_hz: float, spans: Sequence[Span]) -> float | None:
    """In samples: the first peak of the autocorrelation that comes near its highest."""
    from scipy import fft
    from scipy.signal import detrend, find_peaks

    shortest, longest = (round(seconds * rate_hz) for seconds in _PERIODS_S)
    correlation = np.zeros(longest + 1)
    for piece in _pieces(values, rate_hz, spans):
        size, lags = fft.next_fast_len(2 * len(piece)), min(len(piece), longest + 1)
        power = np.abs(fft.rfft(detrend(piece.astype(np.float64)), size)) ** 2
        correlation[:lags] += fft.irfft(power, size)[:lags]
    lags_found = find_peaks(correlation, prominence=0.02 * correlation[0])[0]
    lags_found = lags_found[lags_found >= shortest]
    if not len(lags_found):
        return None
    best = lags_found[correlation[lags_found].argmax()]
    heights = correlation[lags_found] - correlation[:best].min()
    return float(lags_found[np.argmax(heights >= 0.8 * heights.max())])


def _peaks(values: NDArray, period: float, prominence: float) -> NDArray[np.intp]:
    from scipy.signal import find_peaks

    found, outermost = [], []
    for start, stop in filters.stretches(values):
        part = values[start:stop]
        # The padding lets a peak near an end count, though its fall was not recorded.
        padded = np.pad(part, 1, constant_values=part.min())
        peaks = find_peaks(padded, distance=max(_NEAREST_PEAKS * period, 1), prominence=prominence)[0] - 1
        peaks = start + peaks[(peaks > 0) & (peaks < len(part) - 1)]
        found += peaks.tolist()
        outermost += peaks[(peaks - start < period / 2) | (stop - peaks < period / 2)].tolist()
    every = np.array(found, np.intp)
    if not found:
        return every
    # Near an end, the main peak that would suppress a lesser one may not have been recorded.
    lesser = values[every] < np.median(values[every]) - prominence
    return every[~(lesser & np.isin(every, outermost))]
