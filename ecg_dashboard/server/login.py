"""One password for the whole server, with a signed cookie for those who gave it."""

import hashlib
import hmac
import math
import re
from datetime import timedelta

from flask import Flask, Response, redirect, render_template, request, session, url_for
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue

from ecg_dashboard.server import attempts, proxy
from ecg_dashboard.workspace import Workspace

SESSION_LENGTH = timedelta(hours=12)
LARGEST_FORM_BYTES = 2**14
OPEN_ENDPOINTS = ("healthz", "login")
# Dash names the routes of its page after their rules.
PAGE_ENDPOINTS = ("/", "/<path:path>")
OWN_PATH = re.compile(r"/(?!/)[\w/.~%?&=+:,-]*", re.ASCII)


class Cookies(SecureCookieSessionInterface):
    digest_method = staticmethod(hashlib.sha256)

    def get_cookie_secure(self, app: Flask) -> bool:
        return proxy.is_https()


def configure_cookie(server: Flask, workspace: Workspace, password: str, prefix: str) -> None:
    secret = (workspace.recall("secret") or "").encode()
    # The same in every process and after a restart; a new password logs everyone out.
    server.secret_key = hmac.new(secret, _hashed(password), "sha256").hexdigest()
    server.session_interface = Cookies()
    server.config.update(
        # Browsers do not keep cookies apart by port, so two servers on one host need two names.
        SESSION_COOKIE_NAME=f"ecg_dashboard_{hashlib.sha256(secret).hexdigest()[:8]}",
        SESSION_COOKIE_PATH=prefix or "/",
        SESSION_COOKIE_HTTPONLY=True,
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=SESSION_LENGTH,
    )


def _hashed(password: str) -> bytes:
    return hashlib.sha256(password.encode(errors="surrogateescape")).digest()


def install(server: Flask, workspace: Workspace, password: str) -> None:
    server.before_request(_require_login)

    @server.route("/login", methods=["GET", "POST"])
    def login() -> ResponseReturnValue:
        if request.method != "POST":
            return _page()
        request.max_content_length = LARGEST_FORM_BYTES
        peer = request.remote_addr or ""
        if wait_s := math.ceil(attempts.begin(workspace, peer)):
            problem = f"Too many wrong passwords. Try again in {wait_s} s."
            return _page(problem), 429, {"Retry-After": str(wait_s)}
        if not hmac.compare_digest(_hashed(request.form.get("password", "")), _hashed(password)):
            attempts.fail()
            return _page("That is not the password."), 401
        attempts.succeed(workspace, peer)
        session.clear()
        session["logged_in"] = True
        wanted = request.args.get("next", "/")
        return redirect(request.script_root + (wanted if OWN_PATH.fullmatch(wanted) else "/"), 303)

    @server.post("/logout")
    def logout() -> ResponseReturnValue:
        session.clear()
        return redirect(url_for("login"), 303)


def _page(problem: str = "") -> str:
    return render_template("login.html", problem=problem)


def _require_login() -> ResponseReturnValue | None:
    if request.endpoint in OPEN_ENDPOINTS or session.get("logged_in"):
        return None
    if request.endpoint in PAGE_ENDPOINTS:
        wanted = request.full_path.removesuffix("?")
        return redirect(url_for("login", next=None if wanted == "/" else wanted))
    return Response("You are not logged in. Reload the page to log in.", 401, mimetype="text/plain")
