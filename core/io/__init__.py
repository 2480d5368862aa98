"""Reading recordings. Importing this package loads neither NumPy nor any format's library."""

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from core.io.limits import Limits
from core.io.request import Answers, OpenQuestions

if TYPE_CHECKING:
    from core.recording import Recording

__all__ = ["Limits", "OpenQuestions", "read_recording"]


def read_recording(
    path: str | os.PathLike[str],
    *,
    fs_hz: float | None = None,
    units: str | float | None = None,
    leads: Sequence[str] | None = None,
    channels: Sequence[str | int] | None = None,
    part: str | None = None,
    limits: Limits | None = None,
) -> "Recording":
    """The ECG leads of a file in mV, in file order and at their own rate, with the file's events.

    Args:
        path: A file in any format of docs/formats.md, or a zip or folder that holds one.
        fs_hz: The sampling rate, where the file states none or a wrong one.
        units: "mV", "uV", "V", or the number of file units per mV; likewise.
        leads: Names for the columns of a file that gives none.
        channels: The channels that are ECG, by name or by number from 1. By default their
            names and units tell.
        part: The file in a zip, or the variable, sheet or block, where there are several.
        limits: The largest input to accept. By default the environment's.

    Raises:
        InputError: The file cannot be used. If an argument above would settle it, the error
            is an `OpenQuestions`.

    Doubts, such as a cut-off file, are issued as warnings and kept in the recording's `notes`.
    """
    from core.io.reading import read_file

    reading = read_file(path, Answers(fs_hz, units, leads, channels, part), limits)
    for warning in reading.warnings:
        warnings.warn(f"{os.path.basename(path)}: {warning}", stacklevel=2)
    return reading.recording
