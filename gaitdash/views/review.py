"""How a recording is being read, for the user to check. It must be editable even when reading fails."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, get_origin

from gaitdash.model.errors import InputError, Question
from gaitdash.model.events import Annotations
from gaitdash.model.recording import Channel, Recording
from gaitdash.model.settings import Settings, merged, settings_from
from gaitdash.pipeline.run import overview
from gaitdash.pipeline.source import Source
from gaitdash.readers.assemble import assemble
from gaitdash.views.scene import Scene
from gaitdash.workspace.desk import NotReady

_TABLES = ("channels", "types", "units", "labels")
SECTIONS = ("read", "annotations")


@dataclass(frozen=True)
class Label:
    text: str
    count: int
    kind: str


@dataclass(frozen=True)
class Reading:
    refusal: str
    """Why the recording cannot be used as it is set up; empty if it can."""
    questions: tuple[Question, ...]
    warnings: tuple[str, ...]
    channels: tuple[Channel, ...]
    labels: tuple[Label, ...]


def reading(scene: Scene) -> Reading:
    source = scene.stored.source
    whole = _attempt(scene, source)
    guessed = _guessed(scene)
    kinds = source.settings.labels
    counts = Counter((event.label, event.kind) for event in getattr(guessed, "events", ()))
    labels = tuple(Label(text, count, kinds.get(text, kind)) for (text, kind), count in counts.items())
    if isinstance(whole, InputError):
        return Reading(str(whole), whole.questions, (), getattr(guessed, "channels", ()), labels)
    return Reading("", whole.doubts, whole.warnings, whole.channels, labels)


def is_editable(setting: str) -> bool:
    table, _, key = setting.partition(".")
    if table in SECTIONS:
        return key in type(getattr(Settings(), table)).model_fields
    return setting == "task" or (table in _TABLES and bool(key))


def stored_text(setup: dict[str, Any], setting: str) -> str:
    """`setting` is a table and a key, such as `read.rate` or `channels.EMG 1.2`."""
    table, _, key = setting.partition(".")
    value = setup.get(table, {}).get(key) if key else setup.get(table)
    if value is None:
        return ""
    return ", ".join(value) if isinstance(value, list) else str(value)


def edited(setup: dict[str, Any], edits: dict[str, str]) -> dict[str, Any]:
    """An empty text gives a setting back to the guess."""
    result = merged(setup)
    for setting, text in edits.items():
        if not is_editable(setting):
            raise InputError(f"There is no setting called {setting}.")
        table, _, key = setting.partition(".")
        holder, name = (result.setdefault(table, {}), key) if key else (result, table)
        if table == "types" and f"channels.{key}" not in edits:
            result.get("channels", {}).pop(key, None)  # A role implies its type, and would overrule this one.
        if not text.strip():
            holder.pop(name, None)
        elif table in SECTIONS and _is_list(table, key):
            holder[name] = [part.strip() for part in text.split(",")]
        else:
            holder[name] = text.strip()
    return {table: value for table, value in result.items() if value != {}}


def check(scene: Scene, setup: dict[str, Any]) -> None:
    """Refuse a role or unit that cannot be, before it is stored."""
    settings = settings_from(setup)
    with suppress(NotReady):
        if isinstance(guessed := _guessed(scene), Recording):
            assemble(guessed, Annotations(), settings)


def _is_list(table: str, key: str) -> bool:
    return get_origin(type(getattr(Settings(), table)).model_fields[key].annotation) is tuple


def _guessed(scene: Scene) -> Recording | InputError:
    """The recording before the user's roles and kinds: after them, an ignored label could not be brought back."""
    source = scene.stored.source
    bare = replace(source, layer={name: value for name, value in source.layer.items() if name not in _TABLES})
    found = _attempt(scene, bare)
    return _attempt(scene, replace(bare, annotations=())) if isinstance(found, InputError) else found


def _attempt(scene: Scene, source: Source) -> Recording | InputError:
    try:
        return scene.desk.fetch(overview, [source])
    except InputError as error:
        return error
