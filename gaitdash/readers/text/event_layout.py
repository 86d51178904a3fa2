"""Where a table of events has its header, its data and its labels."""

from collections.abc import Sequence
from dataclasses import replace

from gaitdash.model.errors import InputError, Question
from gaitdash.model.settings.reading import AnnotationSettings
from gaitdash.readers.text.event_columns import EventColumns, event_columns, find_header
from gaitdash.readers.text.faults import Faults
from gaitdash.readers.text.headers import is_personal, is_unit, words_of
from gaitdash.readers.text.numbers import is_missing, is_value, parse_value
from gaitdash.readers.text.rows import SPACES, Row


def header_and_data(
    rows: Sequence[Row], file_name: str, settings: AnnotationSettings
) -> tuple[EventColumns, list[Row]]:
    if header := find_header(rows):
        index, columns = header
        data = [row for row in rows[index + 1 :] if not row.comment and row.cells != columns.names]
        if data and _gives_units(data[0], columns):
            units = data.pop(0)
            timed = {columns.found.get(role) for role in ("onset", "duration", "end")}
            names = [
                f"{name} {units.cell(i)}" if i in timed else name for i, name in enumerate(columns.names)
            ]
            columns = replace(columns, names=tuple(names))
        if not settings.columns or len(settings.columns) != len(columns.names):
            return columns, data
    else:
        data = [row for row in rows if not row.comment]
        first = next((index for index, row in enumerate(data) if any(map(is_value, row.cells))), len(data))
        unknown_header, data = first > 0, data[first:]
        if not settings.columns and data and not unknown_header and (evident := _evident_names(data)):
            return event_columns(evident), data
    columns = event_columns(settings.columns)
    if columns.recognized:
        return columns, data
    choices = ("start, end, label", "onset, duration, label")
    raise InputError(
        f"{file_name}: no header says which column holds the onsets. Name the columns in a first row, or "
        'under [annotations] in the settings file, such as columns = ["onset", "duration", "label"] or '
        'columns = ["start", "end", "label"].',
        (
            Question(
                "annotations.columns", f"What do the columns of {file_name} hold, left to right?", choices
            ),
        ),
    )


def _gives_units(row: Row, columns: EventColumns) -> bool:
    cell = row.cell(columns.found["onset"])
    return (
        is_unit(cell) or (is_missing(cell) and all(is_missing(c) or is_unit(c) for c in row.cells))
    ) and not any(map(is_value, row.cells))


def _evident_names(rows: Sequence[Row]) -> tuple[str, ...] | None:
    """The columns of a table with no header, where only one reading fits."""
    shapes = {tuple(is_value(cell) for cell in row.cells[: row.width]) for row in rows}
    if shapes == {(True, False)}:
        return ("onset", "label")
    if shapes == {(True, True, False)}:
        early = sum((parse_value(row.cells[1]) or 0) < (parse_value(row.cells[0]) or 0) for row in rows)
        if 2 * early > len(rows):
            return ("onset", "duration", "label")
    return None


def fitting_rows(rows: Sequence[Row], columns: EventColumns, separator: str, faults: Faults) -> list[Row]:
    width = Row(0, columns.names).width
    fitting = []
    for row in rows:
        if row.width > width and separator == SPACES and width - 1 in columns.labels:
            fitting.append(replace(row, cells=(*row.cells[: width - 1], " ".join(row.cells[width - 1 :]))))
        # Only a comma can have split a number and pushed the cells after it aside.
        elif row.width > (width if separator == "," and _pushed(row, columns) else len(columns.names)):
            faults.add(row.line, f"the row has more cells than the header's {width}, so it was left out")
        else:
            fitting.append(row)
    return fitting


def _pushed(row: Row, columns: EventColumns) -> bool:
    return bool(columns.labels) and is_value(row.cell(columns.labels[0]))


def with_label(
    columns: EventColumns, rows: Sequence[Row], file_name: str, settings: AnnotationSettings
) -> EventColumns:
    if settings.label_column:
        wanted = words_of(settings.label_column)
        chosen = [index for index, name in enumerate(columns.names) if words_of(name) == wanted][:1]
        if chosen:
            return replace(columns, labels=tuple(chosen))
    elif columns.labels or columns.implied_label or "kind" in columns.found:
        return columns
    texts = [
        index
        for index, name in enumerate(columns.names)
        if index not in columns.found.values()
        and not is_personal(name)
        and any(not is_missing(row.cell(index)) and not is_value(row.cell(index)) for row in rows)
    ]
    if len(texts) <= 1 and not settings.label_column:
        return replace(columns, labels=tuple(texts))
    choices = tuple(columns.names[index] for index in texts) or columns.names
    cause = (
        f"no column is called {settings.label_column}"
        if settings.label_column
        else "no column is called label"
    )
    raise InputError(
        f"{file_name}: {cause}. Say which of {', '.join(choices)} holds the labels under [annotations] in "
        f'the settings file, such as label_column = "{choices[0]}".',
        (Question("annotations.label_column", f"Which column of {file_name} holds the labels?", choices),),
    )
