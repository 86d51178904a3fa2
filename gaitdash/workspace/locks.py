"""Locks on files. The system frees one when its holder is killed, which tells leftovers from work in hand."""

import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from gaitdash.workspace.database import new_id

# A lock's file is made a moment before it is locked.
_SURELY_LOCKED_AFTER_S = 10


@contextmanager
def held(path: Path) -> Iterator[None]:
    """For a lock that only saves work, so that one deleted with its folder is done without."""
    try:
        with ExitStack() as stack:
            with suppress(FileNotFoundError):
                path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(path).acquire(poll_interval=0.01))
            yield
    finally:
        remove_unless_held(path)


def remove_unless_held(lock: Path) -> None:
    with suppress(OSError):
        if lock.exists():
            FileLock(lock, timeout=0).acquire().lock.release()
            lock.unlink()


@contextmanager
def temporary_folder(root: Path) -> Iterator[Path]:
    """A folder in `root`. If its user is killed, the next one clears it away."""
    root.mkdir(parents=True, exist_ok=True)
    sweep_folders(root)
    path = root / new_id()
    try:
        with FileLock(path.with_suffix(".lock")):
            path.mkdir()
            yield path
    finally:
        _discard_unless_held(path)


def sweep_folders(root: Path) -> None:
    for path in root.glob("*"):
        with suppress(OSError):
            if path.is_dir() or path.stat().st_mtime < time.time() - _SURELY_LOCKED_AFTER_S:
                _discard_unless_held(path.with_suffix(""))


def _discard_unless_held(folder: Path) -> None:
    lock = folder.with_suffix(".lock")
    with suppress(OSError):
        with FileLock(lock, timeout=0):
            shutil.rmtree(folder, ignore_errors=True)
        lock.unlink()
