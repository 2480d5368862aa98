"""Time and memory of reading a recording: python -m benchmarks.reading

Linux only. The Holter needs 7 GB of temporary disk space.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import wfdb

import ecg_dashboard as ecg
from benchmarks.memory import HOLTER_S, write_repeated
from benchmarks.recordings import USUAL_S, simulated_case
from benchmarks.validation.common import print_table
from core.simulation import simulate_case

REPEATS = 3
LARGE_TABLE_BYTES = 500 * 10**6
# VmHWM, unlike getrusage, does not start at the parent's peak.
_READ_ALONE = """
import re, sys, time, ecg_dashboard
ecg_dashboard.read_recording(sys.argv[1], fs_hz=1000)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], time.process_time())
"""


def cpu_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times_s.append(time.process_time() - start)
    return min(times_s)


def beside(title: str, path: Path, library: str, its_reader: Callable[[], object]) -> list[str]:
    ours_s, theirs_s = cpu_s(partial(ecg.read_recording, path)), cpu_s(its_reader)
    return [title, f"{ours_s:.3f}", f"{theirs_s:.3f} ({library})", f"{ours_s / theirs_s:.1f}"]


def alone(title: str, path: Path) -> list[str]:
    done = subprocess.run([sys.executable, "-c", _READ_ALONE, path], stdout=subprocess.PIPE, check=True)
    peak_kb, seconds = map(float, done.stdout.split())
    return [title, f"{peak_kb * 1024 / 1e9:.2f}", f"{seconds:.0f}"]


def write_tables(recording: ecg.Recording, usual: Path, large: Path) -> None:
    frame = pd.DataFrame(recording.signals_mv.T, columns=[f"{lead} (mV)" for lead in recording.leads])
    frame.set_axis(frame.index / recording.fs_hz).to_csv(usual, float_format="%.3f", index_label="time_s")
    header, *rows = (line.partition(",")[2] for line in usual.read_text().splitlines(keepends=True))
    with large.open("w") as file:
        file.write(header)
        while file.tell() < LARGE_TABLE_BYTES:
            file.writelines(rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        record, table, large = (Path(name, file) for file in ("usual.hea", "usual.csv", "large.csv"))
        write_repeated(simulated_case()[0], USUAL_S, record)
        write_tables(ecg.read_recording(record), table, large)
        rows = [
            beside("WFDB", record, "wfdb.rdrecord", partial(wfdb.rdrecord, str(record.with_suffix("")))),
            beside("CSV", table, "pandas.read_csv", partial(pd.read_csv, table)),
        ]
        print_table(["300 s, nine leads, 1 kHz", "read_recording, s", "Library, s", "Ratio"], rows)
        rows = [alone("CSV, 500 MB", large)]
        holter = write_repeated(simulate_case().control, HOLTER_S, Path(name, "holter.hea"))
        rows.append(alone("WFDB, 24 hours, 12 leads, 1 kHz", holter))
    print_table(["Simulated recording", "Peak memory, GB", "Processor time, s"], rows)


if __name__ == "__main__":
    main()
