"""From the paths that a user names to all the files that are read."""

from collections.abc import Sequence
from pathlib import Path

from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.readers import archive, files, sidecars
from gaitdash.readers.companions import with_companions
from gaitdash.readers.formats import SIDECAR_SUFFIXES


def gather(
    signals: Sequence[Path], event_files: Sequence[Path], scratch: Path
) -> tuple[list[InputFile], list[InputFile]]:
    """The signal files and the annotation files, each with what lies beside it. Zips go into `scratch`."""
    # Such files are passed over when read, which alone would look like a recording with no events.
    if event_files and all(path.name.lower().endswith(SIDECAR_SUFFIXES) for path in event_files):
        raise InputError(
            f"{event_files[0].name}: no events are read from such a file, which only describes another. "
            "Give a table with the columns onset, duration and label, or an annotation tool's export."
        )
    recorded: list[InputFile] = []
    annotated: list[InputFile] = []
    for path in with_companions(signals):
        if archive.is_archive(_named(path)):
            unpacked = files.sort_by_content(archive.expand(_named(path), scratch))
            if not unpacked[0] and len(signals) == 1:
                raise InputError(f"{path.name}: this zip archive holds no file with signals.")
            recorded += unpacked[0]
            annotated += unpacked[1]
        elif sidecars.is_for_events(path.name, (each.name for each in event_files)):
            annotated.append(_named(path))
        else:
            recorded += map(_named, [path, *_beside_signals(path)])
    for path in event_files:
        if archive.is_archive(_named(path)):
            annotated += map(files.without_folder, archive.expand(_named(path), scratch))
        else:
            annotated += map(_named, [path, *sidecars.beside(path)])
    return _once_each(recorded), _once_each(annotated)


def unread_events(signals: Sequence[Path]) -> list[str]:
    """Warnings for a recording given with no annotations: BIDS keeps them in a file that is read only if named."""
    tables = dict.fromkeys(
        table for path in signals for table in sidecars.beside(path, sidecars.holds_events_of)
    )
    return [
        f"{_named(table).name} holds this recording's events, and was not read. "
        "Give it with --events, or in Python as the events."
        for table in tables
    ]


def _beside_signals(path: Path) -> list[Path]:
    return [each for each in sidecars.beside(path) if sidecars.is_for_signals(each.name)]


def _named(path: Path) -> InputFile:
    # A name in a legacy encoding holds surrogates, which no key or JSON file can take.
    return InputFile(path.name.encode(errors="replace").decode(), path)


def _once_each(inputs: Sequence[InputFile]) -> list[InputFile]:
    return list({each.path.absolute(): each for each in inputs}.values())
