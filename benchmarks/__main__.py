"""Prints the table of docs/performance.md. It takes about ten minutes and 15 GB of disk, on an idle machine.

python -m benchmarks [PART ...]
"""

import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from benchmarks import browser, commands, recordings

_MOST_WITHHELD = 0.05


def main(wanted: list[str]) -> None:
    # As for users, and for the baseline's libraries, the code is compiled once and not at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        files = recordings.write(scratch)
        longer = cache(lambda: recordings.lengthened(files[0], 10))
        parts: dict[str, Callable[[], Iterator[tuple[str, str]]]] = {
            "commands": lambda: commands.measure(scratch, files),
            "browser": lambda: browser.measure(scratch, files),
            "study": lambda: commands.measure_study(scratch, files),
            "longer": lambda: commands.measure_longer(scratch, files, longer()),
            "longer-browser": lambda: browser.measure_longer(scratch, files, longer()),
        }
        if unknown := set(wanted) - set(parts):
            sys.exit(f"There is no part called {', '.join(unknown)}. The parts are {', '.join(parts)}.")
        print(
            f"{psutil.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}"
        )
        for part in wanted or parts:
            before = psutil.cpu_times()
            for what, result in parts[part]():
                print(f"| {what} | {result} |", flush=True)
            if (withheld := _withheld_since(before)) > _MOST_WITHHELD:
                print(f"The host withheld {withheld:.0%} of the cores' time in `{part}`. Run that again.")


def _withheld_since(before: Any) -> float:
    """The share of working time that a virtual machine's host gave to others. Only Linux tells."""
    now = psutil.cpu_times()
    stolen, *worked = (
        getattr(now, name, 0) - getattr(before, name, 0) for name in ("steal", "user", "nice", "system")
    )
    return stolen / (stolen + sum(worked))


if __name__ == "__main__":
    main(sys.argv[1:])
