"""The `ecg-dashboard` command. Each subcommand is a module of `ecg_dashboard.commands`."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from core.errors import InputError
from core.io.values import printable
from ecg_dashboard import __version__

PROGRAM = "ecg-dashboard"
COMMANDS = ("serve", "analyze", "info", "simulate", "experiments", "cohort", "download", "worker")
DEFAULT_COMMAND = "serve"

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


def build_parser(commands: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Time-warping analysis of the ECG during coronary occlusion. "
        "For research, not diagnosis.",
        epilog=f"With no command, `{DEFAULT_COMMAND}` runs. `{PROGRAM} COMMAND --help` lists its flags.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in commands:
        module = importlib.import_module(f"ecg_dashboard.commands.{name}")
        subparser = subparsers.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    _tolerate_narrow_terminals()
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        if error.filename is None:
            return _fail(f"{error.strerror or error}.", FAILED)
        return _fail(f"{error.filename}: {error.strerror}. Check the path and its permissions.", BAD_INPUT)


def _run(words: list[str]) -> int:
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words = [DEFAULT_COMMAND, *words]
    args = build_parser(words[:1] if words[0] in COMMANDS else COMMANDS).parse_args(words)
    return args.run(args) or 0


def _fail(message: str, status: int) -> int:
    print(*map(printable, f"{PROGRAM}: {message}".split("\n")), sep="\n", file=sys.stderr)
    return status


def _tolerate_narrow_terminals() -> None:
    """A console that lacks µ or γ should print a stand-in, not crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
