"""Time from a correction to its new d_w, and frames of the ECG paper: python -m benchmarks.correcting

A real server and headless Chromium at 1366 x 768, on simulated cases of nine leads at 1 kHz.
"""

import tempfile
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.browser import laptop_page
from benchmarks.recordings import NINE_LEADS
from benchmarks.validation.common import print_table
from core import corrections as made
from core.results import Analysis
from core.simulation import simulate_case
from ecg_dashboard.demo import add_simulated_case
from ecg_dashboard.figures.series import lead_rows
from tests.servers import Server

REPEATS = 3
FRAMES = 240
_UNTIL = """const until = async (holds) => {
  while (!holds()) await new Promise((done) => setTimeout(done, 20));
};
const isAtRest = () => document.querySelector(".review-paper")?.ariaBusy === "false"
  && document.querySelector("#review-beats-before .scatterlayer .trace")
  && !document.querySelector("#review-job .job, [data-dash-is-loading=true]");
const curves = () => document.querySelector("#review-d-w .js-plotly-plot").data;
"""
_SETTLE = (
    f"async () => {{ {_UNTIL} await until(isAtRest); await new Promise((done) => setTimeout(done, 500)); }}"
)
_CORRECTION_S = f"""async ({{ kind, ...values }}) => {{ {_UNTIL}
  const [before, start] = [curves(), performance.now()];
  if (kind) ecg.review.edits.correct(kind, values);
  else ecg.review.edits.turn("undo");
  const isCorrected = () => Boolean(document.querySelector(".review-before"));
  await until(() => curves() !== before && isCorrected() === Boolean(kind));
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}}"""
_FRAMES_MS = """async ([count, turn, swing]) => {
  const paper = document.querySelector(".review-paper");
  const { x, y } = paper.getBoundingClientRect();
  const times = [];
  for (let frame = 0; frame < count; frame++) {
    const sign = Math.floor(frame / swing) % 2 ? -1 : 1;
    const deltas = { deltaX: turn.deltaX, deltaY: sign * turn.deltaY };
    paper.dispatchEvent(new WheelEvent("wheel", { ...turn, ...deltas, clientX: x + 300, clientY: y + 200 }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""
_GESTURES = {
    "Panning, 20 px a frame": {"deltaX": 20, "deltaY": 0},
    "Zooming between 12 s and 2 min": {"deltaX": 0, "deltaY": 6, "ctrlKey": True},
}


def corrections_to_time(analysis: Analysis, turn: int) -> dict[str, made.Correction]:
    """Each turn corrects another place, so that no result comes from the cache."""
    beat = lead_rows(analysis.beats, "PC1").dropna(subset="tpe_ms").iloc[120 + 10 * turn]
    at_s = float(beat.time_s)
    around_s = (at_s - 30, at_s + 30)
    return {
        "Move a T end": made.MoveMark("study", "PC1", "t_end", at_s, beat.t_end_s + 0.01),
        "Move the QRS ends of a minute": made.MoveMark(
            "study", "PC1", "qrs_end", at_s, beat.qrs_end_s + 0.01, around_s
        ),
        "Relabel a beat": made.RelabelBeat("study", at_s, False),
        "Exclude a span": made.ExcludeSpan("study", at_s, at_s + 5),
        "Exclude a lead": made.ExcludeLead(NINE_LEADS[turn]),
        "Choose the reference": made.ChooseReference("study", at_s),
        "Move the inflation": made.SetOcclusion(31.0 + turn, 210.0),
    }


def cpu_s() -> float:
    """Used so far by the server, its jobs and the browser."""
    return sum(sum(child.cpu_times()[:4]) for child in psutil.Process().children(recursive=True))


def time_corrections(page: Page, analysis: Analysis) -> None:
    seconds: dict[str, list[tuple[float, float]]] = {}

    def run(name: str, values: dict[str, object]) -> None:
        before_s = cpu_s()
        seconds.setdefault(name, []).append((page.evaluate(_CORRECTION_S, values), cpu_s() - before_s))
        page.evaluate(_SETTLE)

    for turn in range(REPEATS):
        for name, correction in corrections_to_time(analysis, turn).items():
            run(name, made.to_dict(correction))
            run("Undo", {})
    print_table(
        ["Correction of a usual case", "Median, s", "Slowest, s", "Median CPU time, s"],
        [
            (name, *(f"{value:.2f}" for value in (np.median(wall), max(wall), np.median(cpu))))
            for name, (wall, cpu) in ((name, np.transpose(runs)) for name, runs in seconds.items())
        ],
    )


def time_frames(page: Page) -> None:
    rows = []
    for name, turn in _GESTURES.items():
        before_s = cpu_s()
        frames_ms = page.evaluate(_FRAMES_MS, [FRAMES, turn, 40])
        figures = (*np.percentile(frames_ms, [50, 95]), 1000 * (cpu_s() - before_s) / FRAMES)
        rows.append((name, *(f"{ms:.0f}" for ms in figures)))
        page.evaluate(_SETTLE)
    print_table(["One hour, 13 traces", "Median frame, ms", "95th percentile, ms", "CPU a frame, ms"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        server = Server(Path(folder))
        usual, hour = (
            add_simulated_case(
                server.workspace, "Benchmark", simulate_case(after_s=after_s, leads=NINE_LEADS)
            )
            for after_s in (90, 3390)
        )
        analysis = server.workspace.analyze(usual)
        server.workspace.analyze(hour, keep_stages=False)
        page = laptop_page(driver)
        server.start()
        try:
            page.goto(f"{server.url}/review?case={usual.id}")
            page.evaluate(_SETTLE)
            time_corrections(page, analysis)
            page.goto(f"{server.url}/review?case={hour.id}&t=1800")
            page.evaluate(_SETTLE)
            time_frames(page)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
