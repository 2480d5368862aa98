"""Who gets an answer. Other machines are played by the test client's environ."""

import logging
import re
import sqlite3
import subprocess
import sys

import pytest
from dash import Input, Output

from core.errors import InputError
from ecg_dashboard import faults
from ecg_dashboard.server import attempts, create_app
from ecg_dashboard.workspace import Workspace

PASSWORD = "correct hørse"
OUTSIDE = {"REMOTE_ADDR": "192.0.2.7"}


@pytest.fixture
def build(tmp_path, monkeypatch):
    def app_with(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"ECG_DASHBOARD_{name}", value)
        return create_app(Workspace(tmp_path / "workspace"))

    monkeypatch.setattr(attempts, "PAUSE_S", 0)
    return app_with


def every_route(app):
    for rule in app.server.url_map.iter_rules():
        for method in rule.methods - {"HEAD"}:
            yield method, re.sub(r"<(int|float):\w+>|<[^>]+>", "1", rule.rule)


def log_in(client, password=PASSWORD, path="/login", **options):
    return client.post(path, data={"password": password}, **options)


def test_without_a_password_only_loopback_is_answered(build):
    app = build()
    client = app.server.test_client()

    def status(peer="127.0.0.1", host="localhost", **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        environ = {"REMOTE_ADDR": peer, "HTTP_HOST": host}
        return client.get("/healthz", headers=headers, environ_overrides=environ).status_code

    for host in ("localhost", "LOCALHOST:8050", "127.0.0.1:1", "127.8.0.1", "[::1]:8050"):
        assert status(host=host) == 200, host
    for peer in ("::1", "::ffff:127.0.0.1"):
        assert status(peer) == 200, peer
    lookalikes = ("localhost.example.org", "127.0.0.1.example.org", "localhost@example.org", "0.0.0.0", "")
    for host in ("example.org", "[2001:db8::1]", *lookalikes):
        assert status(host=host) == 403, host
    for peer in ("192.0.2.7", "2001:db8::1", "::ffff:192.0.2.7", ""):
        assert status(peer) == status(peer, X_Forwarded_For="127.0.0.1") == 403, peer
    assert status(X_Forwarded_For="127.0.0.1, 192.0.2.7") == 403
    assert status(X_Real_IP="192.0.2.7") == status(Forwarded="for=192.0.2.7") == 403
    assert status(X_Forwarded_Host="example.org") == 403

    for method, path in every_route(app):
        refusal = client.open(path, method=method, environ_overrides=OUTSIDE)
        assert refusal.status_code == 403 and "ECG_DASHBOARD_PASSWORD" in refusal.text, path


def test_trusting_a_proxy_does_not_open_a_server_without_a_password(build):
    client = build(PROXIES="1").server.test_client()
    claim = {"X-Forwarded-For": "127.0.0.1", "X-Forwarded-Host": "localhost"}
    assert client.get("/", headers=claim, environ_overrides=OUTSIDE).status_code == 403


def test_with_a_password_every_route_needs_a_login(build):
    app = build(PASSWORD=PASSWORD)
    client = app.server.test_client()
    answers = {(method, path): client.open(path, method=method) for method, path in every_route(app)}
    by_status = {}
    for (_, path), answer in answers.items():
        by_status.setdefault(answer.status_code, set()).add(path)
    assert by_status.keys() == {200, 302, 401}
    assert by_status[200] == {"/healthz", "/login"}
    assert by_status[302] == {"/", "/1"}
    assert {"/_dash-update-component", "/assets/1", "/api/uploads", "/api/export/1"} < by_status[401]

    assert log_in(client, "wrong").status_code == 401
    assert client.get("/_dash-layout").status_code == 401
    assert log_in(client, environ_overrides=OUTSIDE).status_code == 303
    assert client.get("/_dash-layout", environ_overrides=OUTSIDE).status_code == 200
    client.post("/logout")
    assert client.get("/_dash-layout").status_code == 401


def test_a_login_outlasts_a_restart_but_not_a_new_password(build):
    client = build(PASSWORD=PASSWORD).server.test_client()
    cookie = log_in(client).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie and "Secure" not in cookie
    for password, status in [(PASSWORD, 200), ("another", 401)]:
        later = build(PASSWORD=password).server.test_client(use_cookies=False)
        assert later.get("/_dash-layout", headers={"Cookie": cookie.split(";")[0]}).status_code == status


def test_a_login_leads_back_to_the_page_asked_for_and_never_elsewhere(build):
    client = build(PASSWORD=PASSWORD).server.test_client()
    login_page = client.get("/explore?case=ab&t=1.5").location
    assert log_in(client, path=login_page).location == "/explore?case=ab&t=1.5"
    for target in ("//example.org", "https://example.org", "/\\example.org", "/\t/example.org"):
        assert log_in(client, query_string={"next": target}).location == "/"


def test_guessing_is_slowed_across_processes_and_for_the_guesser_only(build, monkeypatch):
    now = [1000.0]
    monkeypatch.setattr(
        attempts, "time", type("Clock", (), {"time": lambda: now[0], "sleep": lambda _: None})
    )
    one, other = (build(PASSWORD=PASSWORD).server.test_client() for _ in range(2))
    for _ in range(attempts.FREE_ATTEMPTS):
        assert log_in(one, "wrong", environ_overrides=OUTSIDE).status_code == 401
    waits = []
    for _ in range(7):
        refusal = log_in(
            other, environ_overrides=OUTSIDE, headers={"X-Forwarded-For": f"192.0.2.{len(waits)}"}
        )
        assert refusal.status_code == 429
        waits.append(int(refusal.headers["Retry-After"]))
        now[0] += waits[-1]
        assert log_in(one, "wrong", environ_overrides=OUTSIDE).status_code == 401
    assert waits == [2, 4, 8, 16, 32, 60, 60]
    assert log_in(other).status_code == 303
    now[0] += 60
    assert log_in(one, environ_overrides=OUTSIDE).status_code == 303


@pytest.mark.parametrize("password", ["", PASSWORD])
def test_cross_site_writes_are_refused(build, password):
    app = build(PASSWORD=password)
    app.server.add_url_rule("/write", "write", lambda: "written", methods=["POST", "PUT", "DELETE"])
    client = app.server.test_client()
    if password:
        assert log_in(client, headers={"Origin": "https://example.org"}).status_code == 403
        log_in(client)
    foreign = [
        {"Origin": "https://example.org"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Origin": "http://["},
        {"Referer": "https://example.org/localhost"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ]
    for method in ("POST", "PUT", "DELETE"):
        assert {client.open("/write", method=method, headers=sent).status_code for sent in foreign} == {403}
    for method, path in every_route(app):
        if method not in ("GET", "OPTIONS"):
            assert client.open(path, method=method, headers=foreign[0]).status_code == 403, path
    for sent in ({"Origin": "http://localhost"}, {"Sec-Fetch-Site": "same-origin"}, {}):
        assert client.post("/write", headers=sent).text == "written"


@pytest.mark.parametrize("passed_on", ["/ecg", ""], ids=["prefix kept", "prefix stripped"])
def test_behind_a_tls_proxy_under_a_prefix(build, passed_on):
    client = build(PASSWORD=PASSWORD, PREFIX="ecg/", PROXIES="1").server.test_client(use_cookies=False)
    proxied = {
        "X-Forwarded-For": "192.0.2.7",
        "X-Forwarded-Host": "hospital.example",
        "X-Forwarded-Proto": "https",
        "Origin": "https://hospital.example",
    }
    assert client.get(f"{passed_on}/cohort", headers=proxied).location == "/ecg/login?next=/cohort"
    answer = log_in(client, path=f"{passed_on}/login?next=/cohort", headers=proxied)
    cookie = answer.headers["Set-Cookie"]
    assert answer.location == "/ecg/cohort" and "Secure" in cookie and "Path=/ecg;" in cookie

    proxied["Cookie"] = cookie.split(";")[0]
    addresses = re.findall(r'(?:src|href)="(/[^"]*)"', client.get(f"{passed_on}/", headers=proxied).text)
    assert len(addresses) > 5 and all(address.startswith("/ecg/") for address in addresses)
    for address in addresses:
        with client.get(passed_on + address.removeprefix("/ecg"), headers=proxied) as file:
            assert file.status_code == 200 and file.mimetype != "text/html", address


def test_pages_are_locked_down_even_if_debugging_is_asked_for(build, monkeypatch):
    for name in ("FLASK_DEBUG", "DASH_DEBUG", "DASH_UI"):
        monkeypatch.setenv(name, "true")
    app = build()
    page = app.server.test_client().get("/")
    policy = dict(rule.strip().split(" ", 1) for rule in page.headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == "'self'" and policy["frame-ancestors"] == "'none'"
    assert "unsafe" not in policy["script-src"]
    assert page.headers["Cache-Control"] == "no-store"
    assert not re.search(r'(src|href)="(https?:)?//', page.text)
    assert not app.server.debug and '"ui":false' in page.text


@pytest.mark.parametrize(
    ("error", "status", "shown"),
    [
        (InputError("Quill.dat is empty."), 400, "Quill.dat is empty."),
        (OSError(28, "No space left on device", "Quill.dat"), 507, faults.DISK_FULL),
        (sqlite3.IntegrityError("Quill"), 500, "IntegrityError: Quill"),
    ],
)
def test_a_failure_tells_the_page_and_keeps_names_out_of_the_log(build, caplog, capfd, error, status, shown):
    app = build()

    def fail(*_):
        raise error

    app.callback(Output("out", "children"), Input("in", "value"))(fail)
    app.server.add_url_rule("/fail", view_func=fail)
    call = {
        "output": "out.children",
        "outputs": {"id": "out", "property": "children"},
        "inputs": [{"id": "in", "property": "value", "value": 1}],
        "changedPropIds": [],
    }
    client = app.server.test_client()
    with caplog.at_level(logging.DEBUG):
        from_route, from_callback = client.get("/fail"), client.post("/_dash-update-component", json=call)
    assert from_route.status_code == status and shown in from_route.text
    assert shown in from_callback.text
    assert "Quill" not in caplog.text + "".join(capfd.readouterr())
    assert ("in fail" in caplog.text) == (status == 500)


def test_a_librarys_warning_is_logged_without_its_text():
    script = "import warnings, ecg_dashboard.privacy as p; p.protect_process(); warnings.warn('Quill')"
    logged = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr
    assert "UserWarning" in logged and "Quill" not in logged
