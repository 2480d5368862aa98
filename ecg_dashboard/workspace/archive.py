"""A case as one file: a zip of a JSON description and each recording's exact samples as .npy.

Only members with our own fixed names are ever opened, and nothing is unpickled.
"""

import json
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from core.arrays import FloatArray, release
from core.errors import InputError
from core.io.limits import Limits
from core.results import Analysis
from ecg_dashboard import __version__
from ecg_dashboard.faults import is_disk_full
from ecg_dashboard.workspace import Case, Workspace, archive_description
from ecg_dashboard.workspace.files import open_private
from ecg_dashboard.workspace.portable import PortableCase, add_to_workspace

SUFFIX = ".ecgcase"
DESCRIPTION = "ecg-dashboard-case.json"
FORMAT = 1

_LARGEST_DESCRIPTION_BYTES = 50 * 10**6
_PIECE_SAMPLES = 2**20


@dataclass(frozen=True)
class Archive:
    case: PortableCase
    version: str
    """Of the ecg-dashboard that wrote it."""
    numbers_sha256: str
    """Of the result that it gave there."""


def is_archive(path: Path) -> bool:
    """By its suffix or, if it was renamed, by its content."""
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        with zipfile.ZipFile(path) as packed:
            return DESCRIPTION in packed.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def write_archive(case: PortableCase, analysis: Analysis, path: Path) -> None:
    from ecg_dashboard.exports.provenance import numbers_digest

    head = {"format": FORMAT, "version": __version__, "numbers_sha256": numbers_digest(analysis)}
    description = json.dumps(head | archive_description.to_json(case), indent=1, default=float)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        # Members opened by name carry no date.
        with packed.open(DESCRIPTION, "w") as member:
            member.write(description.encode())
        for role, recording in case.recordings.items():
            with packed.open(f"{role}.npy", "w", force_zip64=True) as member:
                _write_signals(member, recording.signals_mv)


def read_archive(path: Path, scratch: Path) -> Archive:
    """The signals are unpacked into `scratch`, which must outlive their use."""
    limits = Limits.from_environment()
    with path.open("rb") as file, _refusing_damage(path.name), zipfile.ZipFile(file) as packed:
        limits.check_unpacked(path.name, sum(member.file_size for member in packed.infolist()))
        description = _read_description(path.name, packed)
        roles = archive_description.roles(description)
        signals = {role: _unpack_signals(packed, f"{role}.npy", scratch) for role in roles}
        case = archive_description.from_json(description, signals)
        for recording in case.recordings.values():
            limits.check_channels(path.name, len(recording.leads))
            limits.check_duration(path.name, recording.duration_s)
        return Archive(case, str(description["version"]), str(description["numbers_sha256"]))


def import_case(workspace: Workspace, path: Path) -> Case:
    """Store an archive as a new case, whole or not at all."""
    with workspace.scratch() as scratch:
        portable = read_archive(path, scratch).case
        try:
            return add_to_workspace(workspace, portable)
        except InputError as error:
            raise _refusal(path.name, archive_description.cause_of(error)) from None


def _refusal(name: str, cause: str) -> InputError:
    return InputError(f"{name} cannot be read as a case archive: {cause}. Export or copy it again.")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    """InputErrors have their own message; a full disk is no fault of the archive."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError | MemoryError) or is_disk_full(error):
            raise
        # zipfile, json and NumPy raise errors of every type on damaged content.
        is_described = isinstance(error, archive_description.OddDescription)
        cause = str(error) if is_described else "it is damaged, cut off or incomplete"
        raise _refusal(name, cause) from None


def _read_description(name: str, packed: zipfile.ZipFile) -> dict[str, Any]:
    with packed.open(DESCRIPTION) as member:
        description: dict[str, Any] = json.loads(member.read(_LARGEST_DESCRIPTION_BYTES))
    if description["format"] > FORMAT:
        raise InputError(
            f"{name} has archive format {description['format']:g}, and this version of ecg-dashboard "
            f"reads up to format {FORMAT}. Upgrade ecg-dashboard."
        )
    return description


def _write_signals(member: IO[bytes], signals: FloatArray) -> None:
    header = {"descr": signals.dtype.str, "fortran_order": False, "shape": signals.shape}
    np.lib.format.write_array_header_1_0(member, header)
    for lead in signals:
        for start in range(0, len(lead), _PIECE_SAMPLES):
            member.write(lead[start : start + _PIECE_SAMPLES].tobytes())
        release(signals)


def _unpack_signals(packed: zipfile.ZipFile, name: str, scratch: Path) -> FloatArray:
    with packed.open(name) as member, open_private(scratch / name) as target:
        shutil.copyfileobj(member, target)  # reading to the end checks the member's CRC
    signals: FloatArray = np.load(scratch / name, mmap_mode="r", allow_pickle=False)
    if signals.ndim != 2 or signals.dtype not in (np.float32, np.float64):
        raise archive_description.OddDescription(f"{name} does not hold leads x samples in mV")
    return signals
