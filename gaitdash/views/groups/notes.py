"""What each note of a pooled table is about, which decides where a view shows it."""

from collections.abc import Iterable
from enum import Enum

from gaitdash.pipeline.groups import CLEANING_DIFFERS


class Topic(Enum):
    """Each value is a phrase of pipeline/groups.py, since a table's notes are plain text."""

    LEFT_OUT = ": Left out. "
    COPIES = " are copies of one recording"
    CLEANING = CLEANING_DIFFERS
    ELECTRODES = "Subjects differ in electrodes"
    FEW_SEGMENTS = " segments in all"


def about(notes: Iterable[str], *topics: Topic) -> list[str]:
    return [note for note in notes if any(topic.value in note for topic in topics)]
