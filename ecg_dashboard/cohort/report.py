"""A cohort's report, and the folder of files that `ecg-dashboard cohort` writes."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from markupsafe import Markup

from core.settings import Settings
from core.storage import engine_version
from ecg_dashboard.cohort.chapters import chapters, overview, slopes
from ecg_dashboard.cohort.chapters.blocks import Block, Listing, Plot, Symbols, number, whole
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.cohort.staffiii_layout import CREDIT
from ecg_dashboard.exports.provenance import NOTICE, versions
from ecg_dashboard.exports.tables import labelled, write_csv
from ecg_dashboard.report import page as report
from ecg_dashboard.workspace import Case

_FIGURE_HEIGHT_PX = 280


def write_files(results: Results, folder: Path) -> None:
    """Every table as CSV, `provenance.json` and `report.html`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "published.csv").unlink(missing_ok=True)  # an earlier run's must not pass for this one's
    for name, table in results.tables.items():
        write_csv(labelled(table, results.simulated), folder / f"{name}.csv")
    (folder / "provenance.json").write_text(
        json.dumps(provenance(results), indent=2) + "\n", encoding="utf-8"
    )
    (folder / "report.html").write_text(report_html(results), encoding="utf-8")


def provenance(results: Results) -> dict[str, Any]:
    return {
        "name": results.cohort.name,
        "created_utc": datetime.now(UTC).isoformat(timespec="seconds"),
        "simulated": results.simulated,
        "notice": NOTICE,
        "versions": versions(),
        "engine": engine_version(),
        "preset": results.preset,
        "notes": [*results.warnings, *results.cohort.notes],
        "default_settings": Settings().to_dict(),
        "patients": {patient: _inputs(case) for patient, case in results.cases.items()},
    }


def _inputs(case: Case) -> dict[str, Any]:
    defaults = Settings().to_dict()
    return {
        "study_sha256": dict(case.study.checksums),
        "control_sha256": case.control and dict(case.control.checksums),
        "changed_settings": {
            name: value for name, value in asdict(case.settings).items() if value != defaults[name]
        },
    }


def report_html(results: Results) -> str:
    sections = []
    for key, chapter in chapters(results).items():
        blocks = chapter.blocks(results)
        opening: list[Markup] = []
        if key == "overview":
            opening = [report.lead_in(overview.finding(results)), report.tiles(overview.headlines(results))]
            opening += [report.bullets([*results.warnings, *results.cohort.notes])]
            blocks.append(overview.left_out(results))
        elif key == "slopes":
            blocks += slopes.listings(results, "i_us_norm_uv_ms")
        sections.append(report.Section(chapter.title, [*opening, *_rendered(blocks)]))
    sections += [report.Section("Patients", _rendered(_patients(results))), _origin(results)]
    subtitle = f"Cohort report · patients listed: {results.cohort.size} · preset {results.preset}"
    return report.page(results.cohort.name, sections, subtitle=subtitle, simulated=results.simulated)


def _rendered(blocks: Iterable[Block]) -> list[Markup]:
    return [_figure(block) if isinstance(block, Plot) else _table(block) for block in blocks]


def _figure(plot: Plot) -> Markup:
    return report.figure(
        plot.figure, f"{plot.title}. {plot.caption}", _FIGURE_HEIGHT_PX if plot.figure["data"] else 70
    )


def _table(listing: Listing) -> Markup:
    def typeset(cells: Sequence[str]) -> list[str]:
        return [report.symbols(cell) if isinstance(cell, Symbols) else cell for cell in cells]

    text = report.symbols(listing.caption if listing.rows else listing.if_empty)
    heading = Markup('<p style="break-after: avoid; break-inside: avoid"><strong>{}.</strong> {}</p>').format(
        report.symbols(listing.title), text
    )
    if not listing.rows:
        return heading
    return heading + report.table(
        [*map(report.symbols, listing.header)], map(typeset, listing.rows), listing.text_columns
    )


def _patients(results: Results) -> list[Block]:
    patients = list(results.tables["patients"].itertuples())
    rows = [
        [
            *(
                row.id,
                row.artery,
                row.status,
                number(row.r_d),
                number(row.r_d_control),
                number(row.sigma_control_ms),
            ),
            *(whole(row.time_to_r2_s), whole(row.occlusion_s), str(row.corrections)),
        ]
        for row in patients
    ]
    header = [
        "Patient",
        "Artery",
        "Status",
        "R_d",
        "At rest",
        "σ (ms)",
        "To R_d > 2 (s)",
        "Occlusion (s)",
        "Corrections",
    ]
    return [
        Listing("Everyone listed", "On PC1.", header, rows, text_columns=3),
        Listing(
            "Warnings",
            "These patients are counted.",
            ["Patient", "Warning"],
            [[row.id, row.warnings] for row in patients if row.warnings and row.status == "ok"],
            text_columns=2,
            if_empty="None.",
        ),
    ]


def _origin(results: Results) -> report.Section:
    facts = [
        ("Made", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"),
        ("Preset", results.preset),
        ("Versions", ", ".join(f"{name} {version}" for name, version in versions().items())),
        ("Engine", engine_version()),
        *[("Data", CREDIT)] * (results.cohort.kind == "staffiii"),
    ]
    return report.Section("Origin", [report.pairs(facts)])
