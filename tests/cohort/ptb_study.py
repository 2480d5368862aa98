"""A small study made of real resting records, each with a change of known size put in."""

from functools import cache
from typing import NamedTuple

import numpy as np
import wfdb

from tests.shared_data import data_path, tool

INFLATION_S, DEFLATION_S = 30, 100
LEADS = ["i", "ii", "v1", "v2", "v3", "v4", "v5", "v6"]
HEADER = "id,recording,control,inflation_s,deflation_s,artery,sex,prior_mi"


class Made(NamedTuple):
    record: str
    stretch: float
    artery: str
    sex: str
    prior_mi: str


PATIENTS = {
    "p1": Made("s0303lre", 1.4, "prox LAD", "m", "no"),
    "p2": Made("s0305lre", 1.3, "mid LAD", "f", "no"),
    "p3": Made("s0311lre", 1.2, "RCA", "m", "anterior"),
    "p4": Made("s0312lre", 1.4, "RCA", "f", "no"),
    "p5": Made("s0299lre", 1.0, "LCX", "m", "yes"),
}


@cache
def signals_mv(patient):
    """The study, whose T waves are stretched evenly up to deflation, and the record as it is."""
    made = PATIENTS[patient]
    rest = wfdb.rdrecord(
        data_path(f"ptbdb/{made.record}.hea").with_suffix(""), channel_names=LEADS
    ).p_signal.T
    return tool("induce").stretch_tpe(rest, 1000, made.stretch, INFLATION_S, DEFLATION_S - INFLATION_S), rest


def write_record(folder, name, signals):
    lines = [f"{name} {len(LEADS)} 1000 {signals.shape[1]}"]
    lines += [f"{name}.dat 16 2000/mV 16 0 0 0 0 {lead}" for lead in LEADS]
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n")
    np.rint(signals.T * 2000).astype("<i2").tofile(folder / f"{name}.dat")


def write_study(folder, patients=tuple(PATIENTS), *, faulty=False):
    """Gives the manifest. With `faulty`, it also lists a patient `missing` and a patient `corrupt`."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [HEADER]
    times = f"{INFLATION_S},{DEFLATION_S}"
    for patient in patients:
        for name, signals in zip((patient, f"{patient}_rest"), signals_mv(patient), strict=True):
            write_record(folder, name, signals)
        rows.append(f"{patient},{patient}.hea,{patient}_rest.hea,{times},{','.join(PATIENTS[patient][2:])}")
    if faulty:
        write_record(folder, "corrupt", signals_mv(patients[0])[0])
        signal_file = folder / "corrupt.dat"
        signal_file.write_bytes(np.random.default_rng(0).bytes(signal_file.stat().st_size))
        rows.insert(2, f"missing,missing.hea,{patients[0]}_rest.hea,{times},LAD,f,no")
        rows.append(f"corrupt,corrupt.hea,{patients[0]}_rest.hea,{times},LCX,m,no")
    (folder / "manifest.csv").write_text("\n".join(rows) + "\n")
    return folder / "manifest.csv"
