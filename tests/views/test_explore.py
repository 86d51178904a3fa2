"""What the views of one recording say beside their numbers."""

import numpy as np
import pytest

import gaitdash.pages.shell  # noqa: F401  (declares the panels)
from gaitdash.analysis.envelopes import Envelope, Envelopes
from gaitdash.figures.grid import Grid
from gaitdash.figures.scalp import REACH, draw_scalp
from gaitdash.model.cohort import Member
from gaitdash.model.scalp import flat_position
from gaitdash.pages.recording_page import reading_warnings
from gaitdash.views.panel import PANELS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.views.signals import eeg_row
from gaitdash.workspace.recordings import SortedFiles
from gaitdash.workspace.workspace import Workspace
from tests.readers.device_files import PULSES_S, edf
from tests.small_study import SETUP, EagerDesk, add, stored_walk


@pytest.fixture
def desk(tmp_path):
    return EagerDesk(Workspace(tmp_path / "data"), "ann")


def scene_of(desk, files, setup=SETUP, **query):
    recording = add(desk, desk.studies.create("Trial"), files, Member("P1"), setup)
    return Scene(Selection({"recording": recording.id, **query}), desk)


def test_a_chosen_span_is_described_by_its_own_count_and_its_words_stay_in_their_place(desk, tmp_path):
    scene = scene_of(desk, stored_walk(desk.workspace, tmp_path, 0), brush="10_50")
    lobes = PANELS["lobes"].show(scene)
    count = lobes.table["n"].max()
    assert 1 < count <= 40 / 3
    assert [note for note in lobes.notes if "advised" in note] == [
        f"The chosen span holds {count} segments, fewer than the 100 advised."
    ]

    # Plotly puts words that name an axis with no trace onto the first axes.
    figure = PANELS["network"].show(scene).figure
    named = {words["xref"].split()[0] for words in figure["layout"]["annotations"]}
    assert not any("Standing (n" in words["text"] for words in figure["layout"]["annotations"])
    assert named == {trace["xaxis"] for trace in figure["data"]} == {"x", "x2"}


@pytest.mark.parametrize(("channels", "warned"), [({}, False), ({"GC_L": "ignore"}, True)])
def test_stepping_by_one_muscle_is_warned_of(desk, tmp_path, channels, warned):
    files = stored_walk(desk.workspace, tmp_path, 0, electrodes=())
    others = {"TA_R": "ignore", "GC_R": "ignore"}
    content = PANELS["stepping"].show(scene_of(desk, files, {"channels": others | channels}))
    assert any("one muscle" in warning for warning in content.warnings) == warned


@pytest.mark.parametrize(
    ("length_s", "pulses_s", "tone"),
    [(33, PULSES_S, "info"), (60, PULSES_S, "warning"), (33, None, "warning")],
)
def test_only_a_sure_alignment_that_cuts_little_is_folded_away(desk, tmp_path, length_s, pulses_s, tone):
    paths = [
        edf(tmp_path, "eeg.edf", "C3", 200, 0, 30, PULSES_S),
        edf(tmp_path, "emg.edf", "TA_L", 500, -1, length_s, pulses_s),
    ]
    files = SortedFiles(tuple(desk.workspace.originals.adopt(path, path.name) for path in paths), ())
    shown = reading_warnings(scene_of(desk, files, {}))
    assert shown.className == f"alert {tone}"
    assert "emg.edf was aligned" in str(shown)


def test_a_scalp_map_adds_nothing_outside_its_electrodes():
    names, grid = ["FCz", "C3", "Cz", "C4", "Pz"], Grid([100])
    draw_scalp(grid.square(0, 0, REACH), names, [0, 6, 4, 2, 10])
    drawn = grid.figure["data"][0]
    axis = drawn["x0"] + drawn["dx"] * np.arange(len(drawn["z"]))

    def at(x):
        return drawn["z"][np.abs(axis).argmin(), np.abs(axis - x).argmin()]

    left = flat_position("C3").real
    assert at(left) == pytest.approx(6, abs=0.2)
    assert at(left - 0.15) == pytest.approx(6, abs=0.2)
    assert np.isnan(at(left - 0.3))


@pytest.mark.parametrize("span", [(0, 10), (3.37, 4.02), (-5, 2), (8.5, 14)])
def test_the_eeg_row_is_the_mean_of_the_electrodes_at_each_drawn_time(span):
    times_s = (np.arange(320) + 0.5) / 32
    series = tuple(
        Envelope("eeg_amplitude", "alpha", name, slope * times_s) for name, slope in (("C3", 1), ("C4", 5))
    )
    (line,) = eeg_row(Envelopes(32, series), "µV", span, {}, 76).lines
    assert line.values == pytest.approx(3 * line.times_s)
    assert line.times_s[0] <= max(span[0], times_s[0]) + 1e-9
    assert line.times_s[-1] >= min(span[1], times_s[-1]) - 1e-9
