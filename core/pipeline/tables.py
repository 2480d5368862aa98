"""The tidy tables of windows and beats."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from core import quality
from core.corrections import Role
from core.delineation.results import BeatKind, TClass
from core.markers.catalog import MARKERS
from core.markers.classic import isoelectric_start_s
from core.pipeline.grids import Grids
from core.pipeline.records import Marks
from core.settings import Settings

Columns = dict[str, np.ndarray]
_FIRST_OF_WINDOWS = ("time_s", "n_beats", "is_reference", "quality", "reason", "d_w_ms", "r_d", "tpe_ms")
# What can leave a window without d_w, the deepest cause first.
_CAUSES = (
    "excluded",
    "lead_off",
    "gap",
    "clipped",
    "flat_t",
    "no_reference",
    "noisy",
    "no_t_wave",
    "few_beats",
)


def windows_table(grids: Mapping[Role, Grids]) -> pd.DataFrame:
    columns = _flattened(grids, _window_columns)
    reasons = ["", *(quality.FLAGS[cause] for cause in _CAUSES), "Loop leads give QRS slopes only."]
    columns |= {
        "quality": quality.flag_names(columns["quality"]),
        "reason": _words(columns["reason"], reasons),
    }
    return pd.DataFrame(columns, copy=False)


def beats_table(grids: Mapping[Role, Grids], settings: Settings, corrected: bool) -> pd.DataFrame:
    """With `corrected`, the automatic marks stand beside the ones in use."""
    columns = _flattened(grids, lambda own: _beat_columns(own, settings, corrected))
    columns["quality"] = quality.flag_names(columns["quality"])
    for name, members in (("kind", BeatKind), ("t_class", TClass)):
        columns[name] = _words(columns[name], [member.name.lower() for member in members])
    return pd.DataFrame(columns, copy=False)


def _window_columns(grids: Grids) -> Columns:
    missing = np.isnan(grids.windows["d_w_ms"])
    causes = [~missing, *(quality.has(grids.window_flags, cause) for cause in _CAUSES)]
    columns = grids.windows | {
        "time_s": grids.measured.frame.windows.time_s,
        "quality": grids.window_flags,
        "reason": np.select(causes, list(range(len(causes))), len(causes)),
    }
    return {name: columns[name] for name in _FIRST_OF_WINDOWS} | columns


def _beat_columns(grids: Grids, settings: Settings, corrected: bool) -> Columns:
    marks = grids.measured.marks
    t_class = marks.t_waves.t_class[grids.mark_rows()]
    t_class[len(grids.measured.leads) :] = TClass.NONE
    automatic = _mark_columns(grids, grids.measured.automatic) if corrected else {}
    return {
        "time_s": marks.beats.time_s,
        "beat": np.arange(len(marks.beats.time_s)),
        "normal": marks.beats.normal,
        "kind": marks.beats.kind,
        "quality": grids.beat_flags,
        **{column: grids.beats[column] for column in MARKERS if column in grids.beats},
        "t_class": t_class,
        **_mark_columns(grids, marks),
        "isoelectric_s": isoelectric_start_s(marks.qrs.multilead_on_s, settings),
        "isoelectric_mv": grids.beats["isoelectric_mv"],
        **{f"auto_{name}": values for name, values in automatic.items()},
    }


def _mark_columns(grids: Grids, marks: Marks) -> Columns:
    t_waves, rows = marks.t_waves, grids.mark_rows()
    own = {"t_on_s": t_waves.on_s[rows], "t_peak_s": t_waves.peak_s[rows], "t_end_s": t_waves.end_s[rows]}
    for values in own.values():
        values[len(grids.measured.leads) :] = np.nan
    return {"qrs_on_s": marks.qrs.multilead_on_s, "qrs_end_s": marks.qrs.multilead_end_s, **own}


def _flattened(grids: Mapping[Role, Grids], columns_of: Callable[[Grids], Columns]) -> dict:
    """Rows by recording, then lead, then time."""
    leads = list(dict.fromkeys(lead for own in grids.values() for lead in own.leads))
    parts = []
    for number, own in enumerate(grids.values()):
        columns = columns_of(own)
        codes = np.array([leads.index(lead) for lead in own.leads])[:, None]
        shape = (len(own.leads), len(columns["time_s"]))
        labelled = {"recording": np.array(number), "lead": codes} | columns
        parts.append({name: np.broadcast_to(values, shape) for name, values in labelled.items()})
    table = {name: np.concatenate([part[name].ravel() for part in parts]) for name in parts[0]}
    return table | {
        "recording": _words(table["recording"], list(grids)),
        "lead": _words(table["lead"], leads),
    }


def _words(codes: np.ndarray, words: Sequence[str]) -> pd.api.extensions.ExtensionArray:
    return pd.array(list(words), dtype="str").take(codes.astype(np.intp))
