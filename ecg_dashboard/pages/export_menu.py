"""The menu of a case's downloads, and the route that writes them."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from flask import Response, abort, request, send_file

from core.errors import InputError
from ecg_dashboard import jobs
from ecg_dashboard.exports.case_files import TABLES, CaseFiles
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href
from ecg_dashboard.workspace import Case, Workspace
from ecg_dashboard.workspace.archive import SUFFIX
from ecg_dashboard.workspace.portable import PortableCase, from_workspace

_NO_NAMES, _LINKS, _CASE = "export-no-names", "export-links", "export-case"
_PATIENCE_S = 60


@dataclass(frozen=True)
class Download:
    label: str
    detail: str
    write: Callable[[CaseFiles, Path], None]


def _write_marks(files: CaseFiles, folder: Path) -> None:
    files.write_annotations(folder)
    files.write_provenance(folder)


DOWNLOADS = {
    "report.html": Download("Report", "HTML, prints on A4", CaseFiles.write_report),
    "results.xlsx": Download("All tables", "XLSX", CaseFiles.write_workbook),
    **{
        f"{name}.csv": Download(name.capitalize(), "CSV", partial(CaseFiles.write_table, name=name))
        for name in TABLES
    },
    "annotations.zip": Download("Beats and marks", "WFDB annotations", _write_marks),
    "provenance.json": Download("Provenance", "JSON", CaseFiles.write_provenance),
    f"case{SUFFIX}": Download("Case archive", "signals, settings and log", CaseFiles.write_archive),
}


def export_menu(case: Case) -> Component:
    switch = dcc.Checklist({"on": "Leave out names and dates"}, [], id=_NO_NAMES, persistence=True)
    links = html.Div(_links(case.id, has_names=True), id=_LINKS, className="export-links")
    return ui.menu([ui.icon("download"), "Export"], links, switch, dcc.Store(_CASE, data=case.id))


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Output(_LINKS, "children"), Input(_NO_NAMES, "value"), State(_CASE, "data"))
    def point_links(no_names: list[str], case_id: str) -> list[Component]:
        return _links(case_id, has_names=not no_names)

    @app.server.get("/api/export/<name>")
    def download(name: str) -> Response:
        if name not in DOWNLOADS:
            abort(404)
        files = _current_files(workspace, request.args.get("case", ""))
        files = files.without_names() if request.args.get("names") == "no" else files
        content = _written(workspace, files, name)
        return send_file(content, as_attachment=True, download_name=_file_name(files.case, name))


def _links(case_id: str, *, has_names: bool) -> list[Component]:
    return [
        html.A(
            [download.label, html.Span(download.detail, className="hint")],
            href=href(f"/api/export/{name}", case=case_id, names=None if has_names else "no"),
            download="",
            className="button quiet",
        )
        for name, download in DOWNLOADS.items()
    ]


def _current_files(workspace: Workspace, case_id: str) -> CaseFiles:
    case = workspace.case(case_id)
    if workspace.result(case) is None:  # just after a correction
        with suppress(TimeoutError):
            jobs.wait(workspace, jobs.analysis_job(workspace, case), _PATIENCE_S)
    portable, analysis = from_workspace(workspace, case), workspace.result(case)
    if analysis is None or analysis.corrections != portable.corrections:
        raise InputError("The case is being analyzed. Export it again when its result is shown.")
    return CaseFiles(portable, analysis)


def _written(workspace: Workspace, files: CaseFiles, name: str) -> IO[bytes]:
    """A nameless file, which is gone as soon as it has been sent."""
    content = tempfile.TemporaryFile(dir=workspace.folder("scratch"))  # noqa: SIM115 (Flask closes it)
    with workspace.scratch() as folder:
        DOWNLOADS[name].write(files, folder)
        if name.endswith(".zip"):
            with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
                for path in sorted(folder.iterdir()):
                    with packed.open(path.name, "w") as member:  # opened by name, it carries no date
                        member.write(path.read_bytes())
        else:
            with (folder / name).open("rb") as file:
                shutil.copyfileobj(file, content)
    content.seek(0)
    return content


def _file_name(case: PortableCase, name: str) -> str:
    words = re.findall(r"\w+", (case.name or "")[:60])
    if case.simulated and "simulated" not in map(str.lower, words):
        words.insert(0, "simulated")
    return "-".join([*words, name])
