"""Coherence and movement by group, task, muscle and side: Table 2 and Figs. 1, 8 and 9 of Yoshida et al. 2018."""

from gaitdash.views.groups.coherence.tests import (
    COHERENCE_TESTS,
    MODELS,
    MOVEMENT_TESTS,
    coherence_tests_panel,
    movement_tests_panel,
)
from gaitdash.views.groups.coherence.values import movement_panel, scalp_panel, subjects_panel, table_panel

__all__ = [
    "COHERENCE_TESTS",
    "MODELS",
    "MOVEMENT_TESTS",
    "coherence_tests_panel",
    "movement_panel",
    "movement_tests_panel",
    "scalp_panel",
    "subjects_panel",
    "table_panel",
]
