"""The pieces of the Study page that assets/study.js serves: grids, and buttons that store something."""

import json
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import html

from gaitdash.pages.parts import button
from gaitdash.views.study import Row

COVARIATE = "covariate:"
"""Starts the id of a covariate's column."""

_ROW_PX, _HEADER_PX = 30, 32


class StudyId(StrEnum):
    ACTION = "study-action"
    SHOWN = "study-shown"
    DROPPED = "study-dropped"
    CLOCK = "study-clock"
    PROGRESS = "study-progress"
    SUBJECTS = "study-subjects"
    SUBJECT_COUNT = "study-subject-count"
    RECORDINGS = "study-recordings"
    DRAFT = "study-draft"
    PEOPLE = "study-people"


def action(label: Any, act: str, *, kind: str = "", ask: str = "", ticked: str = "", **values: Any) -> Any:
    """A button for an action of callbacks/study_actions.py.

    `ask` is a question to confirm, and `ticked` the grid whose ticked rows it takes, as `ids`. It also takes the
    named inputs of the form that it is in.
    """
    return button(label, kind=kind, act=act, ask=ask, ticked=ticked, values=json.dumps(values))


def name_dialog(
    label: str, act: str, question: str, submit: str, value: str = "", kind: str = ""
) -> list[Any]:
    """A button, and the dialog in which it asks for a name."""
    field = dmc.TextInput(label=question, name="name", value=value, **{"data-autofocus": "true"})
    form = html.Div([field, action(submit, act, kind="primary")], className="form")
    dialog = dmc.Modal(form, id=f"dialog-{act}", title=label, opened=False, zIndex=400)
    return [button(label, kind=kind, opens=f"dialog-{act}"), dialog]


def rename_column_dialog(names: Sequence[str]) -> list[Any]:
    if not names:
        return []
    fields = [
        dmc.Select(
            label="Column",
            name="column",
            data=list(names),
            value=names[0],
            allowDeselect=False,
            comboboxProps={"zIndex": 450},
        ),
        dmc.TextInput(label="New name", name="name", autoComplete="off"),
        action("Save", "rename_column", kind="primary"),
    ]
    label, id = "Rename a column", "dialog-rename_column"
    dialog = dmc.Modal(html.Div(fields, className="form"), id=id, title=label, opened=False, zIndex=400)
    return [button(label, opens=id), dialog]


def column(field: str, title: str, width: int, *, editable: bool = False, **more: Any) -> dict[str, Any]:
    edits = {"editable": True, "cellClass": "editable"} if editable else {}
    return {"field": field, "headerName": title, "minWidth": min(width, 90), "width": width, **edits, **more}


def covariate_columns(names: Sequence[str], *, editable: bool) -> list[dict[str, Any]]:
    return [
        column(f"c{index}", name, 120, editable=editable, colId=COVARIATE + name, headerTooltip=name)
        for index, name in enumerate(names)
    ]


def grid(
    id: str, columns: list[dict[str, Any]], rows: list[Row], most_rows: int, *, ticks: bool = False
) -> Any:
    options: dict[str, Any] = {
        "rowHeight": _ROW_PX,
        "headerHeight": _HEADER_PX,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "enterNavigatesVerticallyAfterEdit": True,
        # A row must not jump away when its group is typed.
        "suppressMaintainUnsortedOrder": True,
        "animateRows": False,
        "enableBrowserTooltips": True,
        "enableCellTextSelection": True,
    }
    if ticks:
        options |= {"rowSelection": {"mode": "multiRow"}, "selectionColumnDef": {"width": 40}}
    fits = len(rows) <= most_rows
    return dag.AgGrid(
        id=id,
        columnDefs=columns,
        rowData=rows,
        getRowId="params.data.id",
        defaultColDef={"cellDataType": False, "comparator": {"function": "inNaturalOrder"}},
        dashGridOptions=options | {"domLayout": "autoHeight" if fits else "normal"},
        style={"height": None if fits else _HEADER_PX + (most_rows + 0.5) * _ROW_PX},
        className="study-grid",
    )


def section(title: str, caption: Any, help: str, tools: Sequence[Any], *body: Any) -> html.Section:
    heading = [
        html.H2(title),
        html.Span(caption, className="caption"),
        html.Div(list(tools), className="tools"),
    ]
    return html.Section(
        [html.Header(heading), html.P(help, className="how-to-read"), *body], className="card"
    )
