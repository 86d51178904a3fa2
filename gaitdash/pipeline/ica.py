"""Steps that find and describe independent components. `pipeline/eeg.py` removes the chosen ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gaitdash.analysis import ica, ica_gait, ica_labels, spectra
from gaitdash.analysis.ica import Decomposition
from gaitdash.analysis.ica_gait import GaitLocking
from gaitdash.model import intervals
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import Event, spans_of
from gaitdash.model.settings import Settings
from gaitdash.model.storable import storable
from gaitdash.pipeline.eeg import electrode_sd, electrodes, good_eeg
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.step import EVENTS, step

_READS = electrodes.reads | {"seed"}


@storable
@dataclass(frozen=True)
class Components:
    """All that a person needs to choose, but the activations."""

    found: Decomposition
    electrode_sd: dict[str, float]
    rate_hz: float
    spectra: spectra.Spectra
    gait: GaitLocking | str
    """Or why there is none."""
    table: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def suggested(self) -> list[int]:
        return self.table["component"][self.table["suggested"]].tolist()


def fit_of(events: Sequence[Event], settings: Settings) -> dict[str, Any]:
    """The parameter of these steps. As it holds the bad spans alone, moving another event never fits again."""
    bad = [list(span) for span in intervals.union(spans_of(events, {"bad"})) if span[1] > span[0]]
    return {
        "bad": bad,
        "highpass_hz": settings.ica.highpass_hz,
        "max_iterations": settings.ica.max_iterations,
    }


@step("Finding independent components", _READS)
def decomposition(run: Run, fit: dict[str, Any]) -> Decomposition:
    eeg = ica.for_fitting(good_eeg(run), fit["bad"], fit["highpass_hz"])
    run.context.progress(0.2, "Fitting the ICA")
    return ica.decompose(eeg, run.settings.seed, fit["max_iterations"])


@step("Component activations", _READS)
def activations(run: Run, fit: dict[str, Any]) -> NDArray[np.float32]:
    """Shaped (component, time), as the fit saw them: high-passed, and missing in bad spans."""
    unmixing = decomposition(run, fit=fit).unmixing.astype(np.float32)
    return unmixing @ ica.for_fitting(good_eeg(run), fit["bad"], fit["highpass_hz"]).samples


@step("Labelling the components", _READS)
def _labels(run: Run, fit: dict[str, Any], iclabel: bool) -> ica_labels.Labels:
    run.context.progress(0.7, "Labelling the components")
    return ica_labels.label(
        decomposition(run, fit=fit), activations(run, fit=fit), good_eeg(run).rate_hz, iclabel
    )


@step("Finding independent components", _READS | EVENTS)
def components(run: Run, fit: dict[str, Any], iclabel: bool) -> Components:
    found, sources, rate_hz = decomposition(run, fit=fit), activations(run, fit=fit), good_eeg(run).rate_hz
    labels, count = _labels(run, fit=fit, iclabel=iclabel), len(found.mixing)
    gait: GaitLocking | str
    try:
        gait = _gait(run, sources, rate_hz)
    except Unavailable as lack:
        gait, share, chance, follows = (
            str(lack),
            np.full(count, np.nan),
            np.full(count, np.nan),
            np.zeros(count, bool),
        )
    else:
        share, chance, follows = gait.share, gait.chance, gait.artefact
    table = pd.DataFrame(
        {"component": np.arange(count), "variance_share": found.variance_share, "label": labels.labels}
        | {"probability": labels.probability, "gait_share": share, "gait_chance": chance}
        | {
            "labelled_artefact": labels.artefact,
            "follows_gait": follows,
            "suggested": labels.artefact | follows,
        }
    )
    notes = [labels.note]
    if count < len(found.names):
        notes.append(
            f"The {len(found.names)} electrodes hold only {count} independent signals, as after an average "
            "reference, an interpolation or an earlier ICA."
        )
    density = spectra.welch(list(map(str, range(count))), list(sources), rate_hz)
    return Components(found, electrode_sd(run), rate_hz, density, gait, table, tuple(notes))


def _gait(run: Run, sources: NDArray, rate_hz: float) -> GaitLocking:
    events = run.recording.events
    still = spans_of(events, {"stop", "fog", "stand", "bad"})
    moving = intervals.subtract([(0, run.duration_s)], still)
    marks = ica_gait.marked_cycles(events)
    if marks is None:
        moving = list(run.condition("walk").spans) or moving
        marks = ica_gait.emg_cycles(run.channels("emg"), moving)
    return ica_gait.locking(sources, rate_hz, *marks, moving, run.settings.seed)


def weights_of(found: Decomposition, sd: dict[str, float], numbers: Iterable[int]) -> dict[str, Any]:
    """The part of `[ica]` that removes these very components, whatever a later fit may give."""
    chosen = sorted(set(numbers))
    return {
        "remove": chosen,
        "electrodes": list(found.names),
        "electrode_sd": [sd[name] for name in found.names],
        "components": [
            {"number": k, "unmixing": found.unmixing[k].tolist(), "mixing": found.mixing[k].tolist()}
            for k in chosen
        ],
    }


def with_weights(run: Run) -> Run:
    """Components that the settings name by number alone are looked up in a fit, which is made if need be."""
    settings = run.source.settings
    if not settings.ica.remove or settings.ica.components:
        return run
    try:
        found = decomposition(run, fit=fit_of(run.recording.events, settings))
    except Unavailable as lack:
        raise InputError(f"{run.source.signals[0].name}: ica.remove cannot be carried out. {lack}") from None
    if (last := settings.ica.remove[-1]) >= len(found.mixing):
        raise InputError(
            f"{run.source.signals[0].name}: ica.remove names component {last}, "
            f"and the components are 0 to {len(found.mixing) - 1}."
        )
    return run.with_settings({"ica": weights_of(found, electrode_sd(run), settings.ica.remove)})
