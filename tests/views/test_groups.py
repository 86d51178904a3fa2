"""Each figure's numbers, against the recordings' own tables."""

from urllib.parse import parse_qsl

import pandas as pd
import pytest
from scipy import stats

import gaitdash.pages.groups  # noqa: F401  (declares the panels)
from gaitdash.analysis.resampling import bootstrap_sem
from gaitdash.model.cohort import Member
from gaitdash.pipeline import analyses
from gaitdash.pipeline.around_events import event_curves
from gaitdash.views.groups.cohort import Cohort
from gaitdash.views.groups.notes import Topic, about
from gaitdash.views.panel import PANELS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.workspace.workspace import Workspace
from tests.small_study import ELECTRODES, SETUP, EagerDesk, add, small_study, stored_walk

PD, PD_SHOWN = "PD <b>", "PD &lt;b&gt;"
FML = "band == 'alpha' and condition == 'walk' and lobe_a == lobe_b == 'FML'"


class Study:
    def __init__(self, folder):
        self.desk = EagerDesk(Workspace(folder / "data"), "ann")
        self.id = small_study(self.desk, folder).id

    def show(self, panel, **query):
        return PANELS[panel].show(Scene(Selection({"study": self.id, "visit": "ON", **query}), self.desk))

    def own(self, name, where, step=analyses.table):
        """Straight from each recording: the controls', and the patients' when ON."""
        frames = [
            self.desk.fetch(step, [each.recording.source], **({"name": name} if name else {})).frame.assign(
                subject=each.member.subject, group=each.member.group, id=each.recording.id
            )
            for each in self.desk.cohorts.entries(self.id)
            if each.member.visit != "OFF"
        ]
        return pd.concat(frames, ignore_index=True).query(where)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Study(tmp_path_factory.mktemp("study"))


def traces(content, name):
    return [trace for trace in content.figure["data"] if trace.get("name") == name]


def lines(content):
    columns = content.figure["data"][0]["cells"]["values"]
    return [tuple(" ".join(text.split()) for text in row) for row in zip(*columns, strict=True)]


def clicked(trace, index=0):
    return dict(parse_qsl(trace["customdata"][index]))


@pytest.mark.parametrize(
    ("panel", "table", "where"),
    [
        ("group_emg", "event_locked", "measure == 'emg_amplitude' and source == 'GC'"),
        ("group_eeg", "event_locked", "measure == 'eeg_amplitude'"),
        ("group_coupling", "coupling", "measure == 'emg_amplitude' and order == 0"),
    ],
)
def test_a_curve_is_the_mean_of_subjects_and_a_click_shows_them(study, panel, table, where):
    own = (
        study.own(table, f"{where} and event == 'stop'").groupby(["group", "subject", "time"])["mean"].mean()
    )
    wanted = "source=GC" if panel == "group_emg" else ""
    curve = next(each for each in traces(study.show(panel), PD_SHOWN) if wanted in clicked(each)["cell"])
    assert curve["y"] == pytest.approx(own[PD].groupby("time").mean().to_numpy())
    subjects = study.show("group_events_subjects", **clicked(curve, 10))
    assert traces(subjects, PD_SHOWN)[0]["y"] == pytest.approx(own[PD][:, 1.5].tolist())
    assert traces(subjects, "EC")[0]["text"] == ["C1", "C2", "C3"]


def test_as_published_pools_the_events_and_says_so(study):
    cell = (
        "event == 'stop' and measure == 'emg_amplitude' and source == 'TA' and time == 1.5 and group != 'EC'"
    )
    events = study.own("", cell, event_curves)["ratio"].dropna()
    pooled = study.show("group_emg", published="true")
    row, plain = (each.table.query(cell).iloc[0] for each in (pooled, study.show("group_emg")))
    assert [row["mean"], row["error"], row["n"]] == pytest.approx([events.mean(), stats.sem(events), 8])
    assert plain["error"] == pytest.approx(stats.sem(study.own("event_locked", cell)["mean"]))
    assert "As published" in pooled.warnings[0]


