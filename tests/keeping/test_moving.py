import json
import zipfile

import pandas as pd
import pytest

from gaitdash.cli import main
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.pipeline.outcome import collect
from gaitdash.workspace.access import NotAllowed, Role
from gaitdash.workspace.desk import Desk, NotReady
from gaitdash.workspace.keeping import moving, tables
from gaitdash.workspace.workspace import Workspace
from tests.keeping.lab import as_seen, computed, lab, quietly, uploaded
from tests.no_workers import work


def after_its_job(desk, ask):
    with pytest.raises(NotReady):
        ask()
    work(desk)
    return ask()


def test_a_study_arrives_as_it_left(tmp_path):
    desk, study, ids = lab(tmp_path / "here")
    lab(tmp_path / "here", "eve", ["Stranger"])
    path = after_its_job(desk, lambda: moving.exported(desk, study, "t"))
    assert moving.download(desk, study, "t") == (path, "Trial.gaitdash")
    with zipfile.ZipFile(path) as packed:
        assert not any(b"Stranger" in packed.read(name) for name in packed.namelist())

    there = Desk(Workspace(tmp_path / "there"), "bob")
    receipt, _ = uploaded(there, "Trial.gaitdash", path.read_bytes())
    arrived = after_its_job(there, lambda: moving.imported(there, receipt)).id
    moving.import_study(there.workspace, quietly, "bob", receipt, "")  # As after a crash.
    assert [each.id for each in there.studies.all()] == [there.studies.get(arrived, Role.OWNER).id]
    assert as_seen(there, arrived) == as_seen(desk, study)
    assert not {study, *ids} & {arrived, *(each.id for each in there.recordings.of_study(arrived))}
    before, after = (
        computed(each, collect, each.recordings.of_study(id)[0].source).tables
        for each, id in ((desk, study), (there, arrived))
    )
    assert "emg_series" in before and before.keys() == after.keys()
    for name in before:
        pd.testing.assert_frame_equal(before[name], after[name])


def test_the_commands_copy_a_study_within_one_folder(data_folder, tmp_path, capsys):
    desk, study, _ = lab(data_folder, "local")
    out = str(tmp_path / "t.gaitdash")
    assert main(["export-study", "Trial", "--out", out]) == main(["import-study", out]) == 0
    copy, original = desk.studies.all()
    assert original.id == study and as_seen(desk, copy.id) == as_seen(desk, study)
    assert main(["export-study", study, "--out", out]) == 2
    assert main(["export-study", "Trial", "--out", out + "2"]) == 2
    assert f"Trial ({copy.id})" in capsys.readouterr().err.splitlines()[-1]


def test_only_an_owner_exports_and_downloads(data_folder):
    desk, study, _ = lab(data_folder, names=["One"])
    after_its_job(desk, lambda: moving.exported(desk, study, "t"))
    desk.workspace.database.rows("INSERT INTO members VALUES (?, 'ed', 'editor')", study)
    for user in ("ed", "outsider"):
        for ask in (moving.exported, moving.download):
            with pytest.raises(NotAllowed):
                ask(Desk(desk.workspace, user), study, "t")
    with pytest.raises(NotAllowed):
        moving.imported(Desk(desk.workspace, "ed"), uploaded(desk, "a.gaitdash", b"PK")[0])


@pytest.fixture(scope="module")
def two_studies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moving")
    desk, study, _ = lab(folder / "data", names=["One"])
    other, _, (recording,) = lab(folder / "data", "eve", ["Stranger"])
    moving.write_archive(desk, study, folder / "good", quietly)
    return desk, folder / "good", other.recordings.get(recording)


def first(table, **values):
    return lambda manifest, files, other: manifest["tables"][table][0].update(
        {name: value(other) if callable(value) else value for name, value in values.items()}
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (first("videos", sha256=lambda other: other.files.signals[0].sha256), "missing or damaged"),
        (first("videos", sha256="../gaitdash.sqlite"), "missing or damaged"),
        (first("videos", recording_id=lambda other: other.id), "outside the archive"),
        (first("recordings", study_id=lambda other: other.study_id), "outside the archive"),
        (first("videos", recording_id=None), "wrong type"),
        (first("videos", offset_s="soon"), "wrong type"),
        (first("videos", extra=1), "wrong columns"),
        (first("recordings", setup='{"nonsense": 1}'), "no setting called nonsense"),
        (first("recordings", setup="[]"), "recordings.setup cannot be read"),
        (first("subjects", covariates='{"age": 70}'), "subjects.covariates cannot be read"),
        (first("annotation_changes", became="[1]"), "became cannot be read"),
        (first("annotation_events", duration_s=-1), "ends before it starts"),
        (first("recording_files", holds="events"), "no file of signals"),
        (first("recording_files", holds="cake"), "contradict"),
        (lambda manifest, files, _: manifest["tables"].update(members=[]), "no part of a study"),
        (lambda manifest, files, _: manifest["tables"].pop("videos"), "lacks the table videos"),
        (lambda manifest, files, _: manifest.update(version=99), "newer gaitdash"),
        (lambda manifest, files, _: manifest.update(format="other"), "no study archive"),
        (lambda manifest, files, _: files.update({max(files): b"rot"}), "missing or damaged"),
    ],
)
def test_a_bad_archive_adds_nothing(two_studies, tmp_path, spoil, words):
    desk, good, other = two_studies
    with zipfile.ZipFile(good) as packed:
        files = {name: packed.read(name) for name in packed.namelist()}
    manifest = json.loads(files.pop("study.json"))
    spoil(manifest, files, other)
    with zipfile.ZipFile(tmp_path / "bad", "w") as packed:
        for name, content in (files | {"study.json": json.dumps(manifest)}).items():
            packed.writestr(name, content)

    def state():
        rows = [len(desk.workspace.database.rows(f"SELECT * FROM {table}")) for table in tables.MOVED]
        return rows, sorted(desk.workspace.originals.folder.iterdir())

    before = state()
    with pytest.raises(InputError, match=words):
        moving.read_archive(desk, InputFile("bad.gaitdash", tmp_path / "bad"), "0" * 16, quietly)
    assert state() == before


@pytest.mark.parametrize("kept_bytes", [0, 1, 3000])
def test_an_archive_that_was_cut_short_is_refused(two_studies, tmp_path, kept_bytes):
    (tmp_path / "short").write_bytes(two_studies[1].read_bytes()[:kept_bytes])
    assert main(["import-study", str(tmp_path / "short")]) == 2


def test_an_archive_that_was_unpacked_and_zipped_again_is_taken(two_studies, data_folder, tmp_path):
    with zipfile.ZipFile(two_studies[1]) as packed, zipfile.ZipFile(tmp_path / "again.zip", "w") as again:
        for name in packed.namelist():
            again.writestr(f"Trial/{name}", packed.read(name))
        again.writestr("__MACOSX/Trial/._study.json", "litter")
    assert main(["import-study", str(tmp_path / "again.zip")]) == 0
    here, there = two_studies[0], Desk(Workspace(data_folder), "local")
    assert as_seen(there, there.studies.all()[0].id) == as_seen(here, here.studies.all()[0].id)
