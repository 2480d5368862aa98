"""The Cases screen, from dropped files to an analyzed case."""

import re
import zipfile
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

import ecg_dashboard as ecg
from core.corrections import ExcludeLead
from core.signal.leads import TWELVE
from ecg_dashboard.workspace import archive, corrections
from ecg_dashboard.workspace.portable import from_workspace
from tests.browser.test_explore import check_window
from tests.cases import add_ptb_case
from tests.io.writers import write_wfdb
from tests.shared_data import data_path

MARKUP = "<b>x</b> =1+1"
WATCH_PROGRESS = """() => {
  window.seen = new Set();
  new MutationObserver(() => {
    const statuses = document.querySelectorAll(".sending .drop-status, .job-status");
    for (const status of statuses) seen.add(status.textContent);
  }).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


@pytest.fixture
def cases(page, server):
    page.goto(f"{server.url}/cases")
    expect(page.get_by_role("heading", name="Add a recording")).to_be_visible()
    return page


def upload(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(paths)


def ptb_files(name):
    return [data_path(f"ptbdb/{name}.{suffix}") for suffix in ("hea", "dat", "xyz")]


def field(page, label):
    return page.get_by_label(label, exact=True)


def choose(page, label, option):
    page.locator("label.field", has_text=label).get_by_role("button").click()
    page.get_by_role("option", name=option, exact=True).click()


def drag(page, duration_s, from_s, to_s):
    expect(page.locator(".preview-whole canvas[data-drawn]")).to_be_visible()
    box = page.locator(".preview-track").bounding_box()
    x, y = (box["x"] + box["width"] * np.array([from_s, to_s]) / duration_s), box["y"] + box["height"] / 2
    page.mouse.move(x[0], y)
    page.mouse.down()
    page.mouse.move(x[1], y, steps=3)
    page.mouse.up()


def saved_case(page, server, button="Analyze"):
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator('[data-screen="/explore"]')).to_be_visible()
    return server.workspace.case(parse_qs(urlsplit(page.url).query)["case"][0])


def staged(server):
    return set(server.workspace.folder("uploads").iterdir())


def test_an_uploaded_record_is_analyzed_and_explore_shows_the_engines_numbers(cases, server):
    page, before = cases, staged(server)
    page.evaluate(WATCH_PROGRESS)
    upload(page, *ptb_files("s0299lre"))
    expect(page.locator(".cases-study")).to_contain_text("WFDB · 15 leads · 1000 Hz · 115 s")
    field(page, "Inflation").fill("1:05")
    field(page, "Deflation").fill("105,5 s")
    expect(page.get_by_role("slider", name="Deflation")).to_have_attribute("aria-valuenow", "105.5")

    case = saved_case(page, server)
    expect(page.locator(".scrub-layer")).to_have_count(6)

    seen = page.evaluate("[...seen]")
    assert any(re.match(r"Uploading: .* of 3\.5 MB", text) for text in seen)
    assert any(text.endswith("…") for text in seen)
    analysis = ecg.analyze(ecg.read_recording(ptb_files("s0299lre")[0]), inflation_s=65, deflation_s=105.5)
    page.evaluate("ecg.cursor.set({time: 100})")
    check_window(page, analysis, "PC1", 100)
    page.keyboard.press("ArrowRight")
    check_window(page, analysis, "PC1", 105)
    assert set(case.study.checksums) == {"s0299lre.hea", "s0299lre.dat", "s0299lre.xyz"}
    assert staged(server) == before


def test_only_the_open_questions_are_asked(new_page, server, check_axe):
    page = new_page(color_scheme="dark")
    page.goto(f"{server.url}/cases")
    upload(page, data_path("formats/12LECG.mat"))
    expect(page.locator(".cases-asked")).to_have_text([re.compile("sampling rate"), re.compile("no unit")])
    expect(page.get_by_role("button", name="Analyze")).to_be_disabled()
    check_axe(page)

    page.get_by_role("radio", name="mV").check()
    page.get_by_role("button", name="Name them").click()
    field(page, "Sampling rate, Hz").fill("fast")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text('"fast" is not a sampling rate')
    field(page, "Sampling rate, Hz").fill("500")
    page.get_by_role("button", name="Read the file").click()
    expect(page.locator(".cases-study .notice")).to_contain_text("Check the unit")

    page.get_by_text("Change the rate, unit or channels").click()
    page.get_by_role("radio", name="µV").check()
    page.get_by_role("button", name="Read the file").click()
    expect(page.locator(".cases-study .notice")).to_have_count(0)
    page.reload()
    expect(page.locator("#cases-check")).to_contain_text("Too short")

    study = server.workspace.recording(saved_case(page, server))
    assert (study.fs_hz, study.leads) == (500, TWELVE)
    np.testing.assert_allclose(study.signals_mv[0, :3], [0, 0.004, 0.009])


def test_a_channel_that_was_set_aside_can_be_taken(cases, server):
    upload(cases, *data_path("formats").glob("041s*"))
    expect(cases.locator(".cases-leads .badge")).to_have_text(["III", "I", "V"])
    expect(cases.locator(".cases-notes")).to_contain_text("PLETH was set aside")
    cases.get_by_text("Change the rate, unit or channels").click()
    cases.get_by_role("checkbox", name="PLETH").check()
    cases.get_by_role("checkbox", name="III").uncheck()
    field(cases, "Lead name of V").fill(MARKUP)
    cases.get_by_role("button", name="Read the file").click()
    expect(cases.locator(".cases-leads .badge")).to_have_text(["I", MARKUP, "PLETH"])

    folder = server.workspace.folder("uploads") / parse_qs(urlsplit(cases.url).query)["draft"][0]
    assert folder.exists()
    cases.get_by_role("button", name="Cancel", exact=True).click()
    expect(cases.get_by_role("heading", name="Add a recording")).to_be_visible()
    assert not folder.exists()


def test_a_zip_pairs_study_and_control_and_offers_each_inflation(cases, server, tmp_path):
    ptb = ecg.read_recording(data_path("ptbdb/s0010_re.hea"))
    write_wfdb(tmp_path / "007a", ptb.signals_mv[:2], ptb.leads[:2])
    write_wfdb(tmp_path / "007c", ptb.signals_mv[[0, 1, 6]], ["I", "II", "V1"])
    notes = ["balloon inflation", "balloon deflation"] * 2
    marks = np.array([2000, 9000, 12000, 36000])
    wfdb.wrann("007c", "event", marks, ['"'] * 4, aux_note=notes, write_dir=tmp_path)
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as packed:
        for path in tmp_path.glob("007*"):
            packed.write(path, f"data/{path.name}")

    upload(cases, tmp_path / "both.zip")
    expect(field(cases, "Inflation")).to_have_value("2")
    expect(cases.locator("#cases-check")).to_contain_text("left out: V1")
    cases.get_by_role("button", name="2: 12 s to 36 s").click()
    expect(cases.get_by_role("slider", name="Inflation")).to_have_attribute("aria-valuenow", "12")

    case = saved_case(cases, server)
    assert (case.study.name, case.control.name, case.inflation_s, case.deflation_s) == (
        "007c",
        "007a",
        12,
        36,
    )


def test_dragged_spans_cut_a_study_and_its_own_control_from_one_recording(cases, server, check_axe):
    page, whole = cases, ecg.read_recording(data_path("formats/03700181.hea"))
    upload(page, *data_path("formats").glob("03700181.*"))
    drag(page, 600, 300, 400)
    expect(field(page, "Deflation")).to_have_value("400")
    drag(page, 600, 400, 420)
    page.get_by_role("slider", name="Inflation").press("Shift+ArrowRight")
    expect(field(page, "Inflation")).to_have_value("310")
    choose(page, "The patient at rest", "A span of this recording")
    expect(field(page, "Control from")).to_be_visible()
    drag(page, 600, 200, 350)
    expect(page.locator("#cases-check")).to_contain_text("overlaps the occlusion")
    field(page, "Control to").fill("4:30")
    page.get_by_role("button", name="Span to analyze").click()
    drag(page, 600, 280, 450)
    expect(field(page, "Analyze to")).to_have_value("450")
    expect(page.locator("#cases-check .notice")).to_have_count(0)
    check_axe(page)

    case = saved_case(page, server)
    assert (case.inflation_s, case.deflation_s) == (30, 140)
    for role, span in (("study", (280, 450)), ("control", (200, 270))):
        stored = server.workspace.recording(case, role).signals_mv
        np.testing.assert_array_equal(stored, whole.span(*span).signals_mv)


def test_bad_input_gets_one_message_and_changes_nothing(cases, server, tmp_path):
    before = server.workspace.cases(), staged(server)
    (tmp_path / "scan.pdf").write_bytes(b"%PDF-1.7\n")
    (tmp_path / "nothing.csv").touch()
    for path, message in [
        (data_path("ptbdb/s0010_re.hea"), 's0010_re.hea needs the file "s0010_re.dat"'),
        (tmp_path / "scan.pdf", "scan.pdf is a PDF"),
        (tmp_path / "nothing.csv", "nothing.csv is empty"),
    ]:
        upload(cases, path)
        expect(cases.get_by_role("alert")).to_contain_text(message)
    assert (server.workspace.cases(), staged(server)) == before


def test_a_case_is_found_renamed_edited_and_deleted(page, server, check_axe):
    case = add_ptb_case(server.workspace, "Quokka trial")
    page.goto(f"{server.url}/cases")
    page.get_by_label("Search the cases").fill("quokka")
    expect(page.locator(".cases-name")).to_have_text(["Quokka trial"])
    page.get_by_role("button", name="Rename").click()
    page.get_by_role("dialog").get_by_label("Name").fill(f"Quokka {MARKUP}")
    page.keyboard.press("Enter")
    expect(page.locator(".cases-name")).to_have_text([f"Quokka {MARKUP}"])

    page.get_by_role("button", name="Edit times").click()
    expect(field(page, "Inflation")).to_have_value("40")
    field(page, "Inflation").fill("110")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("is not before deflation")
    assert server.workspace.case(case.id).inflation_s == 40
    field(page, "Inflation").fill("45")
    choose(page, "Artery", "RCA")
    upload(page, *ptb_files("s0010_re"))
    expect(page.locator(".cases-control")).to_contain_text("15 leads")
    edited = saved_case(page, server, "Save")
    assert (edited.id, edited.inflation_s, edited.artery, edited.control.name) == (
        case.id,
        45,
        "RCA",
        "s0010_re",
    )

    page.get_by_role("link", name="Cases").click()
    row = page.get_by_role("row").filter(has_text="Quokka")
    row.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("dialog")).to_contain_text(MARKUP)
    check_axe(page)
    page.get_by_role("button", name="Keep it").click()
    assert server.workspace.cases("quokka")
    row.get_by_role("button", name="Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    assert not server.workspace.cases("quokka")
    assert case.id not in page.get_by_role("link", name="Explore").get_attribute("href")


def test_an_archive_is_imported_with_its_corrections(cases, server, ptb_case, tmp_path):
    analysis = server.workspace.result(ptb_case)
    corrections.add(server.workspace, ptb_case.id, ExcludeLead("V6"))
    archive.write_archive(from_workspace(server.workspace, ptb_case), analysis, tmp_path / "one.ecgcase")
    upload(cases, tmp_path / "one.ecgcase")
    expect(cases.locator('[data-screen="/explore"]')).to_be_visible()
    imported = parse_qs(urlsplit(cases.url).query)["case"][0]
    assert imported != ptb_case.id
    assert corrections.active(server.workspace, imported) == (ExcludeLead("V6"),)
