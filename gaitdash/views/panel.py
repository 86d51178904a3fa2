"""Panels: a titled figure that follows from a scene. Pages, exports and reports all show the same ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from gaitdash.figures.grid import Figure
from gaitdash.views.scene import Scene


@dataclass(frozen=True)
class Content:
    figure: Figure
    table: pd.DataFrame | None = None
    """The numbers behind the figure."""
    caption: str = ""
    """What exactly is shown, such as the condition and band."""
    warnings: Sequence[str] = ()
    """Reasons to distrust what is shown. They are always in sight."""
    notes: Sequence[str] = ()
    """What was left out or assumed."""
    on_paper: Callable[[], Figure] | None = None
    """The figure to export, where the page's script draws a part of it."""


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    how_to_read: str
    reads: tuple[str, ...]
    """The fields of the selection that it is drawn again for, beside the settings."""
    show: Callable[[Scene], Content | None]
    """None hides the panel. Unavailable, InputError and NotReady are shown in words."""


PANELS: dict[str, Panel] = {}


def panel(
    name: str, title: str, how_to_read: str, reads: Sequence[str]
) -> Callable[[Callable[[Scene], Content | None]], Panel]:
    def declare(show: Callable[[Scene], Content | None]) -> Panel:
        if name in PANELS:
            raise ValueError(f"Two panels are called {name}")
        PANELS[name] = Panel(name, title, how_to_read, tuple(reads), show)
        return PANELS[name]

    return declare
