"""Explore on a real record: what it shows is what the engine computed."""

import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from core.inspection import lead_signals
from core.settings import Settings
from ecg_dashboard.figures.series import lead_rows
from tests.cases import INFLATION_S
from tests.explore.kinds_of_case import MARKUP, recordings

ARMS_SWAPPED = {"II": "III", "III": "II", "aVR": "aVL", "aVL": "aVR"}
# Reads a line's pixels off the screen, and turns them back into the axes' units.
DRAWN = """([id, name]) => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const path = plot?.querySelector(`.scrub-layer path[data-name="${name}"]`)?.getAttribute("d") ?? "";
  return [...path.matchAll(/[ML]([-\\d.]+),([-\\d.]+)/g)].map(([, x, y]) =>
    [plot._fullLayout.xaxis.p2l(Number(x)), plot._fullLayout.yaxis.p2l(Number(y))]);
}"""
PIXEL_OF = """([id, x, y]) => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const { xaxis, yaxis } = plot._fullLayout;
  const { left, top } = plot.getBoundingClientRect();
  return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
}"""


def drawn(page, figure, name):
    return np.array(page.until(DRAWN, [figure, name])).T


def open_explore(page, server, case, query=""):
    page.goto(f"{server.url}/explore?case={case.id}{query}")
    expect(page.locator(".scrub-layer")).to_have_count(6)


def check_window(page, analysis, lead, time_s):
    windows, waves = lead_rows(analysis.windows, lead), analysis.overlays(lead)
    (row,) = np.flatnonzero(waves.time_s == time_s)
    expect(page.locator(".explore-d-w")).to_contain_text(f"{windows.d_w_ms.iloc[row]:.2f} ms")
    expect(page.locator("#time-courses .cursor-value").first).to_have_text(f"{windows.d_w_ms.iloc[row]:.2f}")
    page.until(DRAWN, ["ecg", lead])
    fractions = np.linspace(0, 1, waves.wave_mv.shape[1])
    reference_ms = waves.duration_ms[waves.reference] * fractions
    for figure, name, x, y in [
        ("overlay", "Studied", waves.duration_ms[row] * fractions, waves.wave_mv[row]),
        ("overlay", "Warped", reference_ms, waves.warped_mv[row]),
        ("gamma", "γ", reference_ms, waves.gamma_ms[row]),
    ]:
        shown_x, shown_y = drawn(page, figure, name)
        np.testing.assert_allclose(shown_x, x, atol=0.002 * np.ptp(x))
        np.testing.assert_allclose(shown_y, y, atol=0.002 * np.ptp(y))


def test_scrubbing_shows_the_engines_window_and_asks_the_server_for_nothing(page, server, ptb_case):
    analysis = server.workspace.result(ptb_case)
    open_explore(page, server, ptb_case, "&t=70")
    check_window(page, analysis, "PC1", 70)
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    page.keyboard.press("ArrowRight")
    check_window(page, analysis, "PC1", 75)
    page.mouse.move(*page.evaluate(PIXEL_OF, ["time-courses", 81 - INFLATION_S, 1]))
    page.mouse.down()
    check_window(page, analysis, "PC1", 80)
    page.mouse.move(*page.evaluate(PIXEL_OF, ["time-courses", 94 - INFLATION_S, 1]), steps=4)
    page.mouse.up()
    check_window(page, analysis, "PC1", 95)
    expect(page).to_have_url(re.compile(r"lead=PC1.*t=95$|t=95&lead=PC1"))
    page.keyboard.press("Space")
    page.until("ecg.cursor.time === ecg.cursor.info.steps_s.at(-1)")
    assert requests == []


def test_a_click_on_the_heatmap_chooses_lead_and_time_and_the_address_keeps_them(page, server, ptb_case):
    analysis = server.workspace.result(ptb_case)
    open_explore(page, server, ptb_case)
    page.mouse.click(*page.evaluate(PIXEL_OF, ["heatmap", 85 - INFLATION_S, analysis.leads.index("V3")]))
    check_window(page, analysis, "V3", 85)
    expect(page).to_have_url(re.compile(r"lead=V3&t=85"))

    page.reload()
    check_window(page, analysis, "V3", 85)
    r_d = analysis.summary.set_index(["lead", "marker"]).r["V3", "d_w_ms"]
    expect(page.locator(".stat-value").first).to_contain_text(f"{r_d:.1f}")
    x, mv = drawn(page, "ecg", "V3")
    study = server.workspace.recording(ptb_case, "study")
    time_s, true_mv = lead_signals(study, analysis, "study", ["V3"], 80, 90, band="filtered")
    nearest = np.abs(time_s - (85 + x)[:, None]).argmin(axis=1)
    assert len(mv) > 500
    np.testing.assert_allclose(mv, true_mv[0, nearest], atol=0.01)


