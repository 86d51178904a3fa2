"""The freeze index's candidates against the freezes that Daphnet's authors marked."""

from benchmarks.validation.page import Table, percent
from gaitdash.analysis.freeze_index import candidates
from gaitdash.model import intervals
from gaitdash.model.events import spans_of
from gaitdash.pipeline.freezing import leg_freeze_index
from tests.coherence import made
from tests.real_data import real


def freeze_index() -> Table:
    rows = []
    for name in ("S02R01", "S03R03"):
        run = made.opened(real(f"daphnet/{name}.txt"))
        events = run.recording.events
        marked, found = (
            spans_of(events, {"fog"}),
            candidates(leg_freeze_index(run), events, run.settings.freeze_index),
        )
        trial_s = intervals.total(intervals.subtract([(0, run.duration_s)], spans_of(events, {"bad"})))
        met = sum(any(start < b and a < end for a, b in found) for start, end in marked)
        shares = (percent(intervals.total(spans) / trial_s) for spans in (marked, found))
        rows.append((name, f"{trial_s:.0f} s", len(marked), met, *shares))
    header = (
        "Recording",
        "Trial",
        "Marked freezes",
        "Met by a candidate",
        "Time frozen, as marked",
        "By the candidates",
    )
    return Table(header, rows)
