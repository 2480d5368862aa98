"""Staging folders that files are streamed into."""

import errno
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from core.errors import InputError
from core.io.limits import Limits
from core.io.values import quoted
from ecg_dashboard.workspace import Workspace, files

MOST_FILES = 5000
_BLOCK_BYTES = 2**20
_LONGEST_NAME_BYTES = 220


def begin(workspace: Workspace, announced: Sequence[tuple[str, int]]) -> str:
    """A new, empty upload for files of these names and sizes. What is too large is refused unsent."""
    limits = Limits.from_environment()
    if not 0 < len(announced) <= MOST_FILES:
        raise InputError(f"{len(announced)} files were chosen. Choose 1 to {MOST_FILES}, or a zip of them.")
    for name, size_bytes in announced:
        limits.check_file(_parts(name)[-1], size_bytes)
    total_bytes = sum(size_bytes for _, size_bytes in announced)
    limits.check_unpacked("The upload", total_bytes)
    workspace.sweep()
    if total_bytes > shutil.disk_usage(workspace.root).free:
        raise OSError(errno.ENOSPC, "No space left on device")
    return files.private_folder(workspace.folder("uploads") / files.new_id()).name


def folder(workspace: Workspace, upload_id: str) -> Path:
    path = _path(workspace, upload_id)
    if path is None or not path.is_dir():
        raise InputError(
            "This upload is gone: it was saved, cancelled or left for a day. Add the files again."
        )
    return path


def receive(workspace: Workspace, upload_id: str, name: str, size_bytes: int, stream: IO[bytes]) -> None:
    """Stream one file to disk. If anything goes wrong, the whole upload is removed."""
    home = folder(workspace, upload_id)
    try:
        limits = Limits.from_environment()
        target = home.joinpath(*_parts(name))
        limits.check_file(target.name, size_bytes)
        limits.check_unpacked("The upload", size_bytes + size_of(home))
        if target.exists() or any(parent.is_file() for parent in target.parents):
            raise InputError(
                f"Two files are named {quoted(name)}. Rename one, or add them one after the other."
            )
        files.private_folder(target.parent)
        with files.write_whole(target, durable=False) as file:
            while file.tell() < size_bytes:
                block = stream.read(min(_BLOCK_BYTES, size_bytes - file.tell()))
                if not block:
                    raise InputError(f"The upload of {target.name} broke off. Add the files again.")
                file.write(block)
    except BaseException:
        files.remove(home)
        raise


def discard(workspace: Workspace, upload_id: str) -> None:
    if path := _path(workspace, upload_id):
        files.remove(path)


def size_of(path: Path) -> int:
    return sum(file.stat().st_size for file in path.rglob("*") if file.is_file())


def _path(workspace: Workspace, upload_id: str) -> Path | None:
    return workspace.folder("uploads") / upload_id if re.fullmatch("[0-9a-f]{16}", str(upload_id)) else None


def _parts(name: str) -> list[str]:
    """A name may lead through folders, when a whole folder is dropped, but never out of the upload."""
    parts = re.split(r"[\\/]", name)
    if any(part.strip(". ") == "" for part in parts) or re.search(r"[\0-\x1f]", name):
        raise InputError(f"{quoted(name)} cannot be used as a file's name. Rename the file.")
    if len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
        raise InputError(f"The name {quoted(name)} is too long. Rename the file.")
    # On Windows a colon would name a drive.
    return [part.replace(":", "_") for part in parts]
