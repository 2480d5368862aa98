"""Serving on a socket: gunicorn where it exists, else waitress."""

import errno
import importlib.util
import os
import socket
import sys
from typing import Any

from flask import Flask

from core.errors import InputError
from ecg_dashboard import environment

THREADS = 8
MOST_PROCESSES = 4
USUAL_PORTS = range(8050, 8070)


def listen(host: str, port: int | None) -> socket.socket:
    """Without a port, take the first free one from 8050."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family, backlog=1024)
        except (OSError, OverflowError) as error:
            number = getattr(error, "errno", None)
            if number != errno.EADDRINUSE:
                cause = os.strerror(number) if number and number > 0 else "no such address"
                message = f"Cannot listen on {host}, port {candidate}: {cause}. Check --host and --port."
                raise InputError(message) from None
    raise InputError(f"Port {candidate} is in use. Stop the program that uses it, or choose another --port.")


def run(server: Flask, listener: socket.socket) -> None:
    if sys.platform != "win32" and importlib.util.find_spec("gunicorn"):
        _run_gunicorn(server, listener)
    else:
        _run_waitress(server, listener)


def _run_gunicorn(server: Flask, listener: socket.socket) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "worker_class": "gthread",
        "workers": min(environment.cores(), MOST_PROCESSES),
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 3,
        # On Ctrl-C, Python's orderly exit can outlast that, and gunicorn then reports a lack of memory.
        "worker_int": lambda _: os._exit(0),
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():  # older versions have no control socket
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return server

    Application().run()


def _run_waitress(server: Flask, listener: socket.socket) -> None:
    import waitress

    waitress.serve(
        server,
        sockets=[listener],
        threads=2 * THREADS,
        clear_untrusted_proxy_headers=False,  # the guards must see them
        max_request_body_size=sys.maxsize,  # the upload route has its own, settable limit
    )
