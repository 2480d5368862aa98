"""The notes in a WFDB annotation file, such as STAFF III's `.event`."""

import re
from pathlib import Path

from core.io.encoding import decode
from core.io.source import damaged, event_from_text
from core.recording import Event

_SKIP, _TEXT = 59, 63


def read_events(path: Path, frames_hz: float) -> list[Event]:
    events, ticks_hz = [], frames_hz
    for tick, text in _notes(path):
        if resolution := re.fullmatch(r"## time resolution: *([0-9]+\.?[0-9]*)", text):
            ticks_hz = float(resolution[1]) or frames_hz
        elif text and not text.startswith("## "):
            events.append(event_from_text(tick / ticks_hz, text))
    return events


def _notes(path: Path) -> list[tuple[int, str]]:
    """Each word is a 6-bit code over a 10-bit amount: mostly the ticks since the last mark."""
    content = path.read_bytes()
    notes: list[tuple[int, str]] = []
    tick = position = 0
    while position + 2 <= len(content):
        code, amount = divmod(int.from_bytes(content[position : position + 2], "little"), 1024)
        position += 2
        if code == amount == 0:
            return notes
        if code == _SKIP:
            high, low = content[position : position + 2], content[position + 2 : position + 4]
            tick += int.from_bytes(low + high, "little", signed=True)
            position += 4
        elif code == _TEXT:
            notes.append((tick, decode(content[position : position + amount]).strip("\0 ")))
            position += amount + amount % 2
        elif code < _SKIP:
            tick += amount
    if content:
        raise damaged(path, "its marks break off before their end")
    return notes
