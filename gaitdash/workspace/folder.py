"""Where the data folder is, and its format version."""

import os
import sqlite3
import struct
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

from gaitdash.model.errors import InputError

DATABASE_NAME = "gaitdash.sqlite"
UPGRADE_LOCK = "upgrade.lock"
SCRATCH = "scratch"
FORMAT_VERSION = 1
"""The files of `schema/N` bring a folder from version N − 1 to N. Those of a released version never change."""


def data_folder(given: str | Path | None = None) -> Path:
    chosen = given or os.environ.get("GAITDASH_DATA") or user_data_path("gaitdash", appauthor=False)
    return Path(chosen).expanduser().resolve()


class NewerFormat(InputError):
    """What a later release wrote is never read, and never changed."""


def refuse_newer(place: object, version: int, way_out: str = "") -> None:
    if version > FORMAT_VERSION:
        raise NewerFormat(
            f"{place}: was written by a newer gaitdash (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Nothing was changed. Upgrade gaitdash{way_out}."
        )


def stored_version(folder: Path) -> int:
    """The folder's format version, 0 if it is new. A newer one is refused before anything is written."""
    path = folder / DATABASE_NAME
    if not path.exists():
        return 0
    log = path.with_name(f"{path.name}-wal")
    # Even a read-only connection writes beside the database, unless told that it cannot change. It then
    # passes over the log, so that is read by hand, and first, as its pages move to the database.
    version = _logged_version(log)
    try:
        try:
            version = max(version, _version(path, "immutable=1"))
        except sqlite3.DatabaseError:
            if not log.exists():
                raise
            if version <= FORMAT_VERSION:
                version = _version(path, "mode=ro")  # It was caught in the middle of that move.
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: cannot be opened ({error}). Restore it from a backup.") from None
    refuse_newer(folder, version, ", or choose another folder with --data")
    return version


def _version(path: Path, options: str) -> int:
    with closing(sqlite3.connect(f"{path.as_uri()}?{options}", uri=True, timeout=30)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def _logged_version(log: Path) -> int:
    """The version in the last committed copy of page 1, if any. The layout is in sqlite.org/fileformat.html."""
    committed = written = 0
    with suppress(OSError, struct.error), log.open("rb") as stream:
        page_bytes, log_salt = struct.unpack(">8xI4x8s8x", stream.read(32))
        while True:
            page, commits, salt, version = struct.unpack(">II8s8x60xi", stream.read(88))
            if salt != log_salt or page_bytes < 512:
                break
            written = version if page == 1 else written
            committed = written if commits else committed
            stream.seek(page_bytes - 64, os.SEEK_CUR)
    return committed


def upgrade(connection: sqlite3.Connection, to: int = FORMAT_VERSION) -> None:
    """Each version's step is taken whole or not at all."""
    for version in range(connection.execute("PRAGMA user_version").fetchone()[0] + 1, to + 1):
        files = sorted((Path(__file__).parent / "schema" / str(version)).glob("*.sql"))
        script = "\n".join(file.read_text("utf-8") for file in files)
        connection.executescript(f"BEGIN;\n{script}\nPRAGMA user_version = {version};\nCOMMIT;")


def prepare(folder: Path) -> None:
    """Create the folder, or bring it to the current format."""
    if stored_version(folder) == FORMAT_VERSION:
        return
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(folder / UPGRADE_LOCK), closing(sqlite3.connect(folder / DATABASE_NAME)) as connection:
            upgrade(connection)
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: cannot be used as the data folder: {cause}.") from None
