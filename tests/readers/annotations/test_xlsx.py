"""Events in Excel workbooks."""

import io
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from gaitdash.model.errors import InputError
from tests.readers.annotations.marks import EXPECTED, SPANS, found


def workbook(form=None, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [["Visit 1"], [], *rows]:
            sheet.append(row)
        for cell in (cell for row in sheet["A4:B9"] for cell in row if form):
            cell.number_format = form
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("spelled", "form"),
    [
        (float, None),
        (lambda s: f"{s:.4f}".replace(".", ","), None),
        (lambda s: timedelta(seconds=s), "[h]:mm:ss.000"),
        (lambda s: s / 86400, "mm:ss.0"),
    ],
)
def test_excel_times(read, spelled, form):
    rows = [["Start", "End", "Label"], *([spelled(a), spelled(b), label] for a, b, label in SPANS)]
    annotations = read(workbook(form, events=rows, notes=[["Tired today"]]), "a.xlsx")
    assert (found(annotations), annotations.warnings) == (EXPECTED, ())


def test_what_excel_made_of_typed_minutes_and_of_a_decimal(read):
    rows = [["Start", "End", "Label"], [time(1, 30), time(1, 42), "FOG"], [datetime(2024, 5, 12), 14, "FOG"]]
    content = openpyxl.load_workbook(io.BytesIO(workbook(events=rows)))
    content["events"]["A4"].number_format = content["events"]["B4"].number_format = "h:mm"
    content.save(stream := io.BytesIO())
    annotations = read(stream.getvalue(), "a.xlsx")
    assert found(annotations) == [(90, 12, "fog")]
    assert "minutes and seconds" in annotations.warnings[0] and "line 5" in annotations.warnings[1]


def test_several_sheets_are_asked_about(read):
    content = workbook(P1=[["onset", "label"], [1, "cue"]], P2=[["onset;label"], ["2,5;cue"]])
    with pytest.raises(InputError) as refusal:
        read(content, "a.xlsx")
    assert refusal.value.questions[0].choices == ("P1", "P2")
    assert found(read(content, "a.xlsx", name="p2")) == [(2.5, 0, "cue")]
