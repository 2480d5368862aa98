"""A TLS proxy on loopback, set up like the nginx of docs/deployment.md."""

import http.client
import shutil
import ssl
import subprocess
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

HOP_BY_HOP = ("connection", "content-length", "transfer-encoding")


class Proxy(ThreadingHTTPServer):
    """`url` leads to the server. While `uploads_pass` is cleared, an upload stops half-way."""

    def __init__(self, server, folder):
        super().__init__(("127.0.0.1", 0), _Forwarder)
        self.socket = _tls(folder).wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)
        self.upstream = urlsplit(server.url)
        self.url = f"https://127.0.0.1:{self.server_port}{self.upstream.path}"
        self.access_log = []
        self.uploads_pass = threading.Event()
        self.uploads_pass.set()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request, client_address):
        """Browsers drop connections as they please."""

    def __exit__(self, *_):
        self.uploads_pass.set()
        self.shutdown()
        self.server_close()


def _tls(folder):
    if not shutil.which("openssl"):
        pytest.skip("The TLS proxy needs openssl on the PATH.")
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    subprocess.run(
        ["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return context


class _Forwarder(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def forward(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            is_ours = self.path.startswith(f"{self.server.upstream.path}/")
            status, headers, content = self._ask_upstream(body) if is_ours else (404, [], b"")
        except (OSError, http.client.HTTPException):
            status, headers, content = 502, [], b""
        self.server.access_log.append((self.command, self.path, status))
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() not in HOP_BY_HOP:
                self.send_header(name, value)
        self.send_header("Content-Length", len(content))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = forward

    def _ask_upstream(self, body):
        def halves():
            yield body[: len(body) // 2]
            if self.command == "PUT":
                self.server.uploads_pass.wait()
            yield body[len(body) // 2 :]

        headers = {**self.headers, "X-Forwarded-For": self.client_address[0], "X-Forwarded-Proto": "https"}
        with closing(http.client.HTTPConnection(self.server.upstream.netloc)) as upstream:
            upstream.request(self.command, self.path, halves() if body else None, headers)
            answer = upstream.getresponse()
            return answer.status, answer.getheaders(), answer.read()
