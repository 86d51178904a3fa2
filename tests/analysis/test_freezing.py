import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gaitdash.analysis import agreement, freeze_index, freezing
from gaitdash.cli import main
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import Event
from gaitdash.model.labels import guess_kind
from gaitdash.model.settings.freezing import FreezeIndexSettings
from gaitdash.pipeline.freezing import leg_freeze_index
from tests.coherence.made import opened
from tests.real_data import real

FOGTOOL_KEYS = ("positive_agreement", "negative_agreement", "prevalence_index")
FOGTOOL = [("PD10", [0.566, 0.963, -0.845], [15, 17]), ("PD06", [0, 0.992, -0.985], [0, 9])]


def events(*rows):
    return [
        Event(start, end - start, label, kind[0] if kind else guess_kind(label))
        for start, end, label, *kind in rows
    ]


def scores(*recordings, rated=None):
    frames = [freezing.observe(each, 200, rated).frame for each in recordings]
    return freezing.tabulate(pd.concat(frames)).set_index("level")


def test_scores_by_part_and_trigger_and_pooled():
    marked = events(
        (0, 60, "single", "walk"),
        (60, 100, "dual", "walk"),
        (9, 12, "turn 1"),
        (10, 14, "FOG 1"),
        (12, 16, "freeze"),
        (58, 66, "FOG_Doorway, Trembling", "fog"),
        (80, 81, "Freezing"),
        (150, 152, "fog"),
    )
    table = scores(marked)
    assert table["percent_time_frozen"].to_dict() == pytest.approx(
        {"all": 15, "single": 800 / 60, "dual": 17.5, "turn": 6, "FOG_Doorway": 8, "none marked": 1}
    )
    assert table.loc["all", ["n", "mean_s", "median_s", "longest_s"]].tolist() == [3, 5, 6, 8]
    assert "1 of 4 freezes lie outside" in " ".join(freezing.observe(marked, 200, None).notes)
    assert scores(marked, events((5, 7, "stop"))).loc["all", "percent_time_frozen"] == pytest.approx(5)


def test_a_rated_subject_who_never_froze_at_a_trigger_scores_zero_there():
    subjects = {"a": events((9, 12, "door"), (10, 14, "FOG")), "b": events((5, 7, "stop"))}
    tables = [
        scores(each).reset_index().assign(subject=name, group="", task="", visit="")
        for name, each in subjects.items()
    ]
    table = freezing.comparable(pd.concat(tables))
    assert set(table["by"]) == {"all", "trigger"}
    assert table.loc[table["level"] == "door", ["subject", "percent_time_frozen", "n"]].values.tolist() == [
        ["a", 2, 1],
        ["b", 0, 0],
    ]


def test_walking_marked_around_the_freezes_does_not_hide_them():
    table = scores(events((0, 40, "walk"), (40, 50, "fog"), (50, 100, "walk")))
    assert table.loc["all", "percent_time_frozen"] == pytest.approx(10)


def test_zero_needs_someone_to_have_looked_and_a_percentage_needs_durations():
    walk = events((0, 100, "walk"))
    for marked, rated in ((walk, None), (events((5, 7, "stop")), False)):
        with pytest.raises(Unavailable, match="anyone looked"):
            scores(marked, rated=rated)
    assert scores(walk, rated=True).loc["all", "percent_time_frozen"] == 0
    assert scores(events((5, 5.02, "fog"), (8, 9, "fog"))).loc["all", "frozen_s"] == pytest.approx(1.02)
    assert np.isnan(scores(events((5, 5.02, "fog"))).loc["all", "frozen_s"])
    row = scores(events((5, 5, "fog"), (8, 9, "fog"))).loc["all"]
    assert np.isnan(row["percent_time_frozen"]) and row["n"] == 2 and "1 of 2" in row["reason"]


