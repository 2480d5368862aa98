"""Beats and wave limits as WFDB annotations, in the conventions of ecgpuwave and the QT Database."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from core.corrections import Role
from core.recording import Recording
from core.results import Analysis

SIMULATED_NOTE = "Simulated: not recorded from a patient"

_QRS, _T = 1, 2
# Column of the beat table -> symbol, and the wave that a bracket belongs to.
_LIMITS = {"qrs_on_s": ("(", _QRS), "qrs_end_s": (")", _QRS), "t_on_s": ("(", _T), "t_end_s": (")", _T)}
_IN_ORDER = ("qrs_on_s", "time_s", "qrs_end_s", "t_on_s", "t_peak_s", "t_end_s")
_BEAT_SYMBOLS = {"normal": "N", "ventricular": "V", "premature": "S", "paced": "/"}
_T_SHAPES = {
    "negative": 1,
    "only_upward": 2,
    "only_downward": 3,
    "negative_positive": 4,
    "positive_negative": 5,
}
# WFDB readers hide notes at sample 0, which they take for the file's own definitions.
_NOTE_SAMPLE = 1


def write_annotations(analysis: Analysis, role: Role, recording: Recording, folder: Path) -> None:
    """Write `<role>.beats` with each beat's label, and `<role>.marks` with its limits in every lead.

    In the marks, `chan` numbers the recording's leads, then the derived ones and PC1; notes name them.
    """
    beats = analysis.beats[analysis.beats.recording == role]
    measured = [lead for lead in analysis.leads if lead in set(beats.lead.unique())]
    leads = [*recording.leads, *(lead for lead in measured if lead not in recording.leads)]
    label = [SIMULATED_NOTE] if analysis.simulated else []

    labels = _rows(beats.drop_duplicates("beat"), "time_s", 0, recording.fs_hz)
    _write(folder, role, "beats", [_notes(label or ["Automatic beat labels"]), labels], recording.fs_hz)

    marks = [_notes([*label, *(f"chan {chan}: {lead}" for chan, lead in enumerate(leads))])]
    for chan, lead in enumerate(leads):
        marks += [_rows(beats[beats.lead == lead], column, chan, recording.fs_hz) for column in _IN_ORDER]
    _write(folder, role, "marks", marks, recording.fs_hz)


def _rows(beats: pd.DataFrame, column: str, chan: int, fs_hz: float) -> pd.DataFrame:
    found = beats[beats[column].notna()]
    if column == "time_s":
        symbol, num = found.kind.astype(str).map(_BEAT_SYMBOLS).fillna("Q"), 0
    elif column == "t_peak_s":
        symbol, num = "t", found.t_class.astype(str).map(_T_SHAPES).fillna(0).astype(int)
    else:
        symbol, num = _LIMITS[column]
    sample = (found[column] * fs_hz).round().clip(lower=0).astype(np.int64)
    return pd.DataFrame({"sample": sample, "symbol": symbol, "chan": chan, "num": num, "aux_note": ""})


def _notes(texts: Sequence[str]) -> pd.DataFrame:
    # A note is at most 255 single bytes, on one line.
    plain = [text.encode("unicode_escape").decode()[:255] for text in texts]
    return pd.DataFrame({"sample": _NOTE_SAMPLE, "symbol": '"', "chan": 0, "num": 0, "aux_note": plain})


def _write(folder: Path, record: str, extension: str, parts: Sequence[pd.DataFrame], fs_hz: float) -> None:
    import wfdb

    rows = pd.concat([part for part in parts if len(part)]).sort_values(["sample", "chan"], kind="stable")
    wfdb.wrann(
        record,
        extension,
        rows["sample"].to_numpy(),
        symbol=rows.symbol.tolist(),
        chan=rows.chan.to_numpy(),
        num=rows.num.to_numpy(),
        aux_note=rows.aux_note.tolist(),
        fs=int(fs_hz) if fs_hz.is_integer() else fs_hz,
        write_dir=str(folder),
    )
