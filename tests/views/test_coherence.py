"""The views of coherence and movement, on a simulated ankle study."""

from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

import gaitdash.pages.shell  # noqa: F401  (declares the panels)
from gaitdash.analysis.observations import Table
from gaitdash.model.cohort import Member
from gaitdash.model.errors import Unavailable
from gaitdash.pipeline.groups import CLEANING_DIFFERS
from gaitdash.simulation.ankle_study import GROUPS, write_ankle_run
from gaitdash.views.coherence.cycles import with_cycle_dropped
from gaitdash.views.groups import recent
from gaitdash.views.groups.cohort import Cohort
from gaitdash.views.panel import PANELS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.workspace.recordings import SortedFiles
from gaitdash.workspace.workspace import Workspace
from tests.small_study import EagerDesk, add, stored_walk

SETUP = {"coherence": {"parts": 10, "pairings": 9}}


class Study:
    def __init__(self, folder):
        self.desk, rng = EagerDesk(Workspace(folder / "data"), "ann"), np.random.default_rng(0)
        self.study, self.ids = self.desk.studies.create("Ankle"), {}
        for subject, run_s in (("Control1", 30), ("Control2", 27), ("PD1", 30), ("PD2", 30), ("PD3", 12)):
            paths = write_ankle_run(folder, subject, replace(GROUPS[subject[:-1]], drive=2), run_s, rng)
            files = SortedFiles(
                tuple(self.desk.workspace.originals.adopt(each, each.name) for each in paths), ()
            )
            member = Member(subject, f"{subject[:-1]} <b>", "self_paced")
            self.ids[subject] = add(self.desk, self.study, files, member, SETUP).id

    def show(self, panel, **query):
        return PANELS[panel].show(Scene(Selection({"study": self.study.id, **query}), self.desk))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Study(tmp_path_factory.mktemp("ankle"))


def test_every_figure_is_one_that_plotly_takes_and_keeps_names_as_text(study):
    names = [name for name, each in PANELS.items() if ".coherence" in each.show.__module__]
    assert len(names) == 17
    for name in names:
        figure = study.show(name, recording=study.ids["PD1"]).figure
        assert go.Figure(figure).data and "PD <b>" not in str(figure), name


def test_a_subjects_point_opens_the_map_that_has_its_volume(study):
    points = [each for each in study.show("group_coherence").figure["data"] if "customdata" in each]
    volume, target = max(
        pair
        for each in points
        if each["yaxis"] == "y"
        for pair in zip(each["y"], each["customdata"], strict=True)
    )
    query = dict(parse_qsl(target))
    assert (query["go"], query["electrode"], query["muscle"]) == ("coherence", "Cz", "TA_R")
    pixels = study.show("coherence_map", **query).table.query("frequency >= 6")
    threshold = 1 - (0.05 / 1000) ** (1 / (int(query["first_cycles"]) - 1))
    assert 10 * (pixels["coherence"] - threshold).clip(lower=0).sum() == pytest.approx(volume, rel=1e-3)


def test_the_table_holds_the_means_of_the_points_and_names_who_is_left_out(study):
    content, points = study.show("group_coherence_table"), study.show("group_coherence").table
    own = points.query("muscle == 'TA_R' and group == 'PD <b>'")["volume"]
    row = content.table.query(
        "muscle == 'TA' and side == 'right' and group == 'PD <b>' and measure == 'volume'"
    )
    assert row[["mean", "sd", "n"]].to_numpy()[0] == pytest.approx([own.mean(), own.std(), 2])
    assert "PD3" in content.warnings[0]


def test_the_default_test_counts_subjects_and_the_published_one_legs(study):
    ranges = study.show("group_movement").table.query("measure == 'range_of_motion'")
    means = [own.groupby("subject")["mean"].mean() for _, own in ranges.groupby("group")]
    mixed, published = (
        study.show("group_movement_tests", movement_test="range_of_motion_mean", model=model)
        for model in ("", "as published")
    )
    assert mixed.table["p"].iloc[0] == pytest.approx(stats.ttest_ind(*means).pvalue)
    assert (mixed.table["df_error"].iloc[0], published.table["df_error"].iloc[0]) == (2, 4)
    assert "Under 5 subjects" in mixed.warnings[0] and "many times" in published.warnings[0]


