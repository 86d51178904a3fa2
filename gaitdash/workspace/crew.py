"""A command's worker processes. It imports little, so that they can load while the command does."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from queue import SimpleQueue
from typing import Self, TypeVar

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

from gaitdash.workspace.parent import end_with, starting_workers

_Value = TypeVar("_Value")

ENDED = "Its process ended, perhaps for lack of memory."

_BYTES_PER_WORKER = 2**30


class Crew:
    """Each worker has an executor to itself, since in a shared pool one that is killed fails all."""

    def __init__(self, most: int, module: str) -> None:
        """The workers start at once, and import `module`."""
        self._module = module
        self._size = max(min(cpu_count(), most, psutil.virtual_memory().available // _BYTES_PER_WORKER), 1)
        self._idle: SimpleQueue[ProcessPoolExecutor] = SimpleQueue()
        self._started: list[ProcessPoolExecutor] = []
        for _ in range(self._size):
            self._idle.put(self._start())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for executor in self._started:
            executor.shutdown(kill_workers=True)

    def each(
        self, calls: Sequence[Callable[[], _Value]], finished: Callable[[], None] = lambda: None
    ) -> list[_Value | str]:
        """What each call returns, or ENDED. They are begun in order."""

        def carry_out(call: Callable[[], _Value]) -> _Value | str:
            executor = self._idle.get()
            try:
                result: _Value | str = executor.submit(call).result()
            except BrokenProcessPool:
                result, executor = ENDED, self._start()
            finally:
                self._idle.put(executor)
            finished()
            return result

        threads = ThreadPoolExecutor(self._size)
        try:
            return list(threads.map(carry_out, calls))
        finally:
            # After Ctrl+C, the calls in hand are not awaited. They end with their workers.
            threads.shutdown(wait=False, cancel_futures=True)

    def _start(self) -> ProcessPoolExecutor:
        # The analyses run their own threads, which BLAS threads would only fight.
        executor = ProcessPoolExecutor(
            1, initializer=_prepare, initargs=(os.getpid(), self._module), env={"OPENBLAS_NUM_THREADS": "1"}
        )
        self._started.append(executor)
        with starting_workers():
            executor.submit(int)  # An executor has no process before its first call.
        return executor


def _prepare(parent_id: int, module: str) -> None:
    end_with(parent_id)
    import_module(module)
