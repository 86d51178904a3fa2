"""Options and output that several commands share."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

COMMAND_LINE = "(command line)"
"""Who acted, in the audit log. No account can have this name."""


def tell(message: str) -> None:
    """Standard output is kept for results."""
    # In one write, or the lines of two threads run together.
    print(f"{message}\n", end="", file=sys.stderr, flush=True)


def add_data_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--data", metavar="DIR", help="the data folder (default: GAITDASH_DATA, else your own)"
    )


def add_settings_option(parser: ArgumentParser) -> None:
    parser.add_argument("--settings", metavar="FILE", type=Path, help="a TOML file of settings")


def add_recording_options(parser: ArgumentParser, count: str) -> None:
    parser.add_argument("recording", metavar="REC", nargs=count, type=Path, help="the files of one recording")
    parser.add_argument(
        "--events", metavar="FILE", type=Path, action="append", default=[], help="an annotation file"
    )
    parser.add_argument("--name", help="picks one recording from an annotation file that covers many")
    add_settings_option(parser)


def settings_layer(arguments: Namespace) -> dict[str, Any]:
    from gaitdash.model.settings import merged, read_settings_file

    layer = read_settings_file(arguments.settings) if arguments.settings else {}
    name = getattr(arguments, "name", None)
    return merged(layer, {"annotations": {"name": name}}) if name else layer
