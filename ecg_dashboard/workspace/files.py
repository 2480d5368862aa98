"""Private files that are either whole or absent."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout


def new_id() -> str:
    """A name that says nothing about a patient, fit for files and URLs."""
    return secrets.token_hex(8)


def private_folder(path: Path) -> Path:
    """Made if need be, as are its parents."""
    if not path.parent.exists():
        private_folder(path.parent)
    path.mkdir(mode=0o700, exist_ok=True)
    return path


def open_private(path: Path) -> BinaryIO:
    """A new file that only its owner can read."""
    return open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))


@contextmanager
def write_whole(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Write beside `path`, then rename. A durable file also survives a power cut."""
    partial = path.with_name(f"{path.name}.{new_id()}.partial")
    try:
        with open_private(partial) as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
        if durable:
            sync_folder(path.parent)
    finally:
        partial.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a rename durable. Windows and some network file systems cannot, and need not."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove(path: Path) -> None:
    """Delete a file or folder if possible. Windows refuses while it is open; a later sweep gets it."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def remove_if_untouched(path: Path, for_s: float) -> None:
    with suppress(OSError):
        changed = max(part.lstat().st_mtime for part in (path, *path.rglob("*")))
        if time.time() - changed > for_s:
            remove(path)


def lock(path: Path, wait_s: float = -1) -> FileLock:
    """A lock between processes, which the system frees if its holder dies."""
    return FileLock(path, timeout=wait_s, mode=0o600)


def is_locked(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with lock(path, wait_s=0):
            return False
    except Timeout:
        return True
