"""From filtered signals to the marks of every lead and of PC1."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import FloatArray, IntArray
from core.corrections import ExcludeSpan, Role
from core.delineation.beats import find_beats
from core.delineation.electrodes import swap_warning
from core.delineation.qrs_limits import find_qrs_limits
from core.delineation.results import Beats, Fault, QrsLimits
from core.delineation.t_waves import find_t_waves
from core.pipeline.edits import with_edited_beats, with_excluded_spans
from core.pipeline.inputs import excluded_leads
from core.pipeline.records import Detection, Marks
from core.pipeline.source import Source
from core.results import Note
from core.signal import pca
from core.signal.leads import PC1, derived_limb_leads

# Noise in a lead that weighs less than this hardly reaches the sum.
_NOISE_WEIGHT = 0.2


def detect_beats(source: Source) -> Beats:
    """The beats of the stored leads, with those that corrections add, remove or relabel."""

    def compute() -> Detection:
        beats = find_beats(source.recording, source.stored_leads, source.settings)
        source.release()
        return Detection(beats, swap_warning(source.stored_leads, beats))

    detection = source.remembered(Detection, (), compute)
    if detection.swap_warning:
        source.notes.append(Note("electrode_swap", f"{source.role.capitalize()}: {detection.swap_warning}"))
    return with_edited_beats(detection.beats, source)


def choose_pc1_leads(
    sources: Mapping[Role, Source], beats: Mapping[Role, Beats], notes: list[Note]
) -> list[str]:
    """The same leads for study and control, so that σ belongs to the signal that it scales."""
    shares = []
    for role, source in sources.items():
        stored = source.recording.leads
        share = dict(zip(stored, pca.failure_shares(beats[role]).tolist(), strict=True))
        derived = derived_limb_leads(stored)
        shares.append(
            share
            | {
                lead: max(share[stored[row]] for row in np.flatnonzero(derived[lead]).tolist())
                for lead in derived
            }
        )
    failures = {lead: max(share[lead] for share in shares) for lead in sources["study"].recording.leads}
    chosen = pca.pc1_leads(failures)
    if left_out := [lead for lead in pca.pc1_leads(dict.fromkeys(failures, 0.0)) if lead not in chosen]:
        text = (
            f"PC1 is formed without {', '.join(left_out)}, where the signal fails in part of the recording."
        )
        notes.append(Note("pc1_leads", text))
    return chosen


def mark_waves(source: Source, beats: Beats, pc1_leads: Sequence[str]) -> Marks:
    """The automatic marks. Excluded spans take no part in them."""
    stored, settings = tuple(source.recording.leads), source.settings
    spans = source.corrections_of(ExcludeSpan)
    beats = with_excluded_spans(beats, stored, spans)
    limb = derived_limb_leads(stored)
    derived = {
        lead: weights for lead, weights in limb.items() if lead not in excluded_leads(source.corrections)
    }

    def compute() -> Marks:
        qrs = find_qrs_limits(source.stored_leads, beats, settings)
        source.release()
        over_stored = dict(zip(stored, np.eye(len(stored)), strict=True)) | limb
        basis = np.array([over_stored[lead] for lead in pc1_leads])
        learning_s = (source.anchor_s, source.anchor_s + settings.pc1_span_s)
        weights = derived | {PC1: pca.pc1_weights(source.stored_leads, beats, qrs, basis, learning_s)}
        prepared = source.all_leads(weights)
        faults = np.vstack([beats.faults, *(_combined_faults(beats.faults, row) for row in weights.values())])
        all_beats = with_excluded_spans(replace(beats, faults=faults), prepared.leads, spans)
        qrs = _with_common_rows(qrs, len(weights))
        t_waves = find_t_waves(prepared, all_beats, qrs, settings, source.anchor_s)
        return Marks(prepared.leads, weights, all_beats, qrs, t_waves)

    return source.remembered(Marks, (beats, spans, list(derived), pc1_leads, source.anchor_s), compute)


def _combined_faults(faults: IntArray, weights: FloatArray) -> IntArray:
    """The faults of a weighted sum of leads."""
    size = np.abs(weights)
    counted = np.where(size >= _NOISE_WEIGHT, 0xFF, np.where(size > 1e-9, 0xFF ^ Fault.NOISY.value, 0))
    return np.bitwise_or.reduce(faults & counted.astype(np.uint8)[:, None], axis=0)


def _with_common_rows(qrs: QrsLimits, count: int) -> QrsLimits:
    return replace(
        qrs,
        on_s=np.vstack([qrs.on_s, *[qrs.multilead_on_s] * count]),
        end_s=np.vstack([qrs.end_s, *[qrs.multilead_end_s] * count]),
    )
