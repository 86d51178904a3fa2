import io
import threading
import time
import zipfile
from contextlib import suppress

import pytest

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.pipeline.checkup import checkup
from gaitdash.pipeline.outcome import collect
from gaitdash.pipeline.run import overview, samples
from gaitdash.pipeline.step import POOLED_OWNER
from gaitdash.workspace import imports, worker
from gaitdash.workspace.access import NotAllowed
from gaitdash.workspace.desk import Desk, NotReady
from gaitdash.workspace.draft import Draft
from gaitdash.workspace.keeping import erasing, moving, tidying, traces
from gaitdash.workspace.recordings import SortedFiles
from tests.keeping.lab import add_subject, as_seen, computed, edf_of, every_byte, lab, uploaded
from tests.live_server import until
from tests.no_workers import work


def places_of(folder, needles):
    files = every_byte(folder)
    return {
        name for name, content in files.items() if any(each in name.encode() + content for each in needles)
    }


def signs_of(desk, recording_id):
    """Its samples as the file and as the cache hold them, and its files' hashes. This fills the cache."""
    source = desk.recordings.get(recording_id).source
    computed(desk, collect, source)
    read = computed(desk, lambda run: samples(run, index=0), source)
    original = desk.workspace.originals.path(source.signals[-1]).read_bytes()
    return [original[1000:1064], read[100:116].tobytes(), source.signals[-1].sha256.encode()]


@pytest.mark.parametrize("what", ["subject", "recordings", "study"])
def test_no_byte_of_an_erased_subject_is_left(data_folder, what):
    desk, study, (his, hers) = lab(data_folder)
    workspace = desk.workspace
    bystander, other_study, (theirs,) = lab(data_folder, "eve", ["Stranger"])
    second = add_subject(desk, study, "Zebulon", "ON")
    needles = [b"Zebulon", *signs_of(desk, his), *signs_of(desk, second)]
    kept_signs = signs_of(bystander, theirs)
    desk.recordings.set_deleted(second, True)

    # A file that was the first of his recording and was replaced, and one that was put on her by mistake.
    def with_files(id, change):
        was = desk.recordings.get(id).files
        desk.recordings.set_files(id, change(was))
        computed(desk, overview, desk.recordings.get(id).source)
        desk.recordings.set_files(id, SortedFiles(was.signals, was.annotations))

    early = uploaded(desk, "Zebulon_early.edf", edf_of("Zebulon_early"))[1]
    with_files(his, lambda was: SortedFiles((early,), was.annotations))
    with_files(hers, lambda was: SortedFiles(was.signals, desk.recordings.get(his).files.annotations))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("participants.csv", "subject,age\nZebulon,70\n")
    dropped = imports.begin(desk, study, Draft(files=[uploaded(desk, "all.zip", packed.getvalue())[1]]))
    for ask in (lambda: imports.settled(desk, dropped), lambda: moving.exported(desk, study, "t")):
        with suppress(NotReady):
            ask()
    work(desk)
    unfinished = workspace.uploads.begin("ann", "more.edf", 999)
    workspace.uploads.write("ann", unfinished.id, 0, io.BytesIO(b"Zebulon"))
    workspace.cache.put("groups", POOLED_OWNER, {"subject": "Zebulon"})
    desk.prefetch(checkup, [desk.recordings.get(his).source])
    waiting = bystander.prefetch(checkup, [bystander.recordings.get(theirs).source])
    for left_by_a_killed_worker in ("scratch/dead/part", "cache/ab/cd/half.val", "originals/x.partial"):
        (data_folder / left_by_a_killed_worker).parent.mkdir(parents=True, exist_ok=True)
        (data_folder / left_by_a_killed_worker).write_text("Zebulon")
    arriving = uploaded(bystander, "next.edf", b"on its way")[0]
    untouched = as_seen(bystander, other_study)
    assert all(places_of(data_folder, [needle]) for needle in needles)
    tops = {name.split("/")[0].removesuffix("-wal") for name in places_of(data_folder, needles)}
    assert tops == {"gaitdash.sqlite", "jobs.sqlite", "cache", "originals", "outbox", "scratch", "uploads"}

    if what == "subject":
        assert erasing.erase_subjects(desk, study, ["Zebulon"]) == erasing.Erased(2, [])
    elif what == "recordings":
        desk.recordings.set_deleted(his, True)
        erasing.erase_recording(desk, his)
        erasing.erase_recording(desk, second)
    else:
        desk.studies.set_deleted(study, True)
        erasing.erase_study(desk, study)
        needles += [b"Quintessa", study.encode()]

    assert places_of(data_folder, needles) == set()
    assert as_seen(bystander, other_study) == untouched and workspace.jobs.get(waiting.key).active
    assert all(places_of(data_folder, [sign]) for sign in kept_signs)
    assert workspace.originals.path(workspace.uploads.received("eve", arriving))
    if what != "study":
        assert [each.subject for each in desk.cohorts.subjects(study)] == ["Quintessa"]
        assert computed(desk, collect, desk.recordings.get(hers).source).tables


