"""Many users at once on a real gunicorn: python -m benchmarks.users [--users 20]

Each logs in, opens a new case of their own (2 x 300 s, nine leads, 1 kHz), waits for its analysis,
downloads its table and opens it again several times. The exit status is 1 if anyone got an error,
another's numbers, or figures that differ from those the same case gives on an idle server.
"""

import argparse
import io
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from benchmarks.recordings import NINE_LEADS
from benchmarks.visitor import Visitor
from core.analysis import analyze
from core.simulation import simulate_case
from ecg_dashboard.workspace import Case
from tests.servers import Server

PASSWORD = "benchmark"
OPENINGS = 4


@dataclass(frozen=True)
class Seen:
    first_figures_s: float
    request_times_s: list[float]
    pages: list[dict[str, Any]]
    d_w_ms: np.ndarray


def visit(server: Server, case: Case) -> Seen:
    visitor = Visitor(server.url, PASSWORD)
    start = time.perf_counter()
    pages = [visitor.explore(case.id)]
    first_figures_s = time.perf_counter() - start
    table = visitor.send("GET", "/api/export/windows.csv", params={"case": case.id}).content
    pages += [visitor.explore(case.id) for _ in range(OPENINGS - 1)]
    return Seen(first_figures_s, visitor.times_s, pages, pd.read_csv(io.BytesIO(table)).d_w_ms.to_numpy())


def saw_only_their_own(server: Server, case: Case, seen: Seen) -> bool:
    study, control = server.workspace.recording(case, "study"), server.workspace.recording(case, "control")
    expected_ms = analyze(study, control=control).windows.d_w_ms
    when_idle = Visitor(server.url, PASSWORD).explore(case.id)
    is_same_table = len(expected_ms) == len(seen.d_w_ms) and np.allclose(
        seen.d_w_ms, expected_ms, equal_nan=True
    )
    return is_same_table and all(page == when_idle for page in seen.pages)


def memory_mb(server: Server) -> float:
    """Shared pages are counted once where the system can tell."""
    sizes = [
        process.memory_full_info() for process in server.family() if process.status() != psutil.STATUS_ZOMBIE
    ]
    return sum(getattr(size, "pss", size.uss) for size in sizes) / 1e6


def run(server: Server, users: int) -> bool:
    cases = []
    for seed in range(users + 1):
        simulated = simulate_case(("LAD", "RCA", "LCX")[seed % 3], seed, leads=NINE_LEADS)
        cases.append(server.workspace.add_case(f"Case {seed}", simulated.study, simulated.control))
    visit(server, cases.pop())  # waits until the engine is loaded

    start = time.perf_counter()
    with ThreadPoolExecutor(users) as pool:
        visits = {case.id: pool.submit(visit, server, case) for case in cases}
    elapsed_s = time.perf_counter() - start
    errors = [error for one in visits.values() if (error := one.exception())]
    if errors:
        print(f"{len(errors)} of {users} users got an error:", *errors, sep="\n")
        return False

    seen = [visits[case.id].result() for case in cases]
    wrong = sum(not saw_only_their_own(server, case, own) for case, own in zip(cases, seen, strict=True))
    distinct = len({repr(own.pages[0]["time-courses"]) for own in seen})
    requests_ms = 1000 * np.concatenate([own.request_times_s for own in seen])
    waits_s = [own.first_figures_s for own in seen]
    rows = {
        "Requests, none failed": f"{len(requests_ms)} in {elapsed_s:.0f} s",
        "Users who saw anything but their own result": wrong,
        "Different results": distinct,
        "A request: median, 95th percentile": "{:.0f} ms, {:.0f} ms".format(
            *np.percentile(requests_ms, [50, 95])
        ),
        "Wait for the first figures: median, longest": f"{np.median(waits_s):.1f} s, {max(waits_s):.1f} s",
        "Memory of all server processes afterwards": f"{memory_mb(server):.0f} MB",
    }
    print(
        f"| {users} users at once | |\n|---|---|",
        *(f"| {name} | {value} |" for name, value in rows.items()),
        sep="\n",
    )
    return wrong == 0 and distinct == users


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    users = parser.parse_args().users
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), {"ECG_DASHBOARD_PASSWORD": PASSWORD})
        try:
            is_sound = run(server.start(), users)
        finally:
            server.kill()
    sys.exit(0 if is_sound else 1)


if __name__ == "__main__":
    main()
