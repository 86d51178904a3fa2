"""A study's recordings and pooled steps on all cores, through the cache. One that fails never stops the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from gaitdash.model.errors import InputError
from gaitdash.model.settings import merged
from gaitdash.pipeline.context import Context, MemoryStore, Store
from gaitdash.pipeline.local import run_on_files
from gaitdash.pipeline.source import FileRef
from gaitdash.pipeline.study_outcome import Call, Report, report_on
from gaitdash.readers.study import Planned
from gaitdash.workspace.batch import batch_store
from gaitdash.workspace.crew import Crew


@dataclass(frozen=True)
class _Place:
    """Where any process finds the cache, the scratch folder and the files."""

    data: str | None
    scratch: Path
    paths: dict[FileRef, Path]


class Batch:
    def __init__(self, crew: Crew, data: str | None, store: Store, scratch: Path) -> None:
        self._crew, self._store = crew, store
        self._place = _Place(data, scratch, {})

    def analyse(
        self,
        recordings: Sequence[Planned],
        layer: dict[str, Any],
        only: list[str] | None,
        finished: Callable[[], None],
    ) -> list[Report | str]:
        """Each recording's report, or why it cannot be used."""
        # The largest first, so that no core is left alone with a long one at the end.
        order = sorted(range(len(recordings)), key=lambda index: -_bytes(recordings[index]))
        calls = [partial(_analyse, self._place, recordings[index], layer, only) for index in order]
        reports: dict[int, Report | str] = {}
        for index, outcome in zip(order, self._crew.each(calls, finished), strict=True):
            reports[index], paths = (outcome, {}) if isinstance(outcome, str) else outcome
            self._place = replace(self._place, paths=self._place.paths | paths)
        return [reports[index] for index in range(len(recordings))]

    def compute(self, calls: Sequence[Call]) -> list[Any]:
        """Each step's value, or in words why there is none."""
        if isinstance(self._store, MemoryStore):
            # Without the cache, each worker would make anew all that its step rests on.
            return [_value(self._place, call, self._store) for call in calls]
        return self._crew.each([partial(_compute, self._place_of(call), call) for call in calls])

    def _place_of(self, call: Call) -> _Place:
        files = (file for source in call.sources for file in (*source.signals, *source.annotations))
        return replace(self._place, paths={file: self._place.paths[file] for file in files})


def _analyse(
    place: _Place, planned: Planned, layer: dict[str, Any], only: list[str] | None
) -> tuple[Report, dict[FileRef, Path]] | str:
    if planned.problem:
        return planned.problem
    signals, tables = ([file.path for file in files] for files in (planned.signals, planned.annotations))
    with batch_store(place.data) as (store, _):
        try:
            run = run_on_files(signals, tables, merged(layer, planned.layer), store, place.scratch)
            report = report_on(run, planned.member, only)
        except InputError as error:
            return str(error)
        except Exception as error:
            return f"{planned.signals[0].name}: the analysis failed: {error!r}."
    return report, {file: run.context.locate(file) for file in (*run.source.signals, *run.source.annotations)}


def _compute(place: _Place, call: Call) -> Any:
    with batch_store(place.data) as (store, _):
        return _value(place, call, store)


def _value(place: _Place, call: Call, store: Store) -> Any:
    try:
        return call.value(Context(store, place.paths.__getitem__, place.scratch))
    except Exception as error:
        return f"The analysis failed: {error!r}."


def _bytes(planned: Planned) -> int:
    try:
        return sum(file.path.stat().st_size for file in planned.signals)
    except OSError:
        return 0
