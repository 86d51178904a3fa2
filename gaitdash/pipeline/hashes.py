"""The hashes of users' files. It imports little, so that a command can hash while it loads the rest."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gaitdash.model.errors import InputError


def sha256_of(path: Path) -> str:
    try:
        if path.is_dir():
            raise InputError(f"{path.name}: is a folder, and a file is needed.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path.name}: is a pipe or device, and a file is needed.")
        with path.open("rb") as stream:
            digest = hashlib.sha256()
            # Large blocks, since after each one this thread waits its turn with the one that imports.
            while block := stream.read(2**24):
                digest.update(block)
            return digest.hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be opened: {error.strerror}.") from None


def hashing_ahead(paths: Iterable[Path]) -> Callable[[Path], str]:
    """`sha256_of`, which has begun on these files."""
    thread = ThreadPoolExecutor(1)
    begun = {path: thread.submit(sha256_of, path) for path in paths}
    thread.shutdown(wait=False)
    return lambda path: begun[path].result() if path in begun else sha256_of(path)
