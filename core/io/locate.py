"""Which recording a path stands for, and which recordings a folder or zip holds."""

import errno
import lzma
import re
import shutil
import stat
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath

from core.errors import InputError
from core.io.limits import Limits
from core.io.values import quoted
from core.io.wfdb.header import beside, read_header

_MOST_MEMBERS = 10_000
_OWN_FORMAT = {".csv", ".tsv", ".txt", ".asc", ".xlsx", ".xls", ".edf", ".bdf", ".rec", ".npy", ".npz"}
_OWN_FORMAT |= {".mat", ".h5", ".acq", ".dcm", ".xml", ".ecg", ".ishne", ".zip"}
_PICTURES = {".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".svg", ".pdf"}
_PAPERWORK = ("readme", "license", "licence", "sha256sums", "md5sums", "records", "annotators", "thumbs.db")


def header_of(path: Path) -> Path | None:
    """The WFDB header to read when any file of a record, or its bare name, is given."""
    if path.suffix.lower() == ".hea":
        return path
    if not path.exists():
        return beside(path.parent, f"{path.name}.hea") if path.name else None
    own = beside(path.parent, f"{path.stem}.hea")
    if path.suffix.lower() in _OWN_FORMAT | _PICTURES:
        # PhysioNet's .mat files are signal files; a CSV export beside its record is not.
        return own if own and path.name.lower() in _named_files(own) else None
    others = (other for other in sorted(path.parent.iterdir()) if other.suffix.lower() == ".hea")
    return own or next((other for other in others if path.name.lower() in _named_files(other)), None)


def record_of_segment(header: Path) -> Path | None:
    """The header beside this one that lists it as a segment. By custom its name begins alike."""
    others = (other for other in header.parent.glob("*.hea") if other != header)
    alike = (other for other in others if header.stem.startswith(other.stem))
    return next((other for other in alike if header.name.lower() in _named_files(other)), None)


def _named_files(path: Path) -> set[str]:
    with suppress(InputError, OSError):
        header = read_header(path)
        names = [signal.file for signal in header.signals] + [f"{name}.hea" for name, _ in header.segments]
        return {name.lower() for name in names}
    return set()


def recordings_in(folder: Path) -> list[str]:
    """One file for each recording under a folder, as relative paths. A record counts once, by its header."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and not _is_litter(path, folder)]
    headers = [path for path in files if path.suffix.lower() == ".hea"]
    named = {(header.parent, name) for header in headers for name in _named_files(header)}
    stems = {header.with_suffix("") for header in headers}
    loose = [
        path
        for path in files
        if (path.parent, path.name.lower()) not in named
        and (path in headers or path.suffix.lower() in _OWN_FORMAT or path.with_suffix("") not in stems)
    ]
    likely = [
        path
        for path in loose
        if path.suffix.lower() in {".hea", *_OWN_FORMAT} and not path.name.lower().startswith(_PAPERWORK)
    ]
    return [path.relative_to(folder).as_posix() for path in likely or loose]


def _is_litter(path: Path, folder: Path) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in path.relative_to(folder).parts)


def unpack(path: Path, folder: Path, limits: Limits) -> list[Path]:
    """Unpack a zip into a folder, and nowhere else. Gives the files in their order."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
            if len(members) > _MOST_MEMBERS:
                raise InputError(
                    f"{path.name} holds {len(members)} files. Pack only the recordings you need."
                )
            # zipfile never yields more than a member's stated size, so the sum can be trusted.
            limits.check_unpacked(path.name, sum(member.file_size for member in members))
            targets = [folder / _checked_name(path, member, limits) for member in members]
            for member, target in zip(members, targets, strict=True):
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("xb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            return targets
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{path.name} holds two files of one name. Pack it again.") from None
    except NotImplementedError:
        raise InputError(f"{path.name} uses a compression that cannot be read. Unpack it first.") from None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError, OSError) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EACCES):
            raise
        raise InputError(f"{path.name} is a damaged or incomplete zip. Copy or pack it again.") from None


def _checked_name(path: Path, member: zipfile.ZipInfo, limits: Limits) -> PurePosixPath:
    name = PurePosixPath(member.filename.replace("\\", "/"))
    is_link = stat.S_ISLNK(member.external_attr >> 16)
    if (
        name.is_absolute()
        or ".." in name.parts
        or re.match("[A-Za-z]:", str(name))
        or is_link
        or not name.parts
    ):
        raise InputError(
            f"{path.name} names {quoted(member.filename)}, a file outside the archive. "
            "Pack the recording's own files again, without links."
        )
    if member.flag_bits & 1:
        raise InputError(f"{path.name} needs a password. Unpack it first.")
    limits.check_file(f"{name.name} in {path.name}", member.file_size)
    return PurePosixPath(str(name).replace(":", "_"))  # on Windows a colon would name a hidden stream
