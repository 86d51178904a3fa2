"""What was rewritten for speed gives what the libraries give."""

import math

import numpy as np
import pytest
from scipy import signal

from gaitdash.analysis import flat_runs, long_fft, polyphase


@pytest.mark.parametrize("length", [1, 2, 1001, 2**14, 256 * 101, 5 * 7919, 135 * 137, 2 * 16381, 32749])
@pytest.mark.parametrize("band", [(0, 0.5), (0.03, 0.06), (0.4, 0.5), (0.2, 0.1)])
def test_a_folded_filter_equals_the_plain_one_in_double_precision(length, band):
    samples = np.random.default_rng(length).standard_normal(length, np.float32)
    first, last = max(int(band[0] * length), 1), int(band[1] * length)
    spectrum = np.fft.rfft(samples.astype(float))
    spectrum[:first], spectrum[last + 1 :] = 0, 0
    expected = signal.hilbert(np.fft.irfft(spectrum, length) if length > 1 else [0.0])
    np.testing.assert_allclose(long_fft.analytic(samples, first, last), expected, atol=5e-6)


@pytest.mark.parametrize("rate_hz", [1, 3.9, 4, 100, 250.5])
@pytest.mark.parametrize("offset", range(0, 130, 13))
def test_the_shortest_flat_run_is_found_wherever_it_lies(rate_hz, offset):
    count = math.ceil(flat_runs.LONGEST_S * rate_hz) + 1
    for length, lost in ((count, count), (count - 1, 0)):
        samples = np.arange(1000.0)
        samples[offset : offset + length] = -1
        assert np.isnan(flat_runs.blanked(samples, rate_hz)[0]).sum() == lost


@pytest.mark.parametrize(
    "up, down", [(1, 8), (1, 2), (64, 125), (32, 125), (16, 75), (8, 5), (1, 3), (2560, 10001)]
)
@pytest.mark.parametrize("length", [3, 90, 5003])
def test_resampling_equals_scipys(up, down, length):
    samples = np.random.default_rng(length).standard_normal(length, np.float32) + 3
    expected = signal.resample_poly(samples.astype(float), up, down, padtype="antireflect")
    np.testing.assert_allclose(polyphase.resample(samples, up, down), expected, atol=2e-5)