def test_a_file_that_another_recording_uses_stays_and_is_named(data_folder):
    desk, study, (his, _) = lab(data_folder)
    files = desk.recordings.get(his).files
    desk.recordings.create(desk.studies.create("Other").id, SortedFiles(files.signals, ()))
    assert erasing.erase_subjects(desk, study, ["Zebulon"]).shared_files == ["Zebulon_OFF.edf"]
    assert desk.workspace.originals.path(files.signals[0])
    assert not (data_folder / "originals" / files.annotations[0].sha256).exists()


def test_a_drop_of_other_people_is_kept(data_folder):
    desk, study, _ = lab(data_folder, names=["P1"])
    drafts = [imports.begin(desk, None, Draft(people=[Member(name)])) for name in ("p1", "P10")]
    erasing.erase_subjects(desk, study, ["P1"])
    assert imports.unfinished(desk, study) == drafts[1:]


def test_only_owners_erase_and_only_what_they_name(data_folder):
    desk, study, (his, hers) = lab(data_folder)
    desk.workspace.database.rows("INSERT INTO members VALUES (?, 'ed', 'editor')", study)
    desk.recordings.set_deleted(his, True)
    before = as_seen(desk, study), every_byte(data_folder / "originals")
    asks = [
        lambda who: erasing.erase_subjects(who, study, ["Quintessa", "Nobody"]),
        lambda who: erasing.erase_recording(who, hers),
        lambda who: erasing.erase_study(who, study),
    ]
    for ask in asks:
        with pytest.raises(InputError):
            ask(desk)
    for user in ("ed", "outsider"):
        for ask in [*asks, lambda who: erasing.erase_recording(who, his)]:
            with pytest.raises(NotAllowed):
                ask(Desk(desk.workspace, user))
    assert (as_seen(desk, study), every_byte(data_folder / "originals")) == before


def test_a_running_job_writes_nothing_afterwards(data_folder, monkeypatch):
    desk, study, (his, _) = lab(data_folder)
    jobs, started = desk.workspace.jobs, threading.Event()
    desk.prefetch(checkup, [desk.recordings.get(his).source])
    order = jobs.claim(urgent_only=False)

    def slow_to_stop(workspace, progress, **arguments):
        started.set()
        until(lambda: jobs.get(order.key) is None)
        time.sleep(1)
        workspace.cache.put("late", order.owner, "Zebulon")

    monkeypatch.setattr(worker, "run_step", slow_to_stop)
    thread = threading.Thread(target=worker.carry_out, args=(data_folder, order))
    thread.start()
    assert started.wait(60)
    erasing.erase_subjects(desk, study, ["Zebulon"])
    thread.join()
    worker.carry_out(data_folder, order)  # One that had been handed out, and starts only now.
    assert places_of(data_folder, [b"Zebulon"]) == set()


def test_an_interrupted_erasure_is_finished_later(data_folder, monkeypatch):
    desk, study, (his, _) = lab(data_folder)
    needles = [b"Zebulon", *signs_of(desk, his)]

    def locked(path):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="still on the disk"):
        patch.setattr(traces, "discard", locked)
        erasing.erase_subjects(desk, study, ["Zebulon"])
    assert places_of(data_folder, needles)
    tidying.tidy(desk.workspace, time.time())
    assert places_of(data_folder, needles) == set()


def test_abandoned_files_are_cleared_after_some_days(data_folder):
    desk, study, (his, _) = lab(data_folder)
    desk.recordings.set_deleted(his, True)
    used = set(desk.workspace.originals.folder.iterdir())
    loose, drafted = (uploaded(desk, name, name.encode())[1] for name in ("loose", "drafted"))
    imports.begin(desk, study, Draft(files=[drafted]))

    def left_after(days):
        tidying.tidy(desk.workspace, time.time() + days * tidying.DAY_S)
        present = set(desk.workspace.originals.folder.iterdir())
        assert used <= present
        return {path.name for path in present - used}

    assert left_after(0) == left_after(2) == {loose.sha256, drafted.sha256}
    assert left_after(4) == left_after(15) == {drafted.sha256}
    assert left_after(19) == set()
