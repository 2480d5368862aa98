"""The Cohort screen, from each way in to one patient's beats."""

import io
import re
import shutil
import zipfile

import pandas as pd
import pytest

from core.corrections import SetOcclusion
from ecg_dashboard.cohort.staffiii_layout import URL_VARIABLE
from ecg_dashboard.workspace import corrections
from tests.cases import INFLATION_S, add_ptb_case
from tests.cohort.lookup import row
from tests.cohort.ptb_study import write_study
from tests.cohort.staffiii_files import serving, write_sheet
from tests.cohort.staffiii_records import add_record

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed.").expect


def cells(page, field):
    """A column of the patient table, from the top."""
    return page.locator(f'.cohort-patients .ag-row [col-id="{field}"]')


def open_chapter(page, title):
    tab = page.get_by_role("navigation", name="Chapters").get_by_role("link", name=title)
    tab.click()
    expect(tab).to_have_attribute("aria-current", "page")


def click_centre(page, element):
    """Plotly takes clicks on a layer above its points, and only after a hover."""
    box = element.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def test_from_an_upload_to_a_box_plot_to_one_patients_beats(server, page, tmp_path, check_axe):
    write_study(tmp_path / "files" / "Trial", ["p3", "p4"], faulty=True)
    page.goto(f"{server.url}/cohort?cohort=new")
    page.locator(".drop-zone input").set_input_files(
        shutil.make_archive(tmp_path / "Trial", "zip", tmp_path / "files")
    )
    expect(page.locator(".stat-value").first).to_have_text("2 of 4")
    expect(page.locator(".cohort-title")).to_have_text("Trial")
    left_out = page.get_by_role("group", name="Who is left out").locator("tbody tr")
    expect(left_out).to_contain_text(["Trial/missing.hea does not exist", "No normal beat"])
    expect(cells(page, "status")).to_have_text(["ok", "failed", "ok", "failed"])
    check_axe(page)

    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Report and all tables").click()
    with zipfile.ZipFile(download.value.path()) as packed:
        patients = pd.read_csv(io.BytesIO(packed.read("patients.csv")))
        assert "report.html" in packed.namelist()

    for title in ("Prevalence", "Time courses", "Leads", "Markers", "T wave", "QRS slopes"):
        open_chapter(page, title)
        expect(page.locator(".js-plotly-plot .trace").first).to_be_attached()
    page.get_by_role("radio", name="V5").click()
    expect(page.get_by_role("heading", name="Against ST in V5")).to_be_visible()

    open_chapter(page, "Overview")
    occluded = page.locator("#cohort-r-d-by-artery .scatterlayer .trace").last.locator(".point")
    expect(occluded).to_have_count(2)
    click_centre(page, occluded.last)
    expect(page).to_have_url(re.compile("/explore"))
    case = server.workspace.case(re.search(r"case=(\w+)", page.url)[1])
    assert case.name == "p4"
    r_d = row(server.workspace.result(case).summary, lead="PC1", marker="d_w_ms").r
    assert row(patients, id="p4").r_d == pytest.approx(r_d)
    page.get_by_role("link", name="Review these beats").click()
    expect(page.locator(".review-paper")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#review-beats-before .js-line").first).to_be_attached()
    assert case.id in page.url


def test_grouped_cases_are_sorted_filtered_opened_and_follow_corrections(
    server, ptb_case, new_page, check_axe
):
    workspace, page = server.workspace, new_page(color_scheme="dark")
    names = [f"<b>Grouped {number}</b>" for number in (10, 9)]
    workspace.update_case(ptb_case.id, name=names[0], artery="LAD")
    other = add_ptb_case(workspace, names[1], artery="RCA")
    page.goto(f"{server.url}/cohort?cohort=new")
    page.locator("#cohort-cases").click()
    for name in names:
        page.get_by_role("option", name=name).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Group", exact=True).click()
    expect(cells(page, "id")).to_have_text(names)
    expect(page.locator(".notice.warning", has_text="repeat another's recording")).to_be_visible()
    check_axe(page)

    page.locator('.ag-header-cell[col-id="id"] .ag-header-cell-text').click()
    expect(page.locator('.ag-row[row-index="0"] [col-id="id"]')).to_have_text(names[1])
    page.locator('.ag-header-cell[col-id="artery"] .ag-header-cell-filter-button').click()
    page.get_by_label("Filter Value").first.fill("RCA")
    expect(cells(page, "id")).to_have_text([names[1]])
    page.keyboard.press("Escape")
    cells(page, "artery").click()
    expect(page).to_have_url(re.compile(rf"/explore\?case={other.id}"))

    corrections.add(workspace, other.id, SetOcclusion(INFLATION_S, INFLATION_S + 45))
    page.go_back()
    expect(cells(page, "occlusion_s")).to_have_text(["60", "45"])
    page.get_by_text("Manage").click()
    page.get_by_role("button", name="Delete…").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.locator(".cohort-title")).not_to_have_text("My cohort")
    assert workspace.case(other.id).name == names[1]


def test_the_button_on_cases_fetches_staffiii_after_a_failed_try(new_server, page, tmp_path):
    add_record(tmp_path, "013a", length_s=90)
    add_record(tmp_path, "013c", events={1: "inflation", 50: "deflation"}, length_s=60)
    write_sheet(tmp_path, {13: {"D": "13a", "G": "13c", "H": "mid LAD"}})
    with serving(
        {path.relative_to(tmp_path).as_posix(): path.read_bytes() for path in tmp_path.rglob("*.*")}
    ) as mirror:
        mirror.faults["SHA256SUMS.txt"] = [503] * 4
        page.goto(f"{new_server(env={URL_VARIABLE: mirror.url}).url}/cases")
        page.locator("#staffiii-patients").fill("13")
        page.get_by_role("button", name="Download STAFF III").click()
        expect(page.locator(".job-failed")).to_contain_text("copy its folder here and import it")
        page.get_by_role("button", name="Try again").click()
        expect(page.locator(".stat-value").first).to_have_text("1 of 1")
    open_chapter(page, "Published")
    median = page.get_by_role("row", name=re.compile(r"Occlusion R ?d ?, median"))
    expect(median.get_by_role("cell").last).to_have_text("9.44")
    expect(page.get_by_text("Ours with the preset robust").first).to_be_visible()
