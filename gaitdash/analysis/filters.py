"""Filters that treat each continuous stretch of a signal alone. NaN marks what is missing."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gaitdash.analysis import long_fft, polyphase
from gaitdash.model import intervals


def stretches(samples: NDArray) -> list[tuple[int, int]]:
    """Start and stop index of each run of samples that are present."""
    present = np.isfinite(samples)
    return [(0, len(samples))] if len(samples) and present.all() else intervals.runs(present)


def by_stretch(samples: NDArray, transform: Callable[[NDArray], NDArray]) -> NDArray[np.float32]:
    if (found := stretches(samples)) == [(0, len(samples))]:
        return transform(samples).astype(np.float32, copy=False)
    result = np.full(len(samples), np.nan, np.float32)
    for start, stop in found:
        result[start:stop] = transform(samples[start:stop])
    return result


def centred(samples: NDArray) -> NDArray[np.float32]:
    """Single precision is exact enough only once the amplifier's offset is gone."""
    return np.subtract(samples, samples.mean(dtype=np.float64), dtype=np.float32)


def analytic_band(samples: NDArray, rate_hz: float, low_hz: float, high_hz: float = math.inf) -> NDArray:
    """The analytic signal of one stretch after a brick-wall FFT band-pass that includes both edges."""
    length = len(samples)
    first = max(intervals.first_sample(low_hz, length / rate_hz), 1)
    last = int(min(high_hz * length / rate_hz + 1e-6, length // 2))
    return long_fft.analytic(centred(samples), first, last)


def band_amplitude(samples: NDArray, rate_hz: float, low_hz: float, high_hz: float) -> NDArray[np.float32]:
    return by_stretch(samples, lambda part: np.abs(analytic_band(part, rate_hz, low_hz, high_hz)))


def phasors(windows: NDArray) -> NDArray:
    """exp(iφ) of each window's analytic signal, less the window's mean. NaN where a window is constant."""
    length = windows.shape[-1]
    centred = windows - windows.mean(axis=-1, keepdims=True)
    analytic = np.zeros(windows.shape, np.result_type(centred, np.complex64))
    fft.rfft(centred, norm="ortho", out=analytic[..., : length // 2 + 1])
    analytic[..., 0] = 0
    if length % 2 == 0:
        analytic[..., length // 2] /= 2
    fft.ifft(analytic, norm="ortho", out=analytic)
    with np.errstate(invalid="ignore", divide="ignore"):
        analytic *= 1 / np.abs(analytic)
    return analytic


def resampling_ratio(rate_hz: float, target_hz: float) -> Fraction:
    """Exact for the usual rates. For others, the rate that results is `rate_hz * ratio`, near the target."""
    return Fraction(target_hz / rate_hz).limit_denominator(20_000)


def resample(samples: NDArray, ratio: Fraction) -> NDArray[np.float32]:
    """Polyphase resampling, with each stretch's mean removed. Time zero and all gaps stay in place."""
    if ratio == 1:
        return by_stretch(samples, centred)
    up, down = ratio.numerator, ratio.denominator
    result = np.full(math.ceil(len(samples) * ratio), np.nan, np.float32)
    for start, stop in stretches(samples):
        # Padding back to a sample that both grids share keeps the stretch on the recording's clock.
        lead = start % down
        part = centred(samples[start:stop])
        if lead or len(part) == 1:
            part = np.pad(part, (lead, 1), mode="reflect", reflect_type="odd")
        origin = (start - lead) * up // down
        first, end = math.ceil(start * ratio), math.ceil(stop * ratio)
        # Odd reflection, as in MNE, keeps the first sample, on which the high-pass then pivots its padding.
        resampled = polyphase.resample(part, up, down)
        result[first:end] = resampled[first - origin : end - origin]
    return result


def fir_highpass(samples: NDArray, rate_hz: float, edge_hz: float) -> NDArray[np.float32]:
    """A zero-phase Hamming-window FIR filter that passes from `edge_hz`, designed as MNE and EEGLAB do."""
    transition_hz = min(max(edge_hz / 4, 2.0), edge_hz)
    half = round(3.3 * rate_hz / transition_hz) // 2
    cutoff = (2 * edge_hz - transition_hz) / rate_hz

    def without_drift(part: NDArray) -> NDArray:
        mirrored = min(half, len(part) - 1)
        padded = np.pad(np.pad(part, mirrored, mode="reflect", reflect_type="odd"), half - mirrored)
        # Overlap-save: a batch of short transforms is quicker than one long one.
        size = 1 << min(6 * half, len(padded)).bit_length()
        hop = size - 2 * half
        blocks = sliding_window_view(np.pad(padded, (0, -len(part) % hop)), size)[::hop]
        spectra = fft.rfft(blocks, norm="ortho") * _lowpass_gains(half, cutoff, size)
        drift = fft.irfft(spectra, size, norm="ortho")
        return part - drift[:, 2 * half :].ravel()[: len(part)]

    return by_stretch(samples, without_drift)


@lru_cache(maxsize=8)
def _lowpass_gains(half: int, cutoff: float, size: int) -> NDArray[np.complex64]:
    return fft.rfft(polyphase.windowed_sinc(half, cutoff, np.hamming(2 * half + 1)), size).astype(
        np.complex64
    )


def notch(samples: NDArray, rate_hz: float, mains_hz: float, width_hz: float = 1.0) -> NDArray[np.float32]:
    """A second-order notch, run forwards and backwards."""
    from scipy.signal import filtfilt, iirnotch

    b, a = iirnotch(mains_hz, mains_hz / width_hz, fs=rate_hz)
    return by_stretch(samples, lambda part: filtfilt(b, a, part, padlen=min(len(part) - 1, int(rate_hz))))


def bin_edges(rate_hz: float, bin_rate_hz: int, count: int) -> NDArray[np.intp]:
    return np.ceil(np.arange(count + 1) * (rate_hz / bin_rate_hz) - 1e-6).astype(np.intp)


def bin_means(samples: NDArray, rate_hz: float, bin_rate_hz: int, count: int) -> NDArray[np.float64]:
    """Bin k is the mean over [k, k + 1) / bin_rate_hz, and NaN unless the signal covers all of that."""
    edges = bin_edges(rate_hz, bin_rate_hz, count)
    edges = edges[edges <= len(samples)]
    means = np.full(count, np.nan)
    if len(edges) > 1:
        sums = np.add.reduceat(samples[: edges[-1]], edges[:-1])
        means[: len(sums)] = sums / np.maximum(np.diff(edges), 1)
    return means


def windows_at(series: NDArray, starts: NDArray, length: int) -> NDArray:
    """Windows along the last axis, shaped (..., start, sample). NaN where a window leaves the series."""
    fits = (starts >= 0) & (starts + length <= series.shape[-1])
    if not fits.any():
        return np.full((*series.shape[:-1], len(starts), length), np.nan, series.dtype)
    every = sliding_window_view(series, length, axis=-1)
    windows = every[..., np.where(fits, starts, 0), :]
    windows[..., ~fits, :] = np.nan
    return windows
