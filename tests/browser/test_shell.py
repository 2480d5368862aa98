"""The frame around the screens, the presentation view and the report."""

import re

import numpy as np
from playwright.sync_api import expect

from ecg_dashboard import findings
from ecg_dashboard.figures.lead_sheet import lead_sheet_figure
from ecg_dashboard.pages.shell import SCREENS
from tests.browser.test_explore import DRAWN, drawn
from tests.cases import INFLATION_S

STILL_LOADING = "[data-dash-is-loading], .detail-due, .graph:not(:has(.main-svg))"


def test_the_cursor_goes_along_to_other_screens_and_back(page, server, ptb_case):
    page.goto(f"{server.url}/explore?case={ptb_case.id}")
    page.get_by_label("Lead", exact=True).select_option("V2")
    page.get_by_role("slider", name="Time").press("[")
    page.get_by_role("link", name="Cases").click()
    expect(page.locator('[data-screen="/cases"]')).to_be_visible()
    page.get_by_role("link", name="Present").click()
    expect(page).to_have_url(f"{server.url}/present?case={ptb_case.id}&lead=V2&t={INFLATION_S}")
    sentence = findings.sentence(server.workspace.result(ptb_case), "V2")
    expect(page.locator("#present-sentence")).to_have_text(sentence.replace("_", ""))

    expect(page.locator(".scrub-layer")).to_have_count(4)
    page.until(DRAWN, ["present-ecg", "Studied"])
    shapes = "[...document.querySelectorAll('.scrub-layer')].map((layer) => layer.innerHTML)"
    before = page.evaluate(shapes)
    page.get_by_role("button", name="Play the occlusion").click()
    page.until(f"ecg.cursor.time > {INFLATION_S + 20}")
    assert all(now != then for now, then in zip(page.evaluate(shapes), before, strict=True))

    page.evaluate("ecg.cursor.play(false), ecg.cursor.set({time: 90})")
    sheet = lead_sheet_figure(
        server.workspace.recording(ptb_case), server.workspace.result(ptb_case), at_s=90
    )
    still_mv = sheet["data"][-1]["y"]
    shown_mv = drawn(page, "present-ecg", "Studied")[1]
    # Each row of leads stands at a level of its own, which the still figure may choose differently.
    np.testing.assert_allclose(shown_mv[:500], still_mv[np.isfinite(still_mv)][:500], atol=0.005)
    page.get_by_role("radio", name="Rhythm strip").check()
    page.until(DRAWN, ["present-ecg", "V2"])

    page.go_back()
    expect(page.get_by_role("link", name="Cases")).to_have_attribute("aria-current", "page")


def test_keys_theme_and_wrong_addresses(page, server):
    page.goto(f"{server.url}/nowhere")
    expect(page.locator(".empty")).to_contain_text("no screen at this address")
    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("List the keys")
    page.keyboard.press("Escape")
    page.get_by_label("Light or dark").click()

    page.goto(f"{server.url}/explore?case=gone")
    expect(page.get_by_role("link", name="Go to Cases")).to_be_visible()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_no_screen_has_a_serious_accessibility_problem_in_either_theme(page, server, ptb_case, check_axe):
    def check_both_themes():
        page.until(f"!document.querySelector('{STILL_LOADING}')")
        for theme in ("dark", "light"):
            page.emulate_media(color_scheme=theme)
            expect(page.locator("html")).to_have_attribute("data-theme", theme)
            check_axe(page)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url

    page.goto(f"{server.url}/explore?case={ptb_case.id}")
    expect(page).to_have_url(re.compile("lead="))
    for screen in SCREENS.values():
        page.get_by_role("navigation").get_by_role("link", name=screen.title, exact=True).click()
        expect(page.locator(f'[data-screen="{screen.path}"] .screen')).to_be_visible()
        if screen.path == "/explore":
            page.evaluate("document.querySelectorAll('details.menu').forEach((menu) => (menu.open = true))")
        check_both_themes()

    page.get_by_role("link", name="Present", exact=True).click()
    page.get_by_role("button", name="Edit times").click()
    expect(page.locator("canvas[data-drawn]")).to_have_count(2)
    page.locator("label.field", has_text="Artery").get_by_role("button").press("Enter")
    expect(page.get_by_role("option", name="RCA")).to_be_visible()
    check_both_themes()


def test_the_report_draws_its_figures_offline_and_fits_a4(new_page, server, ptb_case, tmp_path, check_axe):
    page = new_page()
    report = tmp_path / "report.html"
    page.goto(f"{server.url}/present?case={ptb_case.id}")
    page.get_by_text("Export", exact=True).click()
    page.get_by_role("checkbox", name="Leave out names and dates").check()
    link = page.get_by_role("link", name="Report")
    expect(link).to_have_attribute("href", re.compile("names=no"))
    with page.expect_download() as download:
        link.click()
    download.value.save_as(report)
    assert ptb_case.name not in report.read_text("utf-8")
    page = new_page()
    page.context.set_offline(True)
    page.goto(report.as_uri())
    assert page.locator("figure:has(.main-svg)").count() == page.locator("figure").count() >= 6
    check_axe(page)

    page.emulate_media(media="print")
    between_margins_px = (210 - 2 * 14) / 25.4 * 96
    assert page.evaluate("document.body.scrollWidth") <= between_margins_px
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert 2 <= len(sizes) <= 6
    assert all(abs(int(width) - 595) <= 1 and abs(int(height) - 842) <= 1 for width, height in sizes)
