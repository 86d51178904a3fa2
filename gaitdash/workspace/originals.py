"""Users' files, untouched, each under the hash of its content."""

import hashlib
import os
import shutil
from pathlib import Path
from typing import IO

from gaitdash.model.errors import InputError
from gaitdash.pipeline.hashes import sha256_of
from gaitdash.pipeline.source import FileRef
from gaitdash.workspace.database import new_id


class Originals:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, file: FileRef) -> Path:
        path = self.folder / file.sha256
        if not path.is_file():
            raise InputError(f"{file.name}: is no longer in the data folder. Upload it again.")
        return path

    def adopt(self, path: Path, name: str) -> FileRef:
        """Move a file in from elsewhere in the data folder. It appears whole or not at all."""
        file = FileRef(name, sha256_of(path))
        self.folder.mkdir(exist_ok=True)
        with path.open("rb+") as stream:
            os.fsync(stream.fileno())
        kept = self.folder / file.sha256
        # Uploading a file again mends a stored copy that was damaged.
        if kept.exists() and sha256_of(kept) == file.sha256:
            path.unlink()
        else:
            path.replace(kept)
        # The time tells those who clear unused files that this one has only just come.
        os.utime(kept)
        return file

    def copy_in(self, path: Path) -> FileRef:
        self.folder.mkdir(exist_ok=True)
        partial = self.folder / f"{new_id()}.partial"
        try:
            shutil.copyfile(path, partial)
            return self.adopt(partial, path.name)
        finally:
            partial.unlink(missing_ok=True)


def copy_hashing(source: IO[bytes], target: IO[bytes] | None) -> str:
    """Returns the SHA-256 of what was read."""
    content = hashlib.sha256()
    while block := source.read(2**20):
        content.update(block)
        if target:
            target.write(block)
    return content.hexdigest()


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())
