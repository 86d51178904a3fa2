"""EEG preparation, and the choice of electrodes."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gaitdash.analysis import filters, flat_runs, threads
from gaitdash.model.recording import Channel
from gaitdash.model.settings.methods import electrode_key
from gaitdash.model.settings.signals import EegSettings
from gaitdash.model.storable import storable

# No live electrode is a hundred times quieter than its neighbours; a dead one still flickers in its last bit.
_FLAT_SD_RATIO = 0.01


@storable
@dataclass(frozen=True)
class Eeg:
    names: tuple[str, ...]
    rate_hz: float
    samples: NDArray[np.float32]
    """Shaped (electrode, time), NaN in gaps."""
    notes: tuple[str, ...] = ()

    def row(self, electrode: str) -> NDArray[np.float32]:
        return self.samples[self.names.index(electrode)]


def usual_rate_hz(channels: Sequence[Channel]) -> float:
    return Counter(channel.rate_hz for channel in channels).most_common(1)[0][0]


def prepare(channels: Sequence[Channel], duration_s: float, settings: EegSettings) -> Eeg:
    """Resample and high-pass. An electrode that cannot join the others' clock is all NaN."""
    recorded_hz = usual_rate_hz(channels)
    rate_hz = float(recorded_hz * filters.resampling_ratio(recorded_hz, min(recorded_hz, settings.rate_hz)))
    samples = np.full((len(channels), math.ceil(duration_s * rate_hz - 1e-6)), np.nan, np.float32)

    flat_s = dict.fromkeys((channel.label for channel in channels), 0.0)

    def fill(index: int) -> None:
        channel = channels[index]
        ratio = filters.resampling_ratio(channel.rate_hz, rate_hz)
        if ratio <= 1 and math.isclose(channel.rate_hz * ratio, rate_hz, rel_tol=1e-7):
            values, flat_s[channel.label] = flat_runs.blanked(channel.values(), channel.rate_hz)
            resampled = filters.resample(values, ratio)[: samples.shape[1]]
            samples[index, : len(resampled)] = filters.fir_highpass(resampled, rate_hz, settings.highpass_hz)

    threads.each(fill, range(len(channels)))
    return Eeg(tuple(channel.label for channel in channels), rate_hz, samples, flat_runs.notes(flat_s))


def judge_electrodes(
    channels: Sequence[Channel], eeg: Eeg, settings: EegSettings, overruled: Mapping[str, bool]
) -> pd.DataFrame:
    """For each electrode: whether it is used, and why not."""
    sd = np.array(threads.each(sd_of_present, eeg.samples))
    median = float(np.median(sd[sd > 0])) if (sd > 0).any() else 0.0
    choices = {electrode_key(name): used for name, used in overruled.items()}
    rows = []
    for channel, own_sd in zip(channels, sd, strict=True):
        fault = _fault(channel, own_sd, median, settings)
        choice = choices.get(electrode_key(channel.label), choices.get(electrode_key(channel.name)))
        used, reason = not fault, fault
        if choice is False:
            used, reason = False, "left out by the user" + (f"; {fault}" if fault else "")
        elif choice and fault and own_sd > 0:
            used, reason = True, f"kept by the user, though {fault}"
        rows.append((channel.label, used, reason, own_sd))
    return pd.DataFrame(rows, columns=["electrode", "used", "reason", "sd"])


def sd_of_present(row: NDArray) -> float:
    present = row[np.isfinite(row)]
    return float(present.std(dtype=np.float64)) if len(present) else math.nan


def _fault(channel: Channel, sd: float, median_sd: float, settings: EegSettings) -> str:
    if math.isnan(sd):
        return f"flat, or no samples at the rate of the other electrodes (its own is {channel.rate_hz:g} Hz)"
    if channel.impedance_kohm is not None and channel.impedance_kohm > settings.max_impedance_kohm:
        return f"high impedance: {channel.impedance_kohm:g} kΩ, over {settings.max_impedance_kohm:g} kΩ"
    if sd <= _FLAT_SD_RATIO * median_sd:
        return "flat: it carries no signal"
    if sd > settings.max_sd_ratio * median_sd:
        return f"loud: its standard deviation is {sd / median_sd:.1f} times the median of the electrodes"
    return ""
