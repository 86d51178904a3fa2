"""Phase synchronization of two amplitudes at every circular lag (Asher et al. 2021, Eqs. 2 and 3)."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from gaitdash.analysis import filters, threads
from gaitdash.model.settings.methods import LobeSettings
from gaitdash.model.storable import storable

# Complex samples in a block. Smaller ones spend their time in Python, and larger ones miss the cache.
_BLOCK_SAMPLES = 240_000
# Electrodes whose profiles are searched together. Fewer calls mean fewer waits for the interpreter lock.
_AT_ONCE = 32


@storable
@dataclass(frozen=True)
class Peaks:
    """What R(τ) shows, for each segment and pair. All are NaN where an amplitude is missing or constant."""

    r: NDArray[np.float32]
    lag_s: NDArray[np.float32]
    """τ*: positive where the second electrode follows the first."""
    w: NDArray[np.float32]

    def significant(self, settings: LobeSettings) -> NDArray[np.float32]:
        """1, 0 or NaN."""
        passes = (np.abs(self.lag_s) <= np.float32(settings.max_lag_s)) & (self.w > settings.min_w)
        return np.where(np.isnan(self.r), np.nan, passes).astype(np.float32)


def joined(parts: list[Peaks]) -> Peaks:
    return Peaks(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("r", "lag_s", "w")))


@lru_cache
def lags_s(length: int, rate_hz: float) -> NDArray[np.float64]:
    """The lag of each sample of a profile: zero first, the negative ones last."""
    return np.rint(fft.fftfreq(length) * length) / rate_hz


def phase_spectra(windows: NDArray) -> NDArray:
    phasors = filters.phasors(windows)
    return fft.fft(phasors, norm="ortho", out=phasors)


def profile(first: NDArray, second: NDArray, out: NDArray | None = None) -> NDArray:
    """R(τ) from two phase spectra: a circular cross-correlation is a product of spectra."""
    product = first.conj() * second
    return np.abs(fft.ifft(product, out=product), out=out)


def peaks_of(profiles: NDArray, rate_hz: float) -> Peaks:
    length = profiles.shape[-1]
    best = profiles.argmax(axis=-1)
    top = np.take_along_axis(profiles, best[..., None], axis=-1)[..., 0]
    mean = (profiles @ np.ones(length, profiles.dtype)).astype(np.float64) / length
    variance = np.vecdot(profiles, profiles) / length - mean**2
    # A profile with no spread, as from a purely sinusoidal amplitude, has no peak.
    w = (top - mean) / np.sqrt(np.where(variance > 1e-6, variance, np.inf))
    lag = np.where(np.isnan(top), np.nan, lags_s(length, rate_hz)[best])
    return Peaks(profiles[..., 0].copy(), lag.astype(np.float32), w.astype(np.float32))


def scan_all_pairs(amplitudes: NDArray, starts: NDArray, length: int, rate_hz: float) -> Peaks:
    """Shaped (segment, pair), with pairs in the order of `np.triu_indices`."""
    electrodes = len(amplitudes)
    per_block = max(_BLOCK_SAMPLES // (electrodes * length), 1)

    def scan(block: NDArray) -> Peaks:
        spectra = phase_spectra(filters.windows_at(amplitudes, block, length))
        groups = [range(a, min(a + _AT_ONCE, electrodes - 1)) for a in range(0, electrodes - 1, _AT_ONCE)]
        by_pair = joined([peaks_of(_with_later_ones(spectra, firsts), rate_hz) for firsts in groups])
        return Peaks(by_pair.r.T, by_pair.lag_s.T, by_pair.w.T)

    return joined(threads.each(scan, np.split(starts, range(per_block, len(starts), per_block))))


def _with_later_ones(spectra: NDArray, firsts: range) -> NDArray:
    """The profiles of each of these electrodes with all that follow it."""
    counts = [len(spectra) - 1 - a for a in firsts]
    profiles = np.empty((sum(counts), *spectra.shape[1:]), spectra.real.dtype)
    for a, end, count in zip(firsts, accumulate(counts), counts, strict=True):
        profile(spectra[a], spectra[a + 1 :], out=profiles[end - count : end])
    return profiles


def scan_unrelated_pairs(
    amplitudes: NDArray, starts: NDArray, length: int, rate_hz: float, draws: int, seed: int
) -> Peaks:
    """The chance level: two electrodes as ever, but each from another segment."""
    rng = np.random.default_rng(seed)
    every = np.lib.stride_tricks.sliding_window_view(amplitudes, length, axis=-1)
    starts = starts[starts < every.shape[1]]
    electrode, segment = rng.integers(len(amplitudes), size=draws), rng.integers(len(starts), size=draws)
    other_electrode = (electrode + rng.integers(1, len(amplitudes), size=draws)) % len(amplitudes)
    other_segment = (segment + rng.integers(1, len(starts), size=draws)) % len(starts)
    first = phase_spectra(every[electrode, starts[segment]])
    second = phase_spectra(every[other_electrode, starts[other_segment]])
    return peaks_of(profile(first, second), rate_hz)


def scan_across_recordings(
    recordings: list[tuple[NDArray, NDArray]], length: int, rate_hz: float, draws: int, seed: int
) -> Peaks:
    """The paper's surrogate: random pairs with one electrode from each of two people's amplitudes and starts."""
    rng, spectra = np.random.default_rng(seed), []
    for amplitudes, starts in recordings:
        every = np.lib.stride_tricks.sliding_window_view(amplitudes, length, axis=-1)
        picked = rng.choice(starts[starts < every.shape[1]], draws)
        spectra.append(phase_spectra(every[rng.integers(len(amplitudes), size=draws), picked]))
    return peaks_of(profile(*spectra), rate_hz)
