"""A cohort against its patients one by one, and its memory: python -m benchmarks.cohort [--cases N]

Simulated cases of the usual size (2 x 300 s, nine leads, 1 kHz), as WFDB files, on two processes.
101 cases need about 7 GB in the temporary folder.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil

import ecg_dashboard as ecg
from benchmarks.recordings import NINE_LEADS
from core.simulation import records, simulate_case

PROCESSES = 2
SINGLE_RUNS = 5
FEW = 6
TARGET = 0.65
_ARTERIES = ("LAD", "RCA", "LCX")


class Run(NamedTuple):
    wall_s: float
    own_mb: float
    """The peak resident memory of the command's own process."""
    worker_mb: float
    """The same of its largest worker."""


def write_cases(folder: Path, count: int) -> pd.DataFrame:
    """Gives their manifest."""
    rows = []
    for seed in range(count):
        case = simulate_case(_ARTERIES[seed % len(_ARTERIES)], seed, leads=NINE_LEADS)
        records.write_case(folder / str(seed), case)
        rows.append([seed, f"{seed}/study.hea", f"{seed}/control.hea", case.artery])
    return pd.DataFrame(rows, columns=["id", "recording", "control", "artery"])


def command(*words: object) -> Run:
    """Run `ecg-dashboard`, and watch the memory of its processes."""
    start = time.perf_counter()
    process = psutil.Popen(
        [sys.executable, "-m", "ecg_dashboard", *map(str, words)], stdout=subprocess.DEVNULL
    )
    peaks_mb: dict[int, float] = {}
    while True:
        with suppress(psutil.NoSuchProcess):
            for own in (process, *process.children()):
                peaks_mb[own.pid] = max(peaks_mb.get(own.pid, 0), own.memory_info().rss / 1e6)
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.1):
                raise RuntimeError(f"ecg-dashboard {words[0]} failed.")
            return Run(
                time.perf_counter() - start, peaks_mb.pop(process.pid), max(peaks_mb.values(), default=0)
            )


def cohort(folder: Path, manifest: pd.DataFrame, name: str) -> Run:
    """A name that was used before finds its workspace again."""
    manifest.to_csv(folder / f"{name}.csv", index=False)
    out, workspace = folder / f"{name} results", folder / f"{name} workspace"
    run = command(
        "cohort", folder / f"{name}.csv", "--out", out, "--workspace", workspace, "--jobs", PROCESSES
    )
    if pd.read_csv(out / "patients.csv")["r_d"].count() < len(manifest):
        raise RuntimeError("Not every patient has an R_d, so the time is not that of the whole work.")
    return run


def by_command_s(case: Path) -> float:
    return command(
        "analyze", case / "study.hea", "--control", case / "control.hea", "--out", case / "out"
    ).wall_s


def in_python_s(case: Path) -> float:
    start = time.perf_counter()
    ecg.analyze(ecg.read_recording(case / "study.hea"), control=ecg.read_recording(case / "control.hea"))
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=101, metavar="N", help="default: 101")
    count = parser.parse_args().cases
    few = max(min(FEW, count // 2), 1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        manifest = write_cases(folder, count)
        sample = [folder / str(seed) for seed in range(min(SINGLE_RUNS, count))]
        in_python_s(sample[0])  # loads the kernels, or compiles them for all that follows
        python_s, command_s = (statistics.mean(map(single, sample)) for single in (in_python_s, by_command_s))
        small, whole = cohort(folder, manifest[:few], "few"), cohort(folder, manifest, "all")
        again = cohort(folder, manifest, "all")

    print(f"{count} cases, {PROCESSES} processes on {os.cpu_count()} cores.\n")
    print("| Work | Time, s | The cohort's share of it | Target |\n|---|---|---|---|")
    print(f"| `ecg-dashboard cohort`, with all tables and the report | {whole.wall_s:.1f} | | |")
    singles = (
        ("`ecg-dashboard analyze`", command_s, TARGET),
        ("reading and `analyze` in a running Python", python_s, ""),
    )
    for work, each_s, target in singles:
        share = whole.wall_s / (count * each_s)
        print(f"| {count} × {work}, {each_s:.2f} s each | {count * each_s:.1f} | {share:.2f} | {target} |")
    print(f"| The cohort again, with nothing changed | {again.wall_s:.1f} | | |")
    print(f"\n| Peak memory, MB | {few} cases | {count} cases |\n|---|---|---|")
    print(f"| The largest worker | {small.worker_mb:.0f} | {whole.worker_mb:.0f} |")
    print(f"| The command itself, which holds the tables | {small.own_mb:.0f} | {whole.own_mb:.0f} |")


if __name__ == "__main__":
    main()
