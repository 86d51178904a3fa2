"""Olga's study, which Vera may view, and Oscar, who has a study of his own."""

import io
import shutil
import sqlite3

from gaitdash.model.cohort import Member
from gaitdash.model.events import Event
from gaitdash.pipeline.checkup import checkup
from gaitdash.workspace import imports
from gaitdash.workspace.access import Role
from gaitdash.workspace.annotation_edits import AnnotationEdits
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.draft import Draft
from gaitdash.workspace.keeping import moving
from tests.hosting.client import Lab
from tests.small_walk import write_events, write_walk

SECRET = "Confidential"
"""In all that Olga has named."""
_ERASABLE = ("originals", "outbox", "uploads")


class World(Lab):
    def __init__(self, folder):
        super().__init__(folder / "data")
        self.olga, self.vera, self.oscar = map(self.person, ("olga", "vera", "oscar"))
        self._folder = folder
        self.hers = self._furnish("olga", SECRET, ("F3", "C3"))
        self.his = self._furnish("oscar", "Other", ("C4",))
        self.veras = self._furnish("vera", "Third", ())
        Desk(self.workspace, "olga").sharing.give(self.hers["study"], "vera", Role.VIEWER)
        self.nobodys = {name: "f" * len(id) for name, id in self.hers.items()}
        files = Desk(self.workspace, "olga").recordings.get(self.hers["recording"]).files
        self._marks = [SECRET, *self.hers.values(), files.signals[0].sha256]
        self._jobs = sqlite3.connect(self.workspace.path / "jobs.sqlite")
        self._saved = [(each, sqlite3.connect(":memory:")) for each in (self.database.connection, self._jobs)]
        for live, copy in self._saved:
            live.backup(copy)
        moving.export_study(self.workspace, lambda *_: None, "olga", self.hers["study"], "packed")
        for name in _ERASABLE:
            shutil.copytree(self.workspace.path / name, folder / name)

    def reset(self):
        for live, copy in self._saved:
            copy.backup(live)
        for name in _ERASABLE:
            for kept in (self._folder / name).iterdir():
                if not (path := self.workspace.path / name / kept.name).exists():
                    shutil.copyfile(kept, path)
        (self.workspace.path / "uploads" / self.hers["upload"]).write_bytes(b"1234")

    def her_things(self, *, jobs=True):
        """Every stored row that mentions anything of Olga's, whoever it belongs to."""
        rows = [*self.database.connection.iterdump(), *(self._jobs.iterdump() if jobs else ())]
        kept = {row for row in rows if '"audit_log"' not in row and any(mark in row for mark in self._marks)}
        upload = self.workspace.path / "uploads" / self.hers["upload"]
        return kept | {upload.exists() and upload.read_bytes()}

    def _furnish(self, user, word, electrodes):
        desk, uploads = Desk(self.workspace, user), self.workspace.uploads

        def upload(name, data):
            begun = uploads.begin(user, name, len(data)).id
            uploads.write(user, begun, 0, io.BytesIO(data))
            return begun

        def receipt(path):
            return uploads.finish(user, upload(path.name, path.read_bytes()), path.name)

        receipts = list(map(receipt, write_walk(self._folder, word, electrodes=electrodes)))
        more = receipt(write_events(self._folder / f"{word}_rater.csv", [(3, 1, word)]))
        study, gone = desk.studies.create(f"{word} study").id, desk.studies.create(f"{word} gone").id
        recording, removed = (desk.recordings.create(study, desk.dropped(receipts)) for _ in range(2))
        desk.studies.set_deleted(gone, True)
        desk.recordings.set_deleted(removed.id, True)
        desk.cohorts.place(recording.id, Member(f"{word}1", f"{word} group", covariates={"age": "70"}))
        sets = [
            desk.annotation_sets.create(recording.id, word, word, [Event(onset_s, 4, word, "fog")])
            for onset_s in (20, 22)
        ]
        edits = AnnotationEdits(self.database, user, recording.id, sets[0])
        for onset_s in (30, 40):
            edits.apply(f"e{onset_s}", None, Event(onset_s, 1, word, "stop"))
        edits.undo()
        desk.videos.attach(recording.id, uploads.received(user, receipts[1]))
        desk.cleanings.accept(recording.id, {"remove": [1]})
        desk.templates.save(word, {"labels": {word: "fog"}})
        drop = imports.begin(desk, study, Draft(files=[], title=word, people=[Member(word)]))
        self.database.rows("UPDATE imports SET state = 'paired' WHERE id = ?", drop)
        return {
            "study": study,
            "deleted_study": gone,
            "recording": recording.id,
            "deleted_recording": removed.id,
            "subject": f"{word}1",
            "set": sets[0],
            "other_set": sets[1],
            "template": next(iter(desk.templates.titles())),
            "import": drop,
            "receipt": more,
            "signals_receipt": receipts[0],
            "upload": upload("unfinished", b"1234"),
            "job": desk.prefetch(checkup, [desk.recordings.get(recording.id).source]).key,
        }
