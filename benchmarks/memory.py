"""The most memory that a process and its children hold at one time."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil


class PeakMemory:
    """Resident sizes, summed every 0.1 s. A file that two processes map therefore counts twice."""

    def __init__(self, pid: int) -> None:
        self.bytes = 0
        self._process = psutil.Process(pid)
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    def against(self, recording: Path) -> str:
        return f"{self.bytes / 1e9:.1f} GB of {1 + 3 * recording.stat().st_size / 1e9:.1f} allowed"

    def _watch(self) -> None:
        while not self._ended.wait(0.1):
            with suppress(psutil.Error):
                family = (self._process, *self._process.children(recursive=True))
                self.bytes = max(self.bytes, sum(each.memory_info().rss for each in family))
