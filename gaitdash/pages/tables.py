"""A table of text, links and inputs."""

from collections.abc import Iterable
from typing import Any

from dash import html


def plain_table(titles: Iterable[str], rows: Iterable[Iterable[Any]]) -> html.Table:
    """With no titles, it has no head."""
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    head = [html.Th(title) for title in titles]
    return html.Table([html.Thead(html.Tr(head)), body] if head else body, className="plain")
