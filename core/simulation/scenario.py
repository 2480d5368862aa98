"""One chosen state of the standard heart, as a single beat or as a whole case."""

from dataclasses import asdict, dataclass

import numpy as np

from core.arrays import FloatArray
from core.signal.leads import TWELVE
from core.simulation.artifacts import muscle_noise
from core.simulation.beat import FS_HZ, TIME_MS, ModelBeat, model_beat
from core.simulation.case import (
    MOST_NOISE,
    MOST_SEVERE,
    SimulatedCase,
    check_range,
    lead_matrix,
    simulate_case,
)
from core.simulation.cells import Cells, RepolarizationChange
from core.simulation.occlusion import ischemia, ischemic, standard_artery
from core.simulation.patient import Patient
from core.simulation.torso import atrial_wave

RANGES = {
    "mean_ms": (-50.0, 125.0),
    "spread_pct": (-50.0, 100.0),
    "outer_ms": (-20.0, 65.0),
    "severity": (0.0, MOST_SEVERE),
    "noise": (0.0, MOST_NOISE),
}
_STANDARD_PATIENT = Patient()


@dataclass(frozen=True)
class Scenario:
    mean_ms: float = 0.0
    spread_pct: float = 0.0
    outer_ms: float = 0.0
    artery: str = "LAD"
    severity: float = 0.0
    noise: float = 0.0

    def __post_init__(self) -> None:
        standard_artery(self.artery)
        for name, value in asdict(self).items():
            if name in RANGES:
                check_range(name, value, *RANGES[name])

    @property
    def change(self) -> RepolarizationChange:
        return RepolarizationChange(self.mean_ms, self.spread_pct, self.outer_ms)

    def perfused_cells(self) -> Cells:
        """With the change of repolarization, but no ischemia."""
        return self.change.apply(_STANDARD_PATIENT.cells())

    def beat(self) -> ModelBeat:
        cells = ischemic(self.perfused_cells(), ischemia(self.artery, self.severity))
        # Always the same draw, so that only what was changed moves.
        return model_beat(cells, self.noise * muscle_noise(np.random.default_rng(0), len(TIME_MS), FS_HZ))

    def case(self) -> SimulatedCase:
        """The standard heart at rest, and a study in which it nears this state while the balloon is up."""
        return simulate_case(
            self.artery,
            severity=self.severity,
            noise=self.noise,
            change=self.change,
            patient=_STANDARD_PATIENT,
        )


def twelve_leads(beat: ModelBeat) -> dict[str, FloatArray]:
    """The beat with its P wave, in mV at TIME_MS."""
    p_wave_mv = atrial_wave(TIME_MS + _STANDARD_PATIENT.pr_ms, _STANDARD_PATIENT.build)
    return dict(zip(TWELVE, lead_matrix(TWELVE) @ (beat.leads_mv + p_wave_mv), strict=True))
