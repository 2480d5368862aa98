"""The Cohort screen: a study's tables and figures, each point and row leading to its case."""

import dash_ag_grid  # noqa: F401 (Dash must know every component library before its first request)
from dash import Dash
from dash.development.base_component import Component

from ecg_dashboard.pages.cohort import bar, downloads, new, staffiii, study
from ecg_dashboard.pages.screen import Screen, Visit
from ecg_dashboard.workspace import Workspace, cohorts


def layout(visit: Visit) -> Component:
    """The cohort that the address names, else the newest, else the ways to make one."""
    workspace, wanted = visit.workspace, visit.query.get("cohort")
    every = cohorts.every(workspace)
    cohort = next((own for own in every if wanted in (own.id, None)), None)
    if cohort is None:
        return new.layout(workspace, every, is_gone=wanted not in (None, bar.NEW))
    return study.layout(workspace, cohort, every, visit.query)


def register(app: Dash, workspace: Workspace) -> None:
    for part in (bar, downloads, new, staffiii, study):
        part.register(app, workspace)


SCREEN = Screen("/cohort", "Cohort", False, layout, register)
