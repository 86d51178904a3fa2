"""A slot: one warm worker process, watched while it works. In a shared pool, one killed worker fails every job."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from loky.backend import get_context

from gaitdash.workspace import worker
from gaitdash.workspace.jobs import Order
from gaitdash.workspace.limits import GB, Limits
from gaitdash.workspace.parent import starting_workers
from gaitdash.workspace.worker import Failure, Progress

POLL_S = 0.25

LOST = Failure("queued", "")
"""The worker died, so the job may be tried again."""
ABANDONED = Failure("cancelled", "")

_MOST_IDLE_BYTES = GB // 2
# The analyses run their own threads, which BLAS threads would only fight.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Slot:
    def __init__(self, task: Callable[[Order, Progress], Any], limits: Limits, *, warm: bool = True) -> None:
        """`task` runs in the worker. A slot that is not `warm` has a process only once it has had a job."""
        self._task = task
        self._limits = limits
        self._warm = warm
        self._process: Any = None
        if warm:
            self._start()

    def run(self, order: Order, progress: Progress, wanted: Callable[[], bool]) -> Any:
        """What the task returns, or else the Failure for which its process was ended."""
        if not (self._process and self._process.is_alive()):
            self.stop()
            self._start()
        reusable = False
        try:
            finished, outcome = self._watch(order, progress, wanted)
            # What a large job took is not always handed back to the system.
            reusable = finished and self._memory_bytes() < _MOST_IDLE_BYTES
            return outcome
        finally:
            if not reusable:
                self.stop()

    def warm_up(self) -> None:
        if self._warm and not self._process:
            self._start()

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            if process.is_alive():
                psutil.Process(process.pid).kill()
            process.join()
            self._pipe.close()

    def _watch(self, order: Order, progress: Progress, wanted: Callable[[], bool]) -> tuple[bool, Any]:
        allowed_s = self._limits.time_s * max(order.recordings, 1)
        deadline = time.monotonic() + allowed_s
        try:
            self._pipe.send(order)
        except OSError:
            return False, LOST
        while True:
            try:
                finished, content = self._pipe.recv() if self._pipe.poll(POLL_S) else (False, None)
            except (EOFError, OSError):
                return False, LOST
            if finished:
                return True, content
            if content:
                progress(*content)
            if not wanted():
                return False, ABANDONED
            if self._memory_bytes() > self._limits.memory_bytes:
                limit = f"memory limit of {self._limits.memory_bytes / GB:.3g} GB"
                return False, _past(limit, "GAITDASH_JOB_MEMORY_GB")
            if time.monotonic() > deadline:
                return False, _past(f"time limit of {allowed_s / 60:g} min", "GAITDASH_JOB_MINUTES")

    def _memory_bytes(self) -> int:
        """Less mapped files, which the system can take back at any time."""
        try:
            memory = psutil.Process(self._process.pid).memory_info()
        except psutil.Error:
            return 0
        return memory.rss - getattr(memory, "shared", 0)

    def _start(self) -> None:
        context = get_context("loky")
        self._pipe, theirs = context.Pipe()
        process = context.Process(
            target=worker.serve, args=(theirs, self._task, os.getpid()), env=_ENVIRONMENT, daemon=True
        )
        with starting_workers():
            process.start()
        theirs.close()
        self._process = process
        _give_way(process.pid)


def _give_way(pid: int) -> None:
    """A click should be answered at once, however much is being computed."""
    with suppress(psutil.Error):
        if sys.platform == "win32":
            psutil.Process(pid).nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            psutil.Process(pid).nice(os.nice(0) + 5)


def _past(limit: str, setting: str) -> Failure:
    return Failure("failed", f"This was stopped at its {limit}. Use a shorter recording, or raise {setting}.")
