"""Reads annotations from a file's content."""

import pytest

from gaitdash.model.settings.reading import AnnotationSettings
from gaitdash.readers.files import read_annotations, sniff
from tests.readers.saved_tables import stored


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("annotations")


@pytest.fixture(scope="module")
def read(folder):
    def read(content, file_name="marks.txt", recording=None, more=(), **given):
        file = stored(folder, content, file_name)
        assert sniff(file) == "events"
        return read_annotations([file, *more], AnnotationSettings(**given), None, recording)

    return read
