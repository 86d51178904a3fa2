"""Settings of the event-locked, network, coupling and lobe analyses. Defaults are the papers'."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gaitdash.model.electrodes import ELECTRODES, standard_electrode
from gaitdash.model.settings.section import Section, setting
from gaitdash.model.settings.signals import Band


class EventLockedSettings(Section):
    before_s: int = setting(9, "Seconds before the onset", ge=2, le=60)
    after_s: int = setting(5, "Seconds after the onset", ge=1, le=60)
    baseline_s: int = setting(4, "Baseline (s)", "The first seconds of the window.", ge=1)
    drop_after_end: bool = setting(
        False, "Drop bins past an event's end", "Most freezes are over before +5 s."
    )
    strict_baseline: bool = setting(
        False, "Strict baseline", "Drops events that have another in their baseline."
    )
    chance_draws: int = setting(1000, "Random onsets for chance", ge=10, le=100_000)
    kinds: tuple[str, ...] = setting((), "Kinds of event", "Empty for stops, freezes and your own kinds.")
    electrodes: tuple[str, ...] = setting(("C3", "C4"), "EEG electrodes", min_length=1)
    bands: dict[str, Band] = setting(
        {
            "theta": Band(low_hz=4, high_hz=7.5),
            "alpha": Band(low_hz=7.5, high_hz=13),
            "low_beta": Band(low_hz=13, high_hz=21),
            "high_beta": Band(low_hz=21, high_hz=35),
        },
        "EEG bands",
    )

    @model_validator(mode="after")
    def _baseline_precedes_onset(self) -> Self:
        if self.baseline_s > self.before_s:
            raise ValueError("the baseline cannot be longer than the time before the onset")
        return self


class NetworkSettings(Section):
    window_s: int = setting(4, "Window (s)", ge=2, le=60)
    step_s: int = setting(1, "Step between windows (s)", ge=1, le=60)
    stepping_from: float = setting(0.35, "Mean γ that implies stepping", ge=0, le=1)
    dotted_from: float = setting(0.5, "Dotted link from γ", ge=0, le=1)
    dashed_from: float = setting(0.55, "Dashed link from γ", ge=0, le=1)
    solid_from: float = setting(0.6, "Solid link from γ", ge=0, le=1)

    @model_validator(mode="after")
    def _thresholds_rise(self) -> Self:
        if not self.dotted_from <= self.dashed_from <= self.solid_from:
            raise ValueError("the thresholds must rise from dotted to dashed to solid")
        return self


class CouplingSettings(Section):
    half_window_s: int = setting(2, "Half window (s)", "On each side of a bin's centre.", ge=1, le=30)
    scaled_by: Literal["detrended", "original"] = setting(
        "detrended", "Standard deviations", "The paper's Eq. 3 can be read either way."
    )
    orders: tuple[Annotated[int, Field(ge=0, le=2)], ...] = setting(
        (0, 1, 2), "Detrending orders", min_length=1
    )

    @field_validator("orders")
    @classmethod
    def _each_order_once(cls, orders: tuple[int, ...]) -> tuple[int, ...]:
        # A repeated order would count each event twice.
        return tuple(dict.fromkeys(orders))


class LobeBand(Band):
    segment_s: float = setting(..., "Segment (s)", ge=0.25, le=120)
    enabled: bool = setting(True, "On")


class LobeSettings(Section):
    laplacian: bool = setting(
        False, "Surface Laplacian", "A control: what it removes was volume conduction or the reference."
    )
    preset: Literal["listed", "10-10"] = setting(
        "listed", "Electrodes of the lobes", "Those listed below, or every 10–10 electrode off the midline."
    )
    max_lag_s: float = setting(0.05, "Largest lag of a significant peak (s)", ge=0, le=10)
    min_w: float = setting(2.5, "Smallest W of a significant peak", ge=0)
    min_segments: int = setting(100, "Warn under this many segments", ge=0)
    empty_band_db: float = setting(20.0, "Warn of a band this far below beta (dB)", gt=0)
    bands: dict[str, LobeBand] = setting(
        {
            "delta": LobeBand(low_hz=0.5, high_hz=3.99, segment_s=15, enabled=False),
            "theta": LobeBand(low_hz=4, high_hz=7.79, segment_s=5),
            "alpha": LobeBand(low_hz=7.8, high_hz=15.59, segment_s=3),
            "beta": LobeBand(low_hz=15.6, high_hz=31.19, segment_s=1.5),
            "low_gamma": LobeBand(low_hz=40, high_hz=62.39, segment_s=1),
            "high_gamma": LobeBand(low_hz=62.4, high_hz=90, segment_s=0.5),
        },
        "Bands",
    )
    electrodes: dict[str, tuple[str, ...]] = setting(
        {
            "FML": ("Fp1", "F7", "F3", "FC5", "C3"),
            "FMR": ("Fp2", "F8", "F4", "FC6", "C4"),
            "TL": ("FT9", "T7", "TP9", "P7"),
            "TR": ("FT10", "T8", "TP10", "P8"),
            "POL": ("CP5", "P3", "O1", "PO9"),
            "POR": ("CP6", "P4", "O2", "PO10"),
        },
        "Electrodes of each lobe",
    )

    @field_validator("electrodes")
    @classmethod
    def _lobes_are_disjoint(cls, lobes: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        names = [electrode_key(name) for members in lobes.values() for name in members]
        twice = sorted({name.upper() for name in names if names.count(name) > 1})
        if twice:
            raise ValueError(f"{', '.join(twice)} cannot be listed twice")
        return lobes

    @property
    def members(self) -> dict[str, tuple[str, ...]]:
        """The electrodes of each lobe, after the preset."""
        if self.preset == "listed":
            return self.electrodes
        return {
            lobe: tuple(name for name in ELECTRODES if _lobe_of(name) == lobe) for lobe in self.electrodes
        }

    @property
    def enabled_bands(self) -> dict[str, LobeBand]:
        return {name: band for name, band in self.bands.items() if band.enabled}


def _lobe_of(electrode: str) -> str | None:
    """Extends the paper's lobes to the whole 10–10 system, and agrees with them on their own electrodes."""
    row = electrode.rstrip("0123456789z")
    if electrode.endswith("z"):
        return None
    number = int(electrode.removeprefix(row))
    region = "FM" if row in ("Fp", "AF", "F", "FC", "C") else "PO"
    if row in ("FT", "T", "TP") or (row == "P" and number >= 7):
        region = "T"
    return region + ("L" if number % 2 else "R")


def electrode_key(name: str) -> str:
    """Equal for every spelling of one electrode in a setting: `FP1` and `Fp1`, `T3` and `T7`."""
    return (standard_electrode(name.strip()) or name.strip()).casefold()
