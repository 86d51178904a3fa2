import mne
import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from gaitdash.analysis import ica, ica_gait, ica_labels
from gaitdash.analysis.eeg import Eeg
from gaitdash.model.errors import Unavailable
from gaitdash.model.settings.cleaning import IcaSettings
from gaitdash.pipeline.ica import weights_of
from gaitdash.readers.channels import make_channel
from tests.cleaning.background import FEW, RATE, background
from tests.cleaning.planted import BLINK_MAP, GAIT_MAP, NAMES, artefacts

ROWS = [NAMES.index(name) for name in FEW]
BLINK, GAIT, STRIKES = artefacts(60 * RATE, RATE)
DIRTY = background() + np.outer(BLINK_MAP[ROWS], BLINK) + np.outer(GAIT_MAP[ROWS], GAIT)


def eeg(samples=DIRTY, names=FEW):
    return Eeg(
        tuple(names[: len(samples)]), RATE, (samples - samples.mean(axis=1, keepdims=True)).astype(np.float32)
    )


def choice(found, numbers, **more):
    return IcaSettings(**weights_of(found, dict.fromkeys(FEW, 1.0), numbers), **more)


@pytest.fixture(scope="module")
def found():
    return ica.decompose(eeg(), 0, 500)


def test_it_finds_the_planted_maps_at_their_size(found):
    assert found.mixing[0] == pytest.approx(GAIT_MAP[ROWS] / GAIT_MAP[ROWS].max(), abs=0.05)
    assert found.mixing[1] == pytest.approx(BLINK_MAP[ROWS], abs=0.05)
    assert (found.unmixing[1] @ DIRTY).std() == pytest.approx(BLINK.std(), rel=0.05)
    planted = (GAIT_MAP[ROWS] ** 2).sum() * GAIT.var() / DIRTY.var(axis=1).sum()
    assert found.variance_share[0] == pytest.approx(planted, rel=0.05)
    assert ica.decompose(eeg(), 0, 500).stamp == found.stamp


def test_a_script_with_many_threads_gets_the_fit_of_a_worker_with_one():
    rng = np.random.default_rng(0)
    mixed = rng.normal(size=(len(NAMES),) * 2) @ rng.laplace(size=(len(NAMES), 20_001))
    fits = []
    for count in (1, 3):
        with threadpool_limits(count):
            fits.append(ica.decompose(eeg(mixed, NAMES), 0, 500))
    np.testing.assert_array_equal(fits[0].unmixing, fits[1].unmixing)


@pytest.mark.parametrize("average_reference", [False, True])
def test_removal_agrees_with_mne(average_reference):
    given = eeg(DIRTY - average_reference * DIRTY.mean(axis=0))
    found = ica.decompose(given, 0, 500)
    raw = mne.io.RawArray(
        given.samples.astype(float) * 1e-6, mne.create_info(FEW, RATE, "eeg"), verbose="error"
    )
    options = {"ortho": False, "extended": True, "tol": 1e-4}
    theirs = mne.preprocessing.ICA(
        10 - average_reference, method="picard", fit_params=options, random_state=0
    )
    expected = theirs.fit(raw, verbose="error").apply(raw, exclude=[0, 1], verbose="error").get_data() * 1e6
    assert np.abs(given.samples - expected).max() > 100
    assert np.abs(ica.remove_components(given, choice(found, [0, 1])).samples - expected).max() < 1e-3


def test_rank_sees_through_a_files_rounding():
    interpolated, doubled = DIRTY.copy(), DIRTY.copy()
    interpolated[5], doubled[5] = DIRTY[[2, 4, 6]].mean(axis=0), DIRTY[6]
    cases = (DIRTY, DIRTY - DIRTY.mean(axis=0), interpolated, doubled, doubled - doubled.mean(axis=0))
    assert [ica.rank(np.round(samples, 1)) for samples in cases] == [10, 9, 9, 9, 8]


