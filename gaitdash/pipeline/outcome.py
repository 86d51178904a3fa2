"""Everything that one recording gives: its tables, what was left out, and where it all came from."""

import platform
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from gaitdash._version import __version__
from gaitdash.analysis import threads
from gaitdash.analysis.observations import Table
from gaitdash.model.errors import Unavailable
from gaitdash.pipeline import analyses, export
from gaitdash.pipeline.ica import with_weights
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.source import LIBRARIES, methods_version

SIMULATED = "This recording is simulated. It comes from no person."


@dataclass(frozen=True)
class Results:
    """The outcome of `gaitdash.analyze`."""

    tables: dict[str, pd.DataFrame]
    """By name, such as `lobe_matrix`."""
    left_out: dict[str, str]
    """The tables that the recording cannot give, each with the reason."""
    warnings: list[str]
    provenance: dict[str, Any]
    """Input hashes, all settings and versions."""

    def save(self, folder: str | Path) -> None:
        """Write each table as CSV, and `provenance.json`. Tables of an earlier run there are removed."""
        export.write_folder(Path(folder), self.tables, self.provenance, outdated=analyses.ANALYSES)


def collect(run: Run, only: Iterable[str] | None = None, warned: Iterable[str] = ()) -> Results:
    """`warned` is what the caller has found beside the run's own files."""
    wanted = analyses.named(only) if only is not None else None
    run = with_weights(run)
    recording = run.recording
    if wanted is None:
        wanted = [analysis for analysis in analyses.ANALYSES.values() if analysis.by_default(run)]
    tables, left_out = {}, {}
    warnings = [*([SIMULATED] if recording.simulated else []), *warned, *recording.warnings]

    def attempt(analysis: analyses.Analysis) -> Table | str:
        try:
            return analyses.table(run, name=analysis.name)
        except Unavailable as lack:
            return str(lack)

    # Every analysis has parts that keep only one core busy, so the long ones run beside the rest.
    lanes = [[each for each in wanted if each.is_long == is_long] for is_long in (True, False)]
    done = threads.each(lambda lane: {each.name: attempt(each) for each in lane}, lanes)
    for analysis in wanted:
        if isinstance(table := (done[0] | done[1])[analysis.name], str):
            left_out[analysis.name] = table
        else:
            tables[analysis.name] = table.frame
            warnings += table.notes
    if only is None and list(tables) == ["quality"]:
        # Flags say why nothing could be had. They are no result.
        del tables["quality"]
    warnings = list(dict.fromkeys(warnings))
    return Results(tables, left_out, warnings, _provenance(run, list(tables), left_out, warnings))


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in LIBRARIES}
    return {
        "gaitdash": __version__,
        "methods": methods_version(),
        "python": platform.python_version(),
        **libraries,
    }


def _provenance(run: Run, tables: list[str], left_out: dict[str, str], warnings: list[str]) -> dict[str, Any]:
    source, recording = run.source, run.recording
    return {
        "inputs": [asdict(file) for file in (*source.signals, *source.annotations)],
        "events_given_directly": None
        if source.events is None
        else [asdict(event) for event in source.events],
        "simulated": recording.simulated,
        "cleaned": bool(source.settings.ica.remove),
        "settings": source.settings.model_dump(mode="json"),
        "versions": versions(),
        "devices": [device.summary() for device in recording.devices],
        "channels": {channel.name: channel.role for channel in recording.channels},
        "conditions": {each.name: {"spans": each.spans, "note": each.note} for each in run.conditions},
        "tables": tables,
        "left_out": left_out,
        "warnings": warnings,
    }
