"""The largest input that is accepted. Each check comes before the memory it guards is taken."""

import os
from dataclasses import dataclass, fields
from typing import Any

from core.errors import InputError
from core.io.values import parse_number

GB = 2**30
"""As Windows counts. A day of 12 leads at 1 kHz then fits in 2 GB."""


@dataclass(frozen=True)
class Limits:
    """Each is also set by the variable ECG_DASHBOARD_ followed by its name in capitals."""

    max_file_gb: float = 2
    max_hours: float = 24
    max_channels: float = 32
    max_unpacked_gb: float = 4

    @classmethod
    def from_environment(cls) -> "Limits":
        chosen: dict[str, Any] = {}
        for field in fields(cls):
            if text := os.environ.get(_variable(field.name), "").strip():
                chosen[field.name] = _positive(text, _variable(field.name))
        return cls(**chosen)

    def check_file(self, name: str, size_bytes: float) -> None:
        if size_bytes > self.max_file_gb * GB:
            problem = f"{name} holds {size_text(size_bytes)}, over the limit of "
            raise _refusal(problem + size_text(self.max_file_gb * GB), "Export a part", "max_file_gb")

    def check_duration(self, name: str, duration_s: float) -> None:
        if duration_s > self.max_hours * 3600:
            problem = f"{name} spans {duration_s / 3600:.6g} hours, over the limit of {self.max_hours:g}"
            raise _refusal(problem, "Check its sampling rate, export a part", "max_hours")

    def check_channels(self, name: str, count: int) -> None:
        if count > self.max_channels:
            problem = f"{name} has {count} channels, over the limit of {self.max_channels:g}"
            raise _refusal(problem, "Export the ECG leads alone", "max_channels")

    def check_unpacked(self, name: str, size_bytes: float) -> None:
        if size_bytes > self.max_unpacked_gb * GB:
            problem = f"{name} unpacks to {size_text(size_bytes)}, over the limit of "
            raise _refusal(problem + size_text(self.max_unpacked_gb * GB), "Pack less", "max_unpacked_gb")


def size_text(size_bytes: float) -> str:
    for unit, size in (("GB", GB), ("MB", 2**20), ("kB", 2**10)):
        if size_bytes >= size:
            return f"{size_bytes / size:.4g} {unit}"
    return f"{size_bytes:.0f} bytes"


def _variable(limit: str) -> str:
    return f"ECG_DASHBOARD_{limit.upper()}"


def _positive(text: str, variable: str) -> float:
    try:
        value = parse_number(text)
    except InputError as error:
        raise InputError(f"{variable}: {error}") from None
    if value <= 0:
        raise InputError(f"{variable} is {text}. Set it to a positive number.")
    return value


def _refusal(problem: str, remedy: str, limit: str) -> InputError:
    return InputError(f"{problem}. {remedy}, or raise {_variable(limit)}.")
