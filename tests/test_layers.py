"""Data flows one way: core, then the workspace and figures, then pages and commands."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WEB = ("dash", "dash_ag_grid", "flask", "werkzeug")
FORBIDDEN = {
    "core": ("ecg_dashboard", "plotly", "diskcache", "celery", "sqlite3", *WEB),
    "core/io": ("core.analysis", "core.pipeline", "core.markers", "core.warping"),
    "core/signal": ("core.analysis", "core.pipeline", "core.markers", "core.io"),
    "core/warping": ("core.analysis", "core.pipeline", "core.markers", "core.delineation", "core.io"),
    "core/delineation": ("core.analysis", "core.pipeline", "core.markers", "core.io"),
    "core/markers": ("core.analysis", "core.pipeline", "core.io"),
    "ecg_dashboard/figures": ("ecg_dashboard.pages", "ecg_dashboard.jobs", "ecg_dashboard.server", *WEB),
    "ecg_dashboard/workspace": ("ecg_dashboard.pages", "ecg_dashboard.figures", "ecg_dashboard.server", *WEB),
    "ecg_dashboard": ("tests", "benchmarks"),
}


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_no_layer_imports_one_above_it(layer):
    sources = sorted((ROOT / layer).rglob("*.py"))
    assert sources
    crossings = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in sources
        for name in imported_names(path)
        if any(f"{name}.".startswith(f"{above}.") for above in FORBIDDEN[layer])
    ]
    assert crossings == []


def test_the_whole_public_api_loads_neither_dash_nor_fdasrsf():
    script = (
        "import sys; from ecg_dashboard import *; print(sorted({'dash', 'fdasrsf'} & sys.modules.keys()))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
