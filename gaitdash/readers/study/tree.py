"""The files of a drop or a folder, found by their paths."""

import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.readers import companions, sidecars
from gaitdash.readers.text.decoding import open_text

_NAMED_IN_HEADER = re.compile(r"\s*(?:DataFile|MarkerFile)\s*=(.+)", re.IGNORECASE)
_OUTSIDE = re.compile(r"\.\.(/|$)|/|[A-Za-z]:")


class Tree:
    """Its files keep their paths as names."""

    def __init__(self, files: Sequence[InputFile], folder: Path | None) -> None:
        named = (InputFile(_normal(file.name), file.path) for file in files)
        self.files = [file for file in named if not re.search(r"(^|/)(__MACOSX/|\._)", file.name)]
        self._folder = folder
        self._by_path: dict[str, list[InputFile]] = defaultdict(list)
        self._by_folder: dict[str, list[InputFile]] = defaultdict(list)
        for file in self.files:
            self._by_path[_folded(file.name)].append(file)
            self._by_folder[posixpath.dirname(file.name)].append(file)

    def find(self, root: str, typed: str) -> InputFile:
        """By its exact path, else but for case, since sheets are typed on systems that ignore it."""
        path = _normal(posixpath.join(root, _normal(typed)))
        alike = self._by_path.get(_folded(path), [])
        if found := [file for file in alike if file.name == path] or alike * (len(alike) == 1):
            return found[0]
        if self._folder is not None:
            with suppress(OSError, ValueError):
                if (self._folder / path).is_file():
                    return InputFile(path, self._folder / path)
        elif _OUTSIDE.match(_normal(typed)):
            raise InputError(f"{typed} lies outside the study's folder. Give a path inside it.")
        raise InputError(f"there is no file {typed}.")

    def in_folder(self, folder: str) -> list[InputFile]:
        if folder not in self._by_folder and self._folder is not None:
            with suppress(OSError):
                paths = sorted(path for path in (self._folder / folder).iterdir() if path.is_file())
                self._by_folder[folder] = [InputFile(posixpath.join(folder, p.name), p) for p in paths]
        return self._by_folder.get(folder, [])

    def above(self, file: InputFile, root: str) -> Iterator[InputFile]:
        """The files beside one and in the folders up to the root, the nearest first."""
        folder = posixpath.dirname(file.name)
        yield from self.in_folder(folder)
        while folder != root and not _OUTSIDE.match(folder) and folder.startswith(root):
            folder = posixpath.dirname(folder)
            yield from self.in_folder(folder)

    def signal_files(self, devices: Sequence[InputFile], root: str) -> tuple[InputFile, ...]:
        parts = [each for file in devices for each in self._companions(file)]
        described = [each for each in self._sidecars(devices, root) if sidecars.is_for_signals(each.name)]
        return _without_folders([*devices, *parts, *described])

    def annotation_files(self, tables: Sequence[InputFile], root: str) -> tuple[InputFile, ...]:
        described = [each for each in self._sidecars(tables, root) if each.name.lower().endswith(".json")]
        return _without_folders([*tables, *described])

    def _sidecars(self, files: Sequence[InputFile], root: str) -> list[InputFile]:
        nearest: dict[str, InputFile] = {}
        for file in files:
            for other in self.above(file, root):
                name = base_name(other)
                if name.lower().endswith((".json", ".tsv")) and sidecars.describes(name, base_name(file)):
                    nearest.setdefault(name, other)
        return list(nearest.values())

    def _companions(self, file: InputFile) -> list[InputFile]:
        own, beside = _folded(base_name(file)), self.in_folder(posixpath.dirname(file.name))
        names = [_folded(base_name(other)) for other in beside]
        wanted = {*companions.same_stem_parts(own, names), *companions.fif_series(own, names)} - {own}
        if own.endswith((".vhdr", ".ahdr")):
            # Reading the recording will say what is wrong with a header.
            with suppress(InputError):
                lines = filter(None, map(_NAMED_IN_HEADER.match, open_text(file).head))
                wanted |= {_folded(posixpath.basename(_normal(line[1].strip()))) for line in lines}
        return [other for other, name in zip(beside, names, strict=True) if name in wanted]


def base_name(file: InputFile) -> str:
    return posixpath.basename(file.name)


def _without_folders(files: Iterable[InputFile]) -> tuple[InputFile, ...]:
    return tuple(dict.fromkeys(InputFile(base_name(file), file.path) for file in files))


def _normal(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))


def _folded(path: str) -> str:
    return unicodedata.normalize("NFC", path).casefold()
