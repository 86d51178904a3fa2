"""Picks one recording from annotations that cover many."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

from gaitdash.model.errors import InputError, Question
from gaitdash.readers.text.event_columns import EventColumns
from gaitdash.readers.text.faults import Faults
from gaitdash.readers.text.rows import Row

_MOST_CHOICES = 500


def of_recording(
    rows: Sequence[Row],
    columns: EventColumns,
    chosen: str | None,
    own_name: str | None,
    faults: Faults,
    warnings: list[str],
) -> Sequence[Row]:
    """The rows about one recording, from a table that may cover many."""
    file_name, wanted = faults.file_name, chosen or own_name
    column = columns.found.get("recording", columns.found.get("subject"))
    if column is None:
        return rows
    names = sorted({row.cell(column) for row in rows} - {""})
    matches = matching_names(names, wanted) if wanted else []
    if len(matches) > 1 and len({name.casefold() for name in matches}) > 1:
        matches = []
    if not matches and "recording" not in columns.found and not chosen:
        if len(names) > 1:
            warnings.append(
                f"{file_name} covers {len(names)} people, and the events of all were read. "
                "To pick one, set name under [annotations] in the settings file."
            )
        return rows
    if not names or (not matches and len(names) == 1 and not chosen):
        if names and wanted:
            warnings.append(
                f"{file_name} is about {names[0]}, not {wanted}. Check that they belong together."
            )
        return rows
    if not matches:
        raise which_recording(file_name, wanted, names if "recording" in columns.found else ())
    if len(names) == 1:
        return rows
    for row in rows:
        if not row.cell(column):
            faults.add(row.line, "the row names no recording, so it was left out")
    return [row for row in rows if row.cell(column) in matches]


def which_recording(file_name: str, wanted: str | None, names: Sequence[str]) -> InputError:
    cause = f"no single one is called {wanted}" if wanted else "none was chosen"
    choices = tuple(names[:_MOST_CHOICES])
    listed = f" ({', '.join(choices[:10])}{', …' * (len(choices) > 10)})" if choices else ""
    return InputError(
        f"{file_name}: of the recordings that it covers{listed}, {cause}. "
        "Pick one with --name, or with name under [annotations] in the settings file.",
        (Question("annotations.name", f"Which of the recordings in {file_name} is this?", choices),),
    )


def matching_names(names: Sequence[str], wanted: str) -> list[str]:
    """The closest matches: as typed, else in any case, else less folder and extension."""

    def stem(name: str) -> str:
        path = PureWindowsPath(name.casefold())
        return path.stem if path.suffix[1:2].isalpha() else path.name

    return (
        [name for name in names if name == wanted]
        or [name for name in names if name.casefold() == wanted.casefold()]
        or [name for name in names if stem(name) in (wanted.casefold(), stem(wanted))]
    )
