"""Writes what the user chose in the form of alignments into a recording's setup."""

from typing import Any

from gaitdash.model.errors import InputError
from gaitdash.model.settings import merged

AUTO = "auto"


def realigned(setup: dict[str, Any], reference: str, edits: dict[str, dict[str, str]]) -> dict[str, Any]:
    """`edits` holds, for each file, the fields that were changed."""
    before = merged(setup.get("align", {}))
    files = before.get("files", {})
    if reference != before.get("reference", AUTO):
        # An offset holds against one reference only.
        files = {name: _file(name, own, {"offset": ""}) for name, own in files.items()}
    files |= {name: _file(name, files.get(name, {}), changes) for name, changes in edits.items()}
    align = {"reference": None if reference == AUTO else reference, "files": _filled(files)}
    return _filled({**setup, "align": _filled(align)})


def _file(name: str, stored: dict[str, Any], changes: dict[str, str]) -> dict[str, Any]:
    """Typing an offset chooses that method, and choosing another method drops the offset."""
    result = stored | changes
    if "offset" in changes and "method" not in changes:
        was_typed = stored.get("method") == "offset"
        result["method"] = "offset" if changes["offset"] else AUTO if was_typed else stored.get("method")
    elif changes.get("method", "offset") != "offset":
        result["offset"] = ""
    if result.get("method") == "offset" and result.get("offset", "") == "":
        raise InputError(f"Type the offset of {name}, in seconds.")
    for key in ("offset", "rate"):
        if isinstance(text := result.get(key), str) and text:
            try:
                result[key] = float(text.replace(",", ".").replace("−", "-").removesuffix("s"))
            except ValueError:
                raise InputError(f"The {key} of {name} must be a number, and is {text!r}.") from None
    return _filled({key: value for key, value in result.items() if (key, value) != ("method", AUTO)})


def _filled(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value not in ("", None, {})}
