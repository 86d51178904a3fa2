"""Events: what happened when."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from gaitdash.model.errors import Question
from gaitdash.model.intervals import Span
from gaitdash.model.storable import storable

ACTIVITY_KINDS = ("walk", "stand", "tap")

KIND_TITLES = {
    "walk": "Walking",
    "stop": "Commanded stop",
    "fog": "Freeze",
    "stand": "Standing",
    "turn": "Turn or other trigger",
    "tap": "Tapping",
    "bad": "Unusable",
    "heel_strike_r": "Right heel strike",
    "heel_strike_l": "Left heel strike",
    "cycle": "Cycle mark",
}
"""The kinds that the methods know. Any other kind is the user's own."""

STOP_ONSET_HINT = "A stop's onset is the complete standstill, which comes 1 to 2 s after the command."


@storable
@dataclass(frozen=True, order=True)
class Event:
    onset_s: float
    duration_s: float
    label: str
    """As typed."""
    kind: str

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


@storable
@dataclass(frozen=True)
class Annotations:
    """What annotation files say about one recording."""

    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: tuple[Question, ...] = ()
    """Guesses that the user should confirm."""
    task: str | None = None


def spans_of(events: Iterable[Event], kinds: Collection[str]) -> list[Span]:
    return [(event.onset_s, event.end_s) for event in events if event.kind in kinds]


def kind_title(kind: str) -> str:
    return "Whole recording" if kind == "all" else KIND_TITLES.get(kind, kind)
