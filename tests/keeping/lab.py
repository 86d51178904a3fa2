"""A small lab in which every table of a study is filled."""

import io
import pickle
import subprocess
import sys
import zlib

import edfio
import numpy as np

from gaitdash.model.cohort import Member
from gaitdash.model.events import Event
from gaitdash.pipeline.context import Context
from gaitdash.pipeline.run import Run
from gaitdash.workspace.annotation_edits import AnnotationEdits
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.recordings import SortedFiles
from gaitdash.workspace.workspace import Workspace
from tests.small_walk import write_events


def quietly(fraction, doing):
    pass


def uploaded(desk, name, content):
    """The receipt, and the file."""
    uploads = desk.workspace.uploads
    begun = uploads.begin(desk.user, name, len(content))
    uploads.write(desk.user, begun.id, 0, io.BytesIO(content))
    receipt = uploads.finish(desk.user, begun.id, name)
    return receipt, uploads.received(desk.user, receipt)


def edf_of(name, label="TA_L"):
    noise = np.random.default_rng(zlib.crc32(name.encode())).normal(0, 40, 20 * 256)
    signal = edfio.EdfSignal(noise, 256, label=label, physical_dimension="uV")
    return edfio.Edf([signal], patient=edfio.Patient(code=name)).to_bytes()


def add_subject(desk, study, name, visit="OFF"):
    stem = f"{name}_{visit}"
    with desk.workspace.scratch() as scratch:
        marks = write_events(scratch / "e.csv", [(0, 20, "walk"), (5, 2, f"said {name}")]).read_bytes()
    files = (uploaded(desk, f"{stem}.edf", edf_of(stem))[1],), (uploaded(desk, f"{stem}.csv", marks)[1],)
    id = desk.recordings.create(study, SortedFiles(*files), setup={"bad_spans": [[1, 2]]}, simulated=True).id
    desk.cohorts.place(
        id, Member(name, "PD", "walking", visit, covariates={"age": "70", "town": f"{name}ville"})
    )
    desk.videos.attach(id, uploaded(desk, f"{stem}.webm", f"film of {stem}".encode())[1])
    desk.videos.set_offset(id, 1.5)
    desk.cleanings.accept(id, {"fade_s": 0.5})
    desk.cleanings.accept(id, {"fade_s": 0.75})
    walk, freeze = Event(0.0, 20.0, "walk", "walk"), Event(8.0, 2.0, f"{name} froze", "fog")
    sets = [desk.annotation_sets.create(id, rater, "typed", [walk]) for rater in ("A", "B", "C")]
    edits = AnnotationEdits(desk.workspace.database, desk.user, id, sets[0])
    edits.apply("one", None, freeze)
    edits.apply("two", None, Event(15.0, 1.0, "stop", "stop"))
    edits.undo()
    desk.annotation_sets.use(id, sets[0])
    desk.annotation_sets.decide(id, " ".join(sorted(sets[:2])), (8.0, 10.0), True)
    desk.annotation_sets.decide(id, sets[2], (3.0, 4.0), False)
    return id


def lab(folder, user="ann", names=("Zebulon", "Quintessa")):
    desk = Desk(Workspace(folder), user)
    study = desk.studies.create("Trial").id
    return desk, study, [add_subject(desk, study, name) for name in names]


def computed(desk, function, *sources):
    """What a function of runs gives, with the cache filled as a worker fills it."""
    workspace = desk.workspace
    with workspace.scratch() as scratch:
        context = Context(workspace.cache, workspace.originals.path, scratch, keep_samples=True)
        return function(*(Run(source, context) for source in sources))


def as_seen(desk, study):
    """All that the pages show of a study, with no id."""
    seen = [desk.studies.get(study).title, desk.cohorts.subjects(study), desk.cohorts.covariates(study)]
    for entry in desk.cohorts.entries(study):
        id, sets = entry.recording.id, desk.annotation_sets
        video = desk.videos.of(id)
        seen += [entry.member, entry.recording.source, desk.cleanings.earlier(id), video]
        seen.append(video and desk.workspace.originals.path(video.file).read_bytes())
        for each in (stored := sets.of(id)[1:]):
            history = AnnotationEdits(desk.workspace.database, desk.user, id, each.id).history()
            seen += [each.name, each.in_use, each.created_by, sets.events(id, each.id), history]
            seen.append(sets.verdicts(id, each.id))
            seen += [sets.verdicts(id, " ".join(sorted((each.id, other.id)))) for other in stored]
    return seen


def every_byte(folder):
    """Read by another process: closing a database's file would drop this one's locks on it."""
    code = """import pathlib, pickle, sys
root = pathlib.Path(sys.argv[1])
found = {p.relative_to(root).as_posix(): p.read_bytes() if p.is_file() else b"" for p in root.rglob("*")}
pickle.dump(found, sys.stdout.buffer)"""
    return pickle.loads(subprocess.check_output([sys.executable, "-S", "-c", code, str(folder)]))
