"""The text header of a WFDB record."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from core.errors import InputError
from core.io.encoding import open_text
from core.io.source import damaged
from core.io.values import quoted

ABSENT = "~"
"""In place of a file or segment name: nothing was recorded."""
DEFAULT_GAIN = 200.0

_LARGEST_BYTES = 2**22
_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_RECORD = re.compile(
    rf"[^\s/]+(?:/(?P<segments>[0-9]+))?\s+(?P<signals>[0-9]+)"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:[/(]\S*)?(?:\s+(?P<frames>[0-9]+)(?:\s.*)?)?)?"
)
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<format>[0-9]+)(?:x(?P<per_frame>[0-9]+))?(?::(?P<skew>[0-9]+))?"
    r"(?:\+(?P<offset>[0-9]+))?(?:x(?P<late_per_frame>[0-9]+))?"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?[0-9]+)\))?(?:/(?P<unit>\S*))?"
    r"(?P<integers>(?:\s+-?[0-9]+(?=\s|$)){0,5})(?:\s+(?P<label>.*))?)?"
)


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int
    skew: int
    byte_offset: int
    gain: float
    """0 if the signal is not calibrated."""
    baseline: int
    unit: str
    first_value: int
    checksum: int
    """0 if none is given."""
    label: str


@dataclass
class Header:
    path: Path
    fs_hz: float | None
    """Frames a second."""
    n_frames: int | None
    comments: list[str]
    signals: list[Signal] = field(default_factory=list)
    segments: list[tuple[str, int]] = field(default_factory=list)


def read_header(path: Path) -> Header:
    with open_text(path) as file:
        text = file.read(_LARGEST_BYTES).strip("\0\x1a")
    lines = [line.strip() for line in text.splitlines()]
    comments = [line.lstrip("# ") for line in lines if line.startswith("#")]
    first, *rest = [line for line in lines if line and not line.startswith("#")] or [""]
    record = _RECORD.fullmatch(first)
    if not record:
        raise damaged(path, f"its first line, {quoted(first)}, does not describe a WFDB record")
    fs_hz = float(record["fs"] or 0)
    header = Header(
        path, fs_hz if 0 < fs_hz < math.inf else None, int(record["frames"] or 0) or None, comments
    )
    promised = int(record["segments"] or record["signals"])
    if len(rest) < promised:
        kind = "segments" if record["segments"] else "signals"
        raise damaged(path, f"it promises {promised} {kind} and describes {len(rest)}")
    if record["segments"]:
        header.segments = [_segment(path, line) for line in rest[:promised]]
    else:
        header.signals = [_signal(path, line) for line in rest[:promised]]
        labels = [signal.label for signal in header.signals]
        if promised > 1 and all(labels[:-1]) and not labels[-1] and text.rstrip(" ").endswith(rest[-1]):
            raise damaged(path, "its last line is cut off")
    return header


def _segment(path: Path, line: str) -> tuple[str, int]:
    segment = re.fullmatch(r"(\S+)\s+([0-9]+)", line)
    if not segment:
        raise damaged(path, f"the line {quoted(line)} does not describe a segment")
    return segment[1], int(segment[2])


def _signal(path: Path, line: str) -> Signal:
    signal = _SIGNAL.fullmatch(line)
    if not signal or not math.isfinite(float(signal["gain"] or 0)):
        raise damaged(path, f"the line {quoted(line)} does not describe a signal")
    integers = [int(word) for word in (signal["integers"] or "").split()]
    zero = integers[1] if len(integers) > 1 else 0
    return Signal(
        file=signal["file"],
        format=int(signal["format"]),
        per_frame=max(int(signal["per_frame"] or signal["late_per_frame"] or 1), 1),
        skew=int(signal["skew"] or 0),
        byte_offset=int(signal["offset"] or 0),
        gain=float(signal["gain"] or 0),
        baseline=int(signal["baseline"] or zero),
        unit=signal["unit"] or "mV",
        first_value=integers[2] if len(integers) > 2 else zero,
        checksum=integers[3] if len(integers) > 3 else 0,
        label=signal["label"] or "",
    )


def named_file(header: Path, name: str) -> Path:
    """A file that a header names. It must lie in the header's folder or below."""
    parts = re.split(r"[\\/]", name)
    if ".." in parts or not parts[0] or ":" in name or "\0" in name:
        raise InputError(
            f"{header.name} names {quoted(name)}, a file outside its own folder. "
            "Put the file beside the header, and give only its name there."
        )
    path = beside(header.parent.joinpath(*parts[:-1]), parts[-1])
    if path is None:
        raise InputError(
            f"{header.name} needs the file {quoted(name)}, which is missing. "
            "Keep a record's files in one folder, and upload them together."
        )
    return path


def beside(folder: Path, name: str) -> Path | None:
    """The file of this name, in any letter case: copies made on Windows often change it."""
    if (folder / name).is_file():
        return folder / name
    others = folder.iterdir() if folder.is_dir() else ()
    return next((path for path in others if path.name.lower() == name.lower() and path.is_file()), None)
