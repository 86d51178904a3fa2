import io
import runpy
import sys
import tomllib
import zipfile

import pandas as pd
import pytest

import gaitdash
from gaitdash.figures.side_by_side import Column, curves
from gaitdash.model.events import Event
from gaitdash.pipeline.context import MemoryStore
from gaitdash.pipeline.export import csv_text
from gaitdash.views.cleaning import Proposal
from gaitdash.views.groups import recent
from gaitdash.views.panel import PANELS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from tests.exports.lab import AWKWARD, QUICK

SELECTION = {
    **{
        "band": "beta",
        "brush": "12_70",
        "view": "20_40",
        "lobe_a": "FML",
        "lobe_b": "FMR",
        "reference": "EC",
    },
    **{"fit": "1", "component": "1", "spans": "20_50", "note": AWKWARD},
    **QUICK,
}


_SCRIPTS_STORE = MemoryStore()
"""Saves the scripts from repeating each other's steps. It shares nothing with the server's cache."""


@pytest.fixture
def run_script(lab, tmp_path, monkeypatch):
    def run(answer, originals=lab.files):
        assert answer.status_code == 200, answer.json
        zipfile.ZipFile(io.BytesIO(answer.data)).extractall(tmp_path)
        monkeypatch.setattr(sys, "argv", ["script.py", str(originals)])
        # The group views keep tables in memory, and a script must not be handed the server's.
        recent.forget()
        table = runpy.run_path(str(tmp_path / "script.py"))["table"]
        recent.forget()
        return table

    return run


def frame(answer):
    assert answer.status_code == 200, answer.json
    return pd.read_csv(io.BytesIO(answer.data))


def axes_with_no_trace(figure):
    """Plotly would drop these, and with each the title and scale of its row."""
    used = {trace.get("yaxis", "y").replace("y", "yaxis") for trace in figure["data"]}
    titled = (
        name for name, axis in figure["layout"].items() if name.startswith("yaxis") and axis.get("title")
    )
    return [name for name in titled if name not in used]


@pytest.mark.parametrize("first", ["No event counts.", "without the EEG"])
def test_a_row_keeps_its_axis_though_the_first_subject_has_nothing_in_it(lab, first):
    table = frame(lab.get("views/event_locked/csv", recording=lab.ids[0])).query("event == 'stop'")
    own = table.query("measure != 'eeg_amplitude'") if "EEG" in first else first
    figure = curves.event_locked(
        [Column("A", "#000000", own), Column("B", "#000000", table)], None, "#000000"
    )
    assert axes_with_no_trace(figure) == []


@pytest.mark.parametrize("name", PANELS)
def test_every_views_script_gives_its_csv(lab, run_script, tmp_path, monkeypatch, name):
    recording = lab.two_devices if name == "alignment" else lab.ids[2]
    query = SELECTION | {"study": lab.study, "recording": recording}
    monkeypatch.setattr("gaitdash.exports.from_files.MemoryStore", lambda: _SCRIPTS_STORE)
    monkeypatch.setattr("gaitdash.views.cleaning.iclabel_installed", lambda: False)
    if name.startswith("clean"):
        lab.get("views/components/csv", **query)
        query["remove"] = ",".join(Proposal(Scene(Selection(query), lab.desk)).ticks([1]))
    numbers = lab.get(f"views/{name}/csv", **query)
    assert len(frame(numbers))
    table = run_script(lab.get(f"views/{name}/script", **query))
    assert csv_text(table) == numbers.text == (tmp_path / "exported.csv").read_text("utf-8")
    paper = lab.get(f"views/{name}/figure", **query).json
    assert paper["title"] == PANELS[name].title
    assert axes_with_no_trace(paper["figure"]) == []


@pytest.mark.parametrize("name", ["freezing", "event_locked"])
def test_a_scripts_file_can_be_compared_with_the_exported_one_as_text(lab, run_script, tmp_path, name):
    run_script(lab.get(f"views/{name}/script", recording=lab.ids[0], **QUICK))
    assert (tmp_path / "computed.csv").read_bytes() == (tmp_path / "exported.csv").read_bytes()


def test_ticks_of_another_fit_are_refused_as_such(lab):
    answer = lab.get("views/clean_lobes/csv", recording=lab.ids[2], fit="1", remove="fit00000000,1")
    assert "another fit" in answer.json["error"]


def test_a_span_and_the_pages_settings_reach_the_numbers(lab, tmp_path):
    query = {"recording": lab.ids[0], "brush": "49_80", "s.network.window_s": "6"}
    # Walking within the span: 51.57–60.55, 63.75–72.81 and 75.41–80 s. Windows start at 52–54 and 64–66 s.
    assert set(frame(lab.get("views/network/csv", **query))["n"]) == {6}

    text = lab.get("views/network/settings", **query).text
    setup = {"channels": {"EMG 2": "GC_L"}, "labels": {"Halt": "stop"}, "task": "walk"}
    assert tomllib.loads(text) == setup | {"network": {"window_s": 6}}
    (tmp_path / "settings.toml").write_text(text)
    files = (lab.files / "0/walk.edf", lab.files / "0/events.csv")
    table = gaitdash.analyze(*files, settings=tmp_path / "settings.toml", only=["emg_network"]).tables[
        "emg_network"
    ]
    whole = frame(lab.get("views/network/csv", **query | {"brush": ""}))
    assert table["gamma"].tolist() == pytest.approx(whole["gamma"].tolist())


