"""Trying to make a panel or block, and what to show in its place if that fails."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from gaitdash.model.errors import InputError, Unavailable
from gaitdash.views.scene import Scene
from gaitdash.workspace.access import NotAllowed
from gaitdash.workspace.desk import NotReady
from gaitdash.workspace.jobs import Job
from gaitdash.workspace.limits import DISK_FULL, is_disk_full

_Shown = TypeVar("_Shown")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attempt(Generic[_Shown]):
    state: Literal["ready", "partial", "waiting", "empty"]
    """While it is `partial` or `waiting`, the page asks again."""
    shown: _Shown | None = None
    job: Job | None = None
    """What it waits for, or what stopped."""
    lack: str = ""
    error: str = ""


def attempt(make: Callable[[Scene], _Shown], scene: Scene) -> Attempt[_Shown]:
    try:
        shown = make(scene)
    except NotReady as wait:
        return Attempt("waiting" if wait.job.active else "empty", job=wait.job)
    except Unavailable as lack:
        return Attempt("empty", lack=str(lack))
    except (InputError, NotAllowed) as error:
        return Attempt("empty", error=str(error))
    except Exception as error:
        if is_disk_full(error):
            return Attempt("empty", error=DISK_FULL)
        _log.exception("A view failed")
        words = (
            f"A fault in gaitdash stopped this view ({type(error).__name__}). The server's log has details."
        )
        return Attempt("empty", error=words)
    stopped = next((job for job in scene.awaited if not job.active), None)
    return Attempt("partial" if any(job.active for job in scene.awaited) else "ready", shown, stopped)


def job_words(job: Job) -> str:
    if not job.active:
        return job.message
    doing = (
        f"{job.message} Waiting for a worker".strip() if job.state == "queued" else job.message or "Computing"
    )
    return f"{doing} …"
