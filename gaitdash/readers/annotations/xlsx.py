"""Annotations from an Excel workbook."""

import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import openpyxl

from gaitdash.model.errors import InputError, Question
from gaitdash.model.events import Annotations
from gaitdash.model.recording import InputFile, Recording
from gaitdash.model.settings.reading import AnnotationSettings
from gaitdash.readers import limits
from gaitdash.readers.annotations.layouts import read_table, reader_of
from gaitdash.readers.annotations.table import Table
from gaitdash.readers.text.event_columns import HEADER_ROWS_EXAMINED, find_header
from gaitdash.readers.text.event_recordings import matching_names
from gaitdash.readers.text.event_separator import event_separator
from gaitdash.readers.text.numbers import is_value
from gaitdash.readers.text.rows import Row, is_comment, split_rows, trimmed
from gaitdash.readers.wording import listed

_MOST_COLUMNS = 256
_LAST_ROW = 2**20
_DAY_S = 86_400

_Line = tuple[int, list[tuple[Any, str]]]
"""A row's number, and the value and number format of each cell."""


def read(
    file: InputFile,
    settings: AnnotationSettings,
    recording_name: str | None,
    recording: Recording | None,
    sidecars: Sequence[InputFile] = (),
) -> Annotations:
    sheets = _sheets(file)
    notes: dict[str, list[str]] = {title: [] for title in sheets}
    tables = {title: _rows(lines, file.name, notes[title]) for title, lines in sheets.items()}
    title = _chosen({title: rows for title, (rows, _) in tables.items()}, file.name, settings, recording_name)
    place = file.name if len(sheets) == 1 else f"{file.name}, sheet {title}"
    if settings.name and matching_names([title], settings.name):
        settings = settings.model_copy(update={"name": None})
    found = read_table(Table(place, *tables[title], settings, recording_name, recording, sidecars))
    return replace(found, warnings=(*notes[title], *found.warnings))


def plain_sheets(file: InputFile) -> list[list[Row]]:
    """Each visible sheet's cells as text, for tables that hold no times."""

    def text(value: Any) -> str:
        return f"{value:.15g}" if isinstance(value, float) else _text(value, as_minutes=False)

    return [
        [Row(number, tuple(text(value) for value, _ in cells)) for number, cells in lines]
        for lines in _sheets(file).values()
    ]


def _sheets(file: InputFile) -> dict[str, list[_Line]]:
    """The visible sheets that hold something."""
    if not zipfile.is_zipfile(file.path):
        raise InputError(
            f"{file.name}: this is not an Excel workbook, or it is damaged or has a password. "
            "Save it again as .xlsx or CSV."
        )
    with zipfile.ZipFile(file.path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_size(f"{file.name}, unpacked", unpacked, limits.MAX_ANNOTATION_BYTES)
    # openpyxl warns of styles and extensions that it drops, and no event depends on those.
    with file.path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets = {sheet.title: lines for sheet in visible if (lines := _lines(sheet, file.name))}
    if not sheets:
        raise InputError(f"{file.name}: the workbook is empty.")
    return sheets


def _lines(sheet: Any, file_name: str) -> list[_Line]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    lines = []
    for number, cells in zip(range(1, _LAST_ROW + 1), sheet.iter_rows(), strict=False):
        if any(cell.value is not None for cell in cells[:_MOST_COLUMNS]):
            lines.append((number, [(cell.value, cell.number_format or "") for cell in cells[:_MOST_COLUMNS]]))
            limits.check_events(file_name, len(lines))
    return lines


def _rows(lines: Sequence[_Line], file_name: str, notes: list[str]) -> tuple[list[Row], str]:
    """The rows, and their separator if they are text that was pasted into one column."""
    times = [(s, form) for _, cells in lines for value, form in cells if (s := _elapsed_s(value)) is not None]
    # Excel takes a typed 1:30 for an hour and a half, and shows it with no seconds unless it passes 24:00.
    as_minutes = all(s % 60 == 0 for s, _ in times) and any(
        "s" not in f.lower() or s >= _DAY_S for s, f in times
    )
    if as_minutes:
        notes.append(
            f"{file_name}: Excel stored times such as 1:30 as hours and minutes. They were read as minutes "
            "and seconds. To give hours, type them as 1:30:00."
        )
    rows = [Row(number, tuple(_text(value, as_minutes) for value, _ in cells)) for number, cells in lines]
    rows = [row for row in rows if row.width]
    if rows and all(row.width == 1 for row in rows):
        texts = [""] * rows[-1].line
        for row in rows:
            texts[row.line - 1] = row.cells[0]
        separator = event_separator(texts)
        return list(split_rows(texts, separator)), separator
    return [replace(row, comment=is_comment(row.cells[0] + "\t")) for row in rows], ""


def _elapsed_s(value: Any) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, time):
        return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    return None


def _text(value: Any, as_minutes: bool) -> str:
    if (elapsed_s := _elapsed_s(value)) is not None:
        minutes, rest_ms = divmod(round(abs(elapsed_s) * 1000 / (60 if as_minutes else 1)), 60_000)
        return f"{'-' * (elapsed_s < 0)}{minutes // 60}:{minutes % 60:02}:{rest_ms / 1000:06.3f}"
    if isinstance(value, datetime) and value.time() != time():
        return value.isoformat(" ")
    if isinstance(value, date):
        # Such as a typed 12.5, which some locales turn into 12 May. It must not pass for a time.
        return value.isoformat()[:10]
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for a thousand.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return "" if value is None else trimmed(str(value))


def _has_events(rows: Sequence[Row]) -> bool:
    if reader_of(rows):
        return True
    # A sheet of notes can have a line that reads like a header, but no times below it.
    header = find_header(rows)
    return header is not None and any(
        is_value(row.cell(header[1].found["onset"])) for row in rows[header[0] :]
    )


def _chosen(
    sheets: dict[str, list[Row]], file_name: str, settings: AnnotationSettings, recording_name: str | None
) -> str:
    heads = {title: rows[:HEADER_ROWS_EXAMINED] for title, rows in sheets.items()}
    titles = [title for title, rows in heads.items() if _has_events(rows)] or list(sheets)
    if settings.sheet:
        titles = list(sheets)
    elif len(titles) == 1:
        return titles[0]
    wanted = settings.sheet or settings.name or recording_name
    if wanted and len(matches := matching_names(titles, wanted)) == 1:
        return matches[0]
    cause = f"no sheet is called {settings.sheet}" if settings.sheet else "several sheets may hold the events"
    raise InputError(
        f"{file_name}: {cause}. Choose one of {listed(titles, 10)} with sheet under [annotations] in the "
        "settings file.",
        (Question("annotations.sheet", f"Which sheet of {file_name} holds the events?", tuple(titles)),),
    )
