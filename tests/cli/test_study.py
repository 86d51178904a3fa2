"""Pooling, and `gaitdash study` from files to tests."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
from pytest import approx
from scipy import stats

from gaitdash.cli import main
from gaitdash.model.cohort import Member
from gaitdash.model.errors import Unavailable
from gaitdash.pipeline.around_events import event_curves
from gaitdash.pipeline.context import MemoryStore
from gaitdash.pipeline.groups import cohort_table, pooled_table
from gaitdash.pipeline.lobes import lobe_observations
from gaitdash.pipeline.local import run_on_files
from gaitdash.pipeline.step import find_step
from gaitdash.pipeline.study_outcome import collect_study, report_on
from gaitdash.simulation import protocol, study
from gaitdash.simulation.subjects import GROUPS, draw_subject
from tests.coherence.made import run_of
from tests.real_data import real
from tests.small_walk import write_events, write_walk

HEADER = "subject,group,task,recording,events\n"


def only_alpha(folder):
    others = ("theta", "beta", "low_gamma", "high_gamma")
    (folder / "alpha.toml").write_text("".join(f"[lobes.bands.{band}]\nenabled = false\n" for band in others))
    return ["--settings", str(folder / "alpha.toml")]


def test_pooling_weighs_events_and_segments_alike_and_passes_over_a_bad_file(tmp_path):
    (tmp_path / "bad.edf").write_text("no recording")
    first, events = write_walk(tmp_path)
    second, _ = write_walk(tmp_path, "second", electrodes=("F3", "C3", "C4"))
    few = write_events(tmp_path / "few.csv", [(0, 40, "walk"), (22, 2, "stop")])
    store = MemoryStore()
    given = [(first, events), (tmp_path / "bad.edf", events), (second, few)]
    runs = [run_on_files([file], [marks], {}, store, tmp_path) for file, marks in given]
    members = [asdict(Member("P1", "PD", "walk", recording=file.stem)) for file, _ in given]

    pooled = pooled_table(runs, members=members, name="event_locked")
    cell = "event == 'stop' and measure == 'emg_amplitude' and source == 'TA' and time == 1.5"
    ratios = [ratio for run in runs[::2] for ratio in event_curves(run).frame.query(cell)["ratio"]]
    (row,) = pooled.frame.query(cell).itertuples()
    assert (row.n, row.mean, row.sem, row.sd) == approx(
        (4, np.mean(ratios), stats.sem(ratios), stats.tstd(ratios))
    )
    assert any(note.startswith("bad: Left out. bad.edf") for note in pooled.notes)

    pooled = pooled_table(runs, members=members, name="lobe_matrix")
    cell = "condition == 'walk' and band == 'alpha' and lobe_a == 'FML' and lobe_b == 'FMR'"
    segments = pd.concat(
        lobe_observations(run, condition="walk", band="alpha").frame.query(cell) for run in runs[::2]
    )
    (row,) = pooled.frame.query(cell).itertuples()
    assert (row.n, row.strength) == approx((len(segments), segments["r"].mean() * segments["chi"].mean()))
    assert any("differ in electrodes" in note and "second lack O2" in note for note in pooled.notes)
    assert any(f"alpha in walking rests on {row.n} segments in all" in note for note in pooled.notes)

    counts = cohort_table(runs, members=members).frame.set_index(["item", "name", "condition"])["n"].to_dict()
    assert (counts["events", "fog", ""], counts["events_used", "fog", ""]) == (4, 3)
    assert (counts["segments", "alpha", "walk"], counts["recordings", "", ""]) == (row.n, 2)
    assert list(pooled_table(runs, members=members, name="electrodes").frame["recording"].unique()) == [
        "walk",
        "second",
    ]


def test_planted_effects_are_found_despite_a_bad_file(tmp_path, capsys):
    rows = ["X,EC,walk,bad.edf,"]
    (tmp_path / "bad.edf").write_text("no recording")
    for index, group in enumerate((GROUPS[0], GROUPS[-1])):
        for number in range(4):
            rng = np.random.default_rng([index, number])
            subject = draw_subject(group, number, rng)
            files = study._write_recording(tmp_path, subject.name, subject, protocol.steady("walk", 45), rng)
            rows.append(f"{subject.name},{group.name},walk,{files[0].name},{files[1].name}")
    (tmp_path / "study.csv").write_text(HEADER + "\n".join(rows))
    out = tmp_path / "out"
    assert (
        main(
            [
                "study",
                str(tmp_path),
                "--only",
                "lobe_matrix,emg_network",
                "--out",
                str(out),
                *only_alpha(tmp_path),
            ]
        )
        == 0
    )
    told = capsys.readouterr().err
    assert "left out bad: bad.edf" in told and "9/9 recordings" in told
    assert "Every recording: This recording is simulated" in told
    assert [each["subject"] for each in json.loads((out / "provenance.json").read_bytes())["refused"]] == [
        "X"
    ]

    tests = pd.read_csv(out / "group_tests.csv")
    within = tests.query("table == 'lobe_matrix' and lobe_a == lobe_b")
    assert len(within) == 6 and (within["difference"] < 0).all() and (within["p_adjusted"] < 0.05).all()
    found = tests.query("table == 'emg_network' and p_adjusted < 0.05")
    assert len(found) > 3 and (found["difference"] > 0).all()


def test_real_subjects_at_rest_and_in_arithmetic(tmp_path):
    rows = [
        f"S{number},,{task},{real(f'eeg/Subject0{number}_{part}.edf')},"
        for number in range(4)
        for part, task in ((1, "rest"), (2, "arithmetic"))
    ]
    (tmp_path / "study.csv").write_text(HEADER + "\n".join(rows))
    assert main(["study", str(tmp_path), "--out", str(tmp_path), *only_alpha(tmp_path)]) == 0
    values, tests = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("lobe_matrix", "group_tests"))
    assert len(tests) == 21
    for row in tests.itertuples():
        cell = values[(values["lobe_a"] == row.lobe_a) & (values["lobe_b"] == row.lobe_b)]
        wide = cell.pivot(index="subject", columns="task", values="strength")
        assert (row.factor, row.a, row.b, row.n_a) == ("task", "rest", "arithmetic", 4)
        assert row.p == approx(stats.ttest_rel(wide["rest"], wide["arithmetic"]).pvalue)


def test_nothing_usable_exits_with_the_cause(tmp_path, capsys):
    command = ["study", str(tmp_path), "--out", str(tmp_path / "out")]
    assert main(command) == 2
    assert "neither study.csv nor BIDS" in capsys.readouterr().err
    (tmp_path / "study.csv").write_text(HEADER + "a,X,walk,gone.edf,")
    assert main(command) == 2
    assert "line 2: there is no file gone.edf" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_run_that_a_table_of_its_task_lacks_is_named():
    eeg = np.random.default_rng(0).normal(0, 10, 40 * 100)
    marked = run_of([({"Cz": eeg}, 100, "uV")], range(1, 30), [(32, 4, "fog")])
    unmarked, resting = (run_of([({"Cz": eeg}, 100, "uV")]) for _ in range(2))
    placed = {"marked": (marked, "walk"), "unmarked": (unmarked, "walk"), "resting": (resting, "rest")}
    reports = [
        report_on(run, Member("P1", "PD", task, "", name), None) for name, (run, task) in placed.items()
    ]
    of_source = {run.source.signals: run for run, _ in placed.values()}

    def value(call):
        try:
            return find_step(call.step)([of_source[each.signals] for each in call.sources], **call.params)
        except Unavailable as lack:
            return str(lack)

    results = collect_study(reports, lambda calls: list(map(value, calls)))
    assert results.tables["freezing"]["percent_time_frozen"].tolist()[0] == approx(10)
    for table in ("freezing", "movement"):
        named = [each.partition(":")[0] for each in results.warnings if f"Left out of {table}" in each]
        assert named == ["unmarked"]


def test_components_named_by_number_alone_are_refused(tmp_path, capsys):
    write_walk(tmp_path)
    (tmp_path / "study.csv").write_text(HEADER + "a,X,walk,walk.edf,")
    (tmp_path / "ica.toml").write_text("[ica]\nremove = [0]\n")
    options = ["--settings", tmp_path / "ica.toml", "--data", tmp_path / "data", "--out", tmp_path / "out"]
    assert main([str(each) for each in ("study", tmp_path, *options)]) == 2
    assert "another component in each recording" in capsys.readouterr().err
