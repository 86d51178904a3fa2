"""Filtering a whole recording in the frequency domain, with no padding, whatever its length.

One long FFT misses the cache and uses no vector instructions. Folded into a matrix, it becomes two batches of
short ones (the four-step FFT), and a filter need not put the spectrum back in order in between.

Forward transforms are `norm="ortho"` here and elsewhere: where NumPy has nothing to scale by, it converts single
precision to double and back, which takes five times as long. Importing SciPy's would add 0.2 s to a command.
"""

import math
from functools import lru_cache

import numpy as np
from numpy import fft
from numpy.typing import NDArray

_FOLD_FROM = 2**14
# Rows longer than this come from a large prime factor, and are slower than a convolution of twice the length.
_LONGEST_ROW = 2**13
# The factors for a longer signal would stay in a worker's memory for little gain.
_KEEP_UP_TO = 2**23


def analytic(samples: NDArray[np.float32], first: int, last: int) -> NDArray:
    """The analytic signal of what lies from bin `first` to bin `last` of the samples' spectrum."""
    length = len(samples)
    if length < _FOLD_FROM:
        return fft.ifft(fft.fft(samples, norm="ortho") * _gains(length, first, last), norm="ortho")
    if length // _rows(length) <= max(_LONGEST_ROW, 4 * math.isqrt(length)):
        return _filtered(samples, _gains(length, first, last))
    gains = (_kept_padded_gains if 2 * length <= _KEEP_UP_TO else _padded_gains)(length, first, last)
    return _filtered(np.pad(samples, (0, len(gains) - length)), gains)[:length]


def _gains(length: int, first: int, last: int) -> NDArray[np.float32]:
    gains = np.zeros(length, np.float32)
    gains[first : last + 1] = 2
    if length % 2 == 0:
        gains[length // 2] /= 2
    return gains


def _padded_gains(length: int, first: int, last: int) -> NDArray:
    """The same circular convolution, for samples that are padded with zeros to a length that folds well."""
    padded = min(odd << math.ceil(math.log2(2 * length / odd)) for odd in (1, 3, 5, 9, 15, 25, 27, 45))
    response = fft.ifft(_gains(length, first, last))
    kernel: NDArray = np.zeros(padded, np.complex64)
    kernel[:length], kernel[padded - length + 1 :] = response, response[1:]
    return fft.fft(kernel, norm="ortho", out=kernel) * np.float32(math.sqrt(padded))


def _filtered(samples: NDArray[np.float32], gains: NDArray) -> NDArray[np.complex64]:
    """`ifft(fft(samples) * gains)`. Bin k of the spectrum lies in row k % rows and column k // rows."""
    length, rows = len(samples), _rows(len(samples))
    factors = (_kept_factors if length <= _KEEP_UP_TO else _factors)(rows, length // rows)
    half = fft.rfft(samples.reshape(rows, -1), axis=0, norm="ortho")
    half *= factors[: len(half)]
    fft.fft(half, norm="ortho", out=half)

    by_column = gains.reshape(-1, rows)
    passed = np.flatnonzero(by_column.any(axis=1))
    band = slice(passed[0], passed[-1] + 1) if len(passed) else slice(0)
    # An inverse transform is a forward one between two conjugations, which lets it use the same factors.
    folded: NDArray = np.zeros(factors.shape, np.complex64)
    np.conjugate(half[:, band], out=folded[: len(half), band])
    # The other rows mirror these, as the samples are real.
    folded[len(half) :, band] = half[rows - len(half) : 0 : -1, ::-1][:, band]
    del half
    folded[:, band] *= by_column[band].conj().T
    fft.fft(folded, norm="ortho", out=folded)
    folded *= factors
    fft.fft(folded, axis=0, norm="ortho", out=folded)
    return np.conjugate(folded, out=folded).ravel()


@lru_cache(maxsize=64)
def _rows(length: int) -> int:
    return next(rows for rows in range(math.isqrt(length), 0, -1) if length % rows == 0)


def _factors(rows: int, columns: int) -> NDArray[np.complex64]:
    """exp(−2πi · row · column / length), as products from two small tables, which spares most sines."""
    stride = math.isqrt(columns)
    turns = np.arange(rows)[:, None] * (-2j * np.pi / (rows * columns))
    coarse, fine = (
        np.exp(turns * at).astype(np.complex64) for at in (np.arange(0, columns, stride), np.arange(stride))
    )
    return (coarse[:, :, None] * fine[:, None]).reshape(rows, -1)[:, :columns]


_kept_factors = lru_cache(maxsize=2)(_factors)
_kept_padded_gains = lru_cache(maxsize=4)(_padded_gains)
