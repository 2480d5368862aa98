"""`ecg-dashboard serve`: the dashboard."""

import argparse
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING

from ecg_dashboard import environment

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
        workspace = Workspace(args.workspace) if args.workspace else default_workspace()
        start_up(workspace, _say)
        app = create_app(workspace)
        first_page = home + _first_page(workspace)
        if not guards.is_loopback(address) and not environment.text(environment.PASSWORD):
            _say(f"Other machines will be refused until {environment.PASSWORD} is set.")
        _say(f"Workspace: {workspace.root}")
        print(f"ECG dashboard is at {home} (Ctrl-C stops it)", flush=True)
        if not args.no_browser:
            # Opening may block, and the browser's request waits on the socket until the server runs.
            threading.Thread(target=webbrowser.open, args=[first_page], daemon=True).start()
        wsgi_servers.run(app.server, listener)


def _first_page(workspace: "Workspace") -> str:
    """A demo case, until the user has cases of their own."""
    cases = workspace.cases()
    return f"explore?case={cases[-1].id}" if cases and all(case.simulated for case in cases) else ""


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
