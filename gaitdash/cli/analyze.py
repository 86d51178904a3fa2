"""Write the tables of one recording."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from gaitdash.cli.common import add_data_option, add_recording_options, settings_layer, tell
from gaitdash.model.errors import InputError
from gaitdash.pipeline.hashes import hashing_ahead
from gaitdash.pipeline.loading import loading_for_good, take_short_turns

if TYPE_CHECKING:
    from gaitdash.pipeline.outcome import Results
    from gaitdash.pipeline.run import Run

_REPORT = "report.html"
_REPORT_MARK = b'<meta name="generator" content="gaitdash">'


def configure(parser: ArgumentParser) -> None:
    add_recording_options(parser, "+")
    parser.add_argument("--only", metavar="LIST", help="table names, such as lobe_matrix,emg_network")
    parser.add_argument("--report", action="store_true", help="also write report.html")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="where the tables go")
    add_data_option(parser)


def run(arguments: Namespace) -> int:
    take_short_turns()
    sha256 = hashing_ahead(arguments.recording)
    with loading_for_good():
        from gaitdash.pipeline.inputs import unread_events
        from gaitdash.pipeline.local import run_on_files
        from gaitdash.pipeline.outcome import collect
        from gaitdash.workspace.batch import batch_store

    if arguments.out.is_file():
        raise InputError(f"{arguments.out}: is a file, and --out takes a folder.")
    layer = settings_layer(arguments)
    with batch_store(arguments.data) as (store, scratch):
        job = run_on_files(arguments.recording, arguments.events, layer, store, scratch, _Progress(), sha256)
        names = None if arguments.only is None else arguments.only.split(",")
        results = collect(job, names, () if arguments.events else unread_events(arguments.recording))
        if not results.tables:
            reasons = " ".join(dict.fromkeys([*results.left_out.values(), *results.warnings]))
            raise InputError(f"{arguments.recording[0].name}: gives no table. {reasons}")
        results.save(arguments.out)
        _replace_report(arguments.out / _REPORT, _report(job, results) if arguments.report else None)

    for warning in results.warnings:
        tell(f"warning: {warning}")
    for name, reason in results.left_out.items():
        tell(f"left out {name}: {reason}")
    tell(f"Wrote {', '.join([*results.tables, *[_REPORT] * arguments.report])} to {arguments.out}")
    return 0


def _report(job: "Run", results: "Results") -> str:
    from gaitdash.exports.local_desk import entry_of, local_scene
    from gaitdash.exports.report.document import render
    from gaitdash.exports.scope import scope_of
    from gaitdash.pipeline.ica import with_weights

    scene = local_scene([entry_of(with_weights(job).source)], job.context)
    return render(scope_of("recording", scene), results.tables, results.provenance)


def _replace_report(path: Path, report: str | None) -> None:
    """One that an earlier run left would pass as this run's, so it goes. A user's own file of that name stays."""
    try:
        if report is not None:
            partial = path.with_name(f".{path.name}.partial")
            partial.write_bytes(report.encode())
            partial.replace(path)
        elif path.is_file() and _REPORT_MARK in path.read_bytes()[:200]:
            path.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


class _Progress:
    """Names each stage once. Reading is passed over, so that a file that cannot be used gets one line."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def __call__(self, fraction: float, doing: str) -> None:
        if doing not in self._told and not doing.startswith("Reading"):
            self._told.add(doing)
            tell(f"{doing} ...")
