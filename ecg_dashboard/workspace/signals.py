"""Signals on disk: one .npy file per recording, with its exact values."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from core.arrays import release
from core.errors import InputError
from core.recording import Recording
from ecg_dashboard.workspace.case import StoredRecording
from ecg_dashboard.workspace.files import new_id, write_whole

PIECE_SAMPLES = 2**22


def signal_path(folder: Path, stored: StoredRecording) -> Path:
    return folder / f"{stored.id}.npy"


def describe(recording: Recording, checksums: Mapping[str, str] | None) -> StoredRecording:
    from core.storage import fingerprint

    return StoredRecording(
        id=new_id(),
        name=recording.name,
        leads=tuple(recording.leads),
        fs_hz=recording.fs_hz,
        duration_s=recording.duration_s,
        events=tuple(recording.events),
        age_years=recording.age_years,
        sex=recording.sex,
        simulated=bool(recording.simulated),
        notes=tuple(recording.notes),
        fingerprint=fingerprint(recording),
        checksums=dict(checksums or {}),
    )


def save(path: Path, recording: Recording) -> None:
    """Written in pieces, so that a day-long recording is never copied in memory."""
    signals = recording.signals_mv
    header = {"descr": signals.dtype.str, "fortran_order": False, "shape": signals.shape}
    with write_whole(path) as file:
        np.lib.format.write_array_header_1_0(file, header)
        for lead in signals:
            for start in range(0, len(lead), PIECE_SAMPLES):
                file.write(np.ascontiguousarray(lead[start : start + PIECE_SAMPLES]).data)
            release(signals)


def load(path: Path, stored: StoredRecording) -> Recording:
    """The recording, memory-mapped and read-only."""
    try:
        signals = np.load(path, mmap_mode="r", allow_pickle=False)
    except (FileNotFoundError, EOFError, ValueError):
        raise InputError(
            f"The workspace's file {path.parent.name}/{path.name} is missing or damaged. "
            "Restore it from a backup, or add the recording again."
        ) from None
    return Recording(
        signals,
        stored.fs_hz,
        stored.leads,
        events=stored.events,
        name=stored.name,
        age_years=stored.age_years,
        sex=stored.sex,
        simulated=stored.simulated,
        notes=stored.notes,
    )
