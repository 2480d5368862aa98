"""One simulated person: what stays the same between their recordings."""

from dataclasses import dataclass, field

import numpy as np

from core.recording import Sex
from core.simulation.cells import Cells, RepolarizationChange, sinus_cells
from core.simulation.occlusion import scarred
from core.simulation.torso import Build

# The right outflow tract, and the left ventricle's inferior and lateral walls.
_ECTOPIC_FOCI_MM = ((-30.0, 30.0, -8.0), (0.0, -30.0, 30.0), (30.0, 5.0, 10.0))


@dataclass(frozen=True)
class Patient:
    sex: Sex = "male"
    age_years: int = 60
    build: Build = field(default_factory=Build)
    repolarization: RepolarizationChange = field(default_factory=RepolarizationChange)
    """How this heart differs at rest from the standard one."""
    old_infarct: str | None = None
    """The artery in whose territory there is a scar."""
    rr_s: float = 0.9
    pr_ms: float = 160.0
    breath_s: float = 4.2
    restlessness: float = 1.0
    """Scales the slow changes of heart rate and repolarization at rest."""
    ectopic_focus_mm: tuple[float, float, float] = _ECTOPIC_FOCI_MM[0]

    def cells(self) -> Cells:
        cells = self.repolarization.apply(sinus_cells())
        return scarred(cells, self.old_infarct) if self.old_infarct else cells


def draw_patient(seed: int) -> Patient:
    rng = np.random.default_rng([seed, 0])
    female = rng.random() < 0.38
    return Patient(
        sex="female" if female else "male",
        age_years=int(rng.integers(42, 80)),
        build=Build(rng.uniform(-10, 10), rng.uniform(-8, 8), rng.uniform(-5, 5), rng.uniform(0.85, 1.1)),
        repolarization=RepolarizationChange(rng.uniform(-5, 20) + 10 * female, rng.uniform(-25, 5)),
        rr_s=rng.uniform(0.78, 1.02),
        pr_ms=rng.uniform(145, 180),
        breath_s=rng.uniform(3.5, 5.0),
        restlessness=float(np.exp(rng.uniform(-0.35, 0.35))),
        ectopic_focus_mm=_ECTOPIC_FOCI_MM[rng.integers(len(_ECTOPIC_FOCI_MM))],
    )
