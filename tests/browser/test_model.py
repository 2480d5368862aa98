"""The Model screen: sliders, saving a case, and the two studies."""

from urllib.parse import parse_qs, urlsplit

import pandas as pd
from playwright.sync_api import expect

from core.simulation.beat import against_standard
from core.simulation.scenario import Scenario


def test_sliders_move_the_markers_and_the_state_saves_as_a_simulated_case(server, page, check_axe):
    page.goto(f"{server.url}/model")
    markers = page.locator("#model-markers .stat-value")
    expect(markers).to_have_count(4)
    page.get_by_role("button", name="All to zero").click()
    zeros = ["0.00 ms", "0.0 %", "0.00 ms", "0.0 %"]
    expect(markers).to_have_text(zeros)

    page.get_by_role("slider", name="Mean").press("End")
    expect(page.locator("#model-mean_ms-text")).to_have_text("+125 ms")
    expect(markers).to_have_text(zeros)

    page.get_by_role("slider", name="Spread").fill("40")
    page.get_by_label("RCA").check()
    page.get_by_role("slider", name="Severity").fill("1.5")
    found = against_standard(Scenario(125, 40, artery="RCA", severity=1.5).beat())
    expect(markers.first).to_have_text(f"{found.d_w_ms:.2f} ms")
    expect(page.locator("#model-potentials .legendtext", has_text="ischemic")).to_be_visible()
    check_axe(page)

    page.get_by_role("button", name="Save as case").click()
    expect(page.locator(".case-bar .badge.simulated")).to_be_visible()
    case = server.workspace.case(parse_qs(urlsplit(page.url).query)["case"][0])
    assert case.name == "Simulated RCA, mean +125 ms, spread +40 %, severity 1.5 ×"
    assert case.simulated and case.control and case.artery == "RCA"
    server.workspace.delete_case(case.id)


def test_both_studies_run_and_survive_a_reload(server, ptb_case, new_page, check_axe):
    page = new_page(color_scheme="dark")
    page.goto(f"{server.url}/model")
    page.get_by_role("button", name="Run: Four experiments").click()
    expect(page.locator("#model-experiments-result .js-plotly-plot")).to_have_count(4)

    page.click("#model-noise-source")
    page.get_by_role("option", name=ptb_case.name).first.click()
    page.get_by_role("group", name="Repeats").get_by_label("5", exact=True).check()
    page.get_by_role("button", name="Run: Noise study").click()
    expect(page.locator("#model-noise-panel .job")).to_be_attached()
    page.reload()
    expect(page.locator("#model-noise-result")).to_contain_text(f"{ptb_case.name}, 5 repeats")
    expect(page.locator("#model-experiments-result .js-plotly-plot")).to_have_count(4)

    with page.expect_download() as download:
        page.click("#model-noise-csv")
    errors = pd.read_csv(download.value.path()).set_index(["variation", "snr_db", "marker"]).error_pct
    expect(page.locator("#model-noise-result .badge").first).to_have_text(
        f"{errors['large', 20, 'd_w_ms']:.1f} %"
    )
    check_axe(page)
