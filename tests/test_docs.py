"""The manual's links lead somewhere, and its reference names everything that the API gives."""

import re
from pathlib import Path

import pytest

import ecg_dashboard as ecg
from core.markers.catalog import MARKERS
from core.quality import FLAGS
from core.simulation import simulate_case

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_api_page_names_every_function_column_and_flag():
    case = simulate_case(before_s=10, occlusion_s=30, after_s=0, control_s=40)
    analysis = ecg.analyze(case.study, control=case.control)
    tables = (analysis.windows, analysis.beats, analysis.summary, ecg.delineate(case.control))
    columns = {name for table in (*tables, ecg.dominant_t(case.control)) for name in table}
    names = {*ecg.__all__, *FLAGS, *columns} - {marker.r_column for marker in MARKERS.values()}
    documented = re.findall(r"`(\w+)[`(]", (ROOT / "docs" / "api.md").read_text("utf-8"))
    assert names - set(documented) == set()
