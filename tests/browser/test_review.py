"""The Review screen as a user works it, on a real PTB record."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.signal import find_peaks

from core import corrections as made
from core.recording import Event
from ecg_dashboard.workspace import corrections
from tests.cases import ptb_recordings
from tests.servers import wait_until

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed.").expect

AT_S = 90


def open_review(page, server, case):
    page.goto(f"{server.url}/review?case={case.id}&lead=PC1&t={AT_S}")
    return settled(page)


def settled(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    expect(page.locator(".review-paper")).to_have_attribute("aria-busy", "false")
    return page


def on_page(page, x, y):
    box = page.locator(".review-paper").bounding_box()
    return box["x"] + x, box["y"] + y


def paper_point(page, time_s, row=0):
    place = "([time, row]) => [ecg.review.columnOf(row).x(time), ecg.review.columnOf(row).y(row)]"
    return on_page(page, *page.evaluate(place, [time_s, row]))


def drag(page, start, right_px, down_px=0):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + right_px, start[1] + down_px, steps=2)
    page.mouse.up()


def t_end_near_cursor(page):
    handles = [mark for mark in page.evaluate("ecg.review.marks.handles()") if mark["name"] == "t_end"]
    return min(handles, key=lambda mark: abs(mark["time"] - AT_S))


def window_of(analysis, recording="study", time_s=AT_S):
    rows = analysis.windows.query("lead == 'PC1' and recording == @recording and time_s == @time_s")
    return rows.iloc[0]


def shown_d_w(page):
    return page.locator(".review-d-w-value")


def assert_true_squares(page):
    """From the pixels of the painted grid."""
    paper = settled(page).evaluate("ecg.review.columnOf()")
    shot = page.locator(".review-paper").screenshot()
    pixels = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), float)
    redness = (pixels[..., 0] - pixels[..., 2])[paper["top"] + 5 : -5, paper["left"] + 5 : -5]
    across, down = (
        np.median(np.diff(find_peaks(np.median(redness, axis), prominence=5)[0])) for axis in (0, 1)
    )
    assert across == down > 10
    assert (across, down) == pytest.approx((0.04 * paper["perS"], 0.1 * paper["perMv"]), abs=0.5)


def logged(server, case, entries):
    """The corrections in force once the log has so many entries."""
    wait_until(lambda: len(corrections.log(server.workspace, case.id)) >= entries, f"log entry {entries}")
    return corrections.active(server.workspace, case.id)


def test_drag_a_t_end_undo_it_restart_and_find_the_log_intact(page, server, ptb_case):
    automatic_ms = window_of(server.workspace.result(ptb_case)).d_w_ms
    open_review(page, server, ptb_case)
    expect(shown_d_w(page)).to_have_text(f"{automatic_ms:.2f} ms")

    page.get_by_label("Move marks in").select_option("window")
    page.get_by_role("button", name="Close-up").click()
    mark = t_end_near_cursor(settled(page))
    pixels_per_s = page.evaluate("ecg.review.columnOf().perS")
    drag(page, on_page(page, mark["x"], mark["y"]), 12)
    (move,) = logged(server, ptb_case, 1)
    assert (move.mark, move.span_s) == ("t_end", (82.5, 97.5))
    assert move.to_s == pytest.approx(mark["time"] + 12 / pixels_per_s, abs=1e-4)
    assert move.from_s == mark["time"]

    expect(page.locator("#review-facts")).to_contain_text(f"automatic {automatic_ms:.2f} ms")
    corrected_ms = window_of(server.workspace.result(ptb_case)).d_w_ms
    assert corrected_ms > automatic_ms + 1
    expect(shown_d_w(page)).to_have_text(f"{corrected_ms:.2f} ms")
    r_d = server.workspace.result(ptb_case).summary.query("lead == 'PC1' and marker == 'd_w_ms'").r.item()
    expect(page.locator(".review-r-d-value")).to_have_text(f"{r_d:.1f}")
    expect(page.locator("#review-d-w .legend")).to_contain_text("Automatic")

    page.keyboard.press("Control+z")
    expect(shown_d_w(page)).to_have_text(f"{automatic_ms:.2f} ms")
    assert t_end_near_cursor(settled(page))["time"] == mark["time"]

    page.goto("about:blank")
    server.restart()
    open_review(page, server, ptb_case)
    expect(page.locator("#review-log li")).to_have_text(
        [re.compile("Undid entry 1"), re.compile("Moved the T end")]
    )
    expect(shown_d_w(page)).to_have_text(f"{automatic_ms:.2f} ms")
    page.get_by_role("button", name="Redo entry 1").click()
    expect(shown_d_w(page)).to_have_text(f"{corrected_ms:.2f} ms")


def test_two_tabs_lose_no_edit_and_undo_their_own(new_page, server, ptb_case):
    first, second = (open_review(new_page(), server, ptb_case) for _ in range(2))
    first.keyboard.press(".")
    first.keyboard.press("l")
    logged(server, ptb_case, 1)
    second.keyboard.press("x")
    assert [type(each) for each in logged(server, ptb_case, 2)] == [made.RelabelBeat, made.ExcludeSpan]
    expect(second.locator("#review-facts")).to_contain_text("A correction excluded this stretch")
    expect(second.locator("#review-log li")).to_have_count(2)
    second.get_by_role("button", name="Show entry 1").click()
    expect(second.locator(".review-status")).to_contain_text("labelled the beat as not normal")
    second.keyboard.press("Control+z")
    expect(second.locator("#review-dropped")).to_contain_text("labelled the beat as not normal")


def test_every_other_kind_of_correction(page, server):
    study, control = ptb_recordings()
    events = [Event(20, "inflation"), Event(30, "deflation"), Event(40, "inflation"), Event(100, "deflation")]
    case = server.workspace.add_case("Two inflations", replace(study, events=events), control)
    server.workspace.analyze(case)
    open_review(page, server, case)
    mark = t_end_near_cursor(page)
    beat_s = mark["beat"]["time_s"]

    page.mouse.click(*paper_point(page, beat_s))
    for key in ("m", "k", "k", "Enter"):
        page.keyboard.press(key)
    move = logged(server, case, 1)[-1]
    assert (move.mark, move.span_s, move.to_s) == ("t_end", None, pytest.approx(mark["time"] + 0.004))

    page.get_by_role("button", name="Remove", exact=True).click()
    page.get_by_role("button", name="Add a beat here").click()
    assert logged(server, case, 3)[-2:] == (made.RemoveBeat("study", beat_s), made.AddBeat("study", beat_s))

    page.keyboard.press("s")
    drag(page, paper_point(page, 88, row=9), 2 * page.evaluate("ecg.review.columnOf().perS"))
    page.get_by_role("button", name="Exclude span").click()
    span = logged(server, case, 4)[-1]
    assert (span.start_s, span.end_s) == pytest.approx((88, 90), abs=0.02)

    page.keyboard.press("Escape")
    page.mouse.click(*paper_point(page, AT_S, row=7))
    expect(page.get_by_label("Lead", exact=True)).to_have_value("V1")
    for label in ("Use this window as the reference", "Exclude this lead", "Inflation and deflation…"):
        page.locator("summary", has_text="Correct").click()
        page.get_by_role("button", name=label).click()
    assert logged(server, case, 6)[-2:] == (made.ChooseReference("study", AT_S), made.ExcludeLead("V1"))

    expect(page.get_by_label("Lead", exact=True)).to_have_value("PC1")
    expect(page.locator("#review-inflation")).to_have_value("20")
    page.get_by_text("Inflation 2: from 40.0 s").click()
    expect(page.locator("#review-deflation")).to_have_value("100")
    page.locator("#review-deflation").fill("0:30")
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.locator("#review-occlusion-problem")).to_contain_text("deflation at 30 s")
    page.locator("#review-deflation").fill("1:35")
    page.get_by_role("button", name="Apply", exact=True).click()
    assert logged(server, case, 7)[-1] == made.SetOcclusion(40, 95)

    expect(page.locator(".cursor-time")).to_have_text("0:50 into occlusion")
    page.until("ecg.review.sheet.result.inflation_s === 40")
    bar = page.locator(".review-overview").bounding_box()
    left = page.evaluate("ecg.review.columnOf().left")
    pixels_per_s = (bar["width"] - left - 7) / study.duration_s
    drag(page, (bar["x"] + left + 40 * pixels_per_s, bar["y"] + 5), 5 * pixels_per_s)
    moved = logged(server, case, 8)[-1]
    assert (moved.inflation_s, moved.deflation_s) == (pytest.approx(45, abs=0.3), 95)
    page.until("ecg.review.sheet.result.inflation_s > 44")
    expect(page.locator("#review-log .badge")).to_have_count(0)


def test_paper_scale_calipers_control_and_the_queue(page, server, ptb_case):
    analysis = server.workspace.result(ptb_case)
    open_review(page, server, ptb_case).keyboard.press("z")
    assert_true_squares(page)
    page.keyboard.press("0")
    page.keyboard.press("c")
    pixels_per_mm = page.evaluate("ecg.review.columnOf().perMm")
    drag(page, paper_point(page, AT_S, row=5), 25 * pixels_per_mm, -10 * pixels_per_mm)
    expect(page.locator(".review-status")).to_have_text("Calipers: 1000 ms (60 a minute), 1.00 mV")
    page.get_by_label("Speed").select_option("50")
    page.get_by_label("Gain").select_option("20")
    expect(page.locator(".review-square")).to_have_text("Square: 20 ms × 0.05 mV")
    drag(page, paper_point(page, AT_S, row=5), 25 * pixels_per_mm, -10 * pixels_per_mm)
    expect(page.locator(".review-status")).to_have_text("Calipers: 500 ms (120 a minute), 0.50 mV")

    page.keyboard.press("Escape")
    drag(page, paper_point(page, AT_S + 1, row=9), -4 * 50 * pixels_per_mm)
    assert page.evaluate("ecg.review.sheet.centre") == pytest.approx(AT_S + 4, abs=0.01)

    worst, second = analysis.windows.query("lead == 'PC1'").nlargest(2, "doubt").itertuples()
    page.locator("#review-queue button").first.click()
    expect(page.locator("#review-facts")).to_contain_text(
        f"{worst.recording.capitalize()} at {worst.time_s:g} s"
    )
    page.keyboard.press("r")
    expect(page.locator("#review-queue button").first).to_have_attribute("data-reviewed", "true")
    expect(page.locator("#review-facts")).to_contain_text(
        f"{second.recording.capitalize()} at {second.time_s:g} s"
    )
    assert corrections.reviewed(server.workspace, ptb_case.id) == [(worst.recording, "PC1", worst.time_s)]
    page.keyboard.press("p")
    expect(page.locator("#review-window-title")).to_contain_text("Reviewed")

    page.evaluate("ecg.review.edits.goTo('control', 50)")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#review-facts")).to_contain_text("Control at 55 s")
    expect(shown_d_w(page)).to_have_text(f"{window_of(analysis, 'control', 55).d_w_ms:.2f} ms")
    page.get_by_role("button", name="Study", exact=True).click()
    page.keyboard.press("[")
    page.get_by_role("link", name="Explore").click()
    expect(page).to_have_url(re.compile(r"/explore\?.*t=40"))


def test_fdasrsf_agrees_and_a_windows_numbers_lead_to_their_beats(page, server, ptb_case):
    analysis = server.workspace.result(ptb_case)
    beats = analysis.beats.query("lead == 'PC1' and recording == 'study' and 82.5 <= time_s < 97.5")
    open_review(page, server, ptb_case)
    page.get_by_role("button", name="Solve with fdasrsf").click()
    expect(page.locator("#review-gamma .legend")).to_contain_text("fdasrsf")
    ours, theirs = map(float, re.findall(r"\d+\.\d+", page.locator("#review-solving").inner_text()))
    assert ours == pytest.approx(window_of(analysis).d_w_ms, abs=0.005)
    assert ours > 2 and theirs == pytest.approx(ours, abs=0.3)

    rows = page.locator(".review-beats tbody tr")
    expect(rows).to_have_count(1 + len(beats))
    assert rows.locator("td:nth-child(3)").all_inner_texts() == [
        f"{qt_ms:.1f}" for qt_ms in (beats.qt_ms.median(), *beats.qt_ms)
    ]
    rows.last.get_by_role("button").click()
    expect(page.locator(".review-status")).to_contain_text(f"Beat at {beats.time_s.iloc[-1]:.2f} s")

    page.keyboard.press("Escape")
    curves = page.locator("#review-beats-before .nsewdrag")
    curves.scroll_into_view_if_needed()
    curves.click(position={"x": 20, "y": 20})
    expect(page.locator(".review-status")).to_contain_text("Beat at")

    page.get_by_role("button", name="Go to its reference").click()
    expect(page.locator("#review-window-title .badge")).to_have_text("Reference")
    expect(shown_d_w(page)).to_have_text("0.00 ms")
    page.locator("#review-candidates .trace").last.locator(".point").first.click(force=True)
    expect(page.locator("#review-facts")).to_contain_text(re.compile("Study at 4[05] s"))


def test_settings_are_checked_and_keep_the_corrections(page, server, ptb_case, check_axe):
    corrections.add(server.workspace, ptb_case.id, made.ExcludeSpan("study", 10.0, 12.0))
    open_review(page, server, ptb_case).keyboard.press("?")
    expect(page.locator("#key-list")).to_contain_text("doubtful window")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Settings").click()
    row = page.locator(".settings-row", has_text="window_s").first
    expect(row).to_contain_text("Published: 15 s")
    row.locator("input").fill("700")
    expect(row).to_contain_text("Give a number from 5 to 60 s.")
    expect(page.locator("#settings-apply")).to_be_disabled()
    check_axe(page)
    row.locator("input").fill("12,5")
    page.locator("#settings-apply").click()
    expect(page.locator("#review-window-title")).to_contain_text("83.8 to 96.2 s")
    expect(page.locator("#review-log")).to_contain_text("Excluded 10.0 to 12.0 s")

    page.locator("summary", has_text="Export").click()
    page.get_by_text("Leave out names and dates").click()
    link = page.get_by_role("link", name="Provenance")
    expect(link).to_have_attribute("href", re.compile("names=no"))
    with page.expect_download() as download:
        link.click()
    assert download.value.suggested_filename == "provenance.json"
    assert '"window_s": 12.5' in download.value.path().read_text("utf-8")
