"""The slow series that three analyses share: EMG amplitude and frequency, and EEG band amplitude."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gaitdash.analysis import filters
from gaitdash.analysis.observations import long_table
from gaitdash.model.settings.signals import Band, EmgSettings
from gaitdash.model.storable import storable

_SAMPLES_AT_ONCE = 2**17


@storable
@dataclass(frozen=True)
class Envelope:
    measure: str
    """`emg_amplitude`, `emg_frequency` or `eeg_amplitude`."""
    source: str
    """A muscle without its side, or a band. Envelopes of one measure and source are averaged."""
    channel: str
    values: NDArray[np.float64]
    reason: str = ""
    """Why all values are missing, if they are."""

    @property
    def node(self) -> str:
        return f"{self.channel}_{'amp' if self.measure == 'emg_amplitude' else 'freq'}"


@storable
@dataclass(frozen=True)
class Envelopes:
    rate_hz: int
    series: tuple[Envelope, ...]
    notes: tuple[str, ...] = ()

    def of(self, measure: str) -> list[Envelope]:
        return [series for series in self.series if series.measure == measure]

    @property
    def times_s(self) -> NDArray[np.float64]:
        return (np.arange(len(self.series[0].values)) + 0.5) / self.rate_hz


def sample_count(duration_s: float, rate_hz: int) -> int:
    return math.floor(duration_s * rate_hz + 1e-6)


def emg_amplitude_and_frequency(
    samples: NDArray, rate_hz: float, count: int, settings: EmgSettings
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Günther et al. 2019, Fig. 1."""
    amplitude, frequency = np.full((2, count), np.nan)
    edges = filters.bin_edges(rate_hz, settings.series_rate_hz, count)
    for start, stop in filters.stretches(samples):
        first, last = np.searchsorted(edges, start), np.searchsorted(edges, stop, "right") - 1
        if last <= first or stop - start < 2 or np.ptp(samples[start:stop]) == 0:
            continue
        analytic = filters.analytic_band(samples[start:stop], rate_hz, settings.highpass_hz)
        if settings.estimators == "hilbert":
            size, turns = (
                np.abs(analytic),
                np.angle(analytic[1:] * analytic[:-1].conj()) / np.float32(2 * np.pi),
            )
        else:
            # Each zero crossing is half a period.
            size, turns = np.abs(analytic.real), np.diff(np.signbit(analytic.real)) / np.float32(2)
        inside = edges[first : last + 1] - start
        amplitude[first:last] = _smoothed_means(size, inside, settings.amplitude_smoothing_s * rate_hz)
        frequency[first:last] = rate_hz * _smoothed_means(
            np.append(turns, turns[-1]), inside, settings.frequency_smoothing_s * rate_hz
        )
    return amplitude, frequency


def _smoothed_means(samples: NDArray[np.float32], edges: NDArray, span: float) -> NDArray[np.float64]:
    """Each bin's mean of a moving average over `span` samples. Together the two weigh samples by a trapezoid."""
    width = math.floor(span + 1e-6) | 1
    padded, sizes = np.pad(samples, width // 2, "symmetric"), np.diff(edges)
    means = np.empty(len(sizes))
    for size in np.unique(sizes):
        weights = (np.convolve(np.ones(size), np.ones(width)) / (size * width)).astype(np.float32)
        windows, bins = sliding_window_view(padded, len(weights)), np.flatnonzero(sizes == size)
        for some in np.array_split(bins, math.ceil(len(bins) * len(weights) / _SAMPLES_AT_ONCE)):
            means[some] = windows[edges[some]] @ weights
    return means


def nyquist_reason(band: Band, rate_hz: float) -> str:
    """Why a band cannot be had at this rate; empty if it can."""
    if band.high_hz < rate_hz / 2:
        return ""
    return (
        f"The band reaches {band.high_hz:g} Hz, and EEG at {rate_hz:g} Hz holds only what is below half that."
    )


def eeg_band_envelopes(
    electrode: str, samples: NDArray, rate_hz: float, bands: Mapping[str, Band], bin_rate_hz: int, count: int
) -> list[Envelope]:
    found = []
    for name, band in bands.items():
        reason = nyquist_reason(band, rate_hz)
        values = np.full(count, np.nan)
        if not reason:
            amplitude = filters.band_amplitude(samples, rate_hz, band.low_hz, band.high_hz)
            values = filters.bin_means(amplitude, rate_hz, bin_rate_hz, count)
        found.append(Envelope("eeg_amplitude", name, electrode, values, reason))
    return found


def stack(series: Sequence[Envelope]) -> NDArray[np.float64]:
    return np.array([each.values for each in series])


def emg_table(emg: Envelopes) -> pd.DataFrame:
    amplitudes = emg.of("emg_amplitude")
    amplitude = stack(amplitudes)
    return long_table(
        [{"muscle": [each.channel for each in amplitudes]}, {"time": emg.times_s}],
        amplitude=amplitude,
        frequency=stack(emg.of("emg_frequency")),
        reason=np.where(np.isnan(amplitude), "The signal is missing or flat here.", ""),
    ).astype({"muscle": "str", "reason": "str"})[["time", "muscle", "amplitude", "frequency", "reason"]]
