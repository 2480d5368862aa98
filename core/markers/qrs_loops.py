"""The QRS as a loop in space, and the lead that looks along its dominant direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.results import Note
from core.settings import Settings
from core.signal.leads import FRANK, INDEPENDENT, PCA_LOOP, VCG_LOOP
from core.signal.qrs_segments import QrsSegments
from core.signal.vcg import available_leads, inverse_dower

LOOP_START_S = -0.01
_FEWEST_PCA_LEADS = 6


@dataclass(frozen=True, eq=False)
class LoopLeads:
    """The leads from which each loop can be formed, as rows of weights over the stored leads."""

    sources: dict[str, FloatArray]
    notes: tuple[Note, ...]

    def axes(self, segments: QrsSegments, clean: BoolArray, settings: Settings) -> dict[str, FloatArray]:
        """Each loop's three axes. Those of the PCA loop are learned from the clean ones of these beats."""
        axes = dict(self.sources)
        if PCA_LOOP in axes:
            leads = axes[PCA_LOOP]
            good = clean[leads.any(axis=0)].all(axis=0)
            qrs = np.tensordot(leads, segments.mv[:, good][..., loop_samples(segments, settings)], 1)
            vectors = np.linalg.eigh(np.tensordot(qrs, qrs, ((1, 2), (1, 2))))[1][:, :-4:-1].T
            signs = np.sign(vectors[np.arange(3), np.abs(vectors).argmax(axis=1)])
            axes[PCA_LOOP] = signs[:, None] * vectors @ leads
        return axes


def loop_leads(stored: Sequence[str], faults: IntArray) -> LoopLeads:
    """A lead that is faulty in most beats counts as missing."""
    failing = (faults != 0).sum(axis=1) > faults.shape[1] / 2
    usable = {lead: row for lead, row in available_leads(stored).items() if not row[failing].any()}
    sources, notes = {}, []
    missing = [lead for lead in INDEPENDENT if lead not in usable]
    lacking = f"{', '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing or unusable"
    if not missing:
        sources[VCG_LOOP] = np.array(list(inverse_dower(stored).values()))
    elif all(lead in usable for lead in FRANK):
        sources[VCG_LOOP] = np.array([usable[lead] for lead in FRANK])
        notes.append(Note("vcg_loop", f"The VCG loop uses the recorded X, Y and Z, as {lacking}.", False))
    else:
        notes.append(Note("vcg_loop", f"No VCG loop: it needs V1 to V6, I and II, but {lacking}.", False))
    if len(INDEPENDENT) - len(missing) >= _FEWEST_PCA_LEADS:
        sources[PCA_LOOP] = np.array([usable[lead] for lead in INDEPENDENT if lead in usable])
        if missing:
            notes.append(Note("pca_loop", f"The PCA loop uses fewer than eight leads, as {lacking}.", False))
    else:
        text = f"No PCA loop: it needs {_FEWEST_PCA_LEADS} of V1 to V6, I and II, but {lacking}."
        notes.append(Note("pca_loop", text, False))
    return LoopLeads(sources, tuple(notes))


def loop_samples(segments: QrsSegments, settings: Settings) -> slice:
    first, last = (round(time_s * segments.fs_hz) for time_s in (LOOP_START_S, settings.loop_end_ms / 1000))
    return slice(segments.onset + first, segments.onset + last + 1)


def dominant_direction(loops: FloatArray) -> FloatArray:
    """The unit vector, 3 x beats, toward the farthest point of each loop in 3 x beats x samples."""
    farthest = np.einsum("abk,abk->bk", loops, loops).argmax(axis=1)
    vectors = loops[:, np.arange(loops.shape[1]), farthest]
    return vectors / np.maximum(np.linalg.norm(vectors, axis=0), np.float32(1e-30))


def loop_lead(segments: QrsSegments, axes: FloatArray, settings: Settings) -> FloatArray:
    """Beats x samples: each beat projected on its own dominant direction."""
    loops = np.tensordot(axes.astype(np.float32), segments.mv, 1)
    return np.einsum("ab,abk->bk", dominant_direction(loops[..., loop_samples(segments, settings)]), loops)
