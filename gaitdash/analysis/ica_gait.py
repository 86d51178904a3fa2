"""How strongly each component follows the gait cycle, as a movement artefact does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaitdash.analysis import cycles
from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import Event, kind_title
from gaitdash.model.intervals import Span
from gaitdash.model.recording import Channel
from gaitdash.model.settings.cyclic import MovementSettings
from gaitdash.model.storable import storable

_POINTS = 100
_LEAST_CYCLES = 10
_MOST_CYCLES = 500
_DRAWS = 100
_STRIDE_S = (0.6, 3.0)
_MOST_IRREGULARITY = 0.2
"""The median change from one cycle's length to the next, over the median length. Random bursts give about 0.3."""
_NO_CYCLE = "The gait cycle is unknown: there are no heel strikes, cycle marks or EMG with a stepping rhythm."


@storable
@dataclass(frozen=True)
class GaitLocking:
    basis: str
    """Where the cycles come from, in words."""
    cycles: int
    share: NDArray[np.float64]
    """The variance that the mean cycle explains: of the activation or of its size, whichever is more."""
    chance: NDArray[np.float64]
    """The 95th percentile of that share when each cycle is rotated at random."""
    mean: NDArray[np.float64]
    """Shaped (component, point of the cycle), as are the next two."""
    sem: NDArray[np.float64]
    size: NDArray[np.float64]

    @property
    def artefact(self) -> NDArray[np.bool_]:
        """Brain rhythms follow gait too, but weakly, so being above chance is not enough."""
        return (self.share >= 0.1) & (self.share > 2 * self.chance)


def marked_cycles(events: Sequence[Event]) -> tuple[NDArray, str] | None:
    for kind in ("cycle", "heel_strike_r", "heel_strike_l"):
        marks_s = np.unique([event.onset_s for event in events if event.kind == kind])
        if len(marks_s) > _LEAST_CYCLES:
            return marks_s, f"{kind_title(kind).lower()}s"
    return None


def emg_cycles(muscles: Sequence[Channel], moving: Sequence[Span]) -> tuple[NDArray, str]:
    """A mark at each burst of the muscle whose bursts are the most regular."""
    rhythms = []
    for muscle in (each for each in muscles if each.rate_hz >= cycles.ENVELOPE_HZ):
        marks_s = cycles.burst_marks(cycles.emg_envelope(muscle.values(), muscle.rate_hz), moving)
        lengths_s = np.diff(marks_s)[intervals.inside(marks_s[:-1], marks_s[1:], moving)]
        if len(lengths_s) > 1 and _STRIDE_S[0] <= (stride_s := np.median(lengths_s)) <= _STRIDE_S[1]:
            rhythms.append((np.median(np.abs(np.diff(lengths_s))) / stride_s, muscle.label, marks_s))
    if not rhythms or (best := min(rhythms, key=lambda each: each[0]))[0] > _MOST_IRREGULARITY:
        raise Unavailable(_NO_CYCLE)
    return best[2], f"the bursts of {best[1]}"


def locking(
    activations: NDArray, rate_hz: float, marks_s: NDArray, basis: str, moving: Sequence[Span], seed: int
) -> GaitLocking:
    judged = cycles.judge(marks_s, {"not in motion": moving}, (), MovementSettings())
    bounds_s = judged.loc[judged["kept"], ["start", "end"]].to_numpy(np.float64)
    at = np.minimum(cycles.part_centres(bounds_s, _POINTS, rate_hz), activations.shape[1] - 1)
    at = at[np.isfinite(activations[0, at]).all(axis=1)]
    if len(at) < _LEAST_CYCLES:
        raise Unavailable(
            f"Only {len(at)} whole gait cycles follow from {basis}, and it takes {_LEAST_CYCLES}."
        )
    at = at[:: -(-len(at) // _MOST_CYCLES)]
    strides = activations[:, at]

    both = np.stack([strides, np.abs(strides)])
    both -= both.mean(axis=-1, keepdims=True)
    total = (both**2).mean(axis=(-2, -1), dtype=np.float64)

    def share(mean: NDArray) -> NDArray:
        return (mean.var(axis=-1) / total).max(axis=0)

    rng, rows = np.random.default_rng(seed), np.arange(len(at))
    rotations = np.lib.stride_tricks.sliding_window_view(np.tile(both, 2), _POINTS, axis=-1)
    draws = [
        share(rotations[:, :, rows, rng.integers(_POINTS, size=len(at))].mean(axis=2)) for _ in range(_DRAWS)
    ]
    return GaitLocking(
        basis,
        len(at),
        share(both.mean(axis=2)),
        np.percentile(draws, 95, axis=0),
        strides.mean(axis=1, dtype=np.float64),
        strides.std(axis=1, ddof=1, dtype=np.float64) / np.sqrt(len(at)),
        np.abs(strides).mean(axis=1, dtype=np.float64),
    )
