"""Private. The Dash callbacks of gaitdash: one module for what all pages share, and one per page."""

from importlib import import_module

from dash import Dash

_MODULES = (
    "shell",
    "blocks",
    "home",
    "study",
    "study_keeping",
    "review",
    "quality",
    "clean",
    "explore",
    "coherence",
    "annotate",
)


def register(app: Dash) -> None:
    for name in _MODULES:
        import_module(f"{__name__}.{name}").register(app)
