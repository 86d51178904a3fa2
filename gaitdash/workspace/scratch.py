"""Temporary files of what needs neither the cache nor the database: `inspect`, `agreement` and the Python API."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gaitdash.model.errors import InputError
from gaitdash.workspace import locks
from gaitdash.workspace.folder import SCRATCH, data_folder, stored_version

_log = logging.getLogger(__name__)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Inside the data folder, so that an unpacked recording lies nowhere else, even after a kill."""
    with ExitStack() as stack:
        folder = data_folder()
        try:
            stored_version(folder)  # A newer release's folder is left untouched.
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            scratch = stack.enter_context(locks.temporary_folder(folder / SCRATCH))
        except (InputError, OSError) as error:
            _log.warning("warning: temporary files go to the system's folder, not the data folder. %s", error)
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        yield scratch
