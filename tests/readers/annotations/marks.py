"""The events that every format's sample holds."""

from gaitdash.model.recording import InputFile
from gaitdash.model.settings.reading import AnnotationSettings
from gaitdash.readers.files import read_annotations
from tests.real_data import real

SPANS = [(1.5, 3.75, "Freezing"), (6.25, 7.5, "stop"), (62.0, 70.125, "turn")]
EXPECTED = [(1.5, 2.25, "fog"), (6.25, 1.25, "stop"), (62.0, 8.125, "turn")]


def clock(time_s):
    return f"00:{time_s // 60:02.0f}:{time_s % 60:06.3f}"


def read_real(*samples):
    files = [InputFile(real(sample).name, real(sample)) for sample in samples]
    return read_annotations(files, AnnotationSettings(), None, None)


def found(annotations):
    return [(round(e.onset_s, 6), round(e.duration_s, 6), e.kind) for e in annotations.events]
