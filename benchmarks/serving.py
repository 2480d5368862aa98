"""Start-up, and what a page adds to the engine's time: python -m benchmarks.serving

A real server and headless Chromium, on simulated cases of the usual size (2 x 300 s, nine leads, 1 kHz).
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.browser import laptop_page
from benchmarks.recordings import NINE_LEADS
from core.analysis import analyze
from core.simulation import simulate_case
from core.simulation.records import write_case
from ecg_dashboard.workspace import Case, Workspace
from tests.servers import COMMAND, PATIENCE_S, Server

SETTLE_MS = 1000
# Follows an address or a button, and ends when a figure of a newly built page has been painted.
_GO = """async (way) => {
  const before = document.querySelector(".page");
  typeof way === "string" ? ecg.navigate(way) : way.click();
  while (before.isConnected || !document.querySelector(".page .js-plotly-plot .scatterlayer path"))
    await new Promise((resume) => setTimeout(resume, 10));
  await new Promise(requestAnimationFrame);
}"""


def timed_s(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def go_to_cases(page: Page) -> None:
    page.evaluate("ecg.navigate('/cases')")
    page.wait_for_selector("body:not(.loading)")
    page.wait_for_timeout(SETTLE_MS)


def analyze_s(page: Page, server: Server, seed: int) -> float:
    """Uploads a new case, and times from the click on Analyze."""
    folder = server.workspace.root.with_name(f"upload {seed}")
    write_case(folder, simulate_case("LAD", seed, leads=NINE_LEADS))
    go_to_cases(page)
    page.locator("[data-upload] input[type=file]").first.set_input_files(sorted(folder.iterdir()))
    button = page.get_by_role("button", name="Analyze", exact=True).element_handle()
    page.wait_for_timeout(SETTLE_MS)
    return timed_s(lambda: page.evaluate(_GO, button))


def engine_s(workspace: Workspace, case: Case) -> float:
    study, control = workspace.recording(case, "study"), workspace.recording(case, "control")
    return timed_s(lambda: analyze(study, control=control))


def ready_s(server: Server) -> float:
    server.kill()
    return timed_s(server.start)


def open_s(page: Page, server: Server, case: Case) -> float:
    go_to_cases(page)
    return timed_s(lambda: page.evaluate(_GO, f"/explore?case={case.id}"))


def measure(page: Page, server: Server, repeats: int) -> list[tuple[str, str, list[float]]]:
    workspace = server.workspace
    helps = [timed_s(lambda: subprocess.check_output([*COMMAND, "--help"])) for _ in range(repeats)]
    server.start()
    starts = [ready_s(server) for _ in range(repeats)]

    page.goto(f"{server.url}/cases")
    page.wait_for_selector(".page")
    # The first of each waits for the engine to load, and is left out.
    _, *analyses = [analyze_s(page, server, seed) for seed in range(repeats + 1)]
    first, *cases = reversed(workspace.cases())
    assert all(case.control for case in cases), "Each upload must pair its study and control."
    _, *alone = [engine_s(workspace, case) for case in (first, *cases)]
    return [
        ("`ecg-dashboard --help`", "0.5", helps),
        ("Server ready, after the first start", "4", starts),
        ("The engine alone", "", alone),
        ("Click on Analyze, to the first figure", "", analyses),
        ("The same, less the engine", "1.5", [a - b for a, b in zip(analyses, alone, strict=True)]),
        ("Opening a cached case, to its first figure", "1", [open_s(page, server, case) for case in cases]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        page = laptop_page(driver, reduced_motion="reduce")
        page.set_default_timeout(1000 * PATIENCE_S)
        server = Server(Path(folder))
        try:
            rows = measure(page, server, repeats)
        finally:
            server.kill()
    print(f"| Work, {repeats} times | Median, s | Slowest, s | Target, s |\n|---|---|---|---|")
    for work, target, times_s in rows:
        print(f"| {work} | {statistics.median(times_s):.2f} | {max(times_s):.2f} | {target} |")


if __name__ == "__main__":
    main()
