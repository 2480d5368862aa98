"""A place to drop or choose files. assets/drop-zone.js streams them to the routes below."""

from typing import Any
from urllib.parse import unquote

from dash import Dash, dcc, html
from dash.development.base_component import Component
from flask import request

from core.errors import InputError
from ecg_dashboard.intake import uploads
from ecg_dashboard.pages import components as ui
from ecg_dashboard.workspace import Workspace

_LONGEST_LIST_BYTES = 2**21


def drop_zone(done: str, title: str, hint: str = "", *, compact: bool = False) -> Component:
    """When the files have arrived, the data of the store `done` becomes an id for `uploads.folder`."""
    invitation = [
        ui.icon("upload"),
        html.P(title, className="drop-title"),
        html.P(hint, className="hint") if hint else None,
        ui.button("Choose files", kind="plain" if compact else "primary", **ui.attributes(data_choose="")),
    ]
    return html.Div(
        [html.Div(invitation, className="drop-invitation"), dcc.Store(done)],
        className="drop-zone compact" if compact else "drop-zone",
        disable_n_clicks=True,
        **ui.attributes(data_upload=done),
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.server.post("/api/uploads")
    def begin_upload() -> dict[str, str]:
        request.max_content_length = _LONGEST_LIST_BYTES
        return {"id": uploads.begin(workspace, _announced(request.get_json(silent=True)))}

    @app.server.put("/api/uploads/<upload_id>")
    def receive_file(upload_id: str) -> dict[str, str]:
        # The name travels in a header: it may be a patient's, and addresses end up in logs.
        name = unquote(request.headers.get("X-File-Name", ""))
        if request.content_length is None and request.headers.get("Transfer-Encoding"):
            raise InputError("The upload does not state its size. Send it with a Content-Length.")
        uploads.receive(workspace, upload_id, name, request.content_length or 0, request.stream)
        return {}

    @app.server.delete("/api/uploads/<upload_id>")
    def discard_upload(upload_id: str) -> dict[str, str]:
        uploads.discard(workspace, upload_id)
        return {}


def _announced(listing: Any) -> list[tuple[str, int]]:
    try:
        return [(str(file["name"]), int(file["size"])) for file in listing]
    except (TypeError, KeyError, ValueError, OverflowError):
        raise InputError("An upload begins with a list of each file's name and size.") from None
