"""A place on disk for compiled kernels, even where the installation and the home folder are read-only."""

import os
import tempfile
from pathlib import Path

import platformdirs

import core
from ecg_dashboard.workspace import Workspace


def keep_on_disk(workspace: Workspace) -> None:
    """Call before numba is imported. It tries beside the source, then the user's cache, then gives up."""
    beside_source = Path(core.__file__).parent / "__pycache__"
    users_own = platformdirs.user_cache_path("numba", appauthor=False)
    if not (os.environ.get("NUMBA_CACHE_DIR") or _is_writable(beside_source) or _is_writable(users_own)):
        os.environ["NUMBA_CACHE_DIR"] = str(workspace.folder("kernels"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
