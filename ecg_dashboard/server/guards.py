"""Requests that are refused whatever they ask for."""

import ipaddress
import re
from urllib.parse import urlsplit

from flask import Response, request

from ecg_dashboard import environment

READING_METHODS = ("GET", "HEAD", "OPTIONS")
HOST = re.compile(r"(\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9.]+))(:\d+)?", re.ASCII | re.IGNORECASE)


def is_loopback(address: str) -> bool:
    try:
        parsed = ipaddress.ip_address(address.strip())
    except ValueError:
        return address.lower() in ("localhost", "localhost.")
    return (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


def names_loopback(host: str) -> bool:
    found = HOST.fullmatch(host.strip())
    return found is not None and is_loopback(found["v6"] or found["name"])


def refuse_other_machines() -> Response | None:
    """The host's name is checked too, because a web page can point its own name at this machine."""
    # A proxy on this machine makes everyone look local, so whoever it speaks for must be local too.
    direct = request.environ.get("werkzeug.proxy_fix.orig", request.environ)
    peers = [direct.get("REMOTE_ADDR") or "", *_listed("X-Forwarded-For"), *_listed("X-Real-IP")]
    hosts = [direct.get("HTTP_HOST") or "", *_listed("X-Forwarded-Host")]
    if (
        all(map(is_loopback, peers))
        and all(map(names_loopback, hosts))
        and "Forwarded" not in request.headers
    ):
        return None
    return _forbidden(
        "Without a password, this dashboard answers only on its own machine, at localhost or 127.0.0.1. "
        f"To reach it from elsewhere, start it with {environment.PASSWORD} set."
    )


def refuse_cross_site_writes() -> Response | None:
    if request.method in READING_METHODS or _comes_from_our_own_page():
        return None
    return _forbidden("This request came from another site's page, so it was refused.")


def _comes_from_our_own_page() -> bool:
    """Browsers say where a request comes from. A script says nothing, and acts for no one else."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    source = request.headers.get("Origin", request.headers.get("Referer"))
    if source is None:
        return True
    ours = [host.lower() for host in (request.host, *_listed("X-Forwarded-Host"))]
    try:
        return urlsplit(source).netloc.lower() in filter(None, ours)
    except ValueError:
        return False


def _listed(header: str) -> list[str]:
    value = request.headers.get(header)
    return [] if value is None else [part.strip() for part in value.split(",")]


def _forbidden(message: str) -> Response:
    return Response(message + "\n", 403, mimetype="text/plain")