def test_columns_share_the_smallest_count_but_one_with_too_few_does_not_set_it(study):
    counts = {name: study.show("cycles", recording=id).table["kept"].sum() for name, id in study.ids.items()}
    subjects = ",".join(study.ids[name] for name in ("PD1", "Control2", "PD3"))
    maps = study.show("compare-coherence", subjects=subjects)
    assert counts["PD3"] < 20 <= counts["Control2"] < counts["PD1"]
    assert maps.table["cycles"].tolist() == [counts["Control2"]] * 2
    assert "too few" in str(maps.figure["layout"]["annotations"])
    assert study.show("compare-movement", subjects=subjects).table["n"].max() == counts["Control2"]
    with pytest.raises(Unavailable, match="at least 20 cycles"):
        study.show("coherence_map", recording=study.ids["PD3"])


def test_compare_hides_both_rows_where_nobody_has_cycles(study, tmp_path):
    walks = study.desk.studies.create("Walks")
    add(study.desk, walks, stored_walk(study.desk.workspace, tmp_path, 0), Member("W"))
    assert [study.show(name, study=walks.id) for name in ("compare-coherence", "compare-movement")] == [
        None,
        None,
    ]


def test_restoring_a_cycle_takes_every_time_within_it_and_no_other():
    setup = with_cycle_dropped({"dropped_cycles": [2.1, 2.9, 3.0], "task": "walk"}, (2, 3), False)
    assert setup == {"dropped_cycles": [3.0], "task": "walk"}
    assert with_cycle_dropped(setup, (1, 2), True)["dropped_cycles"] == [1.5, 3.0]


def test_coherence_is_set_against_a_covariate(study):
    for age, name in enumerate(study.ids, 60):
        study.desk.cohorts.describe(study.study.id, Member(name, covariates={"age": str(age)}))
    cell = "table=coherence&electrode=Cz&muscle=TA_R"
    content = study.show("group_covariate", measure="coherence", cell=cell)
    own = study.show("group_coherence").table.query("muscle == 'TA_R'")
    assert content.table[["value", "n"]].to_numpy() == pytest.approx(own[["volume", "cycles"]].to_numpy())
    assert content.table["covariate"].tolist() == [60, 61, 62, 63]


def changed_table(monkeypatch, change):
    real = Cohort.table
    monkeypatch.setattr(Cohort, "table", lambda cohort, name: change(real(cohort, name)))


def test_phase_offsets_either_side_of_zero_lie_together_against_a_covariate(study, monkeypatch):
    offsets = {"Control1": 350, "Control2": 356, "PD1": 2, "PD2": 8}
    for age, name in enumerate(offsets, 70):
        study.desk.cohorts.describe(study.study.id, Member(name, covariates={"onset": str(age)}))
    changed_table(
        monkeypatch, lambda table: Table(table.frame.assign(mean=table.frame["subject"].map(offsets)))
    )
    cell = "table=movement&measure=phase_offset&side=both"
    content = study.show("group_covariate", measure="movement", cell=cell, covariate="onset")
    recent.forget()
    assert np.diff(content.table["value"]) == pytest.approx([6, 6, 6])


def test_unlike_cleaning_stays_in_sight_and_nobody_left_out_goes_unnamed(study, monkeypatch):
    notes = (f"{CLEANING_DIFFERS}: r9.", *(f"r{at}: Left out. Cause {at}." for at in range(5)))
    changed_table(monkeypatch, lambda table: Table(table.frame, notes))
    assert notes[0] in study.show("group_coherence_table").warnings
    content = study.show("group_movement")
    assert {*content.warnings, *content.notes} >= set(notes[1:])
