"""Hum and faulty leads in a real recording: the marks of the other leads, and PC1, must not notice."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation.common import pc1_windows
from core.analysis import analyze
from core.delineation.table import delineate
from core.io import read_recording
from tests.shared_data import data_path

MARKS = ["qrs_on_s", "qrs_end_s", "t_on_s", "t_peak_s", "t_end_s"]
BAD = "V3"
FROM_S = 40
DAMAGE = {
    "gap": lambda x: np.where(np.arange(len(x)) % 4000 < 2500, np.nan, x),
    "clipped": lambda x: np.clip(x, *np.percentile(x, [4, 85])),
    "lead_off": lambda x: 0.01 * np.random.default_rng(0).standard_normal(len(x)),
    "noisy": lambda x: np.random.default_rng(0).standard_normal(len(x)),
}


@pytest.fixture(scope="module")
def clean():
    recording = read_recording(data_path("ptbdb/s0299lre.hea")).span(0, 80)
    return recording, delineate(recording), pc1_windows(analyze(recording))


def moved_ms(table, original):
    return 1000 * (table[MARKS] - original[MARKS]).abs()


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_moves_no_mark(clean, mains_hz):
    recording, original, _ = clean
    hum_mv = 0.3 * np.sin(2 * np.pi * (mains_hz + 0.05) * np.arange(80_000) / 1000)
    table = delineate(replace(recording, signals_mv=recording.signals_mv + hum_mv))
    assert table[MARKS].isna().equals(original[MARKS].isna())
    assert (moved_ms(table, original).quantile(0.95) < 2).all()


@pytest.mark.parametrize("fault", DAMAGE)
def test_a_lead_that_fails_midway_spoils_neither_the_others_nor_pc1(clean, fault):
    recording, original, original_pc1 = clean
    signals_mv, row = np.array(recording.signals_mv), recording.leads.index(BAD)
    signals_mv[row, 1000 * FROM_S :] = DAMAGE[fault](signals_mv[row, 1000 * FROM_S :])
    damaged = replace(recording, signals_mv=signals_mv)

    table = delineate(damaged)
    others = table["lead"] != BAD
    assert table["normal"].equals(original["normal"])
    assert table["quality"][others].equals(original["quality"][others])
    assert (moved_ms(table, original)[others].quantile(0.9) < 3).all()
    failed = table[~others & (table["time_s"] > FROM_S + 2)]
    assert failed["quality"].str.contains(fault).mean() > 0.6
    assert failed.loc[failed["quality"].str.contains("gap|lead_off"), MARKS].isna().all(axis=None)

    pc1 = pc1_windows(analyze(damaged))
    np.testing.assert_allclose(pc1["d_w_ms"], original_pc1["d_w_ms"], atol=0.7, equal_nan=False)
