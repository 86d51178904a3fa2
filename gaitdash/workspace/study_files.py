"""A study's tables as files. Turning numbers into text is slow, so the workers share it."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gaitdash.model.errors import InputError
from gaitdash.pipeline import export
from gaitdash.pipeline.study_outcome import STUDY_TABLES
from gaitdash.workspace.crew import Crew

_ROWS_AT_ONCE = 20_000


def write_study(
    crew: Crew, folder: Path, tables: Mapping[str, pd.DataFrame], provenance: Mapping[str, Any]
) -> None:
    pieces = [
        (name, partial(_lines, frame.iloc[first : first + _ROWS_AT_ONCE], header=first == 0))
        for name, frame in tables.items()
        for first in range(0, max(len(frame), 1), _ROWS_AT_ONCE)
    ]
    texts: dict[str, list[bytes]] = {name: [] for name in tables}
    for (name, call), lines in zip(pieces, crew.each([call for _, call in pieces]), strict=True):
        texts[name].append(lines if isinstance(lines, bytes) else call())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, parts in texts.items():
            unfinished = folder / f".{name}.csv.partial"
            with unfinished.open("wb") as stream:
                stream.writelines(parts)
            unfinished.replace(folder / f"{name}.csv")
    except OSError as error:
        raise InputError(f"{folder}: the results cannot be written there: {error.strerror}.") from None
    export.write_folder(folder, {}, provenance, outdated=set(STUDY_TABLES) - set(tables))


def _lines(rows: pd.DataFrame, *, header: bool) -> bytes:
    text = export.csv_text(rows)
    return (text if header else text.partition("\n")[2]).encode()
