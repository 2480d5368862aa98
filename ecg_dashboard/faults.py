"""What to tell the user, and the log, when something goes wrong."""

import errno
import logging
import sqlite3
import traceback

from core.errors import InputError

NOTHING_LOST = "Nothing stored was lost."
DISK_FULL = (
    f"The workspace's disk is full, so this was not saved. {NOTHING_LOST} Free some space and try again."
)
OUT_OF_MEMORY = (
    f"There was not enough memory. {NOTHING_LOST} Choose a shorter span, or run fewer jobs at once."
)

# Windows has no EDQUOT.
_NO_ROOM = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}

log = logging.getLogger("ecg_dashboard")


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, sqlite3.Error):
        # SQLite reports a quota or a limit on file size as a failed write.
        return getattr(error, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE")
    return isinstance(error, OSError) and error.errno in _NO_ROOM


def explain(error: BaseException) -> str:
    """One plain message for the page. An error that is not the input's or the disk's is also logged."""
    if isinstance(error, InputError):
        return str(error)
    if is_disk_full(error):
        log.error("The workspace's disk is full.")
        return DISK_FULL
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    # The message may quote a file name, and so a patient's: the log gets only the type and the place.
    log.error("Unexpected %s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return f"Unexpected error ({type(error).__name__}: {error}). {NOTHING_LOST} The server's log says where."
