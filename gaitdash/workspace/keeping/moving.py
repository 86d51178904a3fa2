"""A study as one archive: a zip of its rows and its originals."""

import os
import re
import zipfile
from codecs import BOM_UTF8
from pathlib import Path
from typing import Any

import orjson

from gaitdash._version import __version__
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.pipeline.hashes import sha256_of
from gaitdash.pipeline.source import FileRef, digest
from gaitdash.readers import archive
from gaitdash.workspace import access
from gaitdash.workspace.access import Role
from gaitdash.workspace.database import now
from gaitdash.workspace.desk import Desk, waiting_on
from gaitdash.workspace.folder import FORMAT_VERSION, refuse_newer
from gaitdash.workspace.jobs import Order
from gaitdash.workspace.keeping import study_rows
from gaitdash.workspace.originals import copy_hashing, flush_to_disk
from gaitdash.workspace.studies import Study
from gaitdash.workspace.worker import Progress
from gaitdash.workspace.workspace import Workspace

SUFFIX = ".gaitdash"
OUTBOX = "outbox"
"""Archives wait in this folder for their download. Each name starts with its study's id."""
MAX_ROWS_BYTES = 256 * 2**20

_MANIFEST = "study.json"
_FORMAT = "gaitdash study"


def write_archive(desk: Desk, study_id: str, path: Path, progress: Progress) -> None:
    workspace, connection = desk.workspace, desk.workspace.database.connection
    # One view of all tables, which holds up no writer.
    connection.execute("BEGIN")
    with connection:
        study = desk.studies.get(study_id, Role.OWNER)
        rows = study_rows.rows_of(connection, study_id)
    facts = {"format": _FORMAT, "version": FORMAT_VERSION, "gaitdash": __version__, "made": now()}
    manifest = orjson.dumps(facts | {"tables": rows})
    files = [FileRef(name, sha256) for sha256, name in study_rows.files_of(rows).items()]
    size_bytes = len(manifest) + sum(workspace.originals.path(file).stat().st_size for file in files)
    if (
        size_bytes > archive.MAX_TOTAL_BYTES
        or len(files) >= archive.MAX_MEMBERS
        or len(manifest) > MAX_ROWS_BYTES
    ):
        raise InputError(
            f"{study.title}: with {len(files):,} files and {size_bytes / 2**30:.1f} GB, it is too large for "
            "an archive. Move the whole data folder by a backup instead."
        )
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr(_MANIFEST, manifest, zipfile.ZIP_DEFLATED)
        for done, file in enumerate(files):
            progress(done / len(files), "Packing the files")
            with (
                workspace.originals.path(file).open("rb") as source,
                packed.open(f"originals/{file.sha256}", "w", force_zip64=True) as target,
            ):
                if copy_hashing(source, target) != file.sha256:
                    raise InputError(f"{file.name}: is damaged in the data folder. Upload it again.")
    flush_to_disk(path)


def read_archive(desk: Desk, file: InputFile, study_id: str, progress: Progress) -> Study:
    """Adds the archive's study under `study_id`, whole or not at all, with the desk's user as its owner."""
    workspace = desk.workspace
    with workspace.scratch() as scratch:
        progress(0.1, "Unpacking the archive")
        with file.path.open("rb") as stream:
            members = archive.expand(file, scratch) if stream.read(2) == b"PK" else []
        # One that was unpacked and zipped again has a folder around it.
        around = next((each.name for each in members if each.name.endswith(f"/{_MANIFEST}")), _MANIFEST)
        paths = {each.name.removeprefix(around.removesuffix(_MANIFEST)): each.path for each in members}
        manifest = _manifest(file.name, paths.get(_MANIFEST))
        try:
            rows = study_rows.adopted(manifest.get("tables"), manifest["version"], study_id)
        except ValueError as fault:
            raise InputError(f"{file.name}: cannot be imported: {fault}.") from None
        # A hash counts only with its content, or naming one would reach a file of another study.
        files = study_rows.files_of(rows)
        for done, (sha256, name) in enumerate(files.items()):
            progress(0.5 + 0.5 * done / len(files), "Checking the files")
            path = paths.get(f"originals/{sha256}")
            if path is None or sha256_of(path) != sha256:
                raise InputError(
                    f"{file.name}: its file {name} is missing or damaged. Export the study again."
                )
            flush_to_disk(path)
        workspace.originals.folder.mkdir(exist_ok=True)
        # Unused originals are cleared only inside a transaction, so none of these is taken for one.
        with workspace.database.transaction():
            rows["studies"][0]["created_at"] = now()
            study_rows.insert(workspace.database.connection, rows)
            workspace.database.rows(
                "INSERT INTO members (study_id, user, role) VALUES (?, ?, 'owner')", study_id, desk.user
            )
            for sha256 in files:
                _keep(paths[f"originals/{sha256}"], workspace.originals.folder / sha256)
    return desk.studies.get(study_id)