@pytest.mark.parametrize(
    ("samples", "bad", "iterations", "words"),
    [
        (DIRTY[:, : 10 * RATE], [], 500, "Too little data"),
        (DIRTY, [(5, 60)], 500, "only 5.0 s"),
        (DIRTY, [(0, 60)], 500, "only 0.0 s"),
        (DIRTY[[0, 1] * 5], [], 500, "hold 2"),
        (DIRTY[:1], [], 500, "hold 1"),
        (DIRTY, [], 3, "did not converge in 3"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(samples, bad, iterations, words):
    with pytest.raises(Unavailable, match=words):
        ica.decompose(ica.for_fitting(eeg(samples), bad, 1), 0, iterations)


def test_what_lies_in_a_bad_span_cannot_reach_the_fit():
    spoilt = eeg().samples.copy()
    spoilt[3, 20 * RATE : 22 * RATE] += 5000
    fitted = [ica.for_fitting(each, [(20, 22)], 1).samples for each in (eeg(), Eeg(tuple(FEW), RATE, spoilt))]
    np.testing.assert_array_equal(*fitted)


def test_spans_leave_the_rest_untouched_and_make_no_step(found):
    offset = Eeg(tuple(FEW), RATE, np.outer(100 * found.mixing[0], np.ones(60 * RATE)).astype(np.float32))
    left = ica.remove_components(offset, choice(found, [0], spans=[(10, 15), (15, 20), (50, 70)])).samples
    np.testing.assert_array_equal(left[:, : 10 * RATE], offset.samples[:, : 10 * RATE])
    np.testing.assert_array_equal(left[:, 20 * RATE : 50 * RATE], offset.samples[:, 20 * RATE : 50 * RATE])
    assert np.abs(left[:, np.r_[11 * RATE : 19 * RATE, 51 * RATE : 60 * RATE]]).max() < 1e-3
    # The steepest step of half a cosine, 100 high and 32 samples long.
    assert np.abs(np.diff(left)).max() == pytest.approx(100 * np.pi / 2 / 32, rel=0.01)


def test_weights_follow_the_electrodes_by_name(found):
    forwards = ica.remove_components(eeg(), choice(found, [1])).samples
    backwards = ica.remove_components(eeg(DIRTY[::-1], FEW[::-1]), choice(found, [1])).samples
    np.testing.assert_allclose(backwards[::-1], forwards, atol=1e-3)


def test_the_rule_finds_the_blink_alone_and_says_how_to_get_iclabel(found):
    labels = ica_labels.label(found, found.unmixing @ eeg().samples, RATE, use_iclabel=False)
    assert np.flatnonzero(labels.artefact).tolist() == [1]
    assert "[iclabel]" in labels.note


def test_gait_locking_is_the_share_of_variance_and_noise_stays_at_chance():
    rng, times = np.random.default_rng(0), np.arange(200 * RATE) / RATE
    marks = np.cumsum(rng.normal(1.1, 0.04, 175))
    rows = rng.normal(size=(101, len(times)))
    rows[0] += np.sqrt(2) * np.sin(2 * np.pi * np.interp(times, marks, np.arange(175)))
    gait = ica_gait.locking(rows, RATE, marks, "marks", [(0, 200)], 0)
    assert gait.share[0] == pytest.approx(0.5, abs=0.02)
    assert np.flatnonzero(gait.artefact).tolist() == [0]
    assert 1 <= (gait.share[1:] > gait.chance[1:]).sum() <= 12


def test_emg_gives_the_cycles_only_if_it_has_a_rhythm():
    rng, times = np.random.default_rng(0), np.arange(60 * 400) / 400

    def muscle(name, bursts_s):
        size = 1 + 8 * ((times[:, None] >= bursts_s) & (times[:, None] < bursts_s + 0.3)).any(axis=1)
        samples = size * rng.normal(size=len(times))
        return make_channel(name, samples, 400, unit="uV")

    dead, restless = muscle("TA_L", np.empty(0)), muscle("GC_L", np.cumsum(rng.uniform(0.5, 2.2, 60)))
    marks, basis = ica_gait.emg_cycles([dead, restless, muscle("TA_R", STRIKES)], [(0, 60)])
    assert "TA_R" in basis
    assert np.abs(STRIKES[2:-2, None] - marks).min(axis=1).max() < 0.08
    for muscles in ([], [dead, restless]):
        with pytest.raises(Unavailable, match="gait cycle is unknown"):
            ica_gait.emg_cycles(muscles, [(0, 60)])
