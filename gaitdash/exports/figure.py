"""A panel as a figure that stands without its page."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gaitdash.exports.finished import Finished
from gaitdash.figures.grid import Figure
from gaitdash.model.events import kind_title
from gaitdash.views.columns import MOST_COLUMNS

PAPER_FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
"""The pages' own font is on few computers, and journals ask for these."""

_ONLY_FOR_THE_MOUSE = ("customdata", "hovertext", "hovertemplate")
_ABOUT_THE_MOUSE = re.compile(r"\b(click|drag|scroll|hover|point at|keys:)", re.IGNORECASE)
_MOST_TABLE_ROWS = 40
_COUNTED_BY = ("subject", "group", "event", "condition")
_UNITS = {"event": "events", "gamma": "windows", "chi": "segments"}
"""What `n` counts in a table that has this column."""


@dataclass(frozen=True)
class PaperFigure:
    figure: Figure
    title: str
    subject: str
    caption: str
    """What is shown, with n."""
    how_to_read: str
    warnings: list[str]
    notes: list[str]
    simulated: bool


def for_paper(view: Finished) -> PaperFigure:
    content = view.content
    whole, lost = _unscrolled(content.on_paper() if content.on_paper else content.figure)
    layout = whole["layout"]
    figure = {
        "data": list(map(_still, whole["data"])),
        "layout": layout
        | {"font": layout.get("font", {}) | {"family": PAPER_FONT}, "paper_bgcolor": "white", "meta": None},
    }
    counted = "" if "n = " in content.caption or content.table is None else counts(view.table)
    framed = (layout.get("meta") or {}).get("first_shape_follows")
    sentences = ["The frame marks the span that the signals show."] if framed else []
    sentences += re.split(r"(?<=\.) ", view.panel.how_to_read)
    return PaperFigure(
        figure,
        view.panel.title,
        view.subject,
        " · ".join(filter(None, (content.caption, counted))),
        " ".join(sentence for sentence in sentences if not _ABOUT_THE_MOUSE.search(sentence)),
        [*content.warnings, *lost],
        list(content.notes),
        view.simulated,
    )


def counts(table: pd.DataFrame) -> str:
    """The n behind a table in words, for each of its groups, subjects, kinds of event or conditions."""
    by = next((name for name in _COUNTED_BY if name in table), "")
    unit = next((unit for column, unit in _UNITS.items() if column in table), "")
    if "subjects" in table:
        amounts, unit = table["subjects"], "subjects"
    elif "group" in table and "subject" in table and table["subject"].nunique() > MOST_COLUMNS:
        amounts = table.groupby("group", observed=True)["subject"].transform("nunique")
        by, unit = "group", "subjects"
    elif unit and "n" in table:
        amounts = table["n"]
    else:
        return ""
    words: list[str] = []
    for level, own in amounts.groupby(table[by], sort=False, observed=True) if by else [("", amounts)]:
        if len(own := own[own > 0]):
            name = kind_title(str(level)).lower() if by in ("event", "condition") else level
            amount = "–".join(f"{each:.0f}" for each in sorted({own.min(), own.max()}))
            noun = "" if words else f" {unit[:-1] if amount == '1' else unit}"
            words.append(f"{amount}{noun}" + f" ({name})" * bool(name))
    return "n = " + ", ".join(words) if words else ""


def _unscrolled(figure: Figure) -> tuple[Figure, list[str]]:
    """On paper a table cannot scroll. It gets the height of its rows, or says that it has lost some."""
    if [trace.get("type") for trace in figure["data"]] != ["table"]:
        return figure, []
    trace = figure["data"][0]
    cells = trace["cells"]
    rows = max(map(len, cells["values"]), default=0)
    shown = min(rows, _MOST_TABLE_ROWS)
    cut = trace | {"cells": cells | {"values": [column[:shown] for column in cells["values"]]}}
    layout = figure["layout"] | {"height": cells["height"] * (shown + 1) + 16}
    lost = f"Only the first {shown} of {rows} rows are shown. The table of numbers has all."
    return {"data": [cut], "layout": layout}, [lost] * (rows > shown)


def _still(trace: dict[str, Any]) -> dict[str, Any]:
    kept = {name: value for name, value in trace.items() if name not in _ONLY_FOR_THE_MOUSE}
    # WebGL would put a bitmap into the SVG.
    return kept | {"type": "scatter"} if kept.get("type") == "scattergl" else kept
