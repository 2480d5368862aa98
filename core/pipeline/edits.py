"""Apply a reviewer's corrections to beats and marks. One that no longer fits becomes a note."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from core.arrays import FloatArray, IntArray
from core.corrections import AddBeat, Correction, ExcludeSpan, MoveMark, RelabelBeat, RemoveBeat, describe
from core.delineation.results import BeatKind, Beats, Fault, TMissing
from core.pipeline.records import Marks
from core.pipeline.source import Source
from core.results import Note
from core.signal.prepared import WORK_RATE_HZ, Prepared

_SAME_BEAT_S = 0.12
# A beat is excluded if any of it, from its isoelectric level to its T end, may lie in the span.
_BEAT_REACH_S = (0.1, 0.45)


def with_edited_beats(beats: Beats, source: Source) -> Beats:
    for correction in source.corrections_of(AddBeat, RemoveBeat, RelabelBeat):
        assert isinstance(correction, AddBeat | RemoveBeat | RelabelBeat)
        beat = _nearest(beats.time_s, correction.beat_s)
        if isinstance(correction, AddBeat):
            if beat is None and 0 <= correction.beat_s < source.recording.duration_s:
                beats = _with_beat(beats, _snapped_s(source.stored_leads, beats, correction.beat_s))
            else:
                note_unapplied(source, correction, "a beat is there already, or the recording is not")
        elif beat is None:
            note_unapplied(source, correction, "no beat is there")
        elif isinstance(correction, RemoveBeat):
            kept = np.arange(len(beats.time_s)) != beat
            beats = Beats(beats.time_s[kept], beats.kind[kept], beats.faults[:, kept])
        else:
            beats = replace(beats, kind=beats.kind.copy())
            beats.kind[beat] = BeatKind.NORMAL if correction.normal else BeatKind.RELABELLED
    return beats


def with_excluded_spans(beats: Beats, leads: tuple[str, ...], spans: list[ExcludeSpan]) -> Beats:
    faults = beats.faults.copy()
    for span in spans:
        within = (beats.time_s > span.start_s - _BEAT_REACH_S[1]) & (
            beats.time_s < span.end_s + _BEAT_REACH_S[0]
        )
        rows = np.array([span.lead in (None, lead) for lead in leads])
        faults[np.outer(rows, within)] |= np.uint8(Fault.EXCLUDED)
    return replace(beats, faults=faults)


def with_moved_marks(marks: Marks, source: Source) -> Marks:
    moves = source.corrections_of(MoveMark)
    if not moves:
        return marks
    moved = replace(marks, qrs=deepcopy(marks.qrs), t_waves=deepcopy(marks.t_waves))
    for move in moves:
        is_qrs = move.mark.startswith("qrs")
        if not is_qrs and move.lead not in marks.leads:
            note_unapplied(source, move, "that lead is not analyzed")
        elif not (_move_qrs_limit if is_qrs else _move_t_mark)(moved, move):
            note_unapplied(source, move, "no beat is there")
    return moved


def note_unapplied(source: Source, correction: Correction, because: str) -> None:
    text = f"This correction has no effect, as {because}: {describe(correction)}"
    source.notes.append(Note("correction_unapplied", text))


def _nearest(time_s: FloatArray, wanted_s: float) -> int | None:
    distance_s = np.abs(time_s - wanted_s)
    return int(distance_s.argmin()) if distance_s.min(initial=np.inf) <= _SAME_BEAT_S else None


def _move_qrs_limit(marks: Marks, move: MoveMark) -> bool:
    qrs = marks.qrs
    common_s, own_s = (
        (qrs.multilead_on_s, qrs.on_s) if move.mark == "qrs_on" else (qrs.multilead_end_s, qrs.end_s)
    )
    like = _move(common_s, marks.beats, np.zeros(len(common_s), int), move)
    own_s[:, like] = common_s[like]
    return bool(len(like))


def _move_t_mark(marks: Marks, move: MoveMark) -> bool:
    waves, row = marks.t_waves, marks.leads.index(move.lead)
    mark_s = {"t_on": waves.on_s, "t_peak": waves.peak_s, "t_end": waves.end_s}[move.mark]
    like = _move(mark_s[row], marks.beats, waves.t_class[row], move)
    whole = like[np.isfinite(waves.peak_s[row, like] + waves.end_s[row, like])]
    has_onset = np.isfinite(waves.on_s[row, whole])
    waves.missing[row, whole] = np.where(has_onset, TMissing.NOTHING, TMissing.NO_T_ONSET)
    return bool(len(like))


def _move(mark_s: FloatArray, beats: Beats, shape: IntArray, move: MoveMark) -> IntArray:
    """Move the mark of the beat, and of those in the span that are of its kind and shape. Returns them."""
    start_s, end_s = move.span_s or (np.inf, np.inf)
    in_span = (beats.time_s >= start_s) & (beats.time_s <= end_s)
    # Relabelling the dragged beat later must not take the move from the others.
    kind = np.where(beats.kind == BeatKind.RELABELLED, BeatKind.NORMAL, beats.kind)
    beat = _nearest(beats.time_s, move.beat_s)
    like = np.zeros(len(mark_s), bool)
    if beat is not None and (np.isfinite(mark_s[beat]) or move.from_s is None):
        like = in_span & (kind == kind[beat]) & (shape == shape[beat])
        like[beat] = True
        if np.isfinite(mark_s[beat]):
            mark_s[like] += move.to_s - mark_s[beat]
        else:
            missing = like & np.isnan(mark_s)
            mark_s[missing] = beats.time_s[missing] + move.to_s - beats.time_s[beat]
    elif move.from_s is not None:
        # The dragged beat or its mark has gone since, so the span's usual beats stand for it.
        usual = in_span & (kind == BeatKind.NORMAL) & np.isfinite(mark_s)
        like = usual & (shape == np.bincount(shape[usual], minlength=1).argmax())
        mark_s[like] += move.to_s - move.from_s
        if beat is not None:
            mark_s[beat], like[beat] = move.to_s, True
    return np.flatnonzero(like)


def _with_beat(beats: Beats, time_s: float) -> Beats:
    at = int(np.searchsorted(beats.time_s, time_s))
    neighbours = beats.faults[:, max(at - 1, 0) : at + 1]
    faults = np.bitwise_and.reduce(neighbours, axis=1) if neighbours.size else 0
    return Beats(
        np.insert(beats.time_s, at, time_s),
        np.insert(beats.kind, at, BeatKind.NORMAL),
        np.insert(beats.faults, at, faults, 1),
    )


def _snapped_s(prepared: Prepared, beats: Beats, clicked_s: float) -> float:
    """The instant near a click at which the signal best matches the nearest normal beats."""
    normal_s = beats.time_s[beats.normal]
    nearest_s = normal_s[np.argsort(np.abs(normal_s - clicked_s))[:10]]
    if not len(nearest_s):
        return clicked_s

    def shapes(time_s: FloatArray) -> FloatArray:
        samples = np.rint(time_s * WORK_RATE_HZ).astype(int)[:, None] + np.arange(-20, 21)
        return np.diff(prepared.ecg_mv[:, samples.clip(0, prepared.ecg_mv.shape[1] - 1)])

    tried_s = (round(clicked_s * WORK_RATE_HZ) + np.arange(-15, 16)) / WORK_RATE_HZ
    match = np.einsum("lt,lkt->k", shapes(nearest_s).mean(axis=1), shapes(tried_s))
    return float(np.clip(tried_s[match.argmax()], 0, prepared.duration_s))
