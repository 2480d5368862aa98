"""The dashboard, for `python app.py` and `gunicorn app:server`."""

import sys

if __name__ == "__main__":
    from ecg_dashboard.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))

from ecg_dashboard.server import create_app, start_up
from ecg_dashboard.workspace import default_workspace

workspace = default_workspace()
start_up(workspace)
app = create_app(workspace)
server = app.server
