import zipfile
from dataclasses import replace

import pytest

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.pipeline.run import samples
from gaitdash.pipeline.source import FileRef
from gaitdash.workspace import imports, standing
from gaitdash.workspace.access import NotAllowed
from gaitdash.workspace.desk import Desk, NotReady
from gaitdash.workspace.draft import Draft
from gaitdash.workspace.example import example_study, make_study
from gaitdash.workspace.recordings import SortedFiles
from gaitdash.workspace.workspace import Workspace
from tests.no_workers import work
from tests.small_walk import write_walk

EVENTS = "onset,duration,label\n1,2,stop\n"


@pytest.fixture
def desk(tmp_path):
    return Desk(Workspace(tmp_path / "data"), "ann")


@pytest.fixture
def study(desk):
    return desk.studies.create("Trial").id


def add(desk, study, title, member=None):
    recording = desk.recordings.create(study, SortedFiles((FileRef(f"{title}.edf", title),), ()))
    if member:
        desk.cohorts.place(recording.id, member)
    return recording.id


def members(desk, study):
    return [entry.member for entry in desk.cohorts.entries(study)]


def settle(desk, import_id):
    with pytest.raises(NotReady):
        imports.settled(desk, import_id)
    work(desk)
    return imports.settled(desk, import_id)


def drop(desk, study, contents):
    files = []
    for name, content in contents.items():
        path = desk.workspace.path / "dropped"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        files.append(desk.workspace.originals.adopt(path, name))
    return settle(desk, imports.begin(desk, study, Draft(files=files, may_be_single=study is None)))


def confirm(desk, found, **options):
    imports.confirm(desk, found.id, **options)
    return settle(desk, found.id).study_id


