"""What was read from a recording's files, as plain JSON. It computes and stores nothing."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gaitdash.model.events import Annotations
from gaitdash.model.recording import Recording
from gaitdash.model.settings import Settings
from gaitdash.pipeline.inputs import gather, unread_events
from gaitdash.pipeline.run import with_bad_spans
from gaitdash.readers import files
from gaitdash.readers.assemble import assemble, assemble_events


def describe(
    signals: Sequence[Path] | Recording, event_files: Sequence[Path], settings: Settings, scratch: Path
) -> dict[str, Any]:
    recording, name = None, None
    paths = [] if isinstance(signals, Recording) else signals
    recorded, annotated = gather(paths, event_files, scratch)
    if isinstance(signals, Recording):
        recording = signals
    elif signals:
        recording = files.read_signals(recorded, settings.read, scratch, settings.align)
        name = Path(recorded[0].name).stem
    annotations = Annotations()
    if annotated:
        annotations = files.read_annotations(annotated, settings.annotations, name, recording)

    read: Recording | Annotations
    if recording is None:
        read = assemble_events(annotations, settings)
    else:
        read = recording = with_bad_spans(assemble(recording, annotations, settings), settings)
    return {
        "duration": recording.duration_s if recording else None,
        "channels": [
            {"name": each.name, "type": each.type, "role": each.role, "rate": each.rate_hz, "unit": each.unit}
            for each in (recording.channels if recording else ())
        ],
        "events": [
            {"onset": each.onset_s, "duration": each.duration_s, "label": each.label, "kind": each.kind}
            for each in read.events
        ],
        "warnings": [*read.warnings, *([] if event_files else unread_events(paths))],
        "questions": [{"setting": doubt.setting, "text": doubt.text} for doubt in read.doubts],
        "devices": [device.summary() for device in (recording.devices if recording else ())],
        "task": read.task,
        "simulated": bool(recording and recording.simulated),
    }
