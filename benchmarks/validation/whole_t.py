"""The four whole-T markers on real T waves that are delayed, scaled or evenly stretched."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from benchmarks.validation.common import print_table
from benchmarks.validation.noise_study import healthy_t_waves
from core.arrays import FloatArray
from core.simulation.beat import FOUR_MARKERS
from core.warping.pair import warp

# The known value of each marker; None where it depends on the wave.
KNOWN = {
    "Delayed by 25 ms": (0, 0, 0, 0),
    "Scaled by 1.3": (0, 30, 0, 0),
    "Stretched by 1.2": (None, 0, 0, 0),
}


def measure(data: Path) -> pd.DataFrame:
    return errors_of(healthy_t_waves(data))


def errors_of(t_waves_mv: dict[str, FloatArray]) -> pd.DataFrame:
    """Changes x markers: the largest distance from the known value among the waves."""
    rows = []
    for wave in t_waves_mv.values():
        samples = np.arange(len(wave))
        stretched = CubicSpline(samples, wave)(np.linspace(0, samples[-1], round(1.2 * samples[-1]) + 1))
        pairs = [
            (np.pad(wave, (10, 35), "edge"), np.pad(wave, (35, 10), "edge")),
            (wave, 1.3 * wave),
            (wave, stretched),
        ]
        for (change, known), pair in zip(KNOWN.items(), pairs, strict=True):
            found = warp(*pair, 1000, align="center")
            rows.append(
                pd.Series([getattr(found, name) for name in FOUR_MARKERS], name=change)
                - np.array(known, float)
            )
    return pd.DataFrame(rows).abs().groupby(level=0, sort=False).max().set_axis(list(FOUR_MARKERS), axis=1)


def main(data: Path) -> None:
    errors = measure(data)
    print_table(
        [
            "Known value (largest error)",
            *(f"{marker.label}, {marker.unit}" for marker in FOUR_MARKERS.values()),
        ],
        [
            [
                change,
                *(
                    "" if value is None else f"{value} ({error:.3f})"
                    for value, error in zip(known, errors.loc[change], strict=True)
                ),
            ]
            for change, known in KNOWN.items()
        ],
    )
