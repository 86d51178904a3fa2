"""Write the tables of a whole study, and compare its groups, tasks and visits."""

import sys
import threading
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitdash.cli.common import add_data_option, add_settings_option, settings_layer, tell
from gaitdash.cli.folding import folded
from gaitdash.model.errors import InputError

if TYPE_CHECKING:
    from gaitdash.readers.study import Plan
    from gaitdash.workspace.crew import Crew

_BAR_WIDTH = 30


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="a BIDS folder, or one with study.csv")
    add_settings_option(parser)
    parser.add_argument("--only", metavar="LIST", help="table names, such as lobe_matrix,emg_network")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="where the tables go")
    add_data_option(parser)


def run(arguments: Namespace) -> int:
    from gaitdash.readers.study import plan_folder
    from gaitdash.workspace.crew import Crew

    if arguments.out.is_file():
        raise InputError(f"{arguments.out}: is a file, and --out takes a folder.")
    layer, plan = settings_layer(arguments), plan_folder(arguments.folder)
    with Crew(len(plan.recordings), "gaitdash.workspace.study_batch") as crew:
        _carry_out(arguments, layer, plan, crew)
    return 0


def _only(listing: str | None) -> list[str] | None:
    from gaitdash.pipeline import analyses
    from gaitdash.pipeline.study_outcome import STUDY_TABLES

    # The tests and the cohort are always written, for the tables that are.
    always = set(STUDY_TABLES) - set(analyses.ANALYSES)
    names = [] if listing is None else [name for name in listing.split(",") if name.strip() not in always]
    return [analysis.name for analysis in analyses.named(names)] if names else None


def _carry_out(arguments: Namespace, layer: dict[str, Any], plan: "Plan", crew: "Crew") -> None:
    from dataclasses import asdict

    from gaitdash.model.settings import settings_from
    from gaitdash.pipeline.study_outcome import collect_study
    from gaitdash.readers.wording import listed
    from gaitdash.workspace.batch import batch_store
    from gaitdash.workspace.study_batch import Batch
    from gaitdash.workspace.study_files import write_study

    only, total = _only(arguments.only), len(plan.recordings)
    with batch_store(arguments.data) as (store, scratch):
        batch = Batch(crew, arguments.data, store, scratch)
        outcomes = batch.analyse(plan.recordings, layer, only, _Bar(total).advance)
        usable = [each for each in outcomes if not isinstance(each, str)]
        pairs = zip(plan.recordings, outcomes, strict=True)
        refused = [(planned.member, each) for planned, each in pairs if isinstance(each, str)]
        if not usable:
            reasons = [*dict.fromkeys(problem for _, problem in refused), *plan.warnings]
            raise InputError(f"{arguments.folder}: no recording can be used. {' '.join(reasons[:5])}")
        tell("Pooling and testing ...")
        results = collect_study(usable, batch.compute)

    if not results.tables:
        reasons = [*dict.fromkeys(results.left_out.values()), *(problem for _, problem in refused[:3])]
        raise InputError(f"{arguments.folder}: gives no table. {' '.join(reasons)}")
    warnings = [*plan.warnings, *results.warnings]
    provenance = {
        "settings": settings_from(layer).model_dump(mode="json"),
        "refused": [asdict(member) | {"reason": problem} for member, problem in refused],
        **results.provenance,
        "warnings": warnings,
    }
    write_study(crew, arguments.out, results.tables, provenance)
    everyone = f"{listed(each.member.recording for each in usable)}: "

    def shortened(text: str) -> str:
        return text.replace(everyone, "Every recording: ") if len(usable) > 1 else text

    for warning in folded(warnings):
        tell(f"warning: {shortened(warning)}")
    for name, reason in [*results.left_out.items(), *((member.recording, why) for member, why in refused)]:
        tell(f"left out {name}: {shortened(reason)}")
    tell(f"Wrote {', '.join(results.tables)} for {len(usable)} of {total} recordings to {arguments.out}")


class _Bar:
    """Redrawn in place on a terminal. A log gets a line for each tenth."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, -1
        self._lock = threading.Lock()
        self.advance()

    def advance(self) -> None:
        with self._lock:
            self._done += 1
            done, total = self._done, max(self._total, 1)
            line = f"[{'#' * (_BAR_WIDTH * done // total):.<{_BAR_WIDTH}}] {done}/{self._total} recordings"
            if sys.stderr.isatty():
                print(f"\r{line}", end="\n" * (done == self._total), file=sys.stderr, flush=True)
            elif 10 * done // total > 10 * (done - 1) // total:
                tell(line)
