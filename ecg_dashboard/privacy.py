"""What a server, a worker and their jobs set for the whole process, so that libraries keep to it too."""

import os
import warnings

PRIVATE_MASK = 0o077


def protect_process() -> int:
    """New files are the owner's alone, and warnings are logged without their text. Returns the old umask."""
    warnings.formatwarning = _type_and_place
    return os.umask(PRIVATE_MASK)


def _type_and_place(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, line: str | None = None
) -> str:
    """A reader's warning may quote a file's name or header, and so a patient's name."""
    return f"{filename}:{lineno}: {category.__name__}\n"
