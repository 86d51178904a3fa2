"""A view's numbers from the original files, for `gaitdash.view`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from gaitdash.exports import recording_list
from gaitdash.exports.finished import finish
from gaitdash.exports.local_desk import local_scene
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.pipeline.context import Context, MemoryStore
from gaitdash.views.panel import PANELS


def view_table(
    name: str,
    listing: Path,
    layer: dict[str, Any],
    selection: Mapping[str, object],
    originals: Path,
    scratch: Path,
) -> pd.DataFrame:
    entries = [
        replace(each, recording=replace(each.recording, files=each.recording.files.changed(layer)))
        for each in recording_list.read(listing)
    ]
    if name not in PANELS:
        raise InputError(f"There is no view called {name}. Export the script again from the dashboard.")
    context = Context(MemoryStore(), recording_list.Finder(originals), scratch)
    try:
        return finish(PANELS[name], local_scene(entries, context, selection)).table
    except (Unavailable, recording_list.OriginalMissing) as lack:
        raise InputError(str(lack)) from None
