"""Lead names, their order, and the limb leads that follow from any two of them."""

from collections.abc import Sequence

import numpy as np

from core.arrays import FloatArray

LIMB = ("I", "II", "III", "aVR", "aVL", "aVF")
CHEST = ("V1", "V2", "V3", "V4", "V5", "V6")
FRANK = ("X", "Y", "Z")
TWELVE = LIMB + CHEST
INDEPENDENT = (*CHEST, "I", "II")
CABRERA = ("aVL", "I", "aVR", "II", "aVF", "III")
"""Screens that draw signals in this order negate aVR and label it -aVR."""

PC1 = "PC1"
VCG_LOOP = "VCG-loop"
PCA_LOOP = "PCA-loop"

_FROM_I_AND_II = {
    "I": (1.0, 0.0),
    "II": (0.0, 1.0),
    "III": (-1.0, 1.0),
    "aVR": (-0.5, -0.5),
    "aVL": (1.0, -0.5),
    "aVF": (-0.5, 1.0),
}
_STANDARD = {name.lower(): name for name in TWELVE + FRANK} | {"vx": "X", "vy": "Y", "vz": "Z"}


def standard_lead_name(name: str) -> str:
    """The standard spelling of a lead's name; any other name is kept."""
    return _STANDARD.get(name.strip().lower(), name)


def display_order(leads: Sequence[str]) -> list[str]:
    """PC1, limb leads in Cabrera order, chest leads, Frank leads, then the rest as given."""
    known = (PC1, *CABRERA, *CHEST, *FRANK)
    return [name for name in known if name in leads] + [name for name in leads if name not in known]


def derived_limb_leads(leads: Sequence[str]) -> dict[str, FloatArray]:
    """Weights over `leads` for each limb lead that is not among them. Needs two limb leads."""
    sources = [name for name in LIMB if name in leads][:2]
    if len(sources) < 2:
        return {}
    to_i_and_ii = np.linalg.inv([_FROM_I_AND_II[name] for name in sources])
    derived: dict[str, FloatArray] = {}
    for name in LIMB:
        if name not in leads:
            derived[name] = np.zeros(len(leads))
            derived[name][[leads.index(source) for source in sources]] = _FROM_I_AND_II[name] @ to_i_and_ii
    return derived