def test_the_links_that_differ_are_those_that_scipy_finds(study):
    own = study.own("emg_network", "gamma == gamma")
    p = own.groupby(["condition", "node_a", "node_b"]).apply(
        lambda rows: (
            stats.ttest_ind(*(each for _, each in rows.groupby("group")["gamma"]), equal_var=False).pvalue
        )
    )
    content = study.show("group_networks", marks="p")
    assert sum(len(trace["x"]) // 3 for trace in traces(content, "differs from EC")) == (p < 0.05).sum() > 0
    keys = ["group", "condition", "node_a", "node_b"]
    assert content.table.set_index(keys)["gamma"].to_dict() == pytest.approx(
        own.groupby(keys)["gamma"].mean().to_dict()
    )


def test_matrices_heads_and_ranks_average_the_subjects(study):
    own = study.own("lobe_matrix", f"{FML} and group != 'EC'")
    matrices = study.show("group_lobes")
    for value in ("r", "chi", "strength"):
        assert traces(matrices, value)[1]["z"][0][0] == pytest.approx(own[value].mean())
    nodes = [
        trace for trace in study.show("group_heads").figure["data"] if "coloraxis" in trace.get("marker", {})
    ]
    assert nodes[3]["marker"]["color"][0] == pytest.approx(own["strength"].mean())
    (ranked,) = traces(study.show("group_ranks"), f"{PD_SHOWN} (n = 3)")
    assert ranked["y"] == sorted(ranked["y"], reverse=True)
    at = ranked["y"].index(pytest.approx(own["strength"].mean()))
    assert ranked["error_y"]["array"][at] == pytest.approx(bootstrap_sem(own["strength"], 0))
    warnings = " ".join(matrices.warnings)
    assert "F4 in C1" in warnings
    assert f"{PD} ({own['n'].sum()})" in warnings


def test_the_tests_are_those_of_the_cell_and_visit_shown(study):
    own = study.own("lobe_matrix", FML)
    content = study.show("group_brain_cell_tests")
    (test,) = content.table.to_dict("records")
    welch = stats.ttest_ind(*(each for _, each in own.groupby("group")["strength"]), equal_var=False)
    assert (test["n_a"], test["n_b"], test["p"]) == (3, 3, pytest.approx(welch.pvalue))
    assert f"{welch.pvalue:.3f}" in lines(content)[0]
    assert "permutation" in content.warnings[0]
    visits = study.show("group_brain_tests", factor="visit").table
    assert visits[["group", "a", "b", "n_a"]].to_numpy().tolist() == [[PD, "OFF", "ON", 3]] * 3


def test_tasks_are_correlated_over_the_subjects_with_both_frontal_lobes(study):
    own = study.own("lobe_matrix", "band == 'alpha' and lobe_a == lobe_b and lobe_a in ('FML', 'FMR')")
    frontal = own.query("subject != 'C1'").pivot_table("strength", "subject", "condition")
    across = study.show("group_tasks")
    assert traces(across, "Standing")[0]["y"] == pytest.approx(frontal["stand"].tolist())
    assert any("lack FML or FMR" in warning for warning in across.warnings)
    (row,) = study.show("group_task_pairs").table.to_dict("records")
    assert (row["n"], row["rho"]) == (
        5,
        pytest.approx(stats.pearsonr(frontal["walk"], frontal["stand"]).statistic),
    )


def test_a_point_against_a_covariate_opens_its_own_recording(study):
    own = study.own("lobe_matrix", f"{FML} and group != 'EC'")
    (points,) = traces(study.show("group_covariate", covariate="age"), PD_SHOWN)
    assert (points["x"], points["y"]) == ([69.5, 68.5, 67.5], pytest.approx(own["strength"].tolist()))
    assert [clicked(points, index)["recording"] for index in range(3)] == own["id"].tolist()
    by_sex = study.show("group_covariate", covariate="sex")
    assert by_sex.figure["layout"]["xaxis"]["ticktext"] == ["f<br>n = 1", "m<br>n = 5"]


def test_the_cohort_tables_count_each_subject_once(study):
    rows = lines(study.show("group_cohort"))
    assert ("Subjects", "3", "3") in rows
    assert ("age", "64.7 ± 4.0 (n = 3)", "68.5 ± 1.0 (n = 3)") in rows
    assert ("Freeze: marked", "0", "24") in rows
    assert ("Freeze: in the averages", "0", "18") in rows
    segments = lines(study.show("group_segments"))
    assert ("Standing", "theta", "4–7.79", "5", "6") in [row[:5] for row in segments]


@pytest.mark.parametrize(
    "cell", ["table=event_locked", "table=coupling&event=stop&measure=x&order=*&time=no", "%"]
)
def test_a_cell_that_makes_no_sense_counts_as_not_chosen(study, cell):
    assert "Commanded stop, EMG amplitude" in study.show("group_events_subjects", cell=cell).caption


def test_each_topic_of_a_pooled_tables_notes_is_recognized(tmp_path):
    desk = EagerDesk(Workspace(tmp_path / "data"), "ann")
    made = desk.studies.create("Faulty")
    whole, partial, none = (
        stored_walk(desk.workspace, tmp_path, seed, electrodes)
        for seed, electrodes in enumerate([ELECTRODES, ELECTRODES[:3], ()])
    )
    for name, files in {"A": whole, "B": whole, "C": partial, "D": none}.items():
        add(desk, made, files, Member(name, "EC", "walk"), SETUP | {"ica": {"remove": [0] * (name == "D")}})
    notes = Cohort(Scene(Selection({"study": made.id}), desk)).table("lobe_matrix").notes
    assert [topic for topic in Topic if not about(notes, topic)] == []
