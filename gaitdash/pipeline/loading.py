"""Quicker starts and ends for a process of our own, and quicker turns for its threads."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_for_good() -> Iterator[None]:
    """For imports. What they make lives to the end, so the collector need not search it, now or at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def take_short_turns() -> None:
    """After each call to NumPy, a thread would otherwise wait up to 5 ms for one that runs Python."""
    sys.setswitchinterval(0.0003)
