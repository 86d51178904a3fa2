"""Faults of a recording's signals, each with what it does to the results. docs/quality.md has the margins."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from gaitdash.analysis import filters, spectra
from gaitdash.analysis.spectra import Spectra
from gaitdash.model.settings.signals import Band
from gaitdash.model.storable import storable

CLIPPED_SHARE = 0.001
MAINS_SHARE = 0.5
STEADY_RATIO = 2.0
FLAT_SPECTRUM_DB = 3.0

_FEWEST_CLIPPED = 10
_WINDOW_S = 0.5
_MOST_WINDOWS = 4000
_FEWEST_WINDOWS = 7
_EMG_HZ = (20, 450)
_SLOWEST_FOR_SHAPE_HZ = 500
_MOST_NAMED = 6

_NO_MUSCLE = "EMG amplitude, frequency, synchronization and coupling with the EEG"
_EMG_EFFECTS = {
    "flat": "It is left out of every result.",
    "dead": f"{_NO_MUSCLE} then describe the amplifier and no muscle, and dilute the average of both legs.",
    "only noise": "Either the electrode is off or the muscle never contracts. "
    f"{_NO_MUSCLE} then describe the amplifier, and dilute the average of both legs.",
    "mostly mains": "Hum raises the EMG amplitude between bursts, so changes around events look smaller, "
    "and it pulls the EMG frequency towards its own.",
    "clipped": "The strongest bursts are cut off, so their EMG amplitude is too low and changes around events "
    "look smaller.",
}
_LEFT_OUT = "It is left out of every EEG result."
_KEPT = "It is used all the same, so its lobe's values, and averages that hold it, may reflect the fault."
_CLIPPED_EEG = (
    "Cut-off peaks add power to every band at once, which can pass for synchronization between lobes."
)


@storable
@dataclass(frozen=True)
class Flag:
    type: str
    """`eeg`, `emg`, `mains` or `band`."""
    name: str
    """Of the channel or band."""
    fault: str
    finding: str
    """What was measured, with no full stop."""
    effect: str
    used: bool = True
    """Whether the results still hold it."""


@storable
@dataclass(frozen=True)
class EmgMeasures:
    """NaN where the recording is too short or too slow to tell."""

    flat: bool
    clipped_share: float = 0.0
    mains_hz: int = 50
    mains_share: float = math.nan
    """Of the power from 20 to 450 Hz, what the mains and its harmonics add."""
    burst_ratio: float = math.nan
    """The amplitude in the strongest half seconds over that in the quietest, without the mains."""
    fall_db: float = math.nan
    """From 40–120 Hz to 250–400 Hz. A muscle's spectrum falls, and an amplifier's noise does not."""


def clipped_share(samples: NDArray) -> float:
    """The share of samples piled up at the channel's highest or lowest value.

    A header's range would not do: many files state the signal's own extremes there, or no range at all.
    """
    present = _present(samples)
    changes = present[1:] != present[:-1]
    if not changes.any():
        return 0.0
    # Recorders pad both ends with a constant.
    present = present[changes.argmax() + 1 : changes.tobytes().rindex(1) + 1]
    piled = 0
    for extreme in (np.max, np.min) if len(present) else ():
        at_extreme = present == extreme(present)
        if (count := int(np.count_nonzero(at_extreme))) < _FEWEST_CLIPPED:
            continue
        # A coarse converter repeats its extremes too, but the level next to them more often.
        rest = present[~at_extreme]
        if not len(rest) or count > 2 * (rest == extreme(rest)).sum():
            piled += count
    return piled / max(len(present), 1)


def _present(samples: NDArray) -> NDArray:
    return samples if (finite := np.isfinite(samples)).all() else samples[finite]


def measure_emg(samples: NDArray, rate_hz: float) -> EmgMeasures:
    present = _present(samples)
    if not len(present) or np.ptp(present) == 0:
        return EmgMeasures(flat=True)
    clipped = clipped_share(samples)
    hz, power = _short_spectra(samples, rate_hz)
    if len(power) < _FEWEST_WINDOWS or rate_hz < 150:
        return EmgMeasures(False, clipped)

    mean = power.mean(axis=0)
    hums = {mains: np.abs((hz + mains / 2) % mains - mains / 2) <= 4.5 for mains in (50, 60)}
    shares = {
        mains: float(1 - np.interp(hz, hz[~hum], mean[~hum]).sum() / mean.sum())
        for mains, hum in hums.items()
    }
    mains_hz = max(shares, key=lambda mains: shares[mains])
    clear = ~hums[mains_hz]
    quiet, strong = np.sqrt(np.percentile(power[:, clear].sum(axis=1), [10, 95]))

    def level_db(low_hz: float, high_hz: float) -> float:
        return float(10 * np.log10(np.median(mean[clear & (hz >= low_hz) & (hz <= high_hz)])))

    fall_db = math.nan
    if rate_hz >= _SLOWEST_FOR_SHAPE_HZ:
        fall_db = level_db(40, 120) - level_db(min(250, 0.3 * rate_hz), min(400, 0.4 * rate_hz))
    return EmgMeasures(False, clipped, mains_hz, max(shares[mains_hz], 0), float(strong / quiet), fall_db)


def _short_spectra(samples: NDArray, rate_hz: float) -> tuple[NDArray, NDArray]:
    """The frequencies of EMG, and the power at them in each window that holds a signal."""
    length = max(round(_WINDOW_S * rate_hz), 2)
    step = max(length // 2, len(samples) // _MOST_WINDOWS)
    windows = filters.windows_at(samples, np.arange(0, len(samples) - length + 1, step), length)
    windows -= windows.mean(axis=1, keepdims=True)
    is_live = np.ptp(windows, axis=1) > 0
    windows *= np.hanning(length + 1)[:-1].astype(windows.dtype)
    hz = fft.rfftfreq(length, 1 / rate_hz)
    chosen = slice(np.searchsorted(hz, _EMG_HZ[0]), np.searchsorted(hz, _EMG_HZ[1], "right"))
    sizes = np.abs(fft.rfft(windows, norm="ortho")[:, chosen])[is_live]
    return hz[chosen], np.square(sizes, dtype=float) + np.finfo(float).tiny


def emg_flags(name: str, found: EmgMeasures) -> list[Flag]:
    faults = {}
    hum = f"{found.mains_share:.0%} of its power is mains hum at {found.mains_hz} Hz"
    is_noise = found.burst_ratio < STEADY_RATIO and found.fall_db < FLAT_SPECTRUM_DB
    if found.flat:
        faults["flat"] = "it carries no signal"
    elif found.mains_share > MAINS_SHARE and is_noise:
        faults["dead"] = f"{hum}, and the rest is only noise"
    elif found.mains_share > MAINS_SHARE:
        faults["mostly mains"] = hum
    elif is_noise:
        faults["only noise"] = "it has no bursts, and its spectrum lacks a muscle's hump"
    if found.clipped_share > CLIPPED_SHARE:
        faults["clipped"] = _clipping(found.clipped_share)
    return [
        Flag("emg", name, fault, finding, _EMG_EFFECTS[fault], not found.flat)
        for fault, finding in faults.items()
    ]


def _clipping(share: float) -> str:
    return f"{share:.1%} of its samples lie at the amplifier's limit"


def electrode_flags(name: str, reason: str, clipped: float, used: bool) -> list[Flag]:
    """`reason` is what `judge_electrodes` holds against it when nobody overrules."""
    flags = []
    if reason:
        fault, _, finding = reason.partition(": ") if ": " in reason else ("flat", "", reason)
        flags.append(Flag("eeg", name, fault, finding, _KEPT if used else _LEFT_OUT, used))
    if clipped > CLIPPED_SHARE:
        flags.append(
            Flag("eeg", name, "clipped", _clipping(clipped), _CLIPPED_EEG if used else _LEFT_OUT, used)
        )
    return flags


def mains_flags(found: Spectra, bands: Mapping[str, Band], notch: str) -> list[Flag]:
    if (mains_hz := spectra.mains_hz(found)) is None:
        return []
    peaks_db = np.nan_to_num(spectra.peak_db(found, mains_hz))
    finding = (
        f"it shows in {(peaks_db > spectra.MAINS_PEAK_DB).sum()} of {len(peaks_db)} electrodes, up to "
        f"{peaks_db.max():.0f} dB above the neighbouring frequencies"
    )
    hit = [name.replace("_", " ") for name, band in bands.items() if band.low_hz <= mains_hz <= band.high_hz]
    notched = notch in ("auto", str(mains_hz))
    effect = "It lies in none of the bands in use."
    if notched:
        effect = "The mains notch filters it before the EEG is analysed."
    elif hit:
        effect = (
            f"Hum that electrodes share makes {' and '.join(hit)} look synchronized in the lobe matrices."
        )
    return [Flag("mains", f"{mains_hz} Hz", "mains hum", finding, effect, not notched)]


def band_flags(
    found: Spectra, bands: Mapping[str, Band], beta: Band, empty_db: float, lowpass_hz: float | None
) -> list[Flag]:
    flags = []
    for name, band in bands.items():
        below_db = spectra.level_below_db(found, band, beta)
        stated = f"the file states a low-pass at {lowpass_hz:g} Hz" if lowpass_hz else ""
        is_cut = lowpass_hz is not None and 0 < lowpass_hz < band.high_hz
        if below_db > empty_db:
            finding = f"it lies {below_db:.0f} dB below beta" + (f", and {stated}" if is_cut else "")
            effect = "An empty band looks synchronized: do not trust its lobe matrix."
            flags.append(Flag("band", name, "nearly empty", finding, effect))
        elif is_cut:
            effect = "Its lobe matrix rests on what the filter let through, and may look too synchronized."
            finding = f"it reaches {band.high_hz:g} Hz, and {stated}"
            flags.append(Flag("band", name, "above the low-pass", finding, effect))
    return flags


def warnings(flags: Iterable[Flag]) -> list[str]:
    """For what the results still hold. Channels with the same fault share a sentence."""
    groups: dict[tuple[str, str], list[Flag]] = {}
    for flag in flags:
        if flag.used:
            groups.setdefault((flag.fault, flag.effect), []).append(flag)
    return [f"{_subject(group)}. {effect}" for (_, effect), group in groups.items()]


def _subject(group: Sequence[Flag]) -> str:
    first, names = group[0], [flag.name for flag in group]
    if len(group) == 1:
        return f"{first.name} is {first.fault}: {first.finding}"
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]} are {first.fault} ({first.name}: {first.finding})"
