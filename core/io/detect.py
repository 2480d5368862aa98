"""Which format a file is in, by its content rather than its name."""

import re
import zipfile
from pathlib import Path

from core.errors import InputError
from core.io.encoding import encoding_of, is_text
from core.io.limits import Limits

_HEAD_BYTES = 4096
_SIGNATURES = {
    rb"ISHNE1\.0": "ishne",
    rb"\x93NUMPY": "npy",
    rb"MATLAB 7\.3|\x89HDF\r\n": "hdf5",
    rb"MATLAB 5|.{124}(\x00\x01IM|\x01\x00MI)": "matlab",
    rb".{128}DICM": "dicom",
    rb"\xffBIOSEMI|0[ 0]{7}[^\n\r]{160}[ 0-9]{2}[^\n\r]{6}[ 0-9]{2}[^\n\r]{6}[ 0-9]{8}": "edf",
    rb"\xd0\xcf\x11\xe0": "workbook",
}
_EXPORT_SIGNAL = "Export the signal itself from the ECG system, as EDF, WFDB, DICOM or CSV."
_NOT_SIGNALS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM.{4}\x00{4}|RIFF.{4}WEBP|.{4}ftyp": (
        f"a picture, which holds no samples. {_EXPORT_SIGNAL}"
    ),
    rb"%PDF-": f"a PDF, which holds a drawing and no samples. {_EXPORT_SIGNAL}",
    rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ|.{257}ustar": (
        "an archive, but not a zip. Unpack it first."
    ),
    rb"\x80[\x02-\x05][\x95c}\](]": "a Python pickle, which is never loaded. Save it as .npy or CSV.",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*([\[{]|-?[0-9.]+\s*,))': "JSON, which is not read. Save it as CSV.",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with `git lfs pull`.",
}
_BY_SUFFIX = {".acq": "biopac", ".mat": "matlab", ".edf": "edf", ".bdf": "edf", ".dcm": "dicom"}


def check_readable(path: Path, limits: Limits) -> None:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the file's name and folder.")
    if not path.is_file():
        raise InputError(f"{path} is not a regular file. Name a file saved on disk.")
    if path.stat().st_size == 0:
        raise InputError(f"{path.name} is empty. Copy or export the file again.")
    limits.check_file(path.name, path.stat().st_size)


def format_of(path: Path) -> str:
    """The format's key, "text" for any table, or "binary" if unknown. Pictures and the like are refused."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    for signature, problem in _NOT_SIGNALS.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"{path.name} is {problem}")
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_format(path)
    if not is_text(head):
        return _BY_SUFFIX.get(path.suffix.lower(), "binary")
    is_markup = re.match(r"\s*<[?!a-zA-Z]", head.decode(encoding_of(head), "replace"))
    return "xml" if is_markup else "text"


def _zip_format(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{path.name} is a damaged or incomplete zip. Copy or pack it again.") from None
    if "xl/workbook.xml" in names:
        return "workbook"
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path.name} is an office document, but not XLSX. Save the table as XLSX or CSV.")
    is_npz = path.suffix.lower() != ".zip" and names and all(name.endswith(".npy") for name in names)
    return "npz" if is_npz else "zip"
