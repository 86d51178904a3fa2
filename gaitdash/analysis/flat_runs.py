"""Stretches in which a channel does not change at all, as when a recorder fills a dropout with zeros.

Filters leave only their own ringing there. It is alike on all channels, so it would pass as synchronization.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

# Recorders pad their last data record, and an amplifier saturates for moments. Neither should cut a signal.
LONGEST_S = 2.0


def blanked(samples: NDArray, rate_hz: float) -> tuple[NDArray, float]:
    """The samples with NaN in each long flat run, and the seconds lost. A wholly flat channel stays."""
    # A long run holds three of these in a row, and most signals have none.
    sparse = samples[:: max(int(LONGEST_S * rate_hz / 4), 1)]
    if LONGEST_S * rate_hz >= 4 and not ((sparse[:-2] == sparse[1:-1]) & (sparse[:-2] == sparse[2:])).any():
        return samples, 0.0
    repeats = samples[1:] == samples[:-1]
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2)
    long_runs = edges[edges[:, 1] - edges[:, 0] >= LONGEST_S * rate_hz]
    if not len(long_runs) or np.nanmin(samples) == np.nanmax(samples):
        return samples, 0.0
    result = samples.astype(np.result_type(samples, np.float32))
    for first, last in long_runs:
        result[first : last + 1] = np.nan
    return result, float((long_runs[:, 1] + 1 - long_runs[:, 0]).sum() / rate_hz)


def notes(lost_s: Mapping[str, float]) -> tuple[str, ...]:
    """Says which channels lost time, if any did."""
    names = [name for name, seconds in lost_s.items() if seconds]
    if not names:
        return ()
    return (
        f"The signal is flat for over {LONGEST_S:g} s at a time in {', '.join(names)}, up to "
        f"{max(lost_s.values()):.1f} s in all. That time counts as missing there.",
    )
