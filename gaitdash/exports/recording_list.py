"""`recordings.toml`: recordings exactly as the dashboard holds them, with their files named by content."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from gaitdash._version import __version__
from gaitdash.exports.local_desk import unstored
from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.model.events import Event
from gaitdash.model.settings import read_toml
from gaitdash.pipeline.hashes import sha256_of
from gaitdash.pipeline.source import FileRef, Source
from gaitdash.workspace.cohorts import Entry

_HEAD = """\
# The recordings behind a gaitdash view. Files are found by their SHA-256, whatever they are called now.
# `events`, where given, are the annotations as edited: onset (s), duration (s), label and kind.

"""


class _Listed(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    id: str
    name: str
    subject: str
    group: str = ""
    task: str = ""
    visit: str = ""
    covariates: dict[str, str] = {}
    simulated: bool = False
    signals: tuple[FileRef, ...] = Field(min_length=1)
    annotations: tuple[FileRef, ...] = ()
    events: tuple[tuple[float, float, str, str], ...] | None = None
    settings: dict[str, Any] = {}


class _List(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    gaitdash: str
    """The release that wrote it."""
    recordings: list[_Listed] = Field(min_length=1)


def write(entries: Sequence[Entry], setups: Sequence[Mapping[str, Any]]) -> str:
    listed = []
    for entry, setup in zip(entries, setups, strict=True):
        stored, member = entry.recording, asdict(entry.member)
        source = stored.source
        fields = {"id": stored.id, "name": member.pop("recording"), **member, "simulated": stored.simulated}
        fields["signals"] = list(map(asdict, source.signals))
        fields["annotations"] = list(map(asdict, source.annotations))
        fields = {name: value for name, value in fields.items() if value} | {"subject": member["subject"]}
        if source.events is not None:
            fields["events"] = list(map(astuple, source.events))
        listed.append(fields | ({"settings": setup} if setup else {}))
    return _HEAD + tomli_w.dumps({"gaitdash": __version__, "recordings": listed})


def read(path: Path) -> list[Entry]:
    try:
        found = _List.model_validate(read_toml(path))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path.name}: is no list of recordings: {place}: {first['msg']}.") from None
    if found.gaitdash != __version__:
        warnings.warn(
            f"{path.name} was exported by gaitdash {found.gaitdash}, and this is {__version__}. "
            "The view may have changed since: compare the result with exported.csv.",
            stacklevel=1,
        )
    return list(map(_entry, found.recordings))


def _entry(each: _Listed) -> Entry:
    events = None if each.events is None else tuple(Event(*row) for row in each.events)
    source = Source(each.signals, each.annotations, each.settings, events)
    member = Member(each.subject, each.group, each.task, each.visit, each.name, each.covariates)
    return Entry(member, unstored(each.id, each.name, source, simulated=each.simulated))


class OriginalMissing(Exception):
    """No InputError, since a study's steps would leave that recording out and give other numbers."""


class Finder:
    """Finds files by content in a folder and those within it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._hashes: dict[Path, str] = {}

    def __call__(self, file: FileRef) -> Path:
        for path in sorted(self._paths, key=lambda path: path.name not in (file.name, file.sha256)):
            if self._hash(path) == file.sha256:
                return path
        changed = any(path.name == file.name for path in self._paths)
        cause = (
            "has changed since it was uploaded" if changed else "is not there (unpack any zip that holds it)"
        )
        raise OriginalMissing(f"{self._folder}: {file.name} {cause}. Give the folder of the original files.")

    @cached_property
    def _paths(self) -> list[Path]:
        return [Path(parent, name) for parent, _, names in os.walk(self._folder) for name in sorted(names)]

    def _hash(self, path: Path) -> str:
        if path not in self._hashes:
            try:
                self._hashes[path] = sha256_of(path)
            except InputError:
                self._hashes[path] = ""
        return self._hashes[path]
