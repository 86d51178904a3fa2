"""The settings file and the Python that make a view's numbers again."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import tomli_w

from gaitdash._version import __version__
from gaitdash.exports import recording_list
from gaitdash.exports.finished import Finished
from gaitdash.pipeline.export import csv_text
from gaitdash.views.selection import SETTING_PREFIX

# Users' text enters only through !r.
_SCRIPT = '''\
"""Makes the numbers of exported.csv again, as gaitdash {version} made them.

    python script.py FOLDER

FOLDER holds the original files, at any depth. By default it is this script's.
"""

import sys
from pathlib import Path

import gaitdash

here = Path(__file__).parent
table = gaitdash.view(
    {name!r},
    here / "recordings.toml",
    originals=sys.argv[1] if len(sys.argv) > 1 else here,
    settings=here / "settings.toml",
    selection={selection!r},
)
table.to_csv(here / "computed.csv", index=False, float_format="%.10g", lineterminator="\\n")
print(table)
'''
_NOT_OF_THE_VIEW = ("study", "recording", "dropped", "_refresh")


def settings_toml(view: Finished) -> str:
    """One recording's setup with the page's settings. Of several, only the page's: each has its own setup."""
    entries, layer = view.entries, view.scene.selection.layer
    source = entries[0].recording.source.changed(layer)
    head = f"# gaitdash {__version__}. What is not listed has its default.\n"
    if len(entries) > 1:
        head += "# Each recording's own setup is in recordings.toml, which comes with the script.\n"
    typed = _typed(source.layer if len(entries) == 1 else layer, source.settings.model_dump(mode="json"))
    return f"{head}\n{tomli_w.dumps(typed)}"


def script_zip(view: Finished) -> bytes:
    entries = view.entries
    sources = [entry.recording.source for entry in entries]
    setups = [_typed(each.layer, each.settings.model_dump(mode="json")) for each in sources]
    selection = {
        name: text
        for name, text in view.scene.selection.query.items()
        if name not in _NOT_OF_THE_VIEW and not name.startswith(SETTING_PREFIX)
    }
    if len(entries) > 1 and not view.of_study:
        selection["recording"] = view.scene.stored.id
    files = {
        "script.py": _SCRIPT.format(version=__version__, name=view.panel.name, selection=selection),
        "settings.toml": settings_toml(view),
        "recordings.toml": recording_list.write(entries, setups if len(entries) > 1 else [{}]),
        "exported.csv": csv_text(view.table),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


def _typed(layer: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The layer's keys with their checked values, since a URL holds only text."""
    return {
        key: _typed(given, values[key]) if isinstance(given, Mapping) and key in values else value
        for key, given in layer.items()
        if (value := _without_none(values.get(key, given))) is not None
    }


def _without_none(value: Any) -> Any:
    """TOML has no null. A key that is left out means the same."""
    if isinstance(value, Mapping):
        return {key: _without_none(each) for key, each in value.items() if each is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value
