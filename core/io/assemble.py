"""From a source's stored values to one array of millivolts."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from core.arrays import FloatArray, release, work_array
from core.io.source import PIECE_VALUES, Source

_MOST_DOUBLES = 2**24
"""Longer recordings are held in single precision, which still resolves a nanovolt."""


def assemble(source: Source, per_mv: Mapping[int, float], progress: Callable[[float], None]) -> FloatArray:
    """Leads x samples for the channels in `per_mv`, which gives their stored values per mV.

    Slower channels are interpolated to the rate of the fastest.
    """
    rates = {index: source.channels[index].fs_hz or 1.0 for index in per_mv}
    fastest_hz = max(rates.values())
    n_samples = max(round(source.channels[i].n_samples * fastest_hz / rates[i]) for i in per_mv)
    signals = _gaps((len(per_mv), n_samples))
    rows = dict(zip(per_mv, signals, strict=True))
    slow = {i: _gaps((1, source.channels[i].n_samples))[0] for i in per_mv if rates[i] < fastest_hz}
    done = 0
    for channel, first, values in source.pieces(list(per_mv)):
        target = slow.get(channel, rows[channel])[first : first + len(values)]
        with np.errstate(over="ignore", invalid="ignore"):
            np.divide(
                values[: len(target)], per_mv[channel], out=target, dtype=np.float64, casting="same_kind"
            )
        target[np.isinf(target)] = np.nan
        release(target, values)
        done += len(target)
        progress(done / signals.size)
    for channel, values in slow.items():
        _interpolate(values, rates[channel] / fastest_hz, rows[channel])
    return signals


def _gaps(shape: tuple[int, int]) -> FloatArray:
    signals = work_array(shape, np.float64 if math.prod(shape) <= _MOST_DOUBLES else np.float32)
    for row in signals:
        row[:] = np.nan
        release(signals)
    return signals


def _interpolate(values: FloatArray, step: float, out: FloatArray) -> None:
    """A cubic through the four nearest samples: local, so a gap spoils only its neighbours."""
    n_samples = min(len(out), round(len(values) / step))
    for first in range(0, n_samples, PIECE_VALUES):
        position = np.arange(first, min(first + PIECE_VALUES, n_samples)) * step
        left = position.astype(np.int64)
        x = position - left
        a, b, c, d = (values.take(left + shift, mode="clip") for shift in (-1, 0, 1, 2))
        cubic = (x + 1) * (x - 2) * (b * (x - 1) - c * x) / 2 + x * (x - 1) * (d * (x + 1) - a * (x - 2)) / 6
        out[first : first + len(x)] = np.where(x == 0, b, cubic)
        release(out, values)
