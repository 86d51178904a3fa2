"""What runs inside a worker process."""

import ctypes
import gc
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from gaitdash.model.errors import InputError, Question, Unavailable
from gaitdash.model.events import Event
from gaitdash.pipeline.context import Context
from gaitdash.pipeline.loading import take_short_turns
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import FileRef, Source
from gaitdash.pipeline.step import find_step
from gaitdash.workspace.cache import Cache
from gaitdash.workspace.jobs import Order, State
from gaitdash.workspace.keeping.running import at_work
from gaitdash.workspace.limits import DISK_FULL, is_disk_full
from gaitdash.workspace.parent import end_with
from gaitdash.workspace.shelf import TooLarge
from gaitdash.workspace.workspace import Workspace

Progress = Callable[[float, str], None]

_LIBRARIES = ("edfio", "scipy.signal", "gaitdash.pipeline.analyses")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    state: State
    message: str
    questions: tuple[Question, ...] = ()


def serve(pipe: Connection, task: Callable[[Order, Progress], Any], server_pid: int) -> None:
    """The life of a worker. It sends `(False, progress)` and `(True, outcome)`, and ends with the server."""
    end_with(server_pid)
    take_short_turns()
    sending = threading.Lock()

    def send(finished: bool, content: Any) -> None:
        with sending:
            pipe.send((finished, content))

    with suppress(EOFError, ConnectionError):
        for module in _LIBRARIES:
            # A job that is already waiting may need none of them.
            if not pipe.poll():
                import_module(module)
        gc.freeze()
        while True:
            outcome = task(pipe.recv(), lambda fraction, doing: send(False, (float(fraction), doing)))
            _give_memory_back()
            send(True, outcome)
            del outcome


def _give_memory_back() -> None:
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@cache
def _workspace(folder: Path) -> Workspace:
    return Workspace(folder)


def carry_out(folder: Path, order: Order, progress: Progress = Context.progress) -> Failure | None:
    module, _, function = order.action.partition(":")
    try:
        if not module.startswith(f"{__package__}."):
            raise LookupError(f"There is no action called {order.action}")
        action, workspace = getattr(import_module(module), function), _workspace(folder)
        with at_work(folder, order.key):
            # It may have been erased on its way here.
            if workspace.jobs.get(order.key):
                action(workspace, progress, **order.arguments)
    except Exception as error:
        return in_words(error)
    return None


def in_words(error: Exception) -> Failure:
    # Words about a file may have been wrapped round the real cause.
    if is_disk_full(error) or is_disk_full(error.__context__):
        return Failure("failed", DISK_FULL)
    if isinstance(error, InputError):
        return Failure("refused", str(error), error.questions)
    if isinstance(error, TooLarge):
        return Failure("failed", str(error))
    if isinstance(error, MemoryError):
        return Failure("failed", "The computer ran out of memory. Close other programs, then try again.")
    _log.error("A job failed", exc_info=error)
    return Failure(
        "failed", f"A fault in gaitdash stopped this ({type(error).__name__}). The server's log has details."
    )


@contextmanager
def carrying_on(stopping: threading.Event) -> Iterator[None]:
    """For one round of a loop that no fault may end."""
    try:
        yield
    except Exception as error:
        if is_disk_full(error):
            _log.error(DISK_FULL)
        else:
            _log.exception("The dispatcher met a fault, and goes on")
        stopping.wait(2)


def run_step(workspace: Workspace, progress: Progress, **arguments: Any) -> None:
    with workspace.scratch() as scratch:
        context = Context(workspace.cache, workspace.originals.path, scratch, progress, keep_samples=True)
        compute(context, workspace.cache, **arguments)


def compute(
    context: Context, cache: Cache, key: str, name: str, sources: list[dict], params: dict[str, Any]
) -> None:
    """Leave a step's result in the cache."""
    step = find_step(name)
    runs = [Run(_source(fields), context) for fields in sources]
    if step.key([run.source for run in runs], params) != key:
        raise InputError("gaitdash has changed since this was asked for. Restart it, and reload the page.")
    with suppress(Unavailable):  # The cache holds the reason.
        step(runs, **params)
    cache.check_fitted(key)


def _source(fields: dict[str, Any]) -> Source:
    return Source(
        tuple(FileRef(**file) for file in fields["signals"]),
        tuple(FileRef(**file) for file in fields["annotations"]),
        fields["layer"],
        None if fields["events"] is None else tuple(Event(**event) for event in fields["events"]),
    )
