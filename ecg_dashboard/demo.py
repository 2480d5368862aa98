"""The three simulated cases that a new workspace starts with."""

from typing import TYPE_CHECKING, Any

from ecg_dashboard.workspace import Case, Workspace

if TYPE_CHECKING:
    from core.simulation import SimulatedCase

SEEDS = {"LAD": 0, "RCA": 2, "LCX": 3}
_SOURCE = "demo:{}"


def add_demo_cases(workspace: Workspace) -> list[Case]:
    """The demo cases, LAD first. Those that the workspace lacks are made."""
    # The newest case heads the list, and is the one that opens.
    return [_demo_case(workspace, artery) for artery in reversed(SEEDS)][::-1]


def has_demo_cases(workspace: Workspace) -> bool:
    return all(workspace.case_from(_SOURCE.format(artery)) for artery in SEEDS)


def add_simulated_case(workspace: Workspace, name: str, simulated: "SimulatedCase", **details: Any) -> Case:
    return workspace.add_case(
        name,
        simulated.study,
        simulated.control,
        inflation_s=simulated.inflation_s,
        deflation_s=simulated.deflation_s,
        artery=simulated.artery,
        segment=simulated.segment,
        prior_mi=simulated.patient.old_infarct is not None,
        **details,
    )


def _demo_case(workspace: Workspace, artery: str) -> Case:
    source = _SOURCE.format(artery)
    if found := workspace.case_from(source):
        return found
    from core.simulation import simulate_case  # SciPy is slow to load, and most starts need none of it

    simulated = simulate_case(artery, SEEDS[artery])
    return add_simulated_case(workspace, f"Simulated {artery} occlusion", simulated, source=source)
