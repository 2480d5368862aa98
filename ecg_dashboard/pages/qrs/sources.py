"""What the parts of the QRS screen share: a case's QRS complexes, and the names of its spans."""

from threading import Lock

from core.corrections import Role
from core.qrs_inspection import QrsInspection, Span
from core.results import Analysis
from ecg_dashboard.figures.series import number
from ecg_dashboard.pages.screen import CaseView

_KEPT = 4
_recent: dict[tuple[Analysis, Role], QrsInspection] = {}
_lock = Lock()


def inspection(view: CaseView, role: Role) -> QrsInspection:
    """Kept for the last few results, since every step of the cursor asks for it."""
    key = (view.analysis, role)
    with _lock:
        found = _recent.pop(key, None) or QrsInspection(view.workspace.recording(view.case, role), *key)
        _recent[key] = found
        if len(_recent) > _KEPT:
            del _recent[next(iter(_recent))]
    return found


def rest_name(analysis: Analysis, span: Span) -> str:
    if span.role == "control":
        return "Control"
    return "Before inflation" if span.end_s == analysis.inflation_s else "Start"


def from_origin(analysis: Analysis, time_s: float, decimals: int = 0) -> str:
    """A time as the axes count it: from inflation, if there is one."""
    return number(time_s - (analysis.inflation_s or 0.0), decimals)
