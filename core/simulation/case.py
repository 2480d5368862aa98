"""A simulated case: a resting control, and a study with one balloon occlusion."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real

import numpy as np

from core.arrays import FloatArray
from core.errors import InputError
from core.recording import Event, Recording
from core.signal.leads import INDEPENDENT, TWELVE, derived_limb_leads
from core.simulation.cells import Cells, RepolarizationChange
from core.simulation.occlusion import ischemia, ischemic, standard_artery, time_course
from core.simulation.patient import Patient, draw_patient
from core.simulation.synthesis import Intervention, synthesize

MOST_SEVERE = 2.0
MOST_NOISE = 10.0
LONGEST_PART_S = 3600.0
UNITS_PER_MV = 1600
"""Samples are rounded to the resolution of STAFF III, so a written record reads back the same."""

# Pain speeds the heart up; inferior ischemia slows it by a vagal reflex.
_RR_CHANGE = {"LAD": -0.04, "RCA": 0.04, "LCX": -0.02}


@dataclass(frozen=True, eq=False)
class SimulatedCase:
    study: Recording
    control: Recording
    artery: str
    segment: str
    inflation_s: float
    deflation_s: float
    patient: Patient
    description: str
    """The artery, severity and seed in a few words."""


def simulate_case(
    artery: str = "LAD",
    seed: int = 0,
    *,
    severity: float = 1.0,
    segment: str = "mid",
    before_s: float = 30.0,
    occlusion_s: float = 180.0,
    after_s: float = 90.0,
    control_s: float = 300.0,
    noise: float = 1.0,
    fs_hz: float = 1000.0,
    leads: Sequence[str] = TWELVE,
    change: RepolarizationChange | None = None,
    patient: Patient | None = None,
) -> SimulatedCase:
    """Simulate one patient at rest and during an occlusion. The same arguments give the same samples.

    `severity` and `noise` are 1 in a typical case and 0 for none. `change` is a further change of
    repolarization that comes and goes with the occlusion. The seed draws the patient unless one is given.
    """
    artery = standard_artery(artery)
    check_range("The severity", severity, 0, MOST_SEVERE)
    check_range("The time before inflation", before_s, 0, LONGEST_PART_S, " s")
    check_range("The occlusion", occlusion_s, 5, LONGEST_PART_S, " s")
    check_range("The time after deflation", after_s, 0, LONGEST_PART_S, " s")
    degree = ischemia(artery, severity, segment)
    patient = patient or draw_patient(check_seed(seed))
    control = simulate_rest(patient, seed, duration_s=control_s, noise=noise, fs_hz=fs_hz, leads=leads)

    def cells_at(resting: Cells, level: float) -> Cells:
        return ischemic((change or RepolarizationChange()).apply(resting, level), level * degree)

    inflation_s, deflation_s = float(before_s), float(before_s + occlusion_s)
    level_at = partial(time_course, inflation_s=inflation_s, deflation_s=deflation_s)
    occlusion = Intervention(level_at, cells_at, severity * _RR_CHANGE[artery])
    signals_mv = synthesize(
        np.random.default_rng([seed, 1]), patient, deflation_s + after_s, fs_hz, noise, occlusion
    )
    events = (
        Event(inflation_s, "inflation", "balloon inflation"),
        Event(deflation_s, "deflation", "balloon deflation"),
    )
    study = _as_recording(signals_mv, fs_hz, leads, patient, "study", events)
    description = f"{segment} {artery} occlusion, severity {severity:g}, seed {seed}"
    return SimulatedCase(study, control, artery, segment, inflation_s, deflation_s, patient, description)


def simulate_rest(
    patient: Patient,
    seed: int,
    *,
    number: int = 1,
    duration_s: float = 300.0,
    noise: float = 1.0,
    fs_hz: float = 1000.0,
    leads: Sequence[str] = TWELVE,
) -> Recording:
    """A resting recording. Each `number` is another one of the same patient."""
    check_range("The control", duration_s, 5, LONGEST_PART_S, " s")
    check_range("The noise", noise, 0, MOST_NOISE)
    check_range("The sampling rate", fs_hz, 125, 2000, " Hz")
    if not leads or set(leads) - set(TWELVE):
        raise InputError(f"The model cannot give the leads {leads!r}. Choose among {', '.join(TWELVE)}.")
    rng = np.random.default_rng([check_seed(seed), 1 + number])
    name = "control" if number == 1 else f"control{number}"
    return _as_recording(synthesize(rng, patient, duration_s, fs_hz, noise), fs_hz, leads, patient, name)


def lead_matrix(leads: Sequence[str]) -> FloatArray:
    """Any of the twelve leads from the eight independent ones."""
    weights = dict(zip(INDEPENDENT, np.eye(len(INDEPENDENT)), strict=True)) | derived_limb_leads(INDEPENDENT)
    return np.array([weights[name] for name in leads])


def check_range(what: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not isinstance(value, Real) or not low <= value <= high:
        raise InputError(f"{what} must lie between {low:g} and {high:g}{unit}, not {value}.")


def check_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
    return int(seed)


def _as_recording(
    independent_mv: FloatArray,
    fs_hz: float,
    leads: Sequence[str],
    patient: Patient,
    name: str,
    events: Sequence[Event] = (),
) -> Recording:
    units = np.rint(lead_matrix(leads).astype(np.float32) @ np.rint(independent_mv * UNITS_PER_MV))
    return Recording(
        units / UNITS_PER_MV,
        fs_hz,
        leads,
        events=events,
        name=name,
        age_years=patient.age_years,
        sex=patient.sex,
        simulated=True,
    )
