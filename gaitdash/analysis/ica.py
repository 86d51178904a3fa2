"""Independent components of the EEG: finding them, and removing some."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from gaitdash.analysis import filters, threads
from gaitdash.analysis.eeg import Eeg
from gaitdash.model import intervals
from gaitdash.model.errors import Unavailable
from gaitdash.model.intervals import Span
from gaitdash.model.settings.cleaning import IcaSettings
from gaitdash.model.storable import storable

LEAST_RANK = 4
_LEAST_S = 20
_SAMPLES_PER_WEIGHT = 20
# More samples than this slow the fit and no longer change the maps.
_ENOUGH_SAMPLES = 60_000
_TOLERANCE = 1e-4


@storable
@dataclass(frozen=True)
class Decomposition:
    """Components by falling variance. Each map peaks at +1, so an activation is in µV at that electrode."""

    names: tuple[str, ...]
    unmixing: NDArray[np.float64]
    """Shaped (component, electrode)."""
    mixing: NDArray[np.float64]
    """Shaped (component, electrode): the maps."""
    variance_share: NDArray[np.float64]
    fitted_s: float

    @property
    def stamp(self) -> str:
        """Differs between any two decompositions whose numbers could mean different components."""
        return "fit" + hashlib.sha256(self.unmixing.tobytes()).hexdigest()[:8]


def for_fitting(eeg: Eeg, bad: Sequence[Span], highpass_hz: float) -> Eeg:
    """Without drift, which would take up components. Bad spans go first, so the filter cannot spread them."""
    usable = np.asarray(np.isfinite(eeg.samples).all(axis=0))
    for span in bad:
        usable[_samples_of(span, eeg.rate_hz)] = False
    rows = threads.each(
        lambda row: filters.fir_highpass(np.where(usable, row, np.nan), eeg.rate_hz, highpass_hz), eeg.samples
    )
    return replace(eeg, samples=np.array(rows))


def rank(samples: NDArray) -> int:
    """How many independent signals the rows hold.

    A file's rounding lifts the empty direction of an average reference, or of an interpolated or doubled
    electrode, far above machine precision. So the limit is set by the other directions.
    """
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(samples)))
    return int((variances > max(1e-6 * variances[-1], 0.005 * np.median(variances))).sum())


def decompose(eeg: Eeg, seed: int, max_iterations: int) -> Decomposition:
    """Extended infomax on what `for_fitting` gives."""
    import scipy.linalg  # noqa: F401  A limit reaches only the libraries that are loaded.

    # Threads change the order of sums, and the fit magnifies that. A script must get the page's components.
    with threadpool_limits(1):
        return _fitted(eeg, seed, max_iterations)


def _fitted(eeg: Eeg, seed: int, max_iterations: int) -> Decomposition:
    import mne

    samples = eeg.samples[:, np.isfinite(eeg.samples[0])]
    fitted_s = samples.shape[1] / eeg.rate_hz
    count = _checked_rank(samples, eeg.rate_hz)
    stride = max(samples.shape[1] // max(_ENOUGH_SAMPLES, 2 * _SAMPLES_PER_WEIGHT * count**2), 1)
    samples = samples[:, ::stride].astype(np.float64)
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Picard did not converge")
        # Picard with these options finds the extended infomax solution, in fewer steps.
        options = {"ortho": False, "extended": True, "tol": _TOLERANCE}
        ica = mne.preprocessing.ICA(
            count, method="picard", fit_params=options, random_state=seed, max_iter=max_iterations
        )
        ica.fit(mne.io.RawArray(samples * 1e-6, mne.create_info(len(samples), eeg.rate_hz, "eeg")))
    if ica.n_iter_ >= max_iterations:
        raise Unavailable(
            f"ICA did not converge in {max_iterations} iterations, so its components cannot be trusted. "
            "Mark the worst stretches as bad, leave out noisy electrodes, or try another seed."
        )
    # MNE divides all EEG channels by one number, which cancels between the two matrices.
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:count]
    mixing = ica.get_components().T
    peaks = np.take_along_axis(mixing, np.abs(mixing).argmax(axis=1)[:, None], axis=1)
    unmixing, mixing = unmixing * peaks, mixing / peaks
    share = (unmixing @ samples).var(axis=1) * (mixing**2).sum(axis=1) / samples.var(axis=1).sum()
    order = np.argsort(-share, kind="stable")
    return Decomposition(eeg.names, unmixing[order], mixing[order], share[order], fitted_s)


def _checked_rank(samples: NDArray, rate_hz: float) -> int:
    electrodes, length = samples.shape
    count = rank(samples) if length > 10 * electrodes else electrodes
    if count < LEAST_RANK:
        raise Unavailable(
            f"ICA needs at least {LEAST_RANK} independent signals, and the usable electrodes "
            f"({electrodes}) hold {count}. Removing one of so few would take brain activity with it."
        )
    needed_s = max(_LEAST_S, _SAMPLES_PER_WEIGHT * count**2 / rate_hz)
    if length / rate_hz < needed_s:
        raise Unavailable(
            f"Too little data for ICA: {count} components need {np.ceil(needed_s):.0f} s, and only "
            f"{length / rate_hz:.1f} s lie outside bad spans with every usable electrode present."
        )
    return count


def remove_components(eeg: Eeg, choice: IcaSettings) -> Eeg:
    """Subtract the chosen components from EEG that has the choice's electrodes, in any order.

    The weights act across electrodes alone, so the EEG may have any rate and filter, if all its rows share
    them. Where one electrode is missing the activations are unknown, so there all electrodes are.
    """
    if not choice.remove:
        return eeg
    if not choice.components:
        raise Unavailable(
            "The settings name ICA components by number alone, which holds for one fit of one recording. "
            "Choose them on the Clean page, or give these settings to `gaitdash analyze`."
        )
    if sorted(eeg.names) != sorted(choice.electrodes):
        raise Unavailable(_other_electrodes(eeg.names, choice.electrodes))
    order = [choice.electrodes.index(name) for name in eeg.names]
    unmixing = np.array([each.unmixing for each in choice.removed], np.float32)[:, order]
    mixing = np.array([each.mixing for each in choice.removed], np.float32)[:, order]
    removed = unmixing @ eeg.samples
    if choice.spans:
        gain = span_gain(choice.spans, choice.fade_s, eeg.rate_hz, eeg.samples.shape[1])
        if not gain.any():
            raise Unavailable("The spans of the ICA cleaning lie outside the recording.")
        removed = np.where(gain > 0, removed * gain, np.float32(0))
    samples = mixing.T @ removed
    return replace(eeg, samples=np.subtract(eeg.samples, samples, out=samples))


def span_gain(spans: Sequence[Span], fade_s: float, rate_hz: float, length: int) -> NDArray[np.float32]:
    """0 outside the spans and 1 inside, joined by half a cosine just within each edge.

    A step would be common to all electrodes and hold all frequencies, and so pass as synchronization.
    """
    gain = np.zeros(length, np.float32)
    for start_s, end_s in intervals.union(spans):
        inside = _samples_of((start_s, end_s), rate_hz)
        times_s = np.arange(*inside.indices(length)) / rate_hz
        depth_s = np.minimum(
            times_s - start_s if start_s > 0 else np.inf, end_s - times_s if inside.stop < length else np.inf
        )
        gain[inside] = np.sin(np.pi / 2 * np.clip(depth_s / fade_s, 0, 1)) ** 2
    return gain


def _samples_of(span: Span, rate_hz: float) -> slice:
    return slice(*(max(intervals.first_sample(edge_s, rate_hz), 0) for edge_s in span))


def _other_electrodes(now: Sequence[str], fitted: Sequence[str]) -> str:
    gone, new = ([name for name in a if name not in b] for a, b in ((fitted, now), (now, fitted)))
    changes = [
        f"{words}: {', '.join(names)}" for words, names in (("no longer used", gone), ("new", new)) if names
    ]
    return (
        f"The ICA cleaning was made for other electrodes ({'; '.join(changes)}). "
        "Restore those, or undo the cleaning or choose it anew on the Clean page."
    )
