"""Print what is read from a recording and its annotations, as JSON."""

import json
from argparse import ArgumentParser, Namespace

from gaitdash.cli.common import add_recording_options, settings_layer, tell
from gaitdash.model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add_recording_options(parser, "*")


def run(arguments: Namespace) -> int:
    from gaitdash.model.settings import settings_from
    from gaitdash.pipeline.describe import describe
    from gaitdash.workspace.scratch import scratch_folder

    if not arguments.recording and not arguments.events:
        raise InputError("Give a recording, an annotation file with --events, or both.")
    settings = settings_from(settings_layer(arguments))
    with scratch_folder() as scratch:
        found = describe(arguments.recording, arguments.events, settings, scratch)
    for warning in found["warnings"]:
        tell(f"warning: {warning}")
    print(json.dumps(found, indent=1), flush=True)
    return 0
