"""The T wave screen on a real record: what it shows equals what the engine gives."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from ecg_dashboard import compare_periods, dominant_t
from ecg_dashboard.figures.series import SERIES, lead_rows, number
from ecg_dashboard.figures.t_wave import WARPING_COLUMNS
from tests.cases import INFLATION_S, ptb_recordings


def open_part(page, server, case, part, query=""):
    page.goto(f"{server.url}/t-wave?case={case.id}{query}")
    page.get_by_role("group", name="Part of the screen").get_by_label(part).check()


def drag_period(page, start_s, end_s):
    """Times count from inflation, as on the axis."""
    drawn = page.locator(".t-wave-period").count()
    page.until(
        """n => {
            const layout = document.querySelector('#t-wave-timeline .js-plotly-plot')?._fullLayout;
            return layout?.dragmode === 'select' &&
                layout.shapes.filter(shape => shape.name === 'period').length === n;
        }""",
        drawn,
    )
    xs, y = page.evaluate(
        """times => {
            const plot = document.querySelector('#t-wave-timeline .js-plotly-plot');
            const [box, axis] = [plot.getBoundingClientRect(), plot._fullLayout.xaxis];
            return [times.map(t => box.left + axis._offset + axis.l2p(t)), box.top + 0.35 * box.height];
        }""",
        [start_s, end_s],
    )
    page.mouse.move(xs[0], y)
    page.mouse.down()
    page.mouse.move(xs[1], y, steps=5)
    page.mouse.up()
    expect(page.locator(".t-wave-period")).to_have_count(drawn + 1)


def type_into(page, label, text):
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")


def test_the_markers_and_gamma_follow_the_cursor(server, ptb_case, page, check_axe):
    windows = lead_rows(server.workspace.analyze(ptb_case).windows, "V3").set_index("time_s")
    open_part(page, server, ptb_case, "Over time", "&lead=V3")
    fitted = page.locator('#t-wave-gamma .scrub-layer [data-name="Fitted line"]')
    lines = set()
    for time_s in (55, 95):
        expect(fitted).to_be_attached()
        page.evaluate("time => ecg.cursor.set({time})", time_s)
        for column in WARPING_COLUMNS:
            assert windows[column][time_s] != 0
            expect(page.locator(f"#t-wave-{column}")).to_have_text(
                SERIES[column].text(windows[column][time_s])
            )
        lines.add(fitted.get_attribute("d"))
    assert len(lines) == 2
    ranges = page.until(
        """() => {
            const plot = document.querySelector('#t-wave-courses .js-plotly-plot');
            const { yaxis2, yaxis3 } = plot?.layout ?? {};
            return yaxis3 && [yaxis2.range, yaxis3.range];
        }"""
    )
    assert ranges[0] == ranges[1]
    check_axe(page)


def test_dragged_periods_are_compared_renamed_kept_and_downloaded(server, ptb_case, new_page, check_axe):
    page = new_page(color_scheme="dark")
    open_part(page, server, ptb_case, "Compare periods")
    drag_period(page, -30, -5)
    expect(page.locator("#t-wave-long-term")).to_have_text("Choose two or more periods.")
    drag_period(page, 70, 45)
    shown = [
        tuple(float(page.get_by_label(f"Period {n}, {limit}").input_value()) for limit in ("start", "end"))
        for n in (1, 2)
    ]
    assert shown == [pytest.approx((-30, -5), abs=0.5), pytest.approx((45, 70), abs=0.5)]

    name = "=<b>tilt</b>"
    type_into(page, "Period 2, name", name)
    cells = page.locator("#t-wave-long-term td")
    expect(cells.nth(1)).to_have_text(name)
    expect(page.locator("#t-wave-period-means .legendtext").nth(1)).to_have_text(name)
    spans = [tuple(INFLATION_S + time_s for time_s in span) for span in shown]
    periods = dict(zip(("Period 1", name), spans, strict=True))
    analysis = server.workspace.analyze(ptb_case)
    expected = compare_periods(ptb_recordings()[0], periods, analysis=analysis).long_term.iloc[0]
    assert expected.delta_tpe_ms > 10
    expect(cells.nth(2)).to_have_text(number(expected.d_w_ms, 2))
    expect(page.locator("#t-wave-short-term tbody tr")).to_have_count(2)
    check_axe(page)

    type_into(page, "Period 2, end", "9999")
    expect(page.locator(".toast.error")).to_contain_text("outside the recording")
    expect(page.get_by_label("Period 2, end")).to_have_value(f"{shown[1][1]:g}")

    page.reload()
    expect(cells.nth(1)).to_have_text(name)
    with page.expect_download() as download:
        page.click("#t-wave-long-term-csv")
    saved = pd.read_csv(download.value.path()).iloc[0]
    assert (saved.studied, saved.d_w_ms) == (f"'{name}", pytest.approx(expected.d_w_ms))

    page.get_by_role("button", name="Add at the cursor").click()
    expect(page.locator("#t-wave-long-term tbody tr")).to_have_count(3)
    page.get_by_role("button", name="Remove period 1").click()
    expect(page.locator("#t-wave-long-term tbody tr")).to_have_count(1)
    expect(cells.first).to_have_text(name)


def test_each_lead_set_shows_its_t_end(server, ptb_case, page, check_axe):
    open_part(page, server, ptb_case, "Dominant T wave", "&t=20")
    ends = dominant_t(ptb_recordings()[0], 8)
    for time_s in (20, 95):
        expect(page.locator("#t-wave-dtw15 .legendtext")).to_have_count(2)
        page.evaluate("time => ecg.cursor.set({time})", time_s)
        end_ms = ends.r_tend_ms[(ends.time_s - time_s).abs().idxmin()]
        expect(page.locator("#t-wave-dtw8 .legendtext").first).to_have_text(f"Wings: {end_ms:.0f} ms")
    expect(page.locator("#t-wave-ends")).to_contain_text("derived by the inverse Dower transform")
    check_axe(page)
