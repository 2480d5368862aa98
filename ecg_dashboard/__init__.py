"""Time-warping analysis of the ECG during coronary occlusion. For research, not diagnosis."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.analysis import analyze
    from core.delineation.table import delineate
    from core.dominant_table import dominant_t
    from core.errors import InputError
    from core.io import read_recording
    from core.periods import compare_periods
    from core.recording import Event, Recording
    from core.results import Analysis
    from core.settings import Settings
    from core.warping.pair import Warp, warp

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Event",
    "InputError",
    "Recording",
    "Settings",
    "Warp",
    "analyze",
    "compare_periods",
    "delineate",
    "dominant_t",
    "read_recording",
    "warp",
]

# Loaded on first use, so that the command line starts without NumPy.
_MODULES = {
    "Analysis": "core.results",
    "Event": "core.recording",
    "InputError": "core.errors",
    "Recording": "core.recording",
    "Settings": "core.settings",
    "Warp": "core.warping.pair",
    "analyze": "core.analysis",
    "compare_periods": "core.periods",
    "delineate": "core.delineation.table",
    "dominant_t": "core.dominant_table",
    "read_recording": "core.io",
    "warp": "core.warping.pair",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
