"""`ecg-dashboard worker`: run a shared workspace's jobs on this machine."""

import argparse
import sys

from core.errors import InputError
from ecg_dashboard import environment, privacy

HELP = f"Run background jobs for a server that shares its workspace and {environment.REDIS_URL}."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workspace", metavar="DIR", help=f"the server's (default: ${environment.WORKSPACE})"
    )


def run(args: argparse.Namespace) -> None:
    url = environment.text(environment.REDIS_URL)
    if not url:
        raise InputError(
            f"A worker needs {environment.REDIS_URL} set as for the server, such as redis://HOST:6379/0. "
            "Without it the server runs its jobs itself, and needs no worker."
        )
    from ecg_dashboard.jobs import kernels, remote, supervisor
    from ecg_dashboard.workspace import Workspace, default_workspace

    remote.client(url)
    privacy.protect_process()
    workspace = Workspace(args.workspace) if args.workspace else default_workspace()
    kernels.keep_on_disk(workspace)
    slots = supervisor.slots()
    print(
        f"Working for {workspace.root}, up to {slots} at once (Ctrl-C stops it)", file=sys.stderr, flush=True
    )
    remote.run_worker(workspace, url, slots)
