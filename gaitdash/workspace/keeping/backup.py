"""Backups of a folder that is in use, and the way back from one.

A backup is a zip or a folder with the database, the originals that it names, and a list of their hashes.
"""

import json
import os
import re
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from gaitdash._version import __version__
from gaitdash.model.errors import InputError
from gaitdash.workspace.database import now
from gaitdash.workspace.folder import DATABASE_NAME, SCRATCH, UPGRADE_LOCK, refuse_newer, stored_version
from gaitdash.workspace.keeping.tables import files_in_use, files_of_drafts
from gaitdash.workspace.originals import copy_hashing, flush_to_disk

_MANIFEST = "backup.json"
_FORMAT = "gaitdash backup"
_MEMBER = re.compile(rf"{re.escape(DATABASE_NAME)}|originals/[0-9a-f]{{64}}")
_STAGE = "restoring"
_NO_DATA = {_STAGE, SCRATCH, UPGRADE_LOCK, "lost+found", ".DS_Store"}

_Open = Callable[[str], IO[bytes]]


@dataclass(frozen=True)
class Contents:
    originals: int
    lacking: list[str]
    """The names of files that were already missing or damaged in the data folder."""


def back_up(folder: Path, out: Path) -> Contents:
    """`out` is a zip if its name says so. It appears only once it has been read back and found whole."""
    # No Workspace is opened: that would upgrade the folder, and a backup is what comes before an upgrade.
    version, out = stored_version(folder), out.resolve()
    if not version:
        raise InputError(f"{folder}: is no data folder of gaitdash. Name the right one with --data.")
    if out.is_relative_to(folder):
        raise InputError(f"{out}: lies inside the data folder. Choose a place outside it.")
    as_zip = out.suffix.lower() == ".zip"
    if out.exists() and (as_zip or not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: exists already, and a backup replaces nothing. Choose a new name.")
    try:
        (out.parent if as_zip else out).mkdir(mode=0o700, parents=True, exist_ok=True)
        beside = out.parent if as_zip else out
        with tempfile.TemporaryDirectory(".partial", "backup-", beside) as temporary:
            stage = Path(temporary)
            made = stage / ("backup.zip" if as_zip else "backup")
            with _writing(made, as_zip) as create:
                contents = _write(folder, version, stage / "snapshot", create)
            with _reading(made) as open_member:
                _verify(out, open_member, None)
            for path in [made] if as_zip else made.rglob("*"):
                if path.is_file():
                    path.chmod(0o600)
                    flush_to_disk(path)
            if as_zip:
                made.replace(out)
            else:
                for name in ("originals", DATABASE_NAME, _MANIFEST):
                    (made / name).replace(out / name)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{out}: the backup was not made: {_cause(error)}.") from None
    return contents


def restore(backup: Path, folder: Path) -> Contents:
    """Into a folder that is new or empty. The database comes last, so half a restore is no data folder."""
    stored_version(folder)
    stage = folder / _STAGE
    try:
        _require_empty(folder)
        with _reading(backup) as open_member:
            _manifest(backup, open_member)
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # A server that starts meanwhile waits for this lock before it makes a database.
            with FileLock(folder / UPGRADE_LOCK, timeout=0):
                _require_empty(folder)
                shutil.rmtree(stage, ignore_errors=True)
                try:
                    (stage / "originals").mkdir(parents=True)
                    contents = _verify(backup, open_member, stage)
                    stored_version(stage)
                    _end_sessions(stage / DATABASE_NAME)
                    for name in ("originals", DATABASE_NAME):
                        (stage / name).replace(folder / name)
                finally:
                    shutil.rmtree(stage, ignore_errors=True)
    except Timeout:
        raise InputError(f"{folder}: is in use. Nothing was changed.") from None
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{backup}: was not restored to {folder}: {_cause(error)}.") from None
    return contents


def _end_sessions(database: Path) -> None:
    """One that was ended after the backup must not come back with it."""
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript("DELETE FROM sessions; DELETE FROM password_links;")


def _require_empty(folder: Path) -> None:
    if folder.exists() and set(os.listdir(folder)) - _NO_DATA:  # noqa: PTH208
        raise InputError(
            f"{folder}: is in use or holds data, and restoring overwrites nothing. "
            "Name a new or empty folder with --data."
        )


def _write(folder: Path, version: int, snapshot: Path, create: _Open) -> Contents:
    with (
        closing(sqlite3.connect(folder / DATABASE_NAME, timeout=30)) as live,
        closing(sqlite3.connect(snapshot)) as copy,
    ):
        live.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
        if (verdict := copy.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
            raise InputError(f"{folder / DATABASE_NAME}: is damaged ({verdict}). No backup was made.")
        named, hashes, lacking = _named_files(copy), {}, {}
        for sha256, name in sorted(named.items()):
            member = f"originals/{sha256}"
            try:
                source = (folder / member).open("rb")
            except FileNotFoundError:
                lacking[sha256] = name
                continue
            with source, create(member) as target:
                # What is left of a damaged file is still worth keeping.
                hashes[member] = copy_hashing(source, target)
            if hashes[member] != sha256:
                lacking[sha256] = name
        if lacking.keys() - _named_files(live).keys():
            raise InputError("Something was erased while the backup ran, so none was made. Run it again.")
    with snapshot.open("rb") as source, create(DATABASE_NAME) as target:
        hashes[DATABASE_NAME] = copy_hashing(source, target)
    facts = {"format": _FORMAT, "version": version, "gaitdash": __version__, "made": now()}
    with create(_MANIFEST) as target:
        target.write(
            json.dumps(facts | {"lacking": [*lacking.values()], "sha256": hashes}, indent=1).encode()
        )
    return Contents(len(hashes) - 1, [*lacking.values()])


def _named_files(connection: sqlite3.Connection) -> dict[str, str]:
    return dict.fromkeys(files_of_drafts(connection), "a file of an unconfirmed drop") | files_in_use(
        connection
    )


def _manifest(backup: Path, open_member: _Open) -> tuple[dict[str, str], list[str]]:
    try:
        with open_member(_MANIFEST) as stream:
            manifest = json.load(stream)
        if manifest["format"] == _FORMAT:
            refuse_newer(backup, manifest["version"])
            hashes = dict(manifest["sha256"])
            if DATABASE_NAME in hashes and all(map(_MEMBER.fullmatch, hashes)):
                return hashes, list(map(str, manifest["lacking"]))
    except InputError:
        raise
    except (FileNotFoundError, LookupError, ValueError, TypeError, zipfile.BadZipFile, zlib.error):
        pass
    raise InputError(f"{backup}: is no backup of gaitdash, or its {_MANIFEST} is missing or damaged.")


def _verify(backup: Path, open_member: _Open, copy_to: Path | None) -> Contents:
    hashes, lacking = _manifest(backup, open_member)
    for member, expected in hashes.items():
        try:
            with ExitStack() as held:
                source = held.enter_context(open_member(member))
                target = held.enter_context((copy_to / member).open("xb")) if copy_to else None
                found = copy_hashing(source, target)
        except (FileNotFoundError, KeyError, zipfile.BadZipFile, zlib.error, EOFError):
            found = ""
        if found != expected:
            raise InputError(f"{backup}: is damaged: {member} is missing, or not what was backed up.")
        if copy_to:
            flush_to_disk(copy_to / member)
    return Contents(len(hashes) - 1, lacking)


@contextmanager
def _writing(path: Path, as_zip: bool) -> Iterator[_Open]:
    if as_zip:
        with zipfile.ZipFile(path, "x") as archive:
            yield lambda member: archive.open(member, "w", force_zip64=True)
    else:
        (path / "originals").mkdir(mode=0o700, parents=True)
        yield lambda member: (path / member).open("xb")


@contextmanager
def _reading(path: Path) -> Iterator[_Open]:
    if path.is_dir():
        yield lambda member: (path / member).open("rb")
        return
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise InputError(f"{path}: is no backup of gaitdash, or was not copied in full.") from None
    with archive:
        yield archive.open


def _cause(error: Exception) -> object:
    return getattr(error, "strerror", None) or error