def test_edited_annotations_go_with_the_script(lab, run_script):
    recording = lab.add(lab.desk.studies.inbox().id, [lab.files / "0/walk.edf"], [lab.files / "0/events.csv"])
    sets, edited = lab.desk.annotation_sets, [Event(20.5, 2, AWKWARD, "fog"), Event(50, 7, "mine", "fog")]
    sets.use(recording, sets.create(recording, "Rater", "typed", edited))
    assert frame(lab.get("views/timeline/csv", recording=recording))["label"][0] == f"'{AWKWARD}"
    events = run_script(lab.get("views/timeline/script", recording=recording))
    assert events.values.tolist() == [[20.5, 2, AWKWARD, "fog"], [50, 7, "mine", "fog"]]
    scores = run_script(lab.get("views/freezing/script", recording=recording))
    assert scores["percent_time_frozen"][0] == pytest.approx(100 * 9 / 90)


def test_a_script_names_no_other_recording_and_refuses_other_files(lab, run_script, tmp_path):
    with pytest.raises(gaitdash.InputError, match="has changed since it was uploaded"):
        run_script(lab.get("views/network/script", recording=lab.ids[0]), lab.files / "1")
    assert len(tomllib.loads((tmp_path / "recordings.toml").read_text())["recordings"]) == 1
    # A study's steps go on without a recording that cannot be read, which would change the numbers.
    with pytest.raises(gaitdash.InputError, match="has changed"):
        run_script(lab.get("views/compare-network/script", study=lab.study), lab.files / "0")


def test_a_script_of_another_release_warns_and_never_gives_another_view(
    lab, run_script, tmp_path, monkeypatch
):
    answer = lab.get("views/timeline/script", recording=lab.ids[0])
    monkeypatch.setattr("gaitdash.exports.recording_list.__version__", "99")
    with pytest.warns(UserWarning, match=f"exported by gaitdash {gaitdash.__version__}, and this is 99"):
        run_script(answer)
    with pytest.warns(UserWarning), pytest.raises(gaitdash.InputError, match="no view called gone"):
        gaitdash.view("gone", tmp_path / "recordings.toml", originals=lab.files)


def test_no_table_is_given_while_a_part_of_it_is_missing(lab):
    query = {"recording": lab.ids[1], "s.emg.highpass_hz": "13"}
    lab.get("views/traces/csv", recording=lab.ids[1])
    waiting = lab.ask("views/traces/csv", **query)
    assert (waiting.status_code, waiting.json["state"]) == (202, "queued")
    lab.workspace.jobs.cancel(lab.desk.user)
    assert lab.ask("views/traces/csv", **query).json["state"] == "cancelled"
    lab.workspace.jobs.forget_ended(lab.desk.user)
    assert frame(lab.get("views/traces/csv", **query))["row"].str.contains("EMG amplitude").any()


def test_a_title_stays_text_in_the_header_and_ids_are_checked(lab):
    answer = lab.get("views/compare-network/csv", study=lab.study)
    assert answer.headers["Content-Disposition"].endswith(
        "UTF-8''1_1_Zo%C3%AB_script_b_id_injected_Set-Cookie_a_compare-network.csv"
    )
    others = type(lab.desk)(lab.workspace, "someone else").studies.create("Theirs").id
    assert lab.ask("views/compare-network/csv", study=others).status_code == 403
    assert lab.ask("views/nothing/csv", study=lab.study).status_code == 404


def test_every_figure_of_a_simulated_study_says_so(lab):
    study = lab.desk.studies.create("Trial").id
    lab.add(study, [lab.files / "0/walk.edf"], [lab.files / "0/events.csv"], simulated=True)
    # The second finds its table in memory.
    for name in ("group_lobes", "group_heads"):
        paper = lab.get(f"views/{name}/figure", study=study, **QUICK).json
        assert (paper["simulated"], paper["stem"]) == (True, f"simulated_Trial_{name}")


def test_a_figures_caption_has_its_n(lab):
    paper = lab.get("views/event_locked/figure", recording=lab.ids[0]).json
    assert paper["caption"] == "n = 3 events (commanded stop), 3 (freeze)"
    assert not paper["simulated"]
    assert "Click" not in lab.get("views/network/figure", recording=lab.ids[0]).json["how_to_read"]


@pytest.mark.parametrize(("name", "words"), [("quality_traces", "Keys"), ("cycles", "Point at")])
def test_a_figure_on_paper_asks_for_no_key_or_pointer(lab, name, words):
    assert words in PANELS[name].how_to_read
    assert words not in lab.get(f"views/{name}/figure", recording=lab.ids[0], **QUICK).json["how_to_read"]


def test_the_annotated_signals_keep_the_events_of_the_set_in_view_on_paper(lab):
    recording = lab.add(lab.desk.studies.inbox().id, [lab.files / "0/walk.edf"], [lab.files / "0/events.csv"])
    rater = lab.desk.annotation_sets.create(recording, "Anna", "typed", [Event(22, 3, "mine", "fog")])

    def shaded(**query):
        paper = lab.get("views/annotate-traces/figure", recording=recording, view="20_40", **query).json
        return [(shape["x0"], shape["x1"]) for shape in paper["figure"]["layout"].get("shapes", [])]

    assert pytest.approx((29.31, 31.01)) in shaded()
    assert shaded(set=rater) == [(22, 25)]
