"""Standard leads and the vectorcardiogram as weighted sums of the leads that a recording has."""

from collections.abc import Sequence

import numpy as np

from core.arrays import FloatArray
from core.signal.leads import FRANK, INDEPENDENT, derived_limb_leads

INVERSE_DOWER = np.array(
    [
        [-0.172, -0.074, 0.122, 0.231, 0.239, 0.194, 0.156, -0.010],
        [0.057, -0.019, -0.106, -0.022, 0.041, 0.048, -0.227, 0.887],
        [-0.229, -0.310, -0.246, -0.063, 0.055, 0.108, 0.022, 0.102],
    ]
)
"""Rows X (to the left), Y (to the feet) and Z (to the back); columns V1 to V6, I and II."""


def available_leads(leads: Sequence[str]) -> dict[str, FloatArray]:
    """Weights over `leads` for each of them, and for the limb leads that follow from them."""
    return dict(zip(leads, np.eye(len(leads)), strict=True)) | derived_limb_leads(leads)


def inverse_dower(leads: Sequence[str]) -> dict[str, FloatArray]:
    """Weights over `leads` for X, Y and Z. Empty unless V1 to V6, I and II are there or can be derived."""
    available = available_leads(leads)
    if any(lead not in available for lead in INDEPENDENT):
        return {}
    return dict(zip(FRANK, INVERSE_DOWER @ [available[lead] for lead in INDEPENDENT], strict=True))
