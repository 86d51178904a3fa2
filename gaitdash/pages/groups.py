"""Groups: a study's groups compared, one topic to a tab."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html

from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import kind_title
from gaitdash.pages.export_menu import export_menu
from gaitdash.pages.ids import control_id, switch_id
from gaitdash.pages.page import Page
from gaitdash.pages.parts import alert, block, button, card, choice, folded, place, progress_bar
from gaitdash.pages.settings_drawer import settings_button
from gaitdash.pages.study_page import study_choice, study_page
from gaitdash.views.groups import (
    cells,
    coherence,
    counts,
    covariates,
    events,
    freezing,
    lobes,
    network,
    tasks,
)
from gaitdash.views.groups.cohort import NOT_GIVEN, READS, Cohort
from gaitdash.views.groups.details import Details, details
from gaitdash.views.groups.tests import FACTORS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import SETTING_PREFIX
from gaitdash.workspace.jobs import Job


@dataclass(frozen=True)
class Tab:
    name: str
    title: str
    tables: Sequence[str]
    """The analyses that it waits for. The first gives the conditions to choose from."""
    build: Callable[[Cohort], Any]
    controls: tuple[str, ...] = ()
    """Of `task`, `visit`, `condition`, `band` and `published`, those that it offers."""


_EVENTS = details("events", ["event_locked", "coupling"])
_NETWORK = details("network", [network.TABLE])
_FREEZING = details("freezing", [freezing.TABLE])
_BRAIN = details("brain", [lobes.TABLE])


def _events(cohort: Cohort) -> Any:
    figures = (events.emg_panel, events.eeg_panel, events.coupling_panel)
    return _with_details(cohort, [card(each) for each in figures], _EVENTS)


def _freezing(cohort: Cohort) -> Any:
    score = _choice(cohort, "Of", "cell", freezing.scores_offered(cohort), 220)
    return _with_details(cohort, [card(freezing.subjects_panel, score)], _FREEZING)


def _network(cohort: Cohort) -> Any:
    marks = _choice(cohort, "Colour by", "marks", network.MARKS, 140)
    return _with_details(cohort, [card(network.networks_panel, marks)], _NETWORK)


def _brain(cohort: Cohort) -> Any:
    leader = _choice(cohort, "Rank by", "rank_by", {group: group for group in reversed(cohort.colours)}, 140)
    figures = [card(lobes.matrices_panel), card(lobes.ranks_panel, leader), card(lobes.heads_panel)]
    return _with_details(cohort, figures, _BRAIN)


def _coherence(cohort: Cohort) -> Any:
    model = _choice(cohort, "Tests", "model", coherence.MODELS, 200)
    of_coherence = _choice(cohort, "Of", "coherence_test", coherence.COHERENCE_TESTS, 195)
    of_movement = _choice(cohort, "Of", "movement_test", coherence.MOVEMENT_TESTS, 195)
    return _panels(
        card(coherence.table_panel, width="full"),
        html.Div(model, className="tools group-choices at-end"),
        card(coherence.subjects_panel),
        card(coherence.coherence_tests_panel, of_coherence),
        card(coherence.movement_panel),
        card(coherence.movement_tests_panel, of_movement),
        card(coherence.scalp_panel, width="full"),
    )


def _tasks(cohort: Cohort) -> Any:
    return _panels(card(tasks.tasks_panel, width="full"), card(tasks.task_pairs_panel, width="full"))


def _covariates(cohort: Cohort) -> Any:
    return _panels(
        place(_covariate_choices, "tools group-choices"), card(covariates.covariate_panel, width="full")
    )


def _cohort(cohort: Cohort) -> Any:
    return _panels(card(counts.cohort_panel, width="full"), card(counts.segments_panel, width="full"))


TABS = (
    Tab(
        "events",
        "Stops and freezes",
        ["event_locked", "coupling", "electrodes"],
        _events,
        (*READS, "published"),
    ),
    Tab("freezing", "Freezing", [freezing.TABLE], _freezing, READS),
    Tab("muscles", "Muscle network", [network.TABLE], _network, (*READS, "condition", "published")),
    Tab("brain", "Brain", [lobes.TABLE, "electrodes"], _brain, (*READS, "condition", "band")),
    Tab("coherence", "Coherence", ["coherence", "movement"], _coherence, ("visit", "condition")),
    Tab("tasks", "Across tasks", [lobes.TABLE, "electrodes"], _tasks, ("visit", "band")),
    Tab("covariates", "Covariates", [], _covariates, READS),
    Tab("cohort", "Cohort", [], _cohort),
)


@study_page("groups")
def _groups(scene: Scene) -> Any:
    tabs = dmc.Tabs(
        dmc.TabsList([dmc.TabsTab(tab.title, value=tab.name) for tab in TABS]),
        id=control_id("tab", TABS[0].name),
        value=_tab(scene).name,
    )
    toolbar = [
        *study_choice(scene),
        tabs,
        html.Div([*settings_button(), export_menu("study")], className="tools end"),
    ]
    return [html.Div(toolbar, className="toolbar group-toolbar"), place(_body)]


@block("groups-body", reads=("tab", SETTING_PREFIX))
def _body(scene: Scene) -> Any:
    cohort, tab = Cohort(scene), _tab(scene)
    tables = tab.tables
    if waiting := _progress(cohort, tables):
        return waiting
    controls = [*_level_choices(cohort, tab.controls), *_table_choices(cohort, tables, tab.controls)]
    return [
        html.Div(controls, className="tools group-controls"),
        _failures(cohort, tables),
        html.Div(tab.build(cohort)),
    ]


@block("groups-covariate-choices", reads=("measure", "condition", "band", *READS, SETTING_PREFIX))
def _covariate_choices(scene: Scene) -> Any:
    cohort = Cohort(scene)
    measure, covariate = covariates.chosen_measure(cohort), covariates.chosen_covariate(cohort)
    if waiting := _progress(cohort, [measure]):
        return waiting
    choices = [choice("Measure", "measure", covariates.measures(), measure, "", 190)]
    with suppress(Unavailable):
        part = cells.shown(cohort, measure)
        spot = cells.chosen_spot(cohort, part)
        rows = [spot.keys, *part.rows[cells.cell_keys(measure)].drop_duplicates().to_dict("records")]
        options = {cells.cell_text(measure, row, spot.value): cells.cell_words(row) for row in rows}
        choices.append(choice("At", "cell", options, spot.text, "", 320))
    names = {name: name for name in covariates.covariate_names(cohort)}
    choices.append(choice("Against", "covariate", names, covariate, "", 140))
    return [*choices, *_table_choices(cohort, [measure], cells.toolbar_keys(measure))]


def _tab(scene: Scene) -> Tab:
    return next((tab for tab in TABS if tab.name == scene.selection.text("tab")), TABS[0])


def _unfinished(cohort: Cohort, tables: Sequence[str]) -> list[tuple[int, Job]]:
    return [pair for name in tables for pair in cohort.jobs(name).items()]


def _progress(cohort: Cohort, tables: Sequence[str]) -> Any:
    """One line for all recordings, for as long as any is being analysed."""
    if not (running := [(index, job) for index, job in _unfinished(cohort, tables) if job.active]):
        return None
    cohort.scene.awaited.append(running[0][1])
    total = len(cohort.entries)
    done = total * len(tables) - len(running)
    line = [
        html.Span(f"Analysing {total} recordings: {done} of {total * len(tables)} tables are done …"),
        progress_bar(done / (total * len(tables))),
        button("Cancel", kind="quiet", post="api/jobs/all/cancel"),
    ]
    return html.Div(line, className="job group-progress")


def _failures(cohort: Cohort, tables: Sequence[str]) -> Any:
    causes = {cohort.members[index].recording: job.message for index, job in _unfinished(cohort, tables)}
    if not causes:
        return None
    summary = f"Left out because they were not analysed: {len(causes)} of {len(cohort.entries)} recordings"
    why = folded(summary, [f"{name}: {cause}" for name, cause in causes.items()])
    return html.Div(alert([why, button("Run again", post="api/jobs/all/retry")]), className="alerts")


def _level_choices(cohort: Cohort, controls: Sequence[str]) -> list[Any]:
    choices = []
    for factor in READS:
        if factor in controls and len(levels := cohort.levels(factor)) > 1:
            options = {"*": "Automatic"} | {level or NOT_GIVEN: level or "Not given" for level in levels}
            choices.append(_choice(cohort, factor.capitalize(), factor, options, 140))
    return choices


def _table_choices(cohort: Cohort, tables: Sequence[str], controls: Sequence[str]) -> list[Any]:
    choices = []
    # The panels say why a table is missing.
    with suppress(Unavailable, InputError):
        if "condition" in controls and (found := cohort.conditions(tables[0])):
            choices.append(
                _choice(cohort, "Condition", "condition", {each: kind_title(each) for each in found}, 150)
            )
        if "band" in controls:
            bands = cohort.settings.lobes.enabled_bands
            titles = {
                name: f"{name.replace('_', ' ')} {b.low_hz:g}–{b.high_hz:g} Hz" for name, b in bands.items()
            }
            choices.append(choice("Band", "band", titles, cohort.band, ""))
    if "published" in controls:
        label = "Pool events as published (counts a person many times)"
        choices.append(
            dmc.Switch(id=switch_id("published"), checked=cohort.as_published, label=label, size="xs")
        )
    return choices


def _choice(cohort: Cohort, label: str, field: str, options: Mapping[str, str], width: int) -> Any:
    """The first option is the default."""
    first, chosen = next(iter(options)), cohort.scene.selection.text(field)
    return choice(label, field, options, chosen if chosen in options else first, first, width)


def _with_details(cohort: Cohort, figures: list[Any], panels: Details) -> Any:
    factor = _choice(cohort, "Compare", "factor", FACTORS, 110)
    main = html.Div(figures, className="group-main")
    side = html.Div([card(panels.subjects), card(panels.cell_tests)], className="group-side")
    tests = card(panels.all_tests, factor, width="full")
    return [html.Div([main, side], className="panels group-columns"), _panels(tests)]


def _panels(*cards: Any) -> Any:
    return html.Div(list(cards), className="panels")


PAGE = Page("groups", "Groups", _groups, keeps=("study", "recording", "tab", "band", SETTING_PREFIX))
