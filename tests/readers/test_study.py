"""A study's layout, from study.csv and from BIDS."""

import openpyxl
import pytest

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.readers.study import plan, read_participants

HEADER = "subject,group,task,recording,events\n"


def drop(folder, contents, *others):
    files = []
    for name, content in (contents | dict.fromkeys(others, "x")).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        files.append(InputFile(name, folder / name))
    return files


def names(files):
    return [file.name for file in files]


@pytest.mark.parametrize(("encoding", "separator"), [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1252", ";")])
def test_a_sheet_however_it_was_saved(tmp_path, encoding, separator):
    rows = [
        ["Subject", " GROUP", "Task", "Visit", "Recording", "Events", "Events name", "Age"],
        ["Müller", "PD", "walk", "ON", '"Raw\\a.VHDR; emg.csv"', "all.csv", "trial 2", "61"],
        ["müller", "", "stand", "", ".\\b.set", "n/a", "", ""],
    ]
    sheet = "\r\n".join(map(separator.join, rows)).encode(encoding)
    others = ("raw/old.eeg", "raw/a.vmrk", "raw/z.eeg", "emg.csv", "all.csv", "all.json", "b.set", "b.fdt")
    contents = {"top/Study.CSV": sheet, "top/raw/a.vhdr": "DataFile=old.eeg"}
    first, second = plan(drop(tmp_path, contents, *(f"top/{name}" for name in others))).recordings
    assert first.member == Member("Müller", "PD", "walk", "ON", "a", {"Age": "61"})
    assert names(first.signals) == ["a.vhdr", "emg.csv", "old.eeg", "a.vmrk"]
    assert names(first.annotations) == ["all.csv", "all.json"]
    assert first.layer == {"task": "walk", "annotations": {"name": "trial 2"}}
    assert second.member == Member("Müller", "PD", "stand", "", "b", {"Age": "61"})
    assert (names(second.signals), second.annotations, second.problem) == (["b.set", "b.fdt"], (), "")


def test_a_bad_row_is_named_and_spares_the_others(tmp_path):
    rows = [
        "a,X,t,1.edf,",
        "b,X,t,./1.edf,",
        "c,X,t,2.edf,",
        "c,Y,t,3.edf,",
        "d,X,t,gone.edf,",
        ",X,t,4.edf,",
    ]
    files = drop(tmp_path, {"study.csv": HEADER + "\n".join(rows)}, "1.edf", "2.edf", "3.edf", "4.edf")
    good, *bad = plan(files).recordings
    assert good.problem == ""
    causes = ["on line 2 already", *["X on line 4 and Y on line 5"] * 2, "no file gone.edf", "no subject"]
    for line, (each, cause) in enumerate(zip(bad, causes, strict=True), start=3):
        assert each.problem.startswith(f"study.csv, line {line}: ") and cause in each.problem


def test_only_a_command_may_leave_the_folder(tmp_path):
    drop(tmp_path, {}, "a.edf", "b.edf")
    files = drop(tmp_path / "in", {"study.csv": f"{HEADER}a,X,t,..\\a.edf,\nb,X,t,{tmp_path / 'b.edf'},"})
    assert all("outside" in each.problem and not each.signals for each in plan(files).recordings)
    assert [names(each.signals) for each in plan(files, folder=tmp_path / "in").recordings] == [
        ["a.edf"],
        ["b.edf"],
    ]


def test_no_layout_and_no_usable_sheet(tmp_path):
    assert plan(drop(tmp_path, {}, "a.edf", "participants.tsv")) is None
    with pytest.raises(InputError, match=r"study\.csv: no row has .*subject and recording.*who and what"):
        plan(drop(tmp_path, {"study.csv": "who,what\n1,2"}))


def test_bids(tmp_path):
    stem = "ds/sub-01/ses-on/eeg/sub-01_ses-on_task-walk"
    files = drop(
        tmp_path,
        {"ds/participants.tsv": "participant_id\tage\tgroup\nsub-01\tn/a\tPD\n"},
        *(f"{stem}_run-1_{end}" for end in ("eeg.set", "eeg.fdt", "events.tsv", "channels.tsv")),
        f"{stem}_run-2_eeg.edf",
        f"{stem.replace('/eeg/', '/emg/')}_run-2_emg.edf",
        *(f"ds/task-walk_{end}" for end in ("eeg.json", "events.json", "events.tsv")),
        "ds/task-rest_eeg.json",
        "ds/sub-02/eeg/sub-02_task-rest_eeg.bdf",
        "ds/derivatives/clean/sub-03/eeg/sub-03_task-walk_eeg.edf",
        "ds/sourcedata/sub-04/eeg/sub-04_task-walk_eeg.edf",
    )
    found = plan(files)
    first, second, other = found.recordings
    run = "sub-01_ses-on_task-walk_run-"
    assert first.member == Member("sub-01", "PD", "walk", "on", f"{run}1", {"age": ""})
    assert names(first.signals) == [
        f"{run}1_eeg.set",
        f"{run}1_eeg.fdt",
        f"{run}1_channels.tsv",
        "task-walk_eeg.json",
    ]
    assert names(first.annotations) == [f"{run}1_events.tsv", "task-walk_events.json"]
    assert names(second.signals)[:2] == [f"{run}2_eeg.edf", f"{run}2_emg.edf"]
    assert names(second.annotations) == ["task-walk_events.tsv", "task-walk_events.json"]
    assert (other.member.group, other.annotations, other.layer) == ("", (), {"task": "rest"})
    assert len(found.warnings) == 1 and "sub-02" in found.warnings[0]


def test_participants_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our cohort"], ["Patient ID", "Group", "UPDRS"], [7, "PD", 21.125], ["P8", "EC", None]):
        book.active.append(row)
    book.save(tmp_path / "people.xlsx")
    assert read_participants(InputFile("people.xlsx", tmp_path / "people.xlsx")) == [
        Member("7", "PD", covariates={"UPDRS": "21.125"}),
        Member("P8", "EC", covariates={"UPDRS": ""}),
    ]
    with pytest.raises(InputError, match="line 3: a is on line 2 too, in another group"):
        read_participants(*drop(tmp_path, {"p.csv": "id;group\na;X\na;Y"}))


def test_a_stray_period_or_line_break_makes_no_other_group(tmp_path):
    sheet = 'subject,group,recording\nP1,PD OFF,a.edf\nP2,PD OFF.,b.edf\nP3,"Old\nfolk",c.edf\n'
    found = plan(drop(tmp_path, {"study.csv": sheet}, "a.edf", "b.edf", "c.edf"))
    assert [each.member.group for each in found.recordings] == ["PD OFF", "PD OFF", "Old folk"]
    assert "line 3: the group PD OFF. is taken for PD OFF" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("others", "parts"),
    [
        ({"study.csv": "subject,recording\nP1,a.fif\n", "b.fif": "x"}, ["a.fif", "a-1.fif"]),
        ({}, [f"sub-1/eeg/sub-1_task-a_split-0{number}_eeg.fif" for number in (1, 2)]),
    ],
)
def test_a_split_fif_is_one_recording_with_all_its_parts(tmp_path, others, parts):
    (recording,) = plan(drop(tmp_path, others, *parts)).recordings
    assert names(recording.signals) == [part.rpartition("/")[2] for part in parts]
