"""The functions that `gaitdash` exports."""

import hashlib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gaitdash.model.errors import InputError
from gaitdash.model.events import Event
from gaitdash.model.labels import guess_kind
from gaitdash.model.recording import Recording
from gaitdash.model.settings import read_settings_file, settings_from
from gaitdash.pipeline.context import MemoryStore
from gaitdash.pipeline.describe import describe
from gaitdash.pipeline.inputs import unread_events
from gaitdash.pipeline.local import run_on_files
from gaitdash.pipeline.outcome import Results, collect
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import FileRef
from gaitdash.workspace.scratch import scratch_folder

if TYPE_CHECKING:
    from mne.io import BaseRaw
    from pandas import DataFrame

_PathLike: TypeAlias = str | os.PathLike[str]
_Signals: TypeAlias = "_PathLike | Sequence[_PathLike] | BaseRaw"
_Settings: TypeAlias = Mapping[str, Any] | _PathLike | None


def analyze(
    recording: _Signals,
    events: _PathLike | Iterable[tuple[float, float, str]] | None = None,
    *,
    settings: _Settings = None,
    only: Iterable[str] | None = None,
) -> Results:
    """Compute the tables of one recording, as `gaitdash analyze` does. Nothing is kept on disk.

    `recording` is a file, the files of several devices, or an `mne.io.Raw`. `events` is an annotation file,
    or rows of onset, duration (both in seconds) and label; they add to the recording's own. `settings` is a
    TOML file, or a dict of the same shape. `only` names the tables wanted.

    Raises `InputError` for input that cannot be used.
    """
    signals = _signals(recording)
    event_files = [Path(events)] if isinstance(events, str | os.PathLike) else []
    paths = [] if isinstance(signals, Recording) else signals
    with scratch_folder() as scratch:
        run = run_on_files(paths, event_files, _layer(settings), MemoryStore(), scratch)
        if isinstance(signals, Recording):
            run = Run(replace(run.source, signals=(_ref_of_raw(signals),)), run.context, signals)
        if events is not None and not isinstance(events, str | os.PathLike):
            run = run.with_more_events(tuple(map(_event, events)))
        names = only.split(",") if isinstance(only, str) else only
        return collect(run, names, unread_events(paths) if events is None else ())


def inspect(
    recording: "_Signals | None" = None, events: _PathLike | None = None, *, settings: _Settings = None
) -> dict[str, Any]:
    """What is read from a recording and its annotations: the JSON of `gaitdash inspect`, as a dict."""
    if recording is None and events is None:
        raise InputError("Give a recording, an annotation file, or both.")
    if not isinstance(events, str | os.PathLike | None):
        raise InputError(f"inspect takes the events as a file, and this is a {type(events).__name__}.")
    signals = [] if recording is None else _signals(recording)
    with scratch_folder() as scratch:
        return describe(signals, [Path(events)] if events else [], settings_from(_layer(settings)), scratch)


def view(
    name: str,
    recordings: _PathLike,
    *,
    originals: _PathLike,
    settings: _Settings = None,
    selection: Mapping[str, object] | None = None,
) -> "DataFrame":
    """The numbers behind one view of the dashboard. Only the scripts that the dashboard exports call this.

    `recordings` is the script's `recordings.toml`, and `originals` the folder of the files that it lists.
    The name, the selection and the table's columns belong to the release that wrote the script.

    Raises `InputError` for input that cannot be used, and where the view has no numbers.
    """
    from gaitdash.exports.from_files import view_table

    # Some panels are declared by the page that shows them.
    import_module("gaitdash.pages.shell")
    with scratch_folder() as scratch:
        return view_table(name, Path(recordings), _layer(settings), selection or {}, Path(originals), scratch)


def _signals(recording: _Signals) -> list[Path] | Recording:
    if isinstance(recording, str | os.PathLike):
        return [Path(recording)]
    if isinstance(recording, Sequence):
        if not recording:
            raise InputError("The list of recording files is empty.")
        return [Path(path) for path in recording]

    from mne.io import BaseRaw

    from gaitdash.readers.mne_raw import from_raw

    if not isinstance(recording, BaseRaw):
        raise InputError(f"A recording is a file or an mne.io.Raw, and this is a {type(recording).__name__}.")
    return from_raw(recording)


def _ref_of_raw(recording: Recording) -> FileRef:
    content = hashlib.sha256()
    for channel in recording.channels:
        content.update(channel.load().tobytes())
    return FileRef("Raw", content.hexdigest())


def _layer(settings: _Settings) -> dict[str, Any]:
    return (
        read_settings_file(Path(settings))
        if isinstance(settings, str | os.PathLike)
        else dict(settings or {})
    )


def _event(row: tuple[float, float, str]) -> Event:
    try:
        onset, duration, text = row
        onset_s, duration_s, label = float(onset), float(duration), str(text)
    except (TypeError, ValueError):
        raise InputError(f"An event is an onset, a duration and a label, and this is {row!r}.") from None
    if not (math.isfinite(onset_s) and 0 <= duration_s < math.inf):
        raise InputError(f"The event {row!r} needs a finite onset and a duration of 0 or more.")
    return Event(onset_s, duration_s, label, guess_kind(label))