def _keep(checked: Path, kept: Path) -> None:
    try:
        checked.replace(kept)
    except PermissionError:
        os.utime(kept)  # Windows replaces no file that is being read.


def _manifest(name: str, path: Path | None) -> dict[str, Any]:
    if path and path.stat().st_size > MAX_ROWS_BYTES:
        raise InputError(
            f"{name}: its tables take over {MAX_ROWS_BYTES / 2**20:,.0f} MB, which is the limit."
        )
    try:
        found = orjson.loads(path.read_bytes().removeprefix(BOM_UTF8)) if path else None
    except ValueError:
        raise InputError(f"{name}: its {_MANIFEST} is damaged. Export the study again.") from None
    known = isinstance(found, dict) and found.get("format") == _FORMAT and type(found.get("version")) is int
    if not (found and known and found["version"] > 0):
        raise InputError(f"{name}: is no study archive. Those come from “Export” on the Study page.")
    refuse_newer(name, found["version"])
    return found


def archive_name(study: Study) -> str:
    return (re.sub(r"[^\w-]+", "_", study.title).strip("_")[:80] or "study") + SUFFIX


def exported(desk: Desk, study_id: str, ticket: str) -> Path:
    """The archive for one press of the button, which `ticket` names. While it takes a worker, NotReady is raised."""
    study = desk.studies.get(study_id, Role.OWNER)
    path = _outgoing(desk, study_id, ticket)
    if path.exists():
        return path
    arguments = {"user": desk.user, "study_id": study_id, "ticket": ticket}
    order = Order(digest("export", arguments), f"{__name__}:export_study", arguments, study_id)
    raise waiting_on(desk.workspace.jobs.submit(order, desk.user, f"Packing {study.title}")[0])


def download(desk: Desk, study_id: str, ticket: str) -> tuple[Path, str]:
    """A finished archive, and the name to save it under."""
    study, path = desk.studies.get(study_id, Role.OWNER), _outgoing(desk, study_id, ticket)
    if not path.exists():
        raise access.unknown("archive")
    return path, archive_name(study)


def export_study(workspace: Workspace, progress: Progress, user: str, study_id: str, ticket: str) -> None:
    desk = Desk(workspace, user)
    path = _outgoing(desk, study_id, ticket)
    path.parent.mkdir(exist_ok=True)
    with workspace.scratch() as scratch:
        write_archive(desk, study_id, scratch / "archive", progress)
        (scratch / "archive").replace(path)


def _outgoing(desk: Desk, study_id: str, ticket: str) -> Path:
    return desk.workspace.path / OUTBOX / f"{study_id}-{digest(desk.user, ticket)[:16]}"


def imported(desk: Desk, receipt: str) -> Study:
    """The study from an uploaded archive. While it takes a worker, NotReady is raised."""
    if _exists(desk, study_id := _id_for(desk.user, receipt)):
        return desk.studies.get(study_id)
    file = desk.workspace.uploads.received(desk.user, receipt)
    arguments = {"user": desk.user, "receipt": receipt, "sha256": file.sha256}
    order = Order(digest("import", arguments), f"{__name__}:import_study", arguments, study_id)
    raise waiting_on(desk.workspace.jobs.submit(order, desk.user, "Importing a study")[0])


def import_study(workspace: Workspace, progress: Progress, user: str, receipt: str, sha256: str) -> None:
    desk, study_id = Desk(workspace, user), _id_for(user, receipt)
    if not _exists(desk, study_id):
        file = FileRef(workspace.uploads.received(user, receipt).name, sha256)
        read_archive(desk, InputFile(file.name, workspace.originals.path(file)), study_id, progress)


def _id_for(user: str, receipt: str) -> str:
    """It follows from the upload, so that a job that runs again after a crash adds no second study."""
    return digest("study", user, receipt)[:16]


def _exists(desk: Desk, study_id: str) -> bool:
    return desk.workspace.database.row("SELECT 1 FROM studies WHERE id = ?", study_id) is not None
