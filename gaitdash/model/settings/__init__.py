"""All settings, as one immutable tree that mirrors the TOML file."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, ValidationError

from gaitdash.model.errors import InputError
from gaitdash.model.recording import ChannelType
from gaitdash.model.settings.aligning import AlignSettings
from gaitdash.model.settings.cleaning import IcaSettings
from gaitdash.model.settings.cyclic import CoherenceSettings, MovementSettings
from gaitdash.model.settings.freezing import FreezeIndexSettings
from gaitdash.model.settings.methods import (
    CouplingSettings,
    EventLockedSettings,
    LobeSettings,
    NetworkSettings,
)
from gaitdash.model.settings.reading import AnnotationSettings, ReadSettings
from gaitdash.model.settings.section import Section, setting
from gaitdash.model.settings.signals import EegSettings, EmgSettings


def _in_order(span: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= span[0] < span[1]:
        raise ValueError("a span is a start of 0 s or more and a later end")
    return span


_Span = Annotated[tuple[float, float], AfterValidator(_in_order)]


class Settings(Section):
    # What belongs to one recording.
    task: str | None = setting(None, "Task", "What the person did, such as walking, standing or tapping.")
    channels: dict[str, str] = setting({}, "Role of each channel")
    types: dict[str, ChannelType] = setting({}, "Type of each channel")
    units: dict[str, str] = setting({}, "Unit of each channel")
    labels: dict[str, str] = setting({}, "Kind of each label")
    electrodes: dict[str, bool] = setting({}, "Electrodes to use or leave out whatever the checks say")
    roles_before_ignoring: dict[str, str] = setting(
        {}, "Roles to give back when ignoring a channel is undone"
    )
    bad_spans: tuple[_Span, ...] = setting((), "Unusable spans", "Each a start and an end, in seconds.")
    ica: IcaSettings = setting(IcaSettings(), "Cleaning by ICA")
    freezes_rated: bool | None = setting(None, "Freezes were looked for", "Then none marked means 0 %.")
    read: ReadSettings = setting(ReadSettings(), "Reading signals")
    annotations: AnnotationSettings = setting(AnnotationSettings(), "Reading annotations")
    dropped_cycles: tuple[float, ...] = setting((), "Cycles to drop", "A time within each, in seconds.")
    align: AlignSettings = setting(AlignSettings(), "Aligning several devices")

    # The methods. The page offers those in METHOD_SETTINGS.
    seed: int = setting(0, "Random seed", "Of every random draw.", ge=0, lt=2**32)
    conditions: tuple[str, ...] = setting((), "Conditions", "Empty for walking, standing and tapping.")
    eeg: EegSettings = setting(EegSettings(), "EEG preparation")
    emg: EmgSettings = setting(EmgSettings(), "EMG envelopes")
    event_locked: EventLockedSettings = setting(EventLockedSettings(), "Event-locked averages")
    freeze_index: FreezeIndexSettings = setting(FreezeIndexSettings(), "Freeze index")
    network: NetworkSettings = setting(NetworkSettings(), "EMG network")
    coupling: CouplingSettings = setting(CouplingSettings(), "EEG–EMG coupling")
    lobes: LobeSettings = setting(LobeSettings(), "EEG lobe matrices")
    movement: MovementSettings = setting(MovementSettings(), "Cycles and movement")
    coherence: CoherenceSettings = setting(CoherenceSettings(), "Cortico-muscular coherence")


METHOD_SETTINGS = (
    "emg",
    "eeg",
    "event_locked",
    "network",
    "coupling",
    "lobes",
    "movement",
    "coherence",
    "freeze_index",
    "seed",
)


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers win key by key, so that changing one edge of one band keeps the rest."""
    result: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            if isinstance(value, Mapping):
                below = result.get(key)
                result[key] = merged(below if isinstance(below, Mapping) else {}, value)
            else:
                result[key] = value
    return result


def settings_from(*layers: Mapping[str, Any], origin: str = "Settings") -> Settings:
    """The defaults, changed by each layer in turn."""
    try:
        return Settings.model_validate(merged(Settings().model_dump(), *layers))
    except ValidationError as error:
        raise InputError(f"{origin}: {_in_words(error)}") from None


def changes(settings: Settings) -> dict[str, Any]:
    """Where settings depart from the defaults: the smallest layer that makes them again."""
    return _difference(settings.model_dump(mode="json"), Settings().model_dump(mode="json"))


def read_settings_file(path: Path) -> dict[str, Any]:
    """One layer, checked, from a TOML file."""
    layer = read_toml(path)
    settings_from(layer, origin=path.name)
    return layer


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name}: cannot be opened: {error.strerror}.") from None
    try:
        # Notepad writes a byte-order mark, and PowerShell writes UTF-16.
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path.name}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name}: not valid TOML: {error}.") from None


def _difference(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _difference(value, defaults[key]) if isinstance(defaults.get(key), Mapping) else value
        for key, value in values.items()
        if key not in defaults or value != defaults[key]
    }


def _in_words(error: ValidationError) -> str:
    first = error.errors()[0]
    place = ".".join(str(part) for part in first["loc"])
    if first["type"] == "extra_forbidden":
        return f"there is no setting called {place}."
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    given = "" if isinstance(first["input"], Mapping) else f" is {first['input']!r}"
    return f"{place}{given}: {cause}."
