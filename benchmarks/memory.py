"""Peak memory of `ecg-dashboard analyze`, from WFDB files to tables: python -m benchmarks.memory

Linux only. The Holter needs about 12 GB of temporary disk space.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ecg_dashboard as ecg
from benchmarks.recordings import USUAL_S, simulated_case, whole_beats
from benchmarks.validation.common import print_table
from core.simulation import simulate_case

UNITS_PER_MV = 1000
HOLTER_RATE_HZ = 500
HOLTER_S = 24 * 3600


def write_repeated(recording: ecg.Recording, duration_s: float, header: Path) -> Path:
    """A WFDB record of these beats over and over, written piece by piece."""
    frames = np.rint(UNITS_PER_MV * whole_beats(recording).T).astype("<i2")
    length = round(duration_s * recording.fs_hz)
    with header.with_suffix(".dat").open("wb") as file:
        for first in range(0, length, len(frames)):
            file.write(frames[: length - first].tobytes())
    lines = [f"{header.stem} {len(recording.leads)} {recording.fs_hz:g} {length}"]
    lines += [f"{header.stem}.dat 16 {UNITS_PER_MV}/mV 16 0 0 0 0 {lead}" for lead in recording.leads]
    header.write_text("\n".join([*lines, "# Simulated", ""]))
    return header


def measured(folder: Path, *arguments: object) -> tuple[str, str]:
    """Peak resident memory in GB, and seconds."""
    # A fresh, small parent: a child's peak starts at its parent's.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [
        sys.executable,
        "-m",
        "ecg_dashboard",
        "analyze",
        *arguments,
        "--out",
        tempfile.mkdtemp(dir=folder),
    ]
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", launcher, *map(str, command)],
        env=os.environ | {"ECG_DASHBOARD_WORKSPACE": str(folder / "workspace")},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    return f"{int(done.stdout) * 1024 / 1e9:.2f}", f"{time.perf_counter() - start:.0f}"


def main() -> None:
    study, control = simulated_case()
    ecg.analyze(study, control=control)  # compiling takes memory too, but only once
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, duration_s in (("Usual case", USUAL_S), ("Ten times the length", 10 * USUAL_S)):
            first = write_repeated(study, duration_s, folder / "study.hea")
            second = write_repeated(control, duration_s, folder / "control.hea")
            rows.append((title, *measured(folder, first, "--control", second, "--inflation", 30)))
        holter = write_repeated(simulate_case(fs_hz=HOLTER_RATE_HZ).control, HOLTER_S, folder / "holter.hea")
        rows.append((f"24 hours, 12 leads, {HOLTER_RATE_HZ} Hz", *measured(folder, holter)))
    print_table(["Simulated recording", "Peak memory, GB", "Whole command, s"], rows)


if __name__ == "__main__":
    main()
