"""Tables as files."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitdash.model.errors import InputError

_FORMULA_START = r"^(?=\s*[=+\-@]|[\t\r])"


def as_text(column: pd.Series) -> pd.Series:
    """A leading apostrophe stops a spreadsheet from running a user's label as a formula."""
    return column.astype("str").str.replace(_FORMULA_START, "'", regex=True)


def csv_text(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name, column in frame.items():
        if column.dtype.kind == "b":
            safe[name] = column.map({True: "true", False: "false"})
        elif column.dtype.kind == "f":
            # Several times quicker than `float_format`.
            values = column.to_numpy(float, na_value=math.nan).tolist()
            safe[name] = np.array([f"{value:.10g}" if value == value else "" for value in values], object)
        elif column.dtype.kind not in "iu":
            codes, distinct = pd.factorize(column.astype("str"), use_na_sentinel=False)
            safe[name] = as_text(pd.Series(distinct)).to_numpy()[codes]
    safe.columns = as_text(pd.Series(frame.columns))
    return safe.to_csv(index=False, lineterminator="\n")


def write_folder(
    folder: Path, tables: Mapping[str, pd.DataFrame], provenance: Mapping[str, Any], outdated: Iterable[str]
) -> None:
    """A table that an earlier run left in the folder would pass as this run's, so the `outdated` names go."""
    texts = {f"{name}.csv": csv_text(frame) for name, frame in tables.items()}
    texts["provenance.json"] = json.dumps(provenance, indent=2, ensure_ascii=False) + "\n"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _written_before(folder) & set(outdated) - set(tables):
            (folder / f"{name}.csv").unlink(missing_ok=True)
        for name, text in texts.items():
            partial = folder / f".{name}.partial"
            partial.write_bytes(text.encode("utf-8"))
            partial.replace(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: the results cannot be written there: {error.strerror}.") from None


def _written_before(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / "provenance.json").read_bytes())["tables"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