def test_agreement_and_consensus_on_paper():
    first, second = events((10, 20, "FOG"), (30, 32, "stop")), events((15, 22, "freeze"), (50, 53, "freeze"))
    found = agreement.agreement(first, second, [(0, 100)])
    assert (found.positive_agreement, found.negative_agreement) == pytest.approx((10 / 20, 170 / 180))
    assert (found.prevalence_index, *found.percent_time_frozen) == pytest.approx((-0.8, 10, 10))
    assert [(d.start_s, d.end_s, d.marked_by) for d in agreement.disagreements(first, second)] == [
        (10, 15, 0),
        (20, 22, 1),
        (50, 53, 1),
    ]
    assert agreement.consensus(first, second, [(20, 22)]) == events((15, 22, "FOG"), (30, 32, "stop"))
    assert agreement.agreement([], [], [(0, 9)]).positive_agreement is None


@pytest.mark.parametrize(("subject", "published", "counts"), FOGTOOL)
def test_the_command_gives_fogtools_published_agreement(subject, published, counts, capsys):
    assert main(["agreement", *(str(real(f"raters/{subject}_rater{n}.txt")) for n in (1, 2))]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [round(found[name], 3) for name in FOGTOOL_KEYS] == published
    assert found["freezes"] == counts


def test_the_command_asks_for_the_time_that_was_rated(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("onset,duration,label\n1,2,FOG\n")
    assert main(["agreement", str(path), str(path)]) == 2
    assert "--duration" in capsys.readouterr().err
    assert main(["agreement", str(path), str(path), "--duration", "10"]) == 0
    assert json.loads(capsys.readouterr().out)["percent_time_frozen"] == [20, 20]


def test_the_index_of_two_sines_is_their_power_ratio_and_rest_is_no_candidate():
    settings, time = FreezeIndexSettings(), np.arange(6000) / 100
    trembling = np.where((time >= 20) & (time < 30), 400, 50) * np.sin(2 * np.pi * 5 * time)
    samples = 1000 + 200 * np.sin(2 * np.pi * time) + trembling
    samples[4000:] = 1000 + 20 * np.sin(2 * np.pi * 5 * time[4000:]) + np.sin(2 * np.pi * time[4000:])
    samples[1000] = np.nan
    found = freeze_index.freeze_index(samples, 100, settings)
    at = dict(zip(found.centres_s, found.index, strict=True))
    assert (at[4], at[25], at[50]) == pytest.approx((1 / 16, 4, 400)) and np.isnan(at[10])
    assert found.rms_mg[0] == pytest.approx(np.hypot(200, 50) / np.sqrt(2))
    ((start, end),) = freeze_index.candidates(found, [], settings)
    assert (start, end) == pytest.approx((20, 30), abs=1)
    assert freeze_index.candidates(found, events((18, 32, "bad")), settings) == []


@pytest.mark.parametrize(("name", "tolerance_s"), [("S02R01", 0), ("S02R01", 2), ("S03R03", 0)])
def test_the_manual_gives_the_sensitivity_and_specificity_on_daphnet(name, tolerance_s):
    run, settings = opened(real(f"daphnet/{name}.txt")), FreezeIndexSettings()
    found, marks = leg_freeze_index(run), run.recording.events
    judged, frozen = freeze_index.usable(found, marks, settings), np.zeros(len(found.index), bool)
    for mark in (each for each in marks if each.kind == "fog"):
        frozen |= (mark.onset_s <= found.centres_s) & (found.centres_s <= mark.end_s)
        for edge_s in (mark.onset_s, mark.end_s) if tolerance_s else ():
            judged &= np.abs(found.centres_s - edge_s) > tolerance_s
    right = freeze_index.flagged(found, settings) == frozen
    cells = [
        f"{round(100 * right[which].mean(), 1):g} % of {which.sum()}"
        for which in (judged & frozen, judged & ~frozen)
        if which.any()
    ]
    assert f"| {' | '.join(cells)} |" in (Path(__file__).parents[2] / "docs/annotating.md").read_text("utf-8")
