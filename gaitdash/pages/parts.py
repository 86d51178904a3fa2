"""The pieces that pages are made of."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import dcc, html

from gaitdash.pages.ids import Part, control_id
from gaitdash.views.attempt import job_words
from gaitdash.views.chips import CHIP_FIELDS
from gaitdash.views.panel import Panel
from gaitdash.views.scene import Scene
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.workspace.database import new_id
from gaitdash.workspace.jobs import Job

_POLL_MS = 350


@dataclass(frozen=True)
class Block:
    """A part of a page that is built again when the fields that it reads change. It is a panel with no figure."""

    name: str
    reads: tuple[str, ...]
    build: Callable[[Scene], Any]


BLOCKS: dict[str, Block] = {}


def block(name: str, reads: Sequence[str]) -> Callable[[Callable[[Scene], Any]], Block]:
    def declare(build: Callable[[Scene], Any]) -> Block:
        if name in BLOCKS:
            raise ValueError(f"Two blocks are called {name}")
        BLOCKS[name] = Block(name, tuple(reads), build)
        return BLOCKS[name]

    return declare


def place(block: Block, class_name: str = "") -> html.Div:
    children = [
        dcc.Store(Part.BLOCK_QUERY.of(block.name)),
        dcc.Interval(Part.BLOCK_CLOCK.of(block.name), interval=_POLL_MS, max_intervals=0),
        html.Div(id=Part.BLOCK.of(block.name), className=class_name),
    ]
    return html.Div(children, className="block", **_following("block", block.name, block.reads))


def card(panel: Panel, *tools: Any, width: str = "half") -> html.Div:
    """A panel's frame, which assets/panels.js fills. `width` is `half` or `full`; `tools` go beside the title."""
    name = panel.name
    heading = [html.H2(panel.title), html.Span(className="caption")]
    body = [
        html.Header([*heading, html.Div([*tools, _downloads(name)], className="tools")]),
        html.P(panel.how_to_read, className="how-to-read"),
        html.Div(className="status"),
        html.Div(className="plot", hidden=True),
        html.Div(className="notes"),
    ]
    # The id keeps React from handing one panel's elements, with what they show, to another.
    return html.Div(
        html.Section(body, className="card is-new"),
        id=f"panel-{name}",
        className=f"panel {width}",
        **_following("panel", name, (*panel.reads, SETTING_PREFIX)),
    )


def _downloads(name: str) -> html.Details:
    route = f"api/views/{name}"
    items = [
        download_item("Figure as SVG", "Stays sharp and can be edited", f"{route}/figure", image="svg"),
        download_item("Figure as PNG", "At print resolution", f"{route}/figure", image="png"),
        download_item("Numbers as CSV", "The table behind the figure", f"{route}/csv"),
        download_item("Settings file", "TOML, for the commands and Python", f"{route}/settings"),
        download_item(
            "Python script", "Makes these numbers again from the original files", f"{route}/script"
        ),
    ]
    return menu("Download", items, kind="quiet")


def menu(label: str, items: Sequence[Any], *, kind: str = "") -> html.Details:
    return html.Details(
        [html.Summary(label, className=f"button {kind}"), html.Div(list(items))], className="menu"
    )


def download_item(label: str, hint: str, route: str, **more: str) -> html.Button:
    """assets/downloads.js asks the route with the page's selection, and saves what it gives."""
    return html.Button(
        [html.Span(label), html.Small(hint)], className="item", **_data(download=route, **more)
    )


def chip_row() -> html.Div:
    """assets/panels.js fills it."""
    return html.Div(className="tools", **_following("chips", "chips", CHIP_FIELDS))


def _following(kind: str, name: str, reads: Sequence[str]) -> dict[str, Any]:
    """assets/selection.js has it made when it appears, and again when a field that it reads changes."""
    return _data(follows=kind, name=name, reads=json.dumps(reads), built=new_id())


def _data(**values: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in values.items()}


def href(path: str, **query: object) -> str:
    """Relative, so that it holds under a path prefix."""
    fields = urlencode({name: value for name, value in query.items() if value not in ("", None)})
    return f"./{path}{'?' if fields else ''}{fields}"


def follow(path: str, **query: object) -> html.A:
    """As a block's content, sends the browser on to another page."""
    return html.A("Opening …", href=href(path, **query), className="follow")


def button(label: Any, *, kind: str = "", title: str | None = None, **does: str) -> html.Button:
    """A button that assets/selection.js serves: `select` changes the selection, `post` calls a route,
    `step` moves the traces, and `opens` opens a drawer. `kind` is `primary`, `quiet` or `chip`."""
    return html.Button(label, className=f"button {kind}", title=title, **_data(**does))


def choice(
    label: str, field: str, options: Mapping[str, str], value: str, default: str, width: int = 190
) -> Any:
    """A drop-down list that keeps a field of the selection."""
    select = dmc.Select(
        id=control_id(field, default),
        data=[{"value": key, "label": text} for key, text in options.items()],
        value=value,
        allowDeselect=False,
        searchable=len(options) > 12,
        size="xs",
        w=width,
        **{"aria-label": label},
    )
    return html.Div([html.Span(label), select], className="choice")


def alert(message: Any, kind: str = "warning") -> html.Div:
    """`kind` is `error`, `warning` or `info`."""
    return html.Div(message, className=f"alert {kind}", role="alert" if kind == "error" else "status")


def folded(summary: str, lines: Sequence[str]) -> html.Details:
    return html.Details([html.Summary(summary), html.Ul([html.Li(line) for line in lines])])


def simulated_badge() -> html.Span:
    return html.Span("Simulated", className="badge", title="Simulated data, from no person")


def progress_bar(fraction: float) -> html.Div:
    fill = html.Div(style={"width": f"{max(fraction, 0.04):.0%}"})
    return html.Div(fill, className="progress", role="progressbar")


def job_status(job: Job) -> html.Div:
    words = html.Span(job_words(job))
    if not job.active:
        again = button("Run again", post=f"api/jobs/{job.key}/retry")
        return html.Div([words, again], className=f"job {job.state}")
    cancel = button("Cancel", kind="quiet", post=f"api/jobs/{job.key}/cancel")
    return html.Div([words, progress_bar(job.fraction), cancel], className="job")


def dropzone(
    store: str, title: str, hint: str = "", *, compact: bool = False, folders: bool = False
) -> html.Div:
    """Takes files, and once all have arrived sets the store to `{"receipts": [...]}`. See assets/upload.js."""
    browse = [button("Choose files", kind="" if compact else "primary", browse="files")]
    if folders:
        browse.append(button("Choose a folder", browse="folder"))
    children = [
        # Built again with no data at all, a store brings back its last, and the drop would count again.
        dcc.Store(store, data=None),
        html.Strong(title),
        html.P(hint),
        html.Div(browse, className="tools"),
        html.Div(className="uploads", **{"aria-live": "polite"}),  # type: ignore[arg-type]
    ]
    return html.Div(
        children, className="dropzone compact" if compact else "dropzone", **_data(dropzone=store)
    )
