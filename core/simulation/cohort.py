"""A varied cohort of simulated patients, each drawn from its number and the cohort's seed alone."""

from dataclasses import dataclass, replace

import numpy as np

from core.recording import Recording, Sex
from core.simulation.case import MOST_SEVERE, check_seed, simulate_case, simulate_rest
from core.simulation.occlusion import ARTERIES, SEGMENTS
from core.simulation.patient import draw_patient

# Taken in turn, so that even three patients cover every artery; nine have about STAFF III's shares.
_ARTERY_ORDER = ("LAD", "RCA", "LCX", "RCA", "LAD", "RCA", "LCX", "LAD", "RCA")
_COLLATERAL_SHARE = 0.12
_PRIOR_MI_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class CohortPatient:
    id: str
    study: Recording
    control: Recording
    control2: Recording
    artery: str
    segment: str
    sex: Sex
    age: int
    prior_mi: bool
    inflation_s: float
    deflation_s: float
    description: str


def simulate_patient(
    index: int,
    seed: int = 0,
    *,
    before_s: float = 30.0,
    occlusion_s: float | None = None,
    after_s: float = 60.0,
    control_s: float = 300.0,
    fs_hz: float = 1000.0,
) -> CohortPatient:
    """Patient `index`, counted from 0. The occlusion lasts 100 to 300 s unless its length is given."""
    rng = np.random.default_rng([check_seed(seed), check_seed(index), 1])
    own_seed = int(rng.integers(2**31))
    artery = _ARTERY_ORDER[index % len(_ARTERY_ORDER)]
    segment = SEGMENTS[rng.choice(len(SEGMENTS), p=(0.4, 0.4, 0.2))]
    old_infarct = ARTERIES[rng.integers(len(ARTERIES))] if rng.random() < _PRIOR_MI_SHARE else None
    patient = replace(draw_patient(own_seed), old_infarct=old_infarct)
    # Collateral vessels spare some patients almost all ischemia.
    severity = rng.uniform(0, 0.2) if rng.random() < _COLLATERAL_SHARE else rng.lognormal(0, 0.4)
    noise, drawn_occlusion_s = rng.lognormal(0.1, 0.35), 5.0 * rng.integers(20, 61)
    case = simulate_case(
        artery,
        own_seed,
        severity=round(min(severity, MOST_SEVERE), 2),
        segment=segment,
        before_s=before_s,
        occlusion_s=drawn_occlusion_s if occlusion_s is None else occlusion_s,
        after_s=after_s,
        control_s=control_s,
        noise=noise,
        fs_hz=fs_hz,
        patient=patient,
    )
    return CohortPatient(
        id=f"simulated-{index + 1:03d}",
        study=case.study,
        control=case.control,
        control2=simulate_rest(patient, own_seed, number=2, duration_s=control_s, noise=noise, fs_hz=fs_hz),
        artery=artery,
        segment=segment,
        sex=patient.sex,
        age=patient.age_years,
        prior_mi=old_infarct is not None,
        inflation_s=case.inflation_s,
        deflation_s=case.deflation_s,
        description=case.description,
    )
