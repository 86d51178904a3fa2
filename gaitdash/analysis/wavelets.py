"""Morlet coefficients at chosen samples only.

A map needs 100 coefficients per cycle and frequency, so each is one dot product. Each octave works on a copy
of the signal that is cut off above the reach of its wavelets and thinned to match. That changes no
coefficient, and keeps the wavelets near 125 taps, where the one at 1 Hz would have 9,000.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_REACH_SD = 5.0
_COARSEST = 32


def sd_s(frequency_hz: float, bandwidth: float) -> float:
    """Of the envelope of the wavelet exp(2πi·ft)·exp(−(ft)²/bandwidth)."""
    return math.sqrt(bandwidth / 2) / frequency_hz


def upper_edge(bandwidth: float, sds: float) -> float:
    """As a multiple of its frequency, where a wavelet's spectrum is that many standard deviations out."""
    return 1 + sds / (2 * math.pi * sd_s(1, bandwidth))


@dataclass(frozen=True)
class _Octave:
    step: int
    columns: slice
    kernels: NDArray[np.float32]
    """Shaped (sample modulo step, tap, frequency × real and imaginary)."""
    windows: NDArray[np.float32]
    """A view, shaped (first tap, channel, tap)."""


class Transform:
    """Of stretches of signal, each taken alone with zeros around it. A sine of amplitude A gives |X| = A."""

    def __init__(
        self,
        stretches: Sequence[Sequence[NDArray]],
        rate_hz: float,
        frequencies_hz: NDArray,
        bandwidth: float,
    ) -> None:
        """Each stretch has the same channels, as rows of one length. The frequencies rise."""
        from scipy import fft

        margin = math.ceil(_REACH_SD * sd_s(frequencies_hz[0], bandwidth) * rate_hz) + 3 * _COARSEST
        ends = np.cumsum([margin + len(rows[0]) for rows in stretches])
        self.origins = ends - [len(rows[0]) for rows in stretches]
        """The position of each stretch's first sample."""
        size = 2 * _COARSEST * fft.next_fast_len(-(-(ends[-1] + margin) // (2 * _COARSEST)), real=True)
        room = rate_hz / 2 / (frequencies_hz * upper_edge(bandwidth, _REACH_SD + 0.5))
        steps = np.clip(2 ** np.floor(np.log2(room)), 1, _COARSEST).astype(int)
        self._shape = (len(stretches[0]), len(frequencies_hz))

        thinned = {
            step: np.zeros((self._shape[0], size // step), np.float32) for step in {1, *steps.tolist()}
        }
        for channel, whole in enumerate(thinned[1]):
            for origin, rows in zip(self.origins, stretches, strict=True):
                whole[origin : origin + len(rows[channel])] = rows[channel]
            whole[np.isnan(whole)] = 0
            spectrum = fft.rfft(whole)
            for step in thinned.keys() - {1}:
                thinned[step][channel] = fft.irfft(spectrum[: size // step // 2 + 1])

        self._octaves = []
        for step in np.unique(steps).tolist():
            chosen = np.flatnonzero(steps == step)
            kernels = _kernels(frequencies_hz[chosen], rate_hz, step, bandwidth)
            windows = np.lib.stride_tricks.sliding_window_view(thinned[step], kernels.shape[1], axis=1)
            self._octaves.append(
                _Octave(step, slice(chosen[0], chosen[-1] + 1), kernels, windows.swapaxes(0, 1))
            )

    def at(self, positions: NDArray[np.intp]) -> NDArray[np.complex64]:
        """Shaped (frequency, channel, position)."""
        channels, frequencies = self._shape
        result = np.empty((len(positions), channels, frequencies), np.complex64)
        for octave in self._octaves:
            taps = octave.kernels.shape[1]
            coarse, remainders = np.divmod(positions, octave.step)
            for remainder in np.unique(remainders):
                which = np.flatnonzero(remainders == remainder)
                products = (
                    octave.windows[coarse[which] - taps // 2].reshape(-1, taps) @ octave.kernels[remainder]
                )
                result[which, :, octave.columns] = products.view(np.complex64).reshape(
                    len(which), channels, -1
                )
        return np.ascontiguousarray(result.T)


def _kernels(frequencies_hz: NDArray, rate_hz: float, step: int, bandwidth: float) -> NDArray[np.float32]:
    half = math.ceil(_REACH_SD * sd_s(frequencies_hz[0], bandwidth) * rate_hz / step) + 1
    lags_s = (np.arange(step)[:, None] - step * np.arange(-half, half + 1)) / rate_hz
    turns = lags_s[..., None] * frequencies_hz
    # The thinned copy is `step` times too large, which makes up for its fewer samples.
    scale = 2 * frequencies_hz / (rate_hz * math.sqrt(math.pi * bandwidth))
    wavelets = scale * np.exp(2j * np.pi * turns - turns**2 / bandwidth)
    # Far tails would be subnormal numbers, which are slow to multiply.
    wavelets[turns**2 / bandwidth > 20] = 0
    return wavelets.astype(np.complex64).view(np.float32)
