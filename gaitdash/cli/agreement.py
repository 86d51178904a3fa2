"""Compare the freezes of two raters, and print their agreement as JSON."""

import json
import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from gaitdash.cli.common import add_settings_option, settings_layer, tell
from gaitdash.model.errors import InputError, Unavailable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs=2, type=Path, help="each rater's annotations")
    parser.add_argument(
        "--duration",
        metavar="S",
        type=float,
        help="compare from 0 to S seconds (default: the marked walking)",
    )
    parser.add_argument("--name", help="picks one recording from annotation files that cover many")
    add_settings_option(parser)


def run(arguments: Namespace) -> int:
    from gaitdash.analysis.agreement import agreement, task_of_both
    from gaitdash.model.settings import settings_from
    from gaitdash.pipeline.inputs import gather
    from gaitdash.readers.assemble import assemble_events
    from gaitdash.readers.files import read_annotations
    from gaitdash.workspace.scratch import scratch_folder

    if arguments.duration is not None and not 0 < arguments.duration < math.inf:
        raise InputError(f"--duration is {arguments.duration:g}, and must be a number of seconds above 0.")
    settings, raters = settings_from(settings_layer(arguments)), []
    for path in arguments.files:
        with scratch_folder() as scratch:
            inputs = gather([], [path], scratch)[1]
            raters.append(
                assemble_events(read_annotations(inputs, settings.annotations, None, None), settings)
            )
    first, second = (rater.events for rater in raters)
    task = [(0.0, arguments.duration)] if arguments.duration else task_of_both(first, second, None)
    try:
        found = agreement(first, second, task)
    except Unavailable as lack:
        names = " and ".join(path.name for path in arguments.files)
        raise InputError(f"{names}: {lack} Give it in seconds with --duration.") from None
    for warning in dict.fromkeys((*raters[0].warnings, *raters[1].warnings, *found.notes)):
        tell(f"warning: {warning}")
    print(json.dumps(asdict(found), indent=1), flush=True)
    return 0
