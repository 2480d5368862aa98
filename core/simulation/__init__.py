"""A model of the heart and torso, the cases it simulates, and the experiments that test the markers."""

from core.simulation.case import SimulatedCase, simulate_case
from core.simulation.occlusion import ARTERIES

__all__ = ["ARTERIES", "SimulatedCase", "simulate_case"]
