"""What a waiting page is told while kernels compile."""

import numba

from ecg_dashboard.jobs import compiling
from ecg_dashboard.workspace import Workspace


def test_the_share_of_kernels_compiled_is_told_only_while_compiling(tmp_path, monkeypatch):
    kernels = [numba.njit(lambda: 1) for _ in range(2)]
    monkeypatch.setattr(compiling, "loaded_kernels", lambda: set(kernels))
    monkeypatch.setattr("os.environ", {})
    compiling.ask_for_notes(Workspace(tmp_path))
    with compiling.noted():
        shares = [compiling.share_done()]
        for kernel in kernels:
            kernel()
            shares.append(compiling.share_done())
    assert shares == [None, 0, 0.5] and compiling.share_done() is None
