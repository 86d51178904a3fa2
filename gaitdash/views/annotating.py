"""A set of annotations as the Annotate page works on it: its events, a second rater's, and the candidates."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from gaitdash.analysis import agreement, freeze_index
from gaitdash.analysis.freezing import looked_for
from gaitdash.model import intervals
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import Annotations, Event, spans_of
from gaitdash.model.intervals import Span
from gaitdash.pipeline.freezing import LEG_ROLE, leg_freeze_index, marked_events
from gaitdash.pipeline.source import FileRef, Source
from gaitdash.views.rights import may
from gaitdash.views.scene import Scene
from gaitdash.workspace.access import Role
from gaitdash.workspace.annotation_edits import AnnotationEdits, Change, as_analysed
from gaitdash.workspace.annotation_events import with_ids
from gaitdash.workspace.annotation_sets import IMPORTED

_CHANGES_SHOWN = 200


class Sheet:
    def __init__(self, scene: Scene, set_id: str) -> None:
        """An empty `set_id` means the set in use."""
        self.scene = scene
        self._desk, self._recording_id = scene.desk, scene.stored.id
        self._sets = scene.desk.annotation_sets
        self.set = (
            self._sets.get(self._recording_id, set_id) if set_id else self._sets.in_use(self._recording_id)
        )

    @cached_property
    def stored_events(self) -> dict[str, Event]:
        """Before [labels], so that a label's kind can still be changed on Review for every set at once."""
        if self.set.id != IMPORTED:
            return self._sets.events(self._recording_id, self.set.id)
        return with_ids(self._read(self.scene.stored.files, one_rater=False).events)

    @cached_property
    def events_by_id(self) -> dict[str, Event]:
        return as_analysed(self.stored_events, self.scene.stored.files.settings.labels)

    @property
    def events(self) -> list[Event]:
        return sorted(self.events_by_id.values())

    @cached_property
    def edits(self) -> AnnotationEdits:
        return AnnotationEdits(
            self._desk.workspace.database, self._desk.user, self._recording_id, self.set.id
        )

    def edit(self, event_id: str, seen: Event | None, wanted: Event | None, action: str) -> str:
        """Returns the set that took the change: the imported annotations hand it to a copy."""
        duration_s = self.scene.as_imported().recording.duration_s
        if wanted and (wanted.onset_s > duration_s or wanted.end_s < 0):
            raise InputError(f"The event would lie outside the recording, which lasts {duration_s:.3f} s.")
        if self.set.id != IMPORTED:
            self.edits.apply(event_id, seen, wanted, action)
            return self.set.id
        imported = self.stored_events.values()
        with self._desk.workspace.database.transaction():
            copy = Sheet(self.scene, self._sets.copy_for_edits(self._recording_id, imported))
            copy.edits.apply(event_id, seen, wanted, action)
        return copy.set.id

    def copy(self, name: str, *, with_freezes: bool) -> str:
        frozen = {id for id, event in self.events_by_id.items() if event.kind == "fog" and not with_freezes}
        origin = f"copied from {self.set.name}{'' if with_freezes else ', without its freezes'}"
        kept = (event for id, event in self.stored_events.items() if id not in frozen)
        return self._sets.create(self._recording_id, name, origin, kept)

    def add_file(self, files: tuple[FileRef, ...]) -> tuple[str, Sequence[str]]:
        """A rater's file as a new set. Returns its id, and the reader's warnings."""
        self._desk.recordings.get(self._recording_id, Role.EDITOR)
        source = replace(self.scene.stored.files, annotations=files)
        # How the recording's own annotation file is read, such as which tiers, may not fit this one.
        picked = {"name": source.settings.annotations.name}
        try:
            found = self._read(replace(source, layer=source.layer | {"annotations": picked}), one_rater=True)
        except InputError:
            found = self._read(source, one_rater=True)
        name = PurePosixPath(files[0].name)
        set_id = self._sets.create(self._recording_id, name.stem, f"read from {name.name}", found.events)
        known = self.scene.as_imported().recording.warnings
        return set_id, [warning for warning in found.warnings if warning not in known]

    def state(self, since: int | None) -> dict[str, Any]:
        """For assets/annotate. With `since`, of the events only those that changed after that revision."""
        stored, video = self.scene.stored, self._desk.videos.of(self._recording_id)
        sets = self._sets.of(self._recording_id)
        state: dict[str, Any] = {
            "set": asdict(self.set),
            "sets": [asdict(each) for each in sets],
            "may_edit": may(self._desk, self._desk.recordings.get(self._recording_id).study_id),
            "can": self.edits.can(),
            "rated": stored.files.settings.freezes_rated,
            "video": video
            and {"name": video.file.name, "tag": video.file.sha256[:12], "offset_s": video.offset_s},
        }
        if since == self.set.revision:
            return state
        state["history"] = [_described(change) for change in self.edits.history(most=_CHANGES_SHOWN)]
        if since is None:
            return state | {"events": {id: _fields(event) for id, event in self.events_by_id.items()}}
        latest = {change.event_id: change.became for change in reversed(self.edits.history(after=since))}
        shown = as_analysed({id: each for id, each in latest.items() if each}, stored.files.settings.labels)
        return state | {"changed": {id: _fields(shown.get(id)) for id in latest}}

    def candidates(self) -> dict[str, Any]:
        """A candidate is only ever a span here. It counts once a person has added a freeze for it."""
        recording = self.scene.as_imported().recording
        if not any(channel.role == LEG_ROLE for channel in recording.channels):
            return {}
        source = self.scene.stored.files.changed(self.scene.selection.layer)
        try:
            index = self._desk.fetch(leg_freeze_index, [source])
        except Unavailable as lack:
            return {"spans": [], "lack": str(lack)}
        events, rejected = self.events, self._sets.verdicts(self._recording_id, self.set.id)
        freezes = spans_of(events, {"fog"})
        events += [Event(start, end - start, "", "bad") for start, end in source.settings.bad_spans]

        def described(span: Span) -> dict[str, Any]:
            marked = bool(intervals.clip(freezes, span))
            return {"start": span[0], "end": span[1], "frozen": True if marked else rejected.get(span)}

        return {
            "spans": list(
                map(described, freeze_index.candidates(index, events, source.settings.freeze_index))
            )
        }

    def compared_with(self, other: "Sheet") -> dict[str, Any]:
        first, second = self.events, other.events
        task = agreement.task_of_both(first, second, (0.0, self.scene.as_imported().recording.duration_s))
        found = agreement.agreement(first, second, task)
        unrated = [sheet.set.name for sheet in (self, other) if not looked_for(sheet.events, False)]
        return {
            "agreement": asdict(found),
            "notes": [*found.notes, *(f"{name} marks no freeze." for name in unrated)],
            "freezes": spans_of(second, {"fog"}),
            "spans": [
                {"start": each.start_s, "end": each.end_s, "by": (self, other)[each.marked_by].set.name}
                | {"frozen": frozen}
                for each, frozen in self._disagreements(other)
            ],
        }

    def decide(self, other: "Sheet | None", span: Span, frozen: bool | None) -> None:
        """About a disagreement with another set, or else about a candidate."""
        self._sets.decide(self._recording_id, self._topic(other) if other else self.set.id, span, frozen)

    def save_consensus(self, other: "Sheet", rest: bool | None) -> str:
        """`rest` says whether the disagreements that nobody decided are freezes."""
        judged = self._disagreements(other)
        undecided = sum(frozen is None for _, frozen in judged)
        if undecided and rest is None:
            raise InputError(
                f"{undecided} of {len(judged)} disagreements are undecided. Decide them, or say what they count as."
            )
        upheld = [
            (each.start_s, each.end_s) for each, frozen in judged if (rest if frozen is None else frozen)
        ]
        origin = f"the consensus of {self.set.name} and {other.set.name}"
        if undecided:
            origin += f", with {undecided} undecided disagreements as {'freezes' if rest else 'no freeze'}"
        events = agreement.consensus(self.events, other.events, upheld)
        return self._sets.create(self._recording_id, "Consensus", origin, events)

    def _disagreements(self, other: "Sheet") -> list[tuple[agreement.Disagreement, bool | None]]:
        verdicts = self._sets.verdicts(self._recording_id, self._topic(other))
        found = agreement.disagreements(self.events, other.events)
        return [(each, verdicts.get((each.start_s, each.end_s))) for each in found]

    def _topic(self, other: "Sheet") -> str:
        return " ".join(sorted((self.set.id, other.set.id)))

    def _read(self, source: Source, *, one_rater: bool) -> Annotations:
        layer = {name: value for name, value in source.layer.items() if name not in ("labels", "bad_spans")}
        return self._desk.fetch(marked_events, [replace(source, layer=layer)], one_rater=one_rater)


def _fields(event: Event | None) -> tuple[float, float, str, str] | None:
    return (event.onset_s, event.duration_s, event.label, event.kind) if event else None


def _described(change: Change) -> dict[str, Any]:
    was, became = change.was, change.became

    def times(event: Event) -> str:
        return f"{event.onset_s:.2f}–{event.end_s:.2f} s"

    if not was or not became:
        event = was or became
        assert event is not None
        text = f"{'Deleted' if was else 'Added'} {event.label}, {times(event)}"
    elif (was.label, was.kind) != (became.label, became.kind):
        text = f"Changed {was.label} ({was.kind}) to {became.label} ({became.kind}), {times(became)}"
    else:
        verb = "Moved" if abs(was.duration_s - became.duration_s) < 1e-6 else "Resized"
        text = f"{verb} {was.label} from {times(was)} to {times(became)}"
    prefix = {"undo": "Undo: ", "redo": "Redo: ", "accept": "From the freeze index: "}.get(change.action, "")
    return {"text": prefix + text, "user": change.user, "at": change.at, "event": change.event_id}
