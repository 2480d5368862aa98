"""The QRS screen on a real record: what it shows equals what the engine gives."""

from playwright.sync_api import expect

from core.markers.qrs_slopes import PLAIN
from core.pipeline.inputs import with_leads
from core.qrs_inspection import QrsInspection, Span
from ecg_dashboard.figures.series import SERIES, lead_rows, number, summary_row
from tests.cases import ptb_recordings


def drawn(page, figure, key):
    """One attribute of each of a figure's traces."""
    return page.until(
        "([id, key]) => document.querySelector(`#${id} .js-plotly-plot`)?._fullData?.map("
        "trace => Array.from(trace[key] ?? []))",
        [figure, key],
    )


def test_the_fitted_lines_and_the_loops_follow_the_cursor(server, ptb_case, page, check_axe):
    analysis = server.workspace.analyze(ptb_case)
    beats = lead_rows(analysis.beats, "V2").query("normal")
    study, control = (
        QrsInspection(recording, analysis, role)
        for recording, role in zip(ptb_recordings(), ("study", "control"), strict=True)
    )
    axes, rest_s = control.loop_axes["VCG-loop"], analysis.duration_s["control"]
    at_rest = control.mean_loop(axes, Span("control", rest_s - 60, rest_s))
    page.goto(f"{server.url}/qrs?case={ptb_case.id}&lead=V2")
    lines = page.locator("#qrs-beat .legendtext", has_text="µV/ms")
    for time_s, start_s, named in ((55, 40, "0 to 30 s"), (95, 70, "30 to 60 s")):
        expect(lines).to_have_count(3)
        page.evaluate("time => ecg.cursor.set({time})", time_s)
        beat = beats.loc[(beats.time_s - time_s).abs().idxmin()]
        expect(lines).to_contain_text([SERIES[column].text(beat[column]) for column in PLAIN])
        loop = study.mean_loop(axes, Span("study", start_s, start_s + 30))
        expect(page.locator("#qrs-loop-facts")).to_contain_text(f"{named}, {loop.n_beats} beats")
        expect(page.locator("#qrs-direction")).to_contain_text(
            f"turned {loop.angle_deg(at_rest):.0f}°, from {at_rest.size_mv:.2f} to {loop.size_mv:.2f} mV"
        )

    before = drawn(page, "qrs-space", "x")
    with page.expect_download() as download:
        page.locator(".card", has=page.locator("#qrs-space")).locator("summary").click()
        page.get_by_role("button", name="SVG image").click()
    assert "Feet" in download.value.path().read_text()
    page.get_by_role("button", name="Turn left").click()
    page.until(
        "x => document.querySelector('#qrs-space .js-plotly-plot')._fullData[0].x[1] !== x", before[0][1]
    )
    page.get_by_role("group", name="Kind of loop").get_by_label("PCA").check()
    expect(page.locator("#qrs-plane-1-title")).to_have_text("Components 1, 2")

    cells = page.locator("#qrs-table tr", has_text="PCA-loop").locator("td")
    for label, column in (("Plain", "i_ds_uv_ms"), ("Normalized", "i_ds_norm_uv_ms")):
        page.get_by_role("group", name="Normalization").get_by_label(label).check()
        row = summary_row(analysis, "PCA-loop", column)
        expect(cells.nth(3)).to_have_text(number(row.delta, 1, signed=True))
        expect(cells.nth(4)).to_have_text(number(row.r, 1))
    expect(page.locator("#qrs-slopes")).to_contain_text("normalized")
    check_axe(page)


def test_two_limb_leads_have_slopes_and_the_loops_name_what_they_lack(server, new_page, check_axe):
    case = server.workspace.add_case(
        "Limb leads", with_leads(ptb_recordings()[1], ["I", "II"]).span(0, 20), None
    )
    server.workspace.analyze(case)
    page = new_page(color_scheme="dark")
    page.goto(f"{server.url}/qrs?case={case.id}&lead=I")
    expect(page.locator("#qrs-beat .legendtext", has_text="µV/ms")).to_have_count(2)
    expect(page.locator("#qrs-loop-facts")).to_contain_text("V1, V2, V3, V4, V5, V6 are missing")
    expect(page.locator("#qrs-planes")).to_be_hidden()
    expect(page.locator("#qrs-table")).to_contain_text("lacks V1, V2, V3")
    check_axe(page)
    page.close()
    server.workspace.delete_case(case.id)
