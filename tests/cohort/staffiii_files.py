"""A STAFF III sheet built to its layout, and a server on loopback that stands in for PhysioNet."""

import hashlib
import threading
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openpyxl

from ecg_dashboard.cohort.staffiii_layout import SHEET_NAME

# The rows of patients 7, 13 and 63 agree with their real headers and events. The arteries are made up.
ROWS = {
    7: {"B": 66, "C": "m", "G": "7c", "H": "prox mid LAD", "I": "15;300;65", "AC": "no"}
    | {"K": "7c", "L": "LAD diag", "M": "380;185;395"},
    13: {"B": 78, "C": "m", "D": "13a", "E": "13b", "G": "13c", "H": "dist circ", "I": "0;170;999"}
    | {"K": "13d", "L": "mid RCA", "M": "114;291;140", "S": "13f", "T": "left main", "U": "0;294;227"}
    | {"AC": "inferior+anterior"},
    28: {},
    63: {"B": "?", "C": "f", "E": "63a", "G": "63b", "H": "mid RCA", "I": "0;273;382", "J": "342;437"}
    | {"AA": "63c", "AC": "no"},
}


def write_sheet(folder, rows=ROWS, change=lambda sheet: None):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["A2"] = "Annotations"
    for column, name in {"A": "#", "D": "BR", "E": "BC1", "F": "BC2", "G": "BI1"}.items():
        sheet[f"{column}10"] = name
    for row, (number, cells) in enumerate(rows.items(), start=11):
        for column, value in {"A": number, **cells}.items():
            sheet[f"{column}{row}"] = value
    change(sheet)
    folder.mkdir(parents=True, exist_ok=True)
    book.save(folder / SHEET_NAME)
    return folder / SHEET_NAME


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/staffiii/")
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.requests.append((name, start))
        fault = self.server.faults[name].pop(0) if self.server.faults[name] else None
        content = self.server.files.get(name)
        start = 0 if fault == "no ranges" else start
        if isinstance(fault, int) or content is None or start >= len(content):
            self.send_error(fault if isinstance(fault, int) else 404 if content is None else 416)
            return
        body = bytes(len(content) - start) if fault == "wrong" else content[start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: {"cut": 70_000, "nothing": 0}.get(fault)])

    def log_message(self, *_):
        pass


@contextmanager
def serving(files):
    """`faults[name]` lists what goes wrong in a file's next requests; `requests` logs (name, offset)."""
    sums = "".join(f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, content in files.items())
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.files = files | {"SHA256SUMS.txt": sums.encode()}
        server.faults, server.requests = defaultdict(list), []
        server.url = f"http://127.0.0.1:{server.server_port}/staffiii"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
