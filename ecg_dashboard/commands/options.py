"""What the commands share: the reading flags, typed values and a progress bar."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from core.errors import InputError
from core.io.values import parse_names, parse_number, parse_rate, parse_seconds, parse_span, printable

if TYPE_CHECKING:
    from core.io.reading import Reading

_Value = TypeVar("_Value")


def flag_type(parse: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """Make a parser an argparse `type`, so that its own message is the one shown."""

    def convert(text: str) -> _Value:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


seconds = flag_type(parse_seconds)
number = flag_type(parse_number)
span = flag_type(parse_span)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what a file may leave open")
    group.add_argument("--fs", type=flag_type(parse_rate), metavar="HZ", help="the sampling rate")
    group.add_argument("--units", metavar="U", help="mV, uV, V, or the number of file units per mV")
    group.add_argument(
        "--leads", type=flag_type(parse_names), metavar="A,B", help="names for the columns, in file order"
    )
    group.add_argument(
        "--channels",
        type=flag_type(parse_names),
        metavar="A,B",
        help="the channels that are ECG, by name or by number from 1 (default: told by name and unit)",
    )
    group.add_argument("--part", metavar="NAME", help="the file in a zip, variable, sheet or block to read")


def read_with_flags(path: str | Path, args: argparse.Namespace, *, warn: bool = True) -> "Reading":
    """Read a file as the reading flags say, and print its warnings on standard error."""
    from core.io.reading import read_file
    from core.io.request import Answers

    answers = Answers(args.fs, args.units, args.leads, args.channels, args.part)
    with progress_bar() as progress:
        reading = read_file(path, answers, progress=lambda done: progress(f"Reading {Path(path).name}", done))
    for warning in reading.warnings if warn else ():
        print(printable(f"Warning: {Path(path).name}: {warning}"), file=sys.stderr)
    return reading


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yield `progress(stage, fraction)`, which draws on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda stage, fraction: None
        return
    from tqdm import tqdm

    # Left to itself, tqdm draws nothing on a terminal that reports no size.
    columns, rows = shutil.get_terminal_size()
    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with tqdm(total=1.0, leave=False, bar_format=layout, ncols=columns - 1, nrows=rows) as bar:

        def progress(stage: str, fraction: float) -> None:
            is_new_stage = stage != bar.desc
            bar.set_description_str(stage, refresh=False)
            bar.update(min(max(fraction, 0.0), 1.0) - bar.n)
            if is_new_stage:
                bar.refresh()

        yield progress
