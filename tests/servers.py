"""Real servers and workers on loopback, each in a process group of its own."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import requests

from ecg_dashboard import environment
from ecg_dashboard.server import wsgi_servers
from ecg_dashboard.server.startup import DEMO_MADE
from ecg_dashboard.workspace import Workspace

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "ecg_dashboard"]
# Long enough to compile the kernels on a busy machine. Only a failing test waits so long.
PATIENCE_S = 300


def wait_until(condition, what="the condition", timeout_s=PATIENCE_S):
    """The condition's first true value."""
    start = time.monotonic()
    while not (value := condition()):
        waited_s = time.monotonic() - start
        assert waited_s < timeout_s, f"Waited {timeout_s} s for {what}."
        time.sleep(min(0.03 + waited_s / 20, 0.5))
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_free(port):
    with suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False


class Program:
    """A command whose output goes to a file."""

    def __init__(self, command, log_path, env=None, cwd=ROOT):
        self.command, self.log_path, self.cwd = command, log_path, cwd
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith("ECG_DASHBOARD_")
        }
        self.env = inherited | {name: str(value) for name, value in (env or {}).items()}
        self.process = None

    def start(self):
        with self.log_path.open("ab") as log:
            self._log_start = log.tell()
            output = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.process = subprocess.Popen(
                self.command, env=self.env, cwd=self.cwd, start_new_session=True, **output
            )
        return self

    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_for_output(self, pattern):
        def found():
            assert self.process.poll() is None, f"{self.command} ended:\n{self.log()}"
            return re.search(pattern, self.log_path.read_bytes()[self._log_start :].decode(errors="replace"))

        return wait_until(found, f"{pattern!r} in {self.log_path}")

    def family(self):
        """The process and all that it started."""
        with suppress(psutil.NoSuchProcess):
            if self.process and self.process.poll() is None:
                parent = psutil.Process(self.process.pid)
                return [parent, *parent.children(recursive=True)]
        return []

    def job_processes(self):
        """Those that run a job or stand by for one. Each leads a process group."""
        leaders = []
        for process in self.family()[1:]:
            with suppress(ProcessLookupError):
                if os.getpgid(process.pid) == process.pid and is_running(process):
                    leaders.append(process)
        return leaders

    def kill(self):
        if self.process and self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGSTOP)  # so that none forks while they are listed
        kill_all(self.family())
        if self.process:
            self.process.wait()


def kill_all(processes):
    """As a power cut would: nothing gets to clean up."""
    for ending in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(ending)
    wait_until(lambda: not any(map(is_running, processes)), "the killed processes to end")


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Server(Program):
    """`ecg-dashboard serve` on a free port, which it keeps across restarts. `url` ends without a slash."""

    def __init__(self, folder, env=None, demo=False, command=COMMAND):
        self.workspace = Workspace(folder / "workspace")
        if not demo:
            self.workspace.remember(DEMO_MADE, "skipped")
        serve = ["serve", "--no-browser", "--workspace", str(self.workspace.root), "--port", "0"]
        super().__init__([*command, *serve], folder / "server.log", env)

    def start(self):
        # A killed process counts as ended before its last thread has let go of the port.
        wait_until(lambda: is_free(int(self.command[-1])), "the port to be free")
        super().start()
        self.url, self.command[-1] = self.wait_for_output(r"(http://127\.0\.0\.1:(\d+)\S*)/ ").groups()
        requests.get(f"{self.url}/healthz", timeout=PATIENCE_S).raise_for_status()
        return self

    @contextmanager
    def full_disk(self, room_bytes=0):
        """No file that the processes answering requests write can grow past `room_bytes`. Linux only."""
        main = psutil.Process(self.process.pid)
        expected = min(environment.cores(), wsgi_servers.MOST_PROCESSES)

        def answering():
            return [process for process in main.children() if process.cmdline() == main.cmdline()]

        wait_until(lambda: len(answering()) == expected, "all of gunicorn's workers")
        before = main.rlimit(psutil.RLIMIT_FSIZE)
        for process in answering():
            process.rlimit(psutil.RLIMIT_FSIZE, (room_bytes, before[1]))
        try:
            yield
        finally:
            for process in answering():
                process.rlimit(psutil.RLIMIT_FSIZE, before)

    def restart(self):
        self.kill()
        return self.start()
