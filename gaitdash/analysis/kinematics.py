"""Ankle angles and head position, from markers or angle channels, with short gaps bridged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaitdash.model import intervals
from gaitdash.model.intervals import Span
from gaitdash.model.recording import Channel
from gaitdash.model.settings.cyclic import MovementSettings
from gaitdash.model.storable import storable

SIDES = {"R": "right", "L": "left"}
_PLACES = ("knee", "malleolus", "metatarsal")
# Of a marker's usual distance from the origin. An EDF's integers seldom hold an exact zero.
_AT_ORIGIN = 1e-3


@storable
@dataclass(frozen=True)
class Track:
    title: str
    """Such as `right ankle angle`."""
    rate_hz: float
    values: NDArray[np.float64]
    """Sample k lies at k / rate_hz. NaN in gaps that are too long to bridge."""
    unit: str
    bridged: tuple[Span, ...] = ()

    @property
    def gaps(self) -> list[Span]:
        return spans_where(np.isnan(self.values), self.rate_hz)


@storable
@dataclass(frozen=True)
class Kinematics:
    """Keyed `ankle_R`, `ankle_L` (dorsiflexion upwards; from markers, 0° is a right angle) and `head_x` to `_z`."""

    tracks: dict[str, Track]
    lacking: dict[str, str]
    """Why each of the others is missing."""
    notes: tuple[str, ...]


def spans_where(mask: NDArray[np.bool_], rate_hz: float) -> list[Span]:
    return [(start / rate_hz, stop / rate_hz) for start, stop in intervals.runs(mask)]


def bridge(
    values: NDArray, rate_hz: float, longest_s: float
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The values with a cubic across each short inner gap, and which samples that made up."""
    from scipy.interpolate import Akima1DInterpolator

    present = np.isfinite(values)
    result, made_up = np.where(present, values, np.nan).astype(np.float64), np.zeros(len(values), bool)
    for start, stop in intervals.runs(~present):
        made_up[start:stop] = start > 0 and stop < len(values) and stop - start <= longest_s * rate_hz + 1e-6
    if made_up.any():
        result[made_up] = Akima1DInterpolator(np.flatnonzero(present), result[present])(
            np.flatnonzero(made_up)
        )
    return result, made_up


def measure(channels: Sequence[Channel], settings: MovementSettings) -> Kinematics:
    by_role = {each.role: each for each in channels if each.role and np.isfinite(each.values()).any()}
    found: dict[str, Track | str] = {f"ankle_{side}": _ankle(by_role, side, settings) for side in SIDES}
    found |= _head(by_role, settings)
    tracks = {name: each for name, each in found.items() if isinstance(each, Track)}
    notes = dict.fromkeys(
        f"Short gaps in the {each.title} are bridged: {len(each.bridged)}, "
        f"{intervals.total(each.bridged):.2f} s in all."
        for each in tracks.values()
        if each.bridged
    )
    return Kinematics(
        tracks, {name: why for name, why in found.items() if isinstance(why, str)}, tuple(notes)
    )


def _head(by_role: dict[str, Channel], settings: MovementSettings) -> dict[str, Track | str]:
    names = [f"head_{axis}" for axis in "xyz"]
    values = {name: by_role[name].values() for name in names if name in by_role}
    # On fewer axes, zero is a place like any other.
    if len(values) == 3 and len({(by_role[name].rate_hz, by_role[name].length) for name in names}) == 1:
        values = dict(zip(names, _without_lost(np.array(list(values.values()))), strict=True))
    return {
        name: _of_channel(by_role[name], values[name], "head marker", "mm", settings)
        if name in values
        else "There is no head marker."
        for name in names
    }


def _without_lost(position: NDArray) -> NDArray:
    """Motion-capture systems put a marker that they lost at the origin. `position` is shaped (axis, time)."""
    distance = np.abs(position).max(axis=0)
    usual = np.percentile(known, 90) if len(known := distance[np.isfinite(distance)]) else 0
    return np.where(distance <= _AT_ORIGIN * usual, np.nan, position)


def _of_channel(channel: Channel, given: NDArray, title: str, unit: str, settings: MovementSettings) -> Track:
    values, made_up = bridge(given, channel.rate_hz, settings.max_gap_s)
    bridged = tuple(spans_where(made_up, channel.rate_hz))
    return Track(title, channel.rate_hz, values, unit if channel.unit else f"{unit} (assumed)", bridged)


def _ankle(by_role: dict[str, Channel], side: str, settings: MovementSettings) -> Track | str:
    title, causes = f"{SIDES[side]} ankle angle", []
    if settings.angle_from != "channel":
        markers = [by_role.get(f"{place}_{side}_{axis}") for place in _PLACES for axis in "xyz"]
        absent = dict.fromkeys(_PLACES[index // 3] for index, each in enumerate(markers) if each is None)
        if absent:
            causes.append(f"no {SIDES[side]} {' or '.join(absent)} marker")
        elif len({(each.rate_hz, each.length) for each in markers if each}) > 1:
            causes.append("markers that differ in rate or length")
        else:
            return _of_markers([each for each in markers if each], title, settings)
    if settings.angle_from != "markers":
        if channel := by_role.get(f"ankle_{side}"):
            sign = 1 if settings.dorsiflexion == "positive" else -1
            return _of_channel(channel, sign * channel.values(), title, "°", settings)
        causes.append(f"no angle channel with the role ankle_{side}")
    return f"There is no {title}: the recording has {', and '.join(causes)}."


def _of_markers(markers: Sequence[Channel], title: str, settings: MovementSettings) -> Track:
    rate_hz = markers[0].rate_hz
    recorded = np.array([each.values() for each in markers], np.float64).reshape(3, 3, -1)
    recorded = np.array([_without_lost(position) for position in recorded])
    rows, made_up = zip(
        *(bridge(row, rate_hz, settings.max_gap_s) for row in recorded.reshape(9, -1)), strict=True
    )
    knee, malleolus, metatarsal = np.reshape(rows, (3, 3, -1))
    shank, foot = knee - malleolus, metatarsal - malleolus
    between = np.arctan2(np.linalg.norm(np.cross(shank, foot, axis=0), axis=0), (shank * foot).sum(axis=0))
    bridged = spans_where(np.any(made_up, axis=0) & np.isfinite(between), rate_hz)
    return Track(title, rate_hz, 90 - np.degrees(between), "°", tuple(bridged))
