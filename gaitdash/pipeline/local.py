"""Runs on files where they lie, for the commands and the Python API."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gaitdash.pipeline.context import Context, Store
from gaitdash.pipeline.hashes import sha256_of
from gaitdash.pipeline.inputs import gather
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import FileRef, Source


def run_on_files(
    signals: Sequence[Path],
    event_files: Sequence[Path],
    layer: dict[str, Any],
    store: Store,
    scratch: Path,
    progress: Callable[[float, str], None] = Context.progress,
    sha256: Callable[[Path], str] = sha256_of,
) -> Run:
    recorded, annotated = gather(signals, event_files, scratch)
    refs = {file: FileRef(file.name, sha256(file.path)) for file in (*recorded, *annotated)}
    paths = {ref: file.path for file, ref in refs.items()}
    source = Source(tuple(refs[file] for file in recorded), tuple(refs[file] for file in annotated), layer)
    return Run(source, Context(store, paths.__getitem__, scratch, progress))
