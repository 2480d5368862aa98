"""Short simulated cases of every kind that a screen or report must cope with."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.analysis import analyze
from core.recording import Event, Recording
from core.simulation import simulate_case

INFLATION_S, DEFLATION_S = 20, 100
GAP_S = (60, 85)
MARKUP = "<b>x</b>%{y}"
KINDS = ("usual", "no control", "at rest", "one lead", "gap", "ten seconds", "no beats", "never deflated")


@cache
def recordings(kind):
    """The study and its control."""
    if kind == "usual":
        times = {"before_s": INFLATION_S, "occlusion_s": DEFLATION_S - INFLATION_S, "after_s": 20}
        case = simulate_case("LAD", 1, **times, control_s=90, fs_hz=250)
        return replace(case.study, events=(*case.study.events, Event(50, "contrast"))), case.control
    study, control = recordings("usual")
    if kind == "gap":
        signals_mv = study.signals_mv.copy()
        signals_mv[:, GAP_S[0] * 250 : GAP_S[1] * 250] = np.nan
        return replace(study, signals_mv=signals_mv), control
    if kind == "one lead":
        row = study.leads.index("V3")
        return tuple(replace(r, signals_mv=r.signals_mv[row], leads=[MARKUP]) for r in (study, control))
    return {
        "no control": (study, None),
        "at rest": (control, None),
        "ten seconds": (control.span(0, 10), None),
        "no beats": (Recording(np.zeros((2, 250 * 40)), 250, ["I", "II"]), None),
        "never deflated": (study.span(0, DEFLATION_S - 5), control),
    }[kind]


@cache
def analysis_of(kind):
    study, control = recordings(kind)
    return analyze(study, control=control)
