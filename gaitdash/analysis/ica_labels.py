"""What a component probably is: ICLabel's suggestion where that is installed, and else a rule for blinks."""

import os
import warnings
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

from gaitdash.analysis.ica import Decomposition
from gaitdash.model.electrodes import ELECTRODES
from gaitdash.model.storable import storable

CLASSES = ("brain", "muscle", "eye", "heart", "mains", "electrode noise", "other")
"""In the order of ICLabel's outputs."""
_SURE = 0.8
_LEAST_PLACED = 8
_MOST_S = 300
_BLINK_KURTOSIS = 8.0

HOW_TO_INSTALL = (
    'ICLabel is not installed. To get its suggestions, run pip install ".[iclabel]" in gaitdash\'s folder, '
    "with the pip of its environment (.venv, if start.py made it)."
)
_ASSUMES = (
    "Labels are the suggestions of a model, ICLabel. It expects an average reference (its copy of the maps gets "
    "one) and 1–100 Hz, learnt mostly from seated people with 32 or more electrodes, and has no class for movement."
)
_RULE = "A simple rule suggests blinks instead: a map that peaks on the forehead, with rare, large, slow deflections."


@storable
@dataclass(frozen=True)
class Labels:
    labels: tuple[str, ...]
    """Empty where nothing is suggested."""
    probability: NDArray[np.float64]
    """NaN for the blink rule, which has none."""
    artefact: NDArray[np.bool_]
    note: str


def iclabel_installed() -> bool:
    return all(find_spec(name) for name in ("mne_icalabel", "onnxruntime"))


def label(found: Decomposition, activations: NDArray, rate_hz: float, use_iclabel: bool) -> Labels:
    present = activations[:, np.isfinite(activations[0])]
    placed = [index for index, name in enumerate(found.names) if name in ELECTRODES]
    if not use_iclabel:
        return _by_rule(found, present, rate_hz, HOW_TO_INSTALL)
    if len(placed) < _LEAST_PLACED:
        lack = f"ICLabel needs {_LEAST_PLACED} electrodes with 10–10 names, and there are {len(placed)}."
        return _by_rule(found, present, rate_hz, lack)

    maps = found.mixing[:, placed] - found.mixing[:, placed].mean(axis=1, keepdims=True)
    names, part = [found.names[index] for index in placed], present[:, : round(_MOST_S * rate_hz)]
    batches = np.array_split(np.arange(len(maps)), -(-len(maps) // (len(placed) // 2)))
    scores = np.concatenate([_iclabel(names, maps[batch], part[batch], rate_hz) for batch in batches])
    labels = tuple(CLASSES[index] for index in scores.argmax(axis=1))
    probability = scores.max(axis=1).astype(np.float64)
    return Labels(
        labels, probability, (probability >= _SURE) & ~np.isin(labels, ("brain", "other")), _ASSUMES
    )


def _iclabel(names: list[str], maps: NDArray, activations: NDArray, rate_hz: float) -> NDArray:
    """The library takes an MNE fit, so the average-referenced maps are dressed as one.

    That reference costs a dimension, so this works only for fewer maps than electrodes.
    """
    # Nothing may leave the machine, and onnxruntime can report its use to its maker.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import mne
    import onnxruntime
    from mne_icalabel.iclabel import iclabel_label_components

    onnxruntime.disable_telemetry_events()
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The provided Raw instance")
        raw = mne.io.RawArray(maps.T @ activations * 1e-6, mne.create_info(names, rate_hz, "eeg"))
        built_in = mne.channels.get_builtin_montages()
        raw.set_montage("colin27_1005" if "colin27_1005" in built_in else "standard_1005")
        fit = mne.preprocessing.ICA(method="infomax", fit_params={"extended": True})
        fit.current_fit, fit.info, fit.ch_names, fit.n_components_ = "raw", raw.info, names, len(maps)
        fit.unmixing_matrix_, fit.pca_explained_variance_ = np.eye(len(maps)), np.ones(len(maps))
        fit.pca_components_ = np.linalg.pinv(maps.T)
        return iclabel_label_components(raw, fit, inplace=False, backend="onnx")


def _by_rule(found: Decomposition, activations: NDArray, rate_hz: float, why: str) -> Labels:
    blinks = np.array(
        [
            found.names[int(weights.argmax())].startswith(("Fp", "AF")) and _blinks(activation, rate_hz)
            for weights, activation in zip(found.mixing, activations, strict=True)
        ]
    )
    labels = tuple("blink" if blink else "" for blink in blinks)
    return Labels(labels, np.full(len(blinks), np.nan), blinks, f"{why} {_RULE}")


def _blinks(activation: NDArray, rate_hz: float) -> bool:
    values = activation.astype(np.float64) - activation.mean()
    power = np.abs(np.fft.rfft(values)) ** 2
    slow = power[np.fft.rfftfreq(len(values), 1 / rate_hz) < 6].sum() > 0.6 * power.sum()
    return bool(slow and (values**4).mean() > _BLINK_KURTOSIS * values.var() ** 2)
