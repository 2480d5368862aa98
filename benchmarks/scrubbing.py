"""Time to open a cached case and to redraw after one scrub step: python -m benchmarks.scrubbing

A real server and headless Chromium at 1366 x 768, on a simulated case of the usual size.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.browser import laptop_page
from benchmarks.recordings import NINE_LEADS
from core.simulation import simulate_case
from tests.servers import Server

REPEATS = 7
_ALL_DRAWN = """async () => {
  const isDrawn = () => document.querySelectorAll(".scrub-layer").length === 6
    && document.querySelector("#ecg .scrub-layer path")?.getAttribute("d");
  while (!isDrawn()) await new Promise(requestAnimationFrame);
}"""
# A message posted from an animation frame arrives once that frame has been painted.
_STEP_TIMES_MS = """async (count) => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = done;
    port2.postMessage(null);
  }));
  const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const times = [];
  for (let step = 0; step < count; step++) {
    const isAtEnd = ecg.cursor.time === ecg.cursor.info.steps_s.at(-1);
    await painted();
    const start = performance.now();
    press(isAtEnd ? "Home" : "ArrowRight");
    await painted();
    times.push(performance.now() - start);
  }
  return times;
}"""


def open_by_address_ms(page: Page, address: str) -> float:
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.evaluate(_ALL_DRAWN)
    return 1000 * (time.perf_counter() - start)


def open_from_cases_ms(page: Page) -> float:
    page.get_by_role("link", name="Cases").click()
    page.wait_for_selector('[data-screen="/cases"]')
    page.wait_for_timeout(1000)
    start = time.perf_counter()
    page.evaluate("document.querySelector('[data-nav=\"/explore\"]').click()")
    page.evaluate(_ALL_DRAWN)
    return 1000 * (time.perf_counter() - start)


def measure(page: Page, address: str) -> None:
    times_ms = {"First visit, nothing in the browser's cache": [open_by_address_ms(page, address)]}
    times_ms["Opening by its address"] = [open_by_address_ms(page, address) for _ in range(REPEATS)]
    times_ms["Opening from Cases"] = [open_from_cases_ms(page) for _ in range(REPEATS)]
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    times_ms["A scrub step, from key to paint"] = page.evaluate(_STEP_TIMES_MS, 200)
    print("| Work | n | Median, ms | 95th percentile, ms |\n|---|---|---|---|")
    for work, values in times_ms.items():
        print(f"| {work} | {len(values)} | {np.median(values):.0f} | {np.percentile(values, 95):.0f} |")
    for_ecg = sum("/api/signal" in url for url in requests)
    print(f"\nRequests while scrubbing: {for_ecg} for the ECG, {len(requests) - for_ecg} for anything else.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--after", type=float, default=90, metavar="S", help="seconds recorded after deflation"
    )
    simulated = simulate_case("LAD", after_s=parser.parse_args().after, leads=NINE_LEADS)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        server = Server(Path(folder))
        case = server.workspace.add_case("Benchmark", simulated.study, simulated.control)
        server.workspace.analyze(case)
        page = laptop_page(driver)
        server.start()
        try:
            measure(page, f"{server.url}/explore?case={case.id}")
        finally:
            server.kill()


if __name__ == "__main__":
    main()
