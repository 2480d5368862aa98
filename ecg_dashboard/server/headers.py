"""Response headers that keep pages from loading, leaking or storing anything elsewhere."""

from dash import Dash
from flask import Response, request

# Plotly and the grid write styles inline and draw from data: and blob: addresses.
POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
FIXED = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
PROGRAM_FILES = ("/assets/", "/_dash-component-suites/", "/_favicon.ico")


def install(app: Dash) -> None:
    """Call last: the policy admits, by their hashes, only the inline scripts that Dash has by then."""
    policy = POLICY.format(hashes=" ".join(app.csp_hashes()))

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", policy)
        response.headers.update(FIXED)
        if not request.path.startswith(PROGRAM_FILES):
            response.headers["Cache-Control"] = "no-store"
        return response
