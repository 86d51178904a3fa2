"""What a result is made from, and the keys that name results by their content."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path, PurePath
from typing import Any, Self

import orjson

from gaitdash.model.events import Event
from gaitdash.model.settings import Settings, merged, settings_from
from gaitdash.model.storable import storable

LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "mne", "edfio", "pymatreader", "pyxdf")
"""Those whose release can change a result."""
_LAYERS_THAT_COMPUTE = ("model", "readers", "analysis", "pipeline")


@storable
@dataclass(frozen=True)
class FileRef:
    name: str
    sha256: str


@storable
@dataclass(frozen=True)
class Source:
    """One recording with its settings. It names files by content, so any worker can take it up."""

    signals: tuple[FileRef, ...]
    annotations: tuple[FileRef, ...] = ()
    layer: dict[str, Any] = field(default_factory=dict)
    """Where the settings depart from the defaults."""
    events: tuple[Event, ...] | None = None
    """If given, these stand in for the events of all the files. Gaps remain."""

    @cached_property
    def settings(self) -> Settings:
        return _settings(self._layer)

    def settings_digest(self, names: frozenset[str]) -> str:
        return _settings_digest(self._layer, names)

    @cached_property
    def _layer(self) -> "_Layer":
        return _Layer(repr(self.layer), self.layer)

    @property
    def name(self) -> str:
        return PurePath(self.signals[0].name).stem

    def changed(self, layer: dict[str, Any]) -> Self:
        return replace(self, layer=merged(self.layer, layer))


@dataclass(frozen=True)
class _Layer:
    """A layer as a key. A study's recordings share a few, and checking each anew would take most of a view's time."""

    text: str
    values: dict[str, Any] = field(compare=False)


@lru_cache(maxsize=1024)
def _settings(layer: _Layer) -> Settings:
    return settings_from(layer.values)


@lru_cache(maxsize=8192)
def _settings_digest(layer: _Layer, names: frozenset[str]) -> str:
    return digest(_settings(layer).model_dump(include=set(names)))


def digest(*parts: Any) -> str:
    return hashlib.sha256(orjson.dumps(parts, option=orjson.OPT_SERIALIZE_NUMPY)).hexdigest()


@cache
def methods_version() -> str:
    """A digest of all code that computes. Nobody has to remember to raise it after mending a bug."""
    root = Path(__file__).parents[1]
    code = hashlib.sha256(" ".join(map(version, LIBRARIES)).encode())
    for layer in _LAYERS_THAT_COMPUTE:
        for path in sorted((root / layer).rglob("*.py")):
            code.update(path.read_bytes())
    return code.hexdigest()[:16]
