"""What the topics share: the databases, the reference tools, the long PTB records and Markdown tables."""

import importlib.util
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType

import pandas as pd
import wfdb

from core.results import Analysis

DATA = Path(
    os.environ.get("ECG_TEST_DATA") or Path(__file__).resolve().parents[3] / "shared" / "data"
).resolve()
LONG_RECORD_S = 100.0


def load_tool(data: Path, name: str) -> ModuleType:
    """The module `induce` or `score_delineation`, from the folder `tools` beside the recordings."""
    spec = importlib.util.spec_from_file_location(name, data.parent / "tools" / f"{name}.py")
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def long_ptb_headers(data: Path) -> list[Path]:
    def duration_s(header: Path) -> float:
        described = wfdb.rdheader(str(header.with_suffix("")))
        return float(described.sig_len / described.fs)

    return [header for header in sorted(data.glob("ptbdb/**/*.hea")) if duration_s(header) >= LONG_RECORD_S]


def pc1_windows(analysis: Analysis, recording: str = "study") -> pd.DataFrame:
    windows = analysis.windows
    return windows[(windows["lead"] == "PC1") & (windows["recording"] == recording)]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()
