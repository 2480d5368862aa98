"""Running behind a reverse proxy, perhaps under a path prefix."""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, request
from werkzeug.middleware.proxy_fix import ProxyFix

from core.errors import InputError
from ecg_dashboard import environment


def path_prefix() -> str:
    """Such as "/ecg", or empty."""
    given = environment.text(environment.PREFIX).strip()
    prefix = f"/{given.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise InputError(f"{environment.PREFIX} is {given!r}. Give a plain path such as /ecg, or unset it.")
    return prefix


def install(server: Flask, prefix: str) -> None:
    inner = server.wsgi_app
    if proxies := environment.whole_number(environment.PROXIES, 0, least=0):
        inner = ProxyFix(inner, x_for=proxies, x_proto=1, x_host=1)

    def under_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # Some proxies strip the prefix and some do not.
        path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        return inner(environ | {"SCRIPT_NAME": prefix, "PATH_INFO": path or "/"}, start_response)

    server.wsgi_app = under_prefix  # type: ignore[method-assign]


def is_https() -> bool:
    """Believed from anyone: it only makes our answer stricter."""
    return request.is_secure or request.headers.get("X-Forwarded-Proto", "").lower().startswith("https")
