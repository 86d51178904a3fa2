"""The workspace as one user sees it. Pages go through a desk, which checks every id that a request names."""

import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from gaitdash.model.errors import InputError
from gaitdash.pipeline.source import Source
from gaitdash.pipeline.step import Step
from gaitdash.workspace.annotation_sets import AnnotationSets
from gaitdash.workspace.cache import NotCached
from gaitdash.workspace.cleanings import Cleanings
from gaitdash.workspace.cohorts import Cohorts
from gaitdash.workspace.jobs import Job, Order
from gaitdash.workspace.recordings import Recordings, SortedFiles, sort_files
from gaitdash.workspace.sharing import Sharing
from gaitdash.workspace.studies import Studies
from gaitdash.workspace.templates import Templates
from gaitdash.workspace.videos import Videos
from gaitdash.workspace.workspace import Workspace

_Value = TypeVar("_Value")

# Most jobs that follow a click are done by then, which saves the page a second request. It is for the whole
# request, or a panel with several parts would hold back those that are ready.
_BRIEF_WAIT_S = 0.4


class NotReady(Exception):
    """The result's job is waiting, running, cancelled or failed."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.message)
        self.job = job


class Desk:
    def __init__(self, workspace: Workspace, user: str) -> None:
        self.workspace = workspace
        self.user = user
        self._patience_s = _BRIEF_WAIT_S
        self.studies = Studies(workspace.database, user)
        self.sharing = Sharing(workspace.database, user)
        self.recordings = Recordings(workspace.database, user)
        self.cleanings = Cleanings(workspace.database, user)
        self.annotation_sets = AnnotationSets(workspace.database, user)
        self.videos = Videos(workspace.database, user)
        self.cohorts = Cohorts(workspace.database, user)
        self.templates = Templates(workspace.database, user)

    def dropped(self, receipts: Sequence[str]) -> SortedFiles:
        files = [self.workspace.uploads.received(self.user, str(receipt)) for receipt in receipts]
        self.workspace.jobs.forget_refused()
        return sort_files(files, self.workspace.originals)

    def fetch(self, step: Step[_Value], sources: Sequence[Source], **params: Any) -> _Value:
        """A step's cached value. If there is none yet, a worker is set to it and NotReady is raised."""
        key = step.key(sources, params)
        try:
            return self.workspace.cache.get(key)
        except NotCached:
            job, new = self._submit(key, step, sources, params, urgent=True)
        if new and self._patience_s > 0:
            began = time.monotonic()
            self.workspace.jobs.wait(key, self._patience_s)
            self._patience_s -= time.monotonic() - began
            job = self.workspace.jobs.get(key) or job
        try:
            return self.workspace.cache.get(key)
        except NotCached:
            raise waiting_on(job) from None

    def prefetch(self, step: Step[Any], sources: Sequence[Source], **params: Any) -> Job | None:
        """Have a step computed in the background. Returns its job, or None if the value is there."""
        key = step.key(sources, params)
        return (
            None if key in self.workspace.cache else self._submit(key, step, sources, params, urgent=False)[0]
        )

    def _submit(
        self, key: str, step: Step[Any], sources: Sequence[Source], params: dict[str, Any], *, urgent: bool
    ) -> tuple[Job, bool]:
        arguments = {"key": key, "name": step.name, "sources": list(map(asdict, sources)), "params": params}
        order = Order(key, "gaitdash.workspace.worker:run_step", arguments, step.owner(sources))
        subject = f"{len(sources)} recordings" if step.pooled else sources[0].name
        return self.workspace.jobs.submit(order, self.user, f"{step.title} · {subject}", urgent=urgent)


def waiting_on(job: Job) -> Exception:
    return InputError(job.message, job.questions) if job.state == "refused" else NotReady(job)
