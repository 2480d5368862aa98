"""Every way to start a server gives a working one that guards itself."""

import os
import signal
import socket
import sys

import pytest
import requests

from core.errors import InputError
from ecg_dashboard import jobs
from ecg_dashboard.cli import main
from ecg_dashboard.server import wsgi_servers
from ecg_dashboard.server.startup import DEMO_MADE
from ecg_dashboard.workspace import Workspace
from tests.servers import PATIENCE_S, Program, Server, free_port, is_running, wait_until

WITHOUT_GUNICORN = (
    "import runpy, sys; sys.modules['gunicorn'] = None; runpy.run_path('app.py', run_name='__main__')"
)


def assert_serves_and_guards(url, software):
    page = requests.get(url, timeout=PATIENCE_S)
    assert page.ok and software in page.headers["Server"]
    assert requests.get(f"{url}/_dash-layout").json()
    assert requests.get(url, headers={"Forwarded": "for=127.0.0.1"}).status_code == 403


def test_a_first_start_opens_an_analyzed_demo_case_and_ctrl_c_leaves_nothing_running(tmp_path):
    opened = tmp_path / "opened"
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}.new && mv {opened}.new {opened}\n')
    browser.chmod(0o700)
    server = Server(tmp_path, {"BROWSER": browser}, demo=True, command=[sys.executable, "app.py"])
    server.command.remove("serve")
    server.command.remove("--no-browser")
    try:
        assert_serves_and_guards(server.start().url, "gunicorn")
        workspace, demo = server.workspace, server.workspace.case_from("demo:LAD")
        wait_until(opened.exists, "the browser")
        assert opened.read_text() == f"{server.url}/explore?case={demo.id}\n"
        wait_until(lambda: not jobs.unfinished(workspace), "the demo cases to be analyzed")
        assert [workspace.result(case).simulated for case in workspace.cases()] == [True] * 3

        family = server.family()
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(PATIENCE_S) == 0
        wait_until(lambda: not any(map(is_running, family)), "everything to stop")
        assert "Traceback" not in server.log() and "ERROR" not in server.log()
    finally:
        server.kill()


def test_gunicorn_app_server(tmp_path):
    workspace, port = Workspace(tmp_path / "workspace"), free_port()
    workspace.remember(DEMO_MADE, "and deleted")
    command = [
        sys.executable,
        "-m",
        "gunicorn",
        "app:server",
        "--bind",
        f"127.0.0.1:{port}",
        "--timeout",
        "300",
    ]
    settings = {"ECG_DASHBOARD_WORKSPACE": workspace.root, "HOME": tmp_path, "XDG_RUNTIME_DIR": tmp_path}
    server = Program(command, tmp_path / "log", settings).start()
    try:
        server.wait_for_output("Listening at")
        assert_serves_and_guards(f"http://127.0.0.1:{port}", "gunicorn")
        assert workspace.cases() == []
    finally:
        server.kill()


def test_waitress_stands_in_where_there_is_no_gunicorn(tmp_path):
    server = Server(tmp_path, command=[sys.executable, "-c", WITHOUT_GUNICORN])
    server.command.remove("serve")
    try:
        assert_serves_and_guards(server.start().url, "waitress")
    finally:
        server.kill()


def test_a_busy_usual_port_is_passed_over_but_a_chosen_one_is_not(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(wsgi_servers, "USUAL_PORTS", [port, 0])
        with wsgi_servers.listen("127.0.0.1", None) as listener:
            assert listener.getsockname()[1] != port
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            wsgi_servers.listen("127.0.0.1", port)


@pytest.mark.parametrize(
    ("arguments", "settings", "named"),
    [
        (["serve", "--port", "70000"], {}, "--port"),
        (["serve", "--port", "0"], {"JOBS": "0"}, "ECG_DASHBOARD_JOBS"),
        (["serve", "--port", "0"], {"START_METHOD": "threads"}, "ECG_DASHBOARD_START_METHOD"),
        (["serve", "--port", "0"], {"PREFIX": "https://hospital.example/ecg"}, "ECG_DASHBOARD_PREFIX"),
        (["serve", "--port", "0"], {"REDIS_URL": "hunter2"}, "ECG_DASHBOARD_REDIS_URL"),
        (["worker"], {}, "ECG_DASHBOARD_REDIS_URL"),
    ],
)
def test_a_bad_setting_gets_one_plain_message(monkeypatch, capsys, arguments, settings, named):
    monkeypatch.delenv("ECG_DASHBOARD_REDIS_URL", raising=False)
    for name, value in settings.items():
        monkeypatch.setenv(f"ECG_DASHBOARD_{name}", value)
    assert main(arguments) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert named in message and "hunter2" not in message
