"""The two lists beside the paper: doubtful windows and the log. assets/review-5-lists.js shows them."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from core.corrections import (
    AddBeat,
    ChooseReference,
    Correction,
    ExcludeSpan,
    MoveMark,
    RelabelBeat,
    RemoveBeat,
)
from core.quality import FLAGS, OK
from core.results import Analysis, Note
from ecg_dashboard.workspace.corrections import LogEntry, ReviewedWindow, in_force

Row = dict[str, Any]

QUEUE_LENGTH = 20
"""So many unreviewed windows are listed; more follow as these are reviewed."""


def doubtful_windows(analysis: Analysis, lead: str, reviewed: Collection[ReviewedWindow]) -> pd.DataFrame:
    """One lead's windows of both recordings, the most doubtful first, with a column `is_reviewed`."""
    windows = analysis.windows[analysis.windows.lead == lead]
    ranked = windows[windows.doubt > 0].sort_values("doubt", ascending=False, kind="stable")
    done = {(window.recording, round(window.time_s * 1000)) for window in reviewed if window.lead == lead}
    keys = zip(ranked.recording, ranked.time_s.round(3), strict=True)
    is_reviewed = pd.Series([(role, round(at_s * 1000)) in done for role, at_s in keys], ranked.index, bool)
    return ranked.assign(is_reviewed=is_reviewed)[(~is_reviewed).cumsum() <= QUEUE_LENGTH]


def queue_rows(queue: pd.DataFrame) -> list[Row]:
    return [_queue_row(window) for window in queue.itertuples()]


def log_rows(entries: Sequence[LogEntry], notes: Sequence[Note]) -> list[Row]:
    """Newest first. The engine's `notes` name the corrections that have no effect."""
    standing = in_force(entries)
    unapplied = [note.text for note in notes if note.code == "correction_unapplied"]
    return [
        {
            "number": entry.number,
            "text": entry.text,
            "when": entry.made_at and f"{entry.made_at[:19].replace('T', ' ')} UTC",
            "turn": entry.correction and ("undo" if entry.number in standing else "redo"),
            "place": _place(entry.correction),
            "has_no_effect": entry.number in standing
            and any(text.endswith(entry.text) for text in unapplied),
        }
        for entry in reversed(entries)
    ]


def flag_labels(quality: str) -> list[str]:
    """Flags in a few words each: "no_t_wave" as "no T wave"."""
    flags = [] if quality == OK else quality.split(";")
    return [" ".join("T" if word == "t" else word for word in flag.split("_")) for flag in flags]


def _queue_row(window: Any) -> Row:
    band = f"95 % band ± {window.d_w_high_ms - window.d_w_ms:.1f} ms"
    return {
        "recording": window.recording,
        "time_s": round(window.time_s, 3),
        "label": f"{window.recording.capitalize()} {window.time_s:.6g} s",
        "why": ", ".join(flag_labels(window.quality)) or band,
        "meaning": " ".join(FLAGS.get(flag, "") for flag in window.quality.split(";")).strip() or None,
        "doubt": f"{window.doubt:.2f}",
        "is_reviewed": window.is_reviewed,
    }


def _place(made: Correction | None) -> Row | None:
    """Where on the paper a correction was made."""
    match made:
        case MoveMark() | AddBeat() | RemoveBeat() | RelabelBeat():
            time_s = made.beat_s
        case ExcludeSpan():
            time_s = made.start_s
        case ChooseReference():
            time_s = made.time_s
        case _:
            return None
    return {"recording": made.recording, "lead": getattr(made, "lead", None), "time": time_s}
