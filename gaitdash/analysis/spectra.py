"""Power spectra, and the two faults that they reveal: mains hum and an empty band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from gaitdash.analysis import filters
from gaitdash.analysis.observations import mean_of_present
from gaitdash.model.settings.signals import Band
from gaitdash.model.storable import storable

_WINDOW_S = 2.0
# More windows would not change a median by a decibel.
_MOST_WINDOWS = 300
MAINS_PEAK_DB = 6.0


@storable
@dataclass(frozen=True)
class Spectra:
    names: tuple[str, ...]
    frequencies_hz: NDArray[np.float64]
    density: NDArray[np.float64]
    """Shaped (channel, frequency), in unit² per Hz. NaN for a channel with no whole window."""

    def median_in(self, low_hz: float, high_hz: float) -> NDArray[np.float64]:
        chosen = (self.frequencies_hz >= low_hz) & (self.frequencies_hz <= high_hz)
        if not chosen.any():
            return np.full(len(self.names), np.nan)
        return np.median(self.density[:, chosen], axis=1)


def welch(names: Sequence[str], rows: Sequence[NDArray], rate_hz: float) -> Spectra:
    """Welch's method with Hann windows, skipping those that cross a gap, which SciPy's cannot."""
    length = round(_WINDOW_S * rate_hz)
    taper = np.hanning(length + 1)[:-1]
    density = np.full((len(names), length // 2 + 1), np.nan)
    for index, row in enumerate(rows):
        step = max(length // 2, len(row) // _MOST_WINDOWS, 1)
        windows = filters.windows_at(row, np.arange(0, len(row) - length + 1, step), length)
        power = np.abs(fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)) ** 2
        density[index] = mean_of_present(power, axis=0) * 2 / (rate_hz * (taper**2).sum())
    return Spectra(tuple(names), fft.rfftfreq(length, 1 / rate_hz).astype(np.float64), density)


def peak_db(spectra: Spectra, at_hz: float) -> NDArray[np.float64]:
    """How far each channel's density at a frequency stands above the higher of its two flanks."""
    flank = np.maximum(spectra.median_in(at_hz - 5, at_hz - 2), spectra.median_in(at_hz + 2, at_hz + 5))
    with np.errstate(invalid="ignore", divide="ignore"):
        return 10 * np.log10(spectra.median_in(at_hz - 0.25, at_hz + 0.25) / flank)


def mains_hz(spectra: Spectra) -> int | None:
    """50 or 60, if at least two channels hum there: it takes two to fake synchronization."""
    peaks = {hz: np.sort(np.nan_to_num(peak_db(spectra, hz)))[-2:][0] for hz in (50, 60)}
    strongest = max(peaks, key=lambda hz: peaks[hz])
    return strongest if peaks[strongest] > MAINS_PEAK_DB else None


def level_below_db(spectra: Spectra, band: Band, reference: Band) -> float:
    """How far a band's median density lies below that of another, in the median channel. NaN if unknown."""
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = spectra.median_in(reference.low_hz, reference.high_hz) / spectra.median_in(
            band.low_hz, band.high_hz
        )
        known = ratio[~np.isnan(ratio)]
        return float(10 * np.log10(np.median(known))) if len(known) else np.nan
