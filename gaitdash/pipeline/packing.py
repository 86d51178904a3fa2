"""Tables and their provenance as one file: a workbook, or a zip of what the commands write."""

import io
import json
import math
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gaitdash.pipeline.export import csv_text
from gaitdash.readers.wording import counted

SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_ROWS_BETWEEN_REPORTS = 5000

Progress = Callable[[float, str], None]


def as_zip(tables: Mapping[str, pd.DataFrame], provenance: Mapping[str, Any], progress: Progress) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (name, frame) in enumerate(tables.items()):
            progress(done / len(tables), "Writing the tables")
            archive.writestr(f"{name}.csv", csv_text(frame))
        archive.writestr("provenance.json", json.dumps(provenance, indent=2, ensure_ascii=False) + "\n")
    return packed.getvalue()


def as_workbook(
    tables: Mapping[str, pd.DataFrame], provenance: Mapping[str, Any], scratch: Path, progress: Progress
) -> bytes:
    """A table that is longer than a sheet goes on in `name (2)`."""
    from xlsxwriter import Workbook

    facts = pd.DataFrame(_flat(provenance, ""), columns=["key", "value"], dtype=object)
    sheets = {"about": _about(tables, provenance), **tables, "provenance": facts}
    total, written, packed = sum(map(len, sheets.values())), 0, io.BytesIO()
    with Workbook(packed, {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            for part, first in enumerate(range(0, max(len(frame), 1), SHEET_ROWS - 1), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} ({part})")
                sheet.freeze_panes(1, 0)
                for column, title in enumerate(map(str, frame.columns)):
                    sheet.set_column(column, column, max(len(title) + 2, 13 if name in tables else 48))
                    sheet.write_string(0, column, title, bold)
                rows = frame.iloc[first : first + SHEET_ROWS - 1].itertuples(index=False, name=None)
                for row, values in enumerate(rows, 1):
                    for column, value in enumerate(values):
                        _write(sheet, row, column, value)
                    if (written := written + 1) % _ROWS_BETWEEN_REPORTS == 0:
                        progress(written / total, "Writing the workbook")
    return packed.getvalue()


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    """By type, since XlsxWriter's own `write` would take some text for a formula or a link."""
    if isinstance(value, str):
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would pass this on as markup. In pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:_CELL_CHARACTERS])
        elif value:
            sheet.write_string(row, column, value[:_CELL_CHARACTERS])
    elif pd.api.types.is_bool(value):
        sheet.write_boolean(row, column, bool(value))
    elif pd.api.types.is_number(value) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif not pd.api.types.is_scalar(value) or not pd.isna(value):
        _write(sheet, row, column, str(value))


def _about(tables: Mapping[str, pd.DataFrame], provenance: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        ("Made by", f"gaitdash {provenance['versions']['gaitdash']}, a research tool and no medical device")
    ]
    if provenance["simulated"]:
        rows.insert(0, ("Simulated", "This holds simulated data, from no person."))
    for name, frame in tables.items():
        count = math.ceil(len(frame) / (SHEET_ROWS - 1))
        rows.append((name, counted(len(frame), "row") + f", on {count} sheets" * (count > 1)))
    rows += [(f"Left out: {name}", reason) for name, reason in provenance["left_out"].items()]
    rows += [(f"Left out: {each['recording']}", each["reason"]) for each in provenance.get("refused", ())]
    rows += [("Warning", warning) for warning in provenance["warnings"]]
    return pd.DataFrame(rows, columns=["item", "note"])


def _flat(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from _flat(each, f"{key}.{name}" if key else name)
    elif not isinstance(value, list | tuple):
        yield key, value
    elif len(text := json.dumps(value, ensure_ascii=False)) < 200:
        yield key, text
    else:
        yield from _flat({str(number): each for number, each in enumerate(value, 1)}, key)
