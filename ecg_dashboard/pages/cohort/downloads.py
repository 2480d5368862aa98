"""A cohort's report and tables as downloads."""

import io
import re
import zipfile
from pathlib import Path
from typing import IO, TYPE_CHECKING

from dash import Dash, html
from dash.development.base_component import Component
from flask import Response, abort, request, send_file

from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href
from ecg_dashboard.workspace import Workspace

if TYPE_CHECKING:
    from ecg_dashboard.cohort.results import Results

_FILES = {
    "report.html": ("Report", "HTML, prints on A4"),
    "tables.xlsx": ("All tables", "XLSX"),
    "patients.csv": ("Patients", "CSV"),
    "study.zip": ("Report and all tables", "CSV, zipped"),
}


def menu(cohort_id: str) -> Component:
    links = [
        html.A(
            [label, html.Span(detail, className="hint")],
            href=href(f"/api/cohort/{name}", cohort=cohort_id),
            download="",
            className="button quiet",
        )
        for name, (label, detail) in _FILES.items()
    ]
    return ui.menu([ui.icon("download"), "Export"], html.Div(links, className="export-links"))


def register(app: Dash, workspace: Workspace) -> None:
    @app.server.get("/api/cohort/<name>")
    def download_cohort(name: str) -> Response:
        if name not in _FILES:
            abort(404)
        from ecg_dashboard.cohort.results import cohort_results

        results, content = cohort_results(workspace, request.args.get("cohort", "")), io.BytesIO()
        with workspace.scratch() as scratch:
            _write(results, name, content, scratch)
        words = re.findall(r"\w+", results.cohort.name[:60])
        label = ["simulated"] * (results.simulated and "simulated" not in map(str.lower, words))
        content.seek(0)
        return send_file(content, as_attachment=True, download_name="-".join([*label, *words, name]))


def _write(results: "Results", name: str, content: IO[bytes], scratch: Path) -> None:
    from ecg_dashboard.cohort.report import report_html, write_files
    from ecg_dashboard.exports.tables import labelled, write_csv, write_xlsx

    if name == "report.html":
        content.write(report_html(results).encode())
    elif name == "patients.csv":
        write_csv(labelled(results.tables["patients"], results.simulated), content)
    elif name == "tables.xlsx":
        write_xlsx(
            {key: labelled(table, results.simulated) for key, table in results.tables.items()}, content
        )
    else:
        write_files(results, scratch)
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
            for path in sorted(scratch.iterdir()):
                packed.write(path, path.name)
