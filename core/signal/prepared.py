"""The filtered signals that every later stage works on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, release, work_array

WORK_RATE_HZ = 250.0
"""One rate for every recording, so that no result depends on how it was sampled."""


@dataclass(frozen=True, eq=False)
class Prepared:
    """Float32 leads x samples at WORK_RATE_HZ, in mV, with no NaN: gaps are bridged.

    Sample k lies at k / WORK_RATE_HZ seconds of the recording; no band is delayed.
    """

    leads: tuple[str, ...]
    wide_mv: FloatArray
    """Resampled and free of mains hum, but with its baseline wander."""
    ecg_mv: FloatArray
    """After the high-pass and the low-pass."""
    t_band_mv: FloatArray
    """After the further low-pass for T waves."""

    @property
    def duration_s(self) -> float:
        return self.ecg_mv.shape[1] / WORK_RATE_HZ

    def with_combinations(self, weights: Mapping[str, FloatArray]) -> "Prepared":
        """These leads followed by new ones, each a weighted sum of these."""
        if not weights:
            return self
        matrix = np.array(list(weights.values()), np.float32)
        bands = (_extended(band, matrix) for band in (self.wide_mv, self.ecg_mv, self.t_band_mv))
        return Prepared((*self.leads, *weights), *bands)

    def release(self) -> None:
        release(self.wide_mv, self.ecg_mv, self.t_band_mv)


def _extended(band: FloatArray, matrix: FloatArray, piece: int = 2**20) -> FloatArray:
    extended = work_array((len(band) + len(matrix), band.shape[1]))
    for first in range(0, band.shape[1], piece):
        part = band[:, first : first + piece]
        extended[: len(band), first : first + piece] = part
        extended[len(band) :, first : first + piece] = matrix @ part
        release(band, extended)
    return extended
