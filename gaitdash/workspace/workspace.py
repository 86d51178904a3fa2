"""The data folder, opened."""

import time
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from gaitdash.workspace import folder, locks
from gaitdash.workspace.cache import Cache
from gaitdash.workspace.database import Database
from gaitdash.workspace.jobs import Jobs
from gaitdash.workspace.limits import Limits
from gaitdash.workspace.originals import Originals
from gaitdash.workspace.uploads import Uploads

_COPY_ABANDONED_AFTER_S = 600


class Workspace:
    def __init__(self, path: Path) -> None:
        self.limits = Limits.from_environment()
        folder.prepare(path)
        self.path = path
        self.database = Database(path / folder.DATABASE_NAME)
        self.originals = Originals(path / "originals")
        self.uploads = Uploads(path / "uploads", self.database, self.originals)
        self.cache = Cache(path / "cache", self.limits.cache_bytes)
        self.jobs = Jobs(path / "jobs.sqlite")

    def scratch(self) -> AbstractContextManager[Path]:
        """A temporary folder inside the data folder, so that patient data lies nowhere else."""
        return locks.temporary_folder(self.path / folder.SCRATCH)

    def sweep_scratch(self) -> None:
        locks.sweep_folders(self.path / folder.SCRATCH)

    def sweep(self) -> None:
        """Clear away what killed processes left. Work in hand is spared."""
        self.sweep_scratch()
        for partial in self.originals.folder.glob("*.partial"):
            with suppress(OSError):
                if partial.stat().st_mtime < time.time() - _COPY_ABANDONED_AFTER_S:
                    partial.unlink()
        self.cache.sweep()
