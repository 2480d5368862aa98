"""Builds the Dash application for one workspace."""

from pathlib import Path
from typing import NoReturn

from dash import Dash
from flask import Flask, Response, jsonify
from werkzeug.exceptions import HTTPException

from core.errors import InputError
from ecg_dashboard import environment, faults
from ecg_dashboard.jobs import panel
from ecg_dashboard.server import guards, headers, login, proxy
from ecg_dashboard.workspace import Workspace


def assets_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"


def create_app(workspace: Workspace) -> Dash:
    """The application; its `server` is the WSGI callable. Starts no process."""
    from ecg_dashboard.pages import shell

    prefix = proxy.path_prefix()
    app = Dash(
        __name__,
        server=_guarded_server(workspace, prefix),
        title="ECG dashboard",
        update_title=None,
        assets_folder=str(assets_folder()),
        requests_pathname_prefix=f"{prefix}/",
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        on_error=_leave_to_flask,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
        use_pages=False,
    )
    panel.register(app, workspace)
    shell.install(app, workspace)
    headers.install(app)
    return app


def _guarded_server(workspace: Workspace, prefix: str) -> Flask:
    """Made before Dash, so that the guards run before anything of Dash's."""
    server = Flask(__name__, static_folder=None)
    server.debug = False
    password = environment.text(environment.PASSWORD)
    proxy.install(server, prefix)
    login.configure_cookie(server, workspace, password, prefix)
    if not password:
        server.before_request(guards.refuse_other_machines)
    server.before_request(guards.refuse_cross_site_writes)
    if password:
        login.install(server, workspace, password)
    server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))
    server.register_error_handler(Exception, _answer_with_cause)
    return server


def _leave_to_flask(error: Exception) -> NoReturn:
    """Without a handler Dash prints the error, whose text may name a patient."""
    raise error


def _answer_with_cause(error: Exception) -> HTTPException | tuple[Response, int]:
    """assets/connection.js shows this in the page."""
    if isinstance(error, HTTPException):
        return error
    status = 400 if isinstance(error, InputError) else 507 if faults.is_disk_full(error) else 500
    return jsonify(error=faults.explain(error)), status
