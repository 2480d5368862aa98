"""Progress of a command that may run for an hour, often with its output sent to a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ecg_dashboard.commands.options import progress_bar


@contextmanager
def long_progress() -> Iterator[Callable[[str, float], None]]:
    """Yield `progress(stage, fraction)`: a bar on a terminal, else a printed line for each stage."""
    if sys.stderr.isatty():
        with progress_bar() as bar:
            yield bar
        return
    latest = ""

    def progress(stage: str, fraction: float) -> None:
        nonlocal latest
        if stage != latest:
            print(f"{fraction:4.0%} {stage}", flush=True)
        latest = stage

    yield progress
