"""Every release must pass these on the fixture as it was committed. If one fails, mend the release."""

import inspect
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest

from gaitdash.cli import COMMANDS, main
from gaitdash.model.cohort import Member
from gaitdash.model.recording import InputFile
from gaitdash.pipeline.outcome import collect
from gaitdash.workspace import folder, imports
from gaitdash.workspace.access import NotAllowed, Role
from gaitdash.workspace.accounts import Accounts
from gaitdash.workspace.annotation_edits import AnnotationEdits
from gaitdash.workspace.audit import AuditLog
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.keeping import moving
from gaitdash.workspace.workspace import Workspace
from tests.keeping.lab import as_seen, computed, edf_of, every_byte, quietly

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format_1"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "copy")


def test_the_schema_files_of_version_1_give_the_fixtures_schema(copy):
    def schema(connection):
        rows = connection.execute("SELECT name, sql FROM sqlite_master WHERE sql NOT NULL")
        return {name: re.sub(r"--.*", "", sql).split() for name, sql in rows}

    with (
        closing(sqlite3.connect(":memory:")) as made,
        closing(sqlite3.connect(copy / "gaitdash.sqlite")) as kept,
    ):
        folder.upgrade(made, 1)
        assert schema(made) == schema(kept), "version 1 is fixed: put the change in schema/2/"
        assert kept.execute("PRAGMA user_version").fetchone() == (1,)


def test_a_folder_of_version_1_opens_whole_and_is_analysed(copy, tmp_path):
    desk = Desk(Workspace(copy), "owner")
    database = desk.workspace.database
    assert folder.stored_version(copy) == folder.FORMAT_VERSION
    assert not database.rows("PRAGMA foreign_key_check")

    accounts = Accounts(database)
    assert [(each.name, each.administrator, each.single_sign_on) for each in accounts.all()] == [
        ("guest", False, True),
        ("owner", True, False),
        ("viewer", False, False),
    ]
    assert accounts.password_matches("owner", "a fixture and no secret")
    assert [row["recording"] for row in AuditLog(database).latest(9)] == ["Walk"]

    (study,) = desk.studies.all()
    assert (study.title, [each.title for each in desk.studies.deleted()]) == (
        "Simulated pilot",
        ["Abandoned"],
    )
    assert Desk(desk.workspace, "viewer").studies.get(study.id) == study
    with pytest.raises(NotAllowed):
        Desk(desk.workspace, "viewer").studies.get(study.id, Role.EDITOR)
    (entry,) = desk.cohorts.entries(study.id)
    assert entry.member == Member("SIM-01", "PD", "walking", "OFF", "Walk", {"age": "71", "UPDRS": "28"})
    assert desk.cohorts.subjects(study.id)[1] == Member("SIM-02", "Control", covariates={"age": "66"})
    assert [*desk.cohorts.deleted_recordings(study.id).values()] == ["Twice"]
    (template,) = desk.templates.titles()
    assert entry.recording.files.changed(desk.templates.setup(template)).settings.channels["M1"] == "TA_L"
    (drop,) = imports.unfinished(desk, study.id)
    assert imports.settled(desk, drop).draft.recordings[0].member.subject == "SIM-03"

    walk, sets = entry.recording.id, desk.annotation_sets
    _, first, second = sets.of(walk)
    assert (first.name, first.in_use, second.name) == ("Edited", True, "Second")
    assert sets.verdicts(walk, " ".join(sorted((first.id, second.id)))) == {(6.0, 9.0): True}
    edits = AnnotationEdits(database, "owner", walk, first.id)
    assert [each.action for each in edits.history()] == ["undo", "accept", "edit", "edit"]
    video = desk.videos.of(walk)
    assert video.offset_s == -1.5 and desk.workspace.originals.path(video.file).stat().st_size

    def read(source):
        found = computed(desk, lambda run: run.recording, source)
        events = [(each.kind, each.onset_s, round(each.duration_s, 4)) for each in found.events]
        return {each.role for each in found.channels}, {
            each for each in events if each[0] != "bad" or each[1] > 22
        }

    roles, imported = read(entry.recording.files)
    assert {"TA_L", "GC_L", "C3"} <= roles and "O1" not in roles
    assert {("stop", 12, 2.5005), ("bad", 22.5, 0.5)} <= imported
    assert read(entry.recording.source)[1] - imported == {("fog", 6, 3)}
    results = computed(desk, collect, entry.recording.source)
    assert results.provenance["cleaned"] and results.provenance["simulated"]
    assert results.tables["emg_series"]["amplitude"].median() > 1
    assert set(results.tables["electrodes"]["electrode"]) == {"Fp1", "F3", "C3", "C4"}

    moving.write_archive(desk, study.id, tmp_path / "archive", quietly)
    twin = moving.read_archive(desk, InputFile("archive", tmp_path / "archive"), "0" * 16, quietly)
    assert as_seen(desk, twin.id) == as_seen(desk, study.id)

    edits.redo()
    desk.cleanings.undo(walk)
    source = desk.recordings.get(walk).source
    assert (source.settings.ica.fade_s, len(source.events)) == (0.5, 4)


_NEWER = """import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None)
connection.execute("PRAGMA journal_mode = WAL")
connection.execute("PRAGMA user_version = 99")
connection.execute("UPDATE studies SET title = 'later'")
os._exit(0) if sys.argv[2] == "killed" else connection.close()"""


def takes_a_folder(command):
    code = inspect.getsource(import_module(f"gaitdash.cli.{command.replace('-', '_')}"))
    return "add_data_option" in code or '"--data"' in code


@pytest.mark.parametrize("ending", ["stopped", "killed"])
def test_every_command_refuses_a_newer_folder_untouched(copy, tmp_path, monkeypatch, capsys, ending):
    monkeypatch.chdir(tmp_path)
    assert main(["backup", "--data", str(copy), "--out", "backup"]) == 0
    subprocess.run([sys.executable, "-S", "-c", _NEWER, copy / "gaitdash.sqlite", ending], check=True)
    assert (copy / "gaitdash.sqlite-wal").exists() == (ending == "killed")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.edf").write_bytes(edf_of("a"))
    (tmp_path / "in" / "study.csv").write_text("subject,group,task,recording\na,PD,walking,a.edf\n")
    calls = {
        "serve": ["--port", "0", "--no-browser"],
        "analyze": ["in/a.edf", "--out", "out"],
        "study": ["in", "--out", "out"],
        "backup": ["--out", "again"],
        "restore": ["backup"],
        "export-study": ["later", "--out", "out"],
        "import-study": ["in/a.edf"],
        "user": ["list"],
        "worker": [],
    }
    assert set(calls) == {name for name in COMMANDS if takes_a_folder(name)}

    before = every_byte(copy)
    for name, words in calls.items():
        capsys.readouterr()
        assert main([name, *words, "--data", str(copy)]) == 2, name
        assert "newer gaitdash (format 99" in capsys.readouterr().err, name
        assert every_byte(copy) == before, name
