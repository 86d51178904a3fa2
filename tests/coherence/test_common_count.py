"""Who is pooled with whom, and over how many cycles."""

from dataclasses import asdict, replace

import numpy as np
import pytest

from gaitdash.analysis import coherence
from gaitdash.model.cohort import Member
from gaitdash.model.errors import Unavailable
from gaitdash.pipeline.common_count import table_within
from gaitdash.pipeline.groups import pooled_table
from gaitdash.pipeline.source import FileRef
from gaitdash.pipeline.step import find_step
from gaitdash.pipeline.study_outcome import collect_study, report_on
from gaitdash.simulation import ankle
from gaitdash.views.groups.cohort import Cohort
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.workspace.desk import Desk, NotReady
from gaitdash.workspace.workspace import Workspace
from tests.coherence.made import pair, run_of
from tests.no_workers import work
from tests.small_study import add, stored_walk

QUICK = {"parts": 10, "pairings": 2}


def noise(count, events=(), **layer):
    """So many marked cycles of 1 s."""
    eeg, emg = np.random.default_rng(count).normal(0, 10, (2, (count + 2) * 400))
    signals = [({"Cz": eeg, "TA_R": emg}, 400, "uV")]
    return run_of(signals, 1 + np.arange(count + 1), events, coherence=QUICK, **layer)


@pytest.fixture
def maps_made(monkeypatch):
    """The number of cycles in each computation of maps."""
    made, real = [], coherence.maps

    def counted(trials, *rest):
        made.append(sum(len(trial.bounds_s) for trial in trials))
        return real(trials, *rest)

    monkeypatch.setattr(coherence, "maps", counted)
    return made


def test_the_command_makes_each_subjects_maps_once_and_goes_on_without_one_that_fails(maps_made):
    runs = [noise(count) for count in (21, 22, 30, 35)]
    members = [Member(subject, recording=f"r{at}") for at, subject in enumerate("AABC")]
    reports = [report_on(run, member, ["coherence"]) for run, member in zip(runs, members, strict=True)]
    of_source = {run.source.signals: run for run in runs}

    def compute(call):
        own = [of_source[source.signals] for source in call.sources]
        if call.step == table_within.name and own == runs[3:]:
            return "It ended."
        return find_step(call.step)(own, **call.params)

    results = collect_study(reports, lambda calls: list(map(compute, calls)))
    assert maps_made == [30, 30]
    assert list(results.tables["coherence"]["subject"]) == ["A", "B"]
    assert [each["tables"] for each in results.provenance["recordings"]] == [["coherence"]] * 3 + [[]]
    assert "r3: Left out of coherence. It ended." in results.warnings


def test_the_dashboard_gives_each_subject_a_job_and_makes_their_maps_once(tmp_path, maps_made):
    desk = Desk(Workspace(tmp_path / "data"), "ann")
    study = desk.studies.create("Cycles")
    for seed, (subject, count) in enumerate((("A", 21), ("A", 22), ("B", 25))):
        events = [(1 + at, 0, "cycle") for at in range(count + 1)]
        files = stored_walk(desk.workspace, tmp_path, seed, ("Cz", "C3"), events)
        add(desk, study, files, Member(subject), {"coherence": QUICK})

    def table():
        return Cohort(Scene(Selection({"study": study.id}), desk)).table("coherence").frame

    for jobs, made in ((2, []), (2, [25, 25]), (1, [25, 25])):
        with pytest.raises(NotReady):
            table()
        assert len(desk.workspace.jobs.active_of("ann")) == jobs
        work(desk)
        assert maps_made == made
    assert table().groupby("subject")["cycles"].max().to_dict() == {"A": 25, "B": 25}


def pooled(name, *placed):
    """Each of `placed` is a run, its subject and perhaps its task."""
    members = [
        asdict(Member(subject, "", *task, recording=f"r{at}"))
        for at, (_, subject, *task) in enumerate(placed)
    ]
    return pooled_table([run for run, *_ in placed], members=members, name=name)


def test_tasks_that_move_in_different_conditions_share_one_count():
    placed = [
        (noise(count, [(0, count + 2, task)], conditions=["free", "paced"]), "A", task)
        for task, count in (("free", 40), ("paced", 25))
    ]
    table = pooled("coherence", *placed).frame
    assert table[["condition", "cycles"]].to_numpy().tolist() == [["free", 25], ["paced", 25]]


def test_cycles_are_counted_over_all_the_runs_that_are_pooled():
    # The second run's own table would hold only walking, but the subject's whole recordings include it.
    placed = [(noise(12), "A"), (noise(13, [(0, 15, "walk")]), "A"), (noise(30), "B")]
    table = pooled("coherence", *placed).frame
    assert table[["subject", "cycles"]].to_numpy().tolist() == [["A", 25], ["B", 25]]


def test_a_recording_with_only_bursts_does_not_set_the_count_of_those_with_marks():
    made = ankle.simulate_run(ankle.Mover(), 27, np.random.default_rng(0))
    bursting = (run_of([(made.emg_uv, 2000, "uV")]), "C")
    assert 20 <= pooled("movement", bursting).frame["n"].max() < 25
    table = pooled("movement", (noise(30), "A"), (noise(35), "B"), bursting)
    assert table.frame.groupby("subject")["n"].max().to_dict() == {"A": 30, "B": 30}
    assert any(note.startswith("r2: Left out. It has no cycle marks") for note in table.notes)


def test_runs_whose_cycles_start_at_different_moments_are_not_pooled():
    made = ankle.simulate_run(ankle.Mover(), 30, np.random.default_rng(0))
    signals = [
        ({"Cz": made.eeg_uv["Cz"]}, 1200, "uV"),
        (made.emg_uv, 2000, "uV"),
        (made.markers_mm, 100, "mm"),
    ]
    by_angle, by_marks = (run_of(signals, marks, coherence=QUICK) for marks in ((), made.marks_s[:15] + 0.5))
    by_marks.source = replace(by_marks.source, signals=(FileRef("marked", "0"),))
    alone, together = pair([by_angle]), pair([by_marks, by_angle])
    np.testing.assert_array_equal(together.coherence, alone.coherence)
    table = pooled("movement", (by_marks, "A"), (by_angle, "A"))
    (left_out,) = (note for note in table.notes if "Left out" in note)
    assert left_out.startswith("r0: Left out. marked: Not pooled, since its cycles come from the cycle marks")
    assert table.frame["n"].max() == alone.cycles


def test_a_subject_with_too_few_cycles_keeps_the_reason_beside_a_run_that_is_not_pooled():
    strikes = [(1 + at, 0, "heel_strike_r") for at in range(9)]
    by_strikes = noise(10, strikes, conditions=["all"], movement={"mark": "heel_strike_r"})
    by_strikes.source = replace(by_strikes.source, signals=(FileRef("struck", "0"),))
    with pytest.raises(Unavailable, match="at least 20 cycles, and has 12"):
        pooled("coherence", (noise(12), "A"), (by_strikes, "A"))
