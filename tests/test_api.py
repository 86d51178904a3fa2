import re
import shutil
import zipfile

import mne
import numpy as np
import pandas as pd
import pytest

import gaitdash
from gaitdash.cli import main
from gaitdash.readers import archive
from tests.analysis.recordings import EVENTS
from tests.live_server import ROOT
from tests.small_walk import write_walk


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_walk(tmp_path_factory.mktemp("files"))


@pytest.fixture
def raw(files):
    return mne.io.read_raw_edf(files[0], preload=True, verbose="error")


def test_a_raw_gives_the_numbers_of_its_file_and_nothing_is_kept(raw, files, data_folder):
    expected, samples = gaitdash.analyze(*files).tables, raw.get_data()
    raw.set_annotations(mne.Annotations(*zip(*EVENTS[:5], strict=True)))
    tables = gaitdash.analyze(raw, EVENTS[5:]).tables
    assert list(tables) == list(expected)
    for name, frame in expected.items():
        pd.testing.assert_frame_equal(tables[name], frame, rtol=1e-3, atol=1e-3)
    assert np.array_equal(raw.get_data(), samples)
    assert list(data_folder.rglob("*")) == [data_folder / "scratch"]


def test_inspect_takes_a_raw(raw, files):
    found, expected = gaitdash.inspect(raw, files[1]), gaitdash.inspect(*files)
    assert (found["duration"], found["events"]) == (90, expected["events"])
    assert [channel["role"] for channel in found["channels"]] == ["F3", "C3", "C4", "O2", "TA_L", "GC_L"]


@pytest.mark.parametrize("row", [(1, 2), (1, -2, "stop"), (np.nan, 2, "stop"), ("soon", 2, "stop")])
def test_a_bad_event_is_named(files, row):
    with pytest.raises(gaitdash.InputError, match=re.escape(repr(row))):
        gaitdash.analyze(files[0], [row])


@pytest.mark.parametrize(
    ("recording", "cause"), [([], "empty"), (np.zeros(3), "ndarray"), ("absent.edf", "absent.edf")]
)
def test_what_is_no_recording_is_refused(recording, cause):
    with pytest.raises(gaitdash.InputError, match=cause):
        gaitdash.analyze(recording)


@pytest.mark.parametrize("call", [gaitdash.analyze, gaitdash.inspect])
def test_a_sidecar_is_not_taken_for_annotations(files, tmp_path, call):
    (tmp_path / "events.json").write_text("{}")
    with pytest.raises(gaitdash.InputError, match=r"events\.json: no events are read"):
        call(files[0], tmp_path / "events.json")


def test_a_zip_is_unpacked_in_the_data_folder_unless_that_cannot_be_used(
    files, tmp_path, data_folder, monkeypatch, caplog
):
    with zipfile.ZipFile(packed := tmp_path / "walk.zip", "w") as made:
        made.write(files[0], "walk.edf")
    places, expand = [], archive.expand
    monkeypatch.setattr(archive, "expand", lambda file, to: places.append(to) or expand(file, to))
    gaitdash.analyze(packed, only=["electrodes"])
    gaitdash.inspect(packed)
    assert main(["inspect", str(packed)]) == 0
    assert [place.parent for place in places] == [data_folder / "scratch"] * 3

    monkeypatch.setenv("GAITDASH_DATA", str(packed))
    assert gaitdash.inspect(packed)["duration"] == 90
    assert "temporary files go to the system's folder" in caplog.text
    assert not any(place.exists() for place in places)


def test_bids_events_that_were_not_given_are_named_and_not_read(files, tmp_path, capsys):
    signals = shutil.copy(files[0], tmp_path / "sub-1_task-a_eeg.edf")
    for name in ("sub-1_task-a_events.tsv", "sub-1_task-b_events.tsv", "sub-2_task-a_events.tsv"):
        (tmp_path / name).write_text("onset\tduration\ttrial_type\n20\t2\tfreeze\n")

    def named(warnings):
        return re.findall(r"\S+_events\.tsv", " ".join(warnings))

    found, results = gaitdash.inspect(signals), gaitdash.analyze(signals, only=["electrodes"])
    assert main(["analyze", str(signals), "--only", "electrodes", "--out", str(tmp_path / "out")]) == 0
    for warnings in (found["warnings"], results.warnings, [capsys.readouterr().err]):
        assert named(warnings) == ["sub-1_task-a_events.tsv"]
    assert found["events"] == []
    assert named(gaitdash.inspect(signals, tmp_path / "sub-1_task-a_events.tsv")["warnings"]) == []


def test_the_examples_of_the_manual_run(files, monkeypatch):
    monkeypatch.chdir(files[0].parent)
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert (files[0].parent / "results" / "lobe_matrix.csv").exists()
    assert [name for name in gaitdash.__all__ if name not in manual] == []
