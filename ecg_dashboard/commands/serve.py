"""`ecg-dashboard serve`: the dashboard."""

import argparse
import subprocess
import sys
from typing import TYPE_CHECKING

from ecg_dashboard import environment, privacy

if TYPE_CHECKING:
    from ecg_dashboard.workspace import Workspace

HELP = "Open the dashboard. This is the default command."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, help="port to listen on (default: the first free one from 8050)")
    parser.add_argument(
        "--workspace",
        metavar="DIR",
        help=f"folder for cases and results (default: ${environment.WORKSPACE}, else your data folder)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    from ecg_dashboard.server import create_app, guards, proxy, start_up, wsgi_servers
    from ecg_dashboard.workspace import Workspace, default_workspace

    with wsgi_servers.listen(args.host, args.port) as listener:
        address, port = listener.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(
            address, f"[{address}]" if ":" in address else address
        )
        home = f"http://{host}:{port}{proxy.path_prefix()}/"
        users_umask = privacy.protect_process()
        workspace = Workspace(args.workspace) if args.workspace else default_workspace()
        start_up(workspace, _say)
        app = create_app(workspace)
        if not guards.is_loopback(address) and not environment.text(environment.PASSWORD):
            _say(f"Other machines will be refused until {environment.PASSWORD} is set.")
        _say(f"Workspace: {workspace.root}")
        print(f"ECG Dashboard is at {home} (Ctrl-C stops it)", flush=True)
        if not args.no_browser:
            _open_browser(home + _first_page(workspace), users_umask)
        wsgi_servers.run(app.server, listener)


def _first_page(workspace: "Workspace") -> str:
    """A demo case, until the user has cases of their own."""
    from ecg_dashboard import jobs

    cases = workspace.cases()
    if not cases or not all(case.simulated for case in cases):
        return ""
    newest = cases[0]
    if workspace.result(newest) is None and not workspace.is_full():
        jobs.retry(workspace, jobs.analysis_job(workspace, newest))  # the last start may have been cut short
    return f"explore?case={newest.id}"


def _open_browser(address: str, umask: int) -> None:
    """From a process of its own, since opening may block. The request waits until the server runs."""
    nowhere = subprocess.DEVNULL
    command = [sys.executable, "-m", "webbrowser", "-t", address]
    mask = -1 if sys.platform == "win32" else umask
    subprocess.Popen(
        command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True, umask=mask
    )


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