def zipped(tmp_path, contents):
    with zipfile.ZipFile(tmp_path / "made.zip", "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return (tmp_path / "made.zip").read_bytes()


def test_entries_follow_the_groups_as_entered_then_the_subjects(desk, study):
    add(desk, study, "loose")
    for subject, group in (("P10", "PD"), ("C1", "EC"), ("P2", "PD")):
        add(desk, study, subject, Member(subject, group))
    add(desk, study, "loose")
    reopened = Desk(Workspace(desk.workspace.path), "ann")
    assert [each.subject for each in members(reopened, study)] == ["P2", "P10", "C1", "loose", "loose (2)"]


def test_the_task_is_one_value_for_the_grid_and_for_review(desk, study):
    recording = add(desk, study, "a", Member("P1", task="walk"))
    assert desk.recordings.get(recording).source.settings.task == "walk"
    desk.recordings.change_setup(recording, lambda setup: setup | {"task": "tap"})
    desk.cohorts.edit_recording(recording, "visit", " OFF ")
    assert members(desk, study) == [Member("P1", task="tap", visit="OFF", recording="a")]
    desk.cohorts.edit_recording(recording, "task", "")
    assert desk.recordings.get(recording).source.settings.task is None


def test_editing_subjects(desk, study):
    add(desk, study, "a", Member("P1", "PD", covariates={"age": "70"}))
    typo = add(desk, study, "b", Member("P!"))
    add(desk, study, "c")
    desk.cohorts.edit_recording(typo, "subject", "P1")
    desk.cohorts.edit_subject(study, "P1", lambda was: replace(was, subject="P01"))
    desk.cohorts.edit_subject(study, "c", lambda was: replace(was, group="EC"))
    expected = [Member("P01", "PD", covariates={"age": "70"}), Member("c", "EC")]
    assert desk.cohorts.subjects(study) == expected
    assert [each.subject for each in members(desk, study)] == ["P01", "P01", "c"]
    with pytest.raises(InputError, match="a subject c already"):
        desk.cohorts.edit_subject(study, "P01", lambda was: replace(was, subject="c"))
    with pytest.raises(InputError, match="a column AGE already"):
        desk.cohorts.add_covariate(study, "AGE")
    assert desk.cohorts.subjects(study) == expected


def test_a_second_sheet_adds_to_the_first(desk, study):
    add(desk, study, "a", Member("P01", "PD", covariates={"age": "70", "updrs": "20"}))
    confirm(desk, drop(desk, study, {"clinic.csv": "Patient ID,Age,UPDRS,sex\np1,71,,f\n"}))
    expected = {"age": "71", "updrs": "20", "sex": "f"}
    assert desk.cohorts.subjects(study) == [Member("P01", "PD", covariates=expected)]


def test_what_is_deleted_comes_back_whole(desk, study):
    recording = add(desk, study, "a", Member("P1", "PD", "walk", "ON", covariates={"age": "70"}))
    before = desk.cohorts.entries(study)
    desk.recordings.set_deleted(recording, True)
    desk.cohorts.forget(study, "P1")
    assert desk.cohorts.subjects(study) == []
    desk.studies.set_deleted(study, True)
    assert (desk.studies.all(), [each.id for each in desk.studies.deleted()]) == ([], [study])
    desk.studies.set_deleted(study, False)
    desk.recordings.set_deleted(recording, False)
    assert desk.cohorts.entries(study) == before


def test_a_viewer_changes_nothing_and_a_stranger_sees_nothing(desk, study):
    recording = add(desk, study, "a", Member("P1"))
    waiting = imports.begin(desk, study, Draft())
    other = Desk(desk.workspace, "bob")
    with pytest.raises(NotAllowed):
        other.cohorts.entries(study)
    desk.workspace.database.rows("INSERT INTO members VALUES (?, 'bob', 'viewer')", study)
    assert members(other, study) == members(desk, study)
    for change in (
        lambda: other.cohorts.edit_recording(recording, "task", "tap"),
        lambda: other.cohorts.edit_subject(study, "P1", lambda was: was),
        lambda: other.cohorts.add_covariate(study, "age"),
        lambda: other.studies.rename(study, "Mine"),
        lambda: other.studies.set_deleted(study, True),
        lambda: imports.begin(other, study, Draft()),
        lambda: imports.get(other, waiting),
    ):
        with pytest.raises(NotAllowed):
            change()


def test_a_drop_is_added_as_corrected_and_only_once(desk, study):
    desk.templates.save("Lab", {"channels": {"EMG1": "TA_L"}})
    files = {"p1_walk.edf": "1", "p2_walk.edf": "2", "other.c3d": "3", "odd.csv": EVENTS, "bad.zip": "PK"}
    found = drop(desk, study, files | {"participants.csv": "subject,group,age\nP01,PD,70\nP02,EC,66\n"})
    assert members(desk, study) == []
    assert "bad.zip" in found.draft.warnings[0]
    assert "odd.csv" in found.draft.warnings[1]
    device, first, second = (row.id for row in found.draft.recordings)
    for edit in ((first, "annotations", "odd.csv"), (second, "visit", "ON"), (device, "join", "3. p2_walk")):
        imports.change(desk, found.id, lambda draft, edit=edit: draft.edit(*edit))
    confirm(desk, found, template=next(iter(desk.templates.titles())))

    one, two = desk.cohorts.entries(study)
    assert one.member == Member("P01", "PD", "walk", "", "p1_walk", {"age": "70"})
    assert two.member == Member("P02", "EC", "walk", "ON", "p2_walk", {"age": "66"})
    assert [file.name for file in one.recording.source.annotations] == ["odd.csv"]
    assert [file.name for file in two.recording.source.signals] == ["p2_walk.edf", "other.c3d"]
    assert one.recording.source.layer == {"channels": {"EMG1": "TA_L"}, "task": "walk"}

    (again,) = drop(desk, study, {"renamed.edf": "1"}).draft.recordings
    assert (again.add, again.note) == (False, "Already in the study, as p1_walk.")


def test_a_zip_with_a_study_sheet_makes_a_study_despite_a_missing_file(desk, tmp_path):
    sheet = "subject,group,task,recording,events,age\nA,PD,walk,x/a.edf,x/a.csv,70\nB,EC,walk,gone.edf,,60\n"
    archive = zipped(tmp_path, {"s/study.csv": sheet, "s/x/a.edf": "1", "s/x/a.csv": EVENTS})
    found = drop(desk, None, {"Pilot.zip": archive})
    assert "gone.edf" in found.draft.recordings[1].note
    assert desk.studies.all() == []
    study = confirm(desk, found)
    assert desk.studies.get(study).title == "Pilot"
    (member,) = members(desk, study)
    assert (member.subject, member.group, member.task, member.covariates) == (
        "A",
        "PD",
        "walk",
        {"age": "70"},
    )


def test_a_zip_of_one_recording_makes_no_study(desk, tmp_path):
    found = drop(desk, None, {"one.zip": zipped(tmp_path, {"a.edf": "1", "a_events.csv": EVENTS})})
    assert desk.recordings.get(found.recording_id).study_id == desk.studies.inbox().id


def test_analysing_goes_past_a_bad_file_and_can_be_cancelled(desk, study, tmp_path):
    good = {path.name: path.read_bytes() for path in write_walk(tmp_path, "P2_walk", electrodes=())}
    confirm(desk, drop(desk, study, {"P1_walk.edf": "no EDF", **good}))

    def standings():
        return [standing.standing(desk, entry.recording) for entry in desk.cohorts.entries(study)]

    standing.analyse_all(desk, study)
    assert [each.state for each in standings()] == ["queued", "queued"]
    standing.cancel_all(desk, study)
    work(desk)
    assert [each.state for each in standings()] == ["new", "new"]
    standing.analyse_all(desk, study)
    work(desk)
    bad, done = standings()
    assert (bad.state, done.state) == ("refused", "done")
    assert "P1_walk.edf" in bad.warnings[0]
    assert any("no EEG" in reason for reason in done.left_out)
    source = desk.cohorts.entries(study)[1].recording.source
    assert samples.key([source], {"index": 0}) not in desk.workspace.cache
    imports.begin(desk, study, Draft(files=[]))
    assert standings()[0] == bad


def test_a_renamed_column_keeps_its_place_and_values(desk, study):
    add(desk, study, "a", Member("P1", covariates={"agee": "70", "updrs": "31"}))
    deleted = add(desk, study, "b", Member("P2", covariates={"agee": "64"}))
    desk.recordings.set_deleted(deleted, True)
    for old, new in (("agee", "UPDRS"), ("agee", "Group"), ("agee", " "), ("height", "size")):
        with pytest.raises(InputError):
            desk.cohorts.rename_covariate(study, old, new)
    desk.cohorts.rename_covariate(study, "agee", " age ")
    desk.cohorts.rename_covariate(study, "updrs", "UPDRS")
    desk.recordings.set_deleted(deleted, False)
    assert desk.cohorts.covariates(study) == ["age", "UPDRS"]
    assert [each.covariates for each in members(desk, study)] == [{"age": "70", "UPDRS": "31"}, {"age": "64"}]


def test_the_example_study_is_simulated_throughout(desk):
    with pytest.raises(NotReady):
        example_study(desk)
    make_study(desk.workspace, lambda *_: None, desk.user, subjects_per_group=1)
    entries = desk.cohorts.entries(example_study(desk).id)
    assert [each.member.group for each in entries[::3]] == ["EC", "PD-FoG", "PD+FoG-", "PD+FoG+"]
    assert all(each.recording.simulated and each.member.covariates["age"] for each in entries)


def test_a_covariate_that_differs_between_visits_enters_with_its_mean_as_in_the_command(desk, study):
    sheet = (
        "subject,visit,recording,age,updrs,state\n"
        "A,OFF,a.edf,70,40,tired\nA,ON,b.edf,,21,well\nB,OFF,c.edf,60,30,well\n"
    )
    found = drop(desk, study, {"study.csv": sheet, "a.edf": "1", "b.edf": "2", "c.edf": "3"})
    told = [each for each in found.draft.warnings if "one value" in each]
    assert len(told) == 2 and "updrs differs between the rows of A" in told[0]
    assert [each.covariates for each in desk.cohorts.subjects(confirm(desk, found))] == [
        {"age": "70", "updrs": "30.5", "state": "well"},
        {"age": "60", "updrs": "30", "state": "well"},
    ]
