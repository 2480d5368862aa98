"""The four experiments and the noise study as kinds of job. Each returns its table's rows."""

import json
from typing import Any

import pandas as pd

from core.simulation import noise_study
from core.simulation.experiments import run_experiments
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.results import Progress


def experiments_job(workspace: Workspace, params: Any, progress: Progress) -> Any:
    progress("Simulating", 0.0)
    return _rows(run_experiments())


def noise_study_job(workspace: Workspace, params: Any, progress: Progress) -> Any:
    """`params`: `case`, whose reference T wave is used, or None for the model's; and `repeats`."""
    if params["case"] is None:
        t_wave_mv = noise_study.model_t_wave()
    else:
        progress("Analyzing the case", 0.0)
        t_wave_mv = noise_study.reference_t_wave(workspace.analyze(workspace.case(params["case"])))
    return _rows(noise_study.noise_study(t_wave_mv, repeats=params["repeats"], progress=progress))


def _rows(table: pd.DataFrame) -> Any:
    return json.loads(table.to_json(orient="records"))