def test_more_markers_zoom_and_downloads(page, server):
    case = server.workspace.add_case("Simulated", *recordings("usual"))
    server.workspace.analyze(case)
    open_explore(page, server, case, "&t=80")
    page.get_by_text("Markers", exact=True).click()
    page.locator("#explore-markers").get_by_text("QT", exact=True).click()
    page.keyboard.press("Escape")
    expect(page.locator("#time-courses .cursor-value")).to_have_count(5)
    expect(page.locator("#time-courses .legend")).to_contain_text("Contrast")

    page.keyboard.press("+")
    ranges = (
        "[...document.querySelectorAll('.scrubbable')].map((plot) => plot._fullLayout.xaxis.range).join()"
    )
    page.until(f"{ranges} === '30,90,30,90'")

    card = page.locator(".figure-card:has(#overlay)")
    saved = {}
    for kind in ("SVG", "PNG"):
        card.get_by_label("Download this figure").click()
        with page.expect_download() as download:
            card.get_by_text(f"{kind} image").click()
        saved[download.value.suggested_filename] = download.value.path().read_bytes()
    assert saved["overlay.png"].startswith(b"\x89PNG")
    picture = saved["overlay.svg"].decode()
    assert "Simulated · T peak to end (MWTPE) · PC1 · 1:00 into occlusion" in picture
    lines = re.findall(r'class="js-line" d="([^"]+)"', picture)
    assert sum(line.count("L") > 5 for line in lines) == 3


def test_doubts_stand_beside_the_numbers(page, server):
    study, control = recordings("usual")
    swapped = [
        replace(r, signals_mv=r.signals_mv * 1.0, leads=[ARMS_SWAPPED.get(name, name) for name in r.leads])
        for r in (study, control)
    ]
    for recording in swapped:
        recording.signals_mv[recording.leads.index("I")] *= -1
    settings = Settings(small_sigma_ms=2, rate_change_pct=1)
    study = replace(swapped[0], notes=["Warning: Check the unit."])
    case = server.workspace.add_case("Doubtful", study, swapped[1], settings=settings)
    analysis = server.workspace.analyze(case)
    windows = lead_rows(analysis.windows, "PC1")
    window = windows[windows.quality.str.contains("heart_rate")].iloc[-1]
    open_explore(page, server, case, f"&t={window.time_s}")
    for words in ("Check the unit", "electrodes", "resting SD is so small", "The heart rate moves"):
        expect(page.locator("#explore-warnings")).to_contain_text(words)
    expect(page.locator(".stat").first).to_contain_text("Flagged")
    expect(page.locator(".explore-flags")).to_contain_text("heart rate")
    sign = "wider" if window.d_w_sign > 0 else "narrower"
    expect(page.locator(".explore-d-w")).to_contain_text(
        f"({window.d_w_low_ms:.2f} to {window.d_w_high_ms:.2f}), {sign}"
    )

    page.locator(".stat", has_text="ST criterion").get_by_role("button").click()
    criterion = analysis.st_criterion
    expect(page).to_have_url(re.compile(f"t={criterion.time_s:g}(&|$)"))
    expect(page.get_by_label("Lead", exact=True)).to_have_value(criterion.leads[0])
    page.get_by_role("link", name="Present").click()
    expect(page.locator(".present .notice")).to_contain_text(re.compile("Check the unit.*electrodes"))


@pytest.mark.parametrize(
    ("kind", "words"),
    [("ten seconds", "needs a minute or more"), ("no beats", "No heartbeats"), ("one lead", MARKUP)],
)
def test_a_case_with_little_in_it_says_so(page, server, kind, words):
    case = server.workspace.add_case(MARKUP, *recordings(kind))
    server.workspace.analyze(case)
    page.goto(f"{server.url}/explore?case={case.id}&lead=nonsense&t=1e99")
    expect(page.locator("#ecg .scrub-layer")).to_be_attached()
    expect(page.locator(".explore")).to_contain_text(words)
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowDown")
    expect(page.locator(".stat-label").last).not_to_contain_text("PC1")
