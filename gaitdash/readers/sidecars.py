"""Which BIDS sidecars describe which file."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath

from gaitdash.model.recording import InputFile

_NOT_OF_EVENTS = re.compile(
    r"(^|_)(i?eeg|emg|meg|motion|physio|channels|electrodes|coordsystem|scans|description|participants)\.json$"
)
_BIDS_FOLDER = re.compile(r"(sub|ses)-.+|i?eeg|emg|meg|motion|beh")


def describes(sidecar: str, name: str) -> bool:
    """It has the file's name, or by BIDS inheritance the right suffix and no entity that the file lacks."""
    own, other = PurePosixPath(sidecar.lower()), PurePosixPath(name.lower())
    *entities, suffix = own.stem.split("_")
    *file_entities, file_suffix = other.stem.split("_")
    if own.suffix == ".json":
        return own.stem == other.stem or (suffix == file_suffix and set(entities) <= set(file_entities))
    is_table = own.suffix == ".tsv" and suffix == "channels" and file_suffix != "events"
    return is_table and bool(entities) and set(entities) <= {*file_entities, file_suffix}


def holds_events_of(table: str, name: str) -> bool:
    """It is an `events.tsv` with no entity that the file lacks."""
    *entities, last = table.lower().split("_")
    own = PurePosixPath(name.lower()).stem.split("_")
    return (
        last == "events.tsv" and set(entities) <= set(own) and (bool(entities) or own[0].startswith("sub-"))
    )


def of_file(file: InputFile, sidecars: Iterable[InputFile]) -> list[InputFile]:
    """The most general first, so that a later one overrules an earlier one."""
    fitting = (each for each in sidecars if describes(each.name, file.name))
    return sorted(fitting, key=lambda each: (each.name.count("_"), each.name))


def of_events(
    file: InputFile, event_files: Sequence[InputFile], sidecars: Sequence[InputFile]
) -> list[InputFile]:
    """Also a JSON of another name, if there is only one file that it can have been given for."""
    found = of_file(file, sidecars)
    if found or len(event_files) > 1:
        return found
    spare = [each for each in sidecars if each.name.lower().endswith(".json")]
    return spare if len(spare) == 1 and not _NOT_OF_EVENTS.search(spare[0].name.lower()) else []


def of_signals(file: InputFile, sidecars: Sequence[InputFile], *, is_alone: bool) -> list[InputFile]:
    """Also those of another name, if the file is the only one and its own name does not gainsay them."""
    usable = [each for each in sidecars if is_for_signals(each.name)]
    is_bids = file.name.lower().startswith("sub-")
    return of_file(file, usable) or (usable if is_alone and not is_bids else [])


def is_for_events(sidecar: str, event_names: Iterable[str]) -> bool:
    name = sidecar.lower()
    return name.endswith("events.json") or (
        name.endswith(".json") and any(describes(name, each) for each in event_names)
    )


def is_for_signals(sidecar: str) -> bool:
    return sidecar.lower().endswith(("_channels.tsv", "_eeg.json", "_ieeg.json", "_emg.json"))


def beside(path: Path, fits: Callable[[str, str], bool] = describes) -> list[Path]:
    """The sidecars in a file's folder and, inside a BIDS tree, in the folders up to its root."""
    found: dict[str, Path] = {}
    for folder in path.absolute().parents:
        try:
            fitting = sorted(each for each in folder.iterdir() if fits(each.name, path.name))
        except OSError:
            break
        for each in fitting:
            if each.name != path.name and each.is_file() and each.stat().st_size:
                found.setdefault(each.name, each)
        if not _BIDS_FOLDER.fullmatch(folder.name):
            break
    return list(found.values())
