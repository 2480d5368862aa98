"""Builds the Dash application for one workspace."""

from pathlib import Path
from typing import Any

from dash import Dash
from flask import Flask, Response
from werkzeug.exceptions import HTTPException

from core.errors import InputError
from ecg_dashboard import environment, faults
from ecg_dashboard.jobs import panel
from ecg_dashboard.server import guards, headers, login, proxy
from ecg_dashboard.workspace import Workspace

DEVELOPMENT_TOOLS = ("ui", "props_check", "serve_dev_bundles", "hot_reload", "prune_errors")


def assets_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"


def create_app(workspace: Workspace) -> Dash:
    """The application; its `server` is the WSGI callable. Starts no process."""
    from core.storage import engine_version
    from ecg_dashboard.pages import shell

    engine_version()  # noted now, while the source on disk is what was loaded
    prefix = proxy.path_prefix()
    app = Dash(
        __name__,
        server=_guarded_server(workspace, prefix),  # type: ignore[arg-type]  # Dash's hint omits Flask
        title="ECG Dashboard",
        update_title=None,
        assets_folder=str(assets_folder()),
        requests_pathname_prefix=f"{prefix}/",
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        on_error=shell.report_error,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
        use_pages=False,
    )
    # Said outright, so that no DASH_ variable in the environment can switch them on.
    switched_off: dict[str, Any] = {f"dev_tools_{name}": False for name in DEVELOPMENT_TOOLS}
    app.enable_dev_tools(debug=False, dev_tools_disable_version_check=True, **switched_off)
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


def _answer_with_cause(error: Exception) -> HTTPException | Response:
    """For data routes, whose callers in the page show the text."""
    if isinstance(error, HTTPException):
        return error
    status = 400 if isinstance(error, InputError) else 507 if faults.is_disk_full(error) else 500
    return Response(faults.explain(error), status, mimetype="text/plain")
