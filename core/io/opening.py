"""From a path to the source that its format's reader makes of it."""

import importlib
import tempfile
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.io.detect import check_readable, format_of
from core.io.locate import header_of, record_of_segment, recordings_in, unpack
from core.io.request import choose_part
from core.io.source import Source, Task

# Imported on use: some of their libraries take a second to load.
_READERS = {
    "wfdb": ("wfdb.record", "open_wfdb"),
    "edf": ("edf", "open_edf"),
    "matlab": ("matlab", "open_matlab"),
    "hdf5": ("matlab", "open_hdf5"),
    "npy": ("numpy_files", "open_npy"),
    "npz": ("numpy_files", "open_npz"),
    "text": ("table.source", "open_text_table"),
    "workbook": ("table.sheets", "open_sheet"),
    "ishne": ("ishne", "open_ishne"),
    "biopac": ("biopac", "open_biopac"),
    "dicom": ("dicom", "open_dicom"),
    "xml": ("aecg", "open_aecg"),
}


def open_source(path: Path, task: Task, *, is_packed: bool = False) -> tuple[Path, Source]:
    """The file that stands for the recording (a record's header, a zip's member), and its source."""
    header = None if path.is_dir() else header_of(path)
    if header is None and path.is_dir():
        return _open_member(path.name or str(path), path, task, is_packed=False)
    path = header or path
    check_readable(path, task.limits)
    kind = format_of(path)
    if kind == "zip":
        return _open_zip(path, task, is_packed)
    if header:
        kind = "wfdb"
    elif kind == "binary":
        raise _unknown(path)
    module, function = _READERS[kind]
    source: Source = getattr(importlib.import_module(f"core.io.{module}"), function)(path, task)
    source.files = list(dict.fromkeys(source.files or [path]))
    if header and (whole := record_of_segment(header)):
        source.warnings.append(f"This is one segment of a longer record. Open {whole.name} for all of it.")
    return path, source


def _open_zip(path: Path, task: Task, is_packed: bool) -> tuple[Path, Source]:
    if is_packed:
        raise InputError(f"{path.name} is a zip inside a zip. Unpack the outer one first.")
    folder = Path(task.cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
    unpack(path, folder, task.limits)
    member, source = _open_member(path.name, folder, task, is_packed=True)
    source.files = [path]
    return member, source


def _open_member(name: str, folder: Path, task: Task, is_packed: bool) -> tuple[Path, Source]:
    """`part` names the member, and after a colon the part within it."""
    members = recordings_in(folder)
    if not members:
        raise InputError(f"{name} holds no files. Choose one that holds a recording.")
    wanted, _, inner = (task.answers.part or "").partition(":")
    named = [m for m in members if wanted in (m, Path(m).name, Path(m).stem, m.removesuffix(Path(m).suffix))]
    if len(members) == 1 and not named:
        member, inner = members[0], task.answers.part or ""
    else:
        member = choose_part(name, "recordings", members, named[0] if len(named) == 1 else wanted or None)
    inner_task = replace(task, answers=replace(task.answers, part=inner or None))
    return open_source(folder / member, inner_task, is_packed=is_packed)


def _unknown(path: Path) -> InputError:
    if path.suffix.lower() in (".dat", ".xyz", ".event", ".atr"):
        return InputError(
            f"{path.name} looks like part of a WFDB record, but its header {path.stem}.hea is missing. "
            "Keep a record's files in one folder, and upload them together."
        )
    if path.suffix.lower() in (".adicht", ".adidat"):
        return InputError(
            f"{path.name} is LabChart's own format, which is closed. Export it as LabChart text."
        )
    return InputError(
        f"{path.name} is in no format that can be read. Export it as WFDB, EDF, MATLAB, NumPy, CSV, XLSX, "
        "ISHNE, BIOPAC, DICOM or HL7 aECG."
    )
