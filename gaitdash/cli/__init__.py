"""Private. The commands. Each is a module with `configure` and `run`, and imports what is heavy inside `run`."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from gaitdash._version import __version__
from gaitdash.cli.common import tell
from gaitdash.model.errors import InputError

COMMANDS = (
    "serve",
    "user",
    "inspect",
    "analyze",
    "study",
    "simulate",
    "backup",
    "restore",
    "export-study",
    "import-study",
    "agreement",
    "worker",
    "scheduler",
)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    # The analyses run their own threads, which BLAS threads would only fight.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A Windows console may have no γ.
    logging.basicConfig(format="%(message)s", level=logging.WARNING)

    arguments = _parser().parse_args(words)
    try:
        return arguments.run(arguments)
    except InputError as error:
        tell(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        tell(f"error: {error.filename or 'The system refused'}: {error.strerror or error}.")
        return 2
    except MemoryError:
        tell("error: the computer ran out of memory. Close other programs, then try again.")
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gaitdash",
        description="EEG and leg EMG during walking. With no command, serves the dashboard.",
        epilog="A research tool, and no medical device.",
        # A shortened flag in a script would break as soon as a like one is added.
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gaitdash {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name.replace('-', '_')}")
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser
