"""The analyses, each declared once. Commands, jobs and exports find them here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from gaitdash.analysis import coherence, coupling, event_locked, freezing, lobes, movement, network
from gaitdash.analysis.observations import Table
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.pipeline.around_events import event_coupling, event_curves
from gaitdash.pipeline.coherence import coherence_of_all_conditions, coherence_table
from gaitdash.pipeline.cycles import has_cycles, movement_observations, movement_of_all_conditions
from gaitdash.pipeline.eeg import electrodes
from gaitdash.pipeline.emg import emg_series, network_of_all_conditions, stepping_over_time
from gaitdash.pipeline.freezing import freezing_episodes, is_rated
from gaitdash.pipeline.lobes import lobes_of_all_conditions
from gaitdash.pipeline.quality import flag_table
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.step import step


def _always(run: Run) -> bool:
    return True


@dataclass(frozen=True)
class Analysis:
    name: str
    """Of its table."""
    title: str
    observe: Callable[[Run], Table]
    """Values per event, window or segment. Raises Unavailable where the recording cannot give them."""
    tabulate: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    """From the observations of one or more recordings to the table. None if they are not pooled."""
    keys: tuple[str, ...] = ()
    compared: str | None = None
    """The column that groups are compared on."""
    by_default: Callable[[Run], bool] = _always
    """Whether it runs when nobody names it."""
    observed: str | None = None
    """The observations' column that `compared` is the mean of, where its paper tested those pooled."""
    completed: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    """Gives a study's table the rows that only the subjects together show it to need."""
    over_cycles: Callable[..., Table] | None = None
    """In place of `observe` in a study: from a subject's runs, a `condition` and the common `max_cycles`."""
    comparable: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    """Makes the subjects' values fit for linear tests."""
    is_long: bool = False
    """It takes as long as the others together."""
    uses_cleaned_eeg: bool = False
    """So recordings that differ in their cleaning are not alike in it."""

    @property
    def pools_runs(self) -> bool:
        return self.tabulate is not None or self.over_cycles is not None


ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis("emg_series", "EMG envelopes", emg_series),
        Analysis(
            "event_locked",
            "Event-locked averages",
            event_curves,
            event_locked.tabulate,
            event_locked.KEYS,
            "mean",
            observed="ratio",
            uses_cleaned_eeg=True,
        ),
        Analysis(
            "emg_network",
            "EMG network",
            network_of_all_conditions,
            network.tabulate,
            network.KEYS,
            "gamma",
            observed="gamma",
        ),
        Analysis(
            "coupling",
            "EEG–EMG coupling",
            event_coupling,
            coupling.tabulate,
            coupling.KEYS,
            "mean",
            observed="correlation",
            uses_cleaned_eeg=True,
        ),
        Analysis(
            "lobe_matrix",
            "EEG lobe matrices",
            lobes_of_all_conditions,
            lobes.tabulate,
            lobes.KEYS,
            "strength",
            is_long=True,
            uses_cleaned_eeg=True,
        ),
        Analysis(
            "coherence",
            "Cortico-muscular coherence",
            coherence_of_all_conditions,
            None,
            coherence.KEYS,
            "volume",
            has_cycles,
            over_cycles=coherence_table,
            uses_cleaned_eeg=True,
        ),
        Analysis(
            "movement",
            "Movement",
            movement_of_all_conditions,
            movement.tabulate,
            movement.KEYS,
            "mean",
            has_cycles,
            over_cycles=movement_observations,
            comparable=movement.on_a_line,
        ),
        Analysis("stepping", "Stepping by γ", stepping_over_time, by_default=lambda run: False),
        Analysis(
            "freezing",
            "Freezing scores",
            freezing_episodes,
            freezing.tabulate,
            freezing.KEYS,
            "percent_time_frozen",
            is_rated,
            completed=freezing.comparable,
        ),
        Analysis("electrodes", "Electrodes", electrodes),
        Analysis("quality", "Quality flags", flag_table),
    )
}


def named(names: Iterable[str]) -> list[Analysis]:
    chosen = list(dict.fromkeys(name.strip().removesuffix(".csv") for name in names if name.strip()))
    if not chosen or not ANALYSES.keys() >= set(chosen):
        unknown = ", ".join(name for name in chosen if name not in ANALYSES) or "''"
        raise InputError(f"There is no table called {unknown}. The tables are {', '.join(ANALYSES)}.")
    return [ANALYSES[name] for name in chosen]


@step("A table")
def table(run: Run, name: str) -> Table:
    """One recording's finished table."""
    analysis = ANALYSES[name]
    observations = analysis.observe(run)
    if analysis.tabulate is None:
        return observations
    frame = analysis.tabulate(observations.frame)
    if analysis.compared and frame[analysis.compared].isna().all():
        raise Unavailable(" ".join(frame["reason"].unique()[:3]))
    return Table(frame, observations.notes)
