"""One window's warp solved again by fdasrsf, as a background job: importing it takes seconds."""

from typing import Any

import numpy as np

from core.errors import InputError
from core.results import Overlays
from core.warping.sampling import smoothly_resampled
from core.warping.solve import fdasrsf_warp
from ecg_dashboard.jobs.queue import Params
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.results import Progress

GRID_POINTS = 400
"""About four a millisecond. On a coarser grid dynamic programming is up to 0.3 ms off."""


def solve_with_fdasrsf(workspace: Workspace, params: Params, progress: Progress) -> dict[str, Any]:
    """`params` name the case, the key of its result, and a recording, lead and row of its overlays."""
    case = workspace.case(params["case"])
    if workspace.result_key(case) != params["result"]:
        raise InputError("The case has changed since this was asked. Solve the pair again.")
    waves = workspace.analyze(case, progress).overlays(params["lead"], params["recording"])
    progress("Loading fdasrsf, which takes some seconds", 0)
    return fdasrsf_solution(waves, params["row"])


def fdasrsf_solution(waves: Overlays, row: int) -> dict[str, Any]:
    """γ at the points of the reference wave, and its d_w."""
    reference, studied = (
        smoothly_resampled(waves.wave_mv[index].astype(float), GRID_POINTS)
        for index in (waves.reference, row)
    )
    shares = np.linspace(0, 1, waves.wave_mv.shape[1])
    paired = np.interp(shares, np.linspace(0, 1, GRID_POINTS), fdasrsf_warp(reference, studied))
    gamma_ms = paired * waves.duration_ms[row]
    d_w_ms = np.abs(gamma_ms - shares * waves.duration_ms[waves.reference]).mean()
    return {"gamma_ms": gamma_ms.tolist(), "d_w_ms": float(d_w_ms)}
