"""How far the kernels' compilation has come. It runs before any job's pipe exists, so a file tells."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.files import new_id, remove, write_whole

_NOTE = "ECG_DASHBOARD_COMPILING_NOTE"


def ask_for_notes(workspace: Workspace) -> None:
    """Processes started from now on report to this one."""
    os.environ[_NOTE] = str(workspace.folder("scratch") / f"{new_id()}.compiling")


def share_done() -> float | None:
    """None unless kernels are being compiled."""
    with suppress(OSError, ValueError):
        return float(Path(os.environ[_NOTE]).read_text())
    return None


@contextmanager
def noted() -> Iterator[None]:
    """Report each kernel that is compiled meanwhile. One that is loaded from disk says nothing."""
    from numba.core import event

    note = Path(os.environ[_NOTE])

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            every = loaded_kernels()
            with suppress(OSError), write_whole(note, durable=False) as file:
                file.write(b"%f" % (sum(bool(one.signatures) for one in every) / max(len(every), 1)))

        def on_end(self, _: Any) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Listener()):
            yield
    finally:
        remove(note)


def loaded_kernels() -> set[Any]:
    """The engine's numba functions that this process has imported."""
    from numba.extending import is_jitted

    modules = [module for name, module in list(sys.modules.items()) if name.startswith("core.")]
    return {value for module in modules for value in list(vars(module).values()) if is_jitted(value)}
