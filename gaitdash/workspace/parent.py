"""A worker ends with the process that started it, even one that was killed, and leaves Ctrl+C to that process."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker

import psutil


@contextmanager
def starting_workers() -> Iterator[None]:
    """A worker inherits this thread's mask, so Ctrl+C while it loads prints no traceback."""
    if sys.platform == "win32":
        yield
    else:
        resource_tracker.ensure_running()  # Starting it clears the mask.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def end_with(parent_id: int) -> None:
    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
