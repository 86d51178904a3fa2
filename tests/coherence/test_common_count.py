"""Who is pooled with whom, and over how many cycles."""

import numpy as np
import pytest

from gaitdash.analysis import coherence
from gaitdash.model.cohort import Member
from gaitdash.pipeline.common_count import table_within
from gaitdash.pipeline.step import find_step
from gaitdash.pipeline.study_outcome import collect_study, report_on
from gaitdash.views.groups.cohort import Cohort
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.workspace.desk import Desk, NotReady
from gaitdash.workspace.workspace import Workspace
from tests.coherence.made import run_of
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
