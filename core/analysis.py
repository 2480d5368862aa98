"""The pipeline: beats, marks, measurements, R."""

from collections.abc import Callable, Sequence
from functools import partial

from core.corrections import Correction
from core.pipeline.assembly import assemble
from core.pipeline.inputs import checked_occlusion, checked_recordings
from core.pipeline.marking import choose_pc1_leads, detect_beats, mark_waves
from core.pipeline.measuring import measure
from core.pipeline.source import Source, Store
from core.recording import Recording
from core.results import Analysis, Note
from core.settings import Settings


def analyze(
    recording: Recording,
    *,
    control: Recording | None = None,
    inflation_s: float | None = None,
    deflation_s: float | None = None,
    settings: Settings | None = None,
    corrections: Sequence[Correction] = (),
    progress: Callable[[str, float], None] | None = None,
    store: Store | None = None,
) -> Analysis:
    """Measure every marker in every lead and on PC1, and hold its change against a resting control.

    Inflation and deflation come from the recording's events unless given; with neither, it is at rest.
    `progress` is told each stage and the share done. With a `store`, only the stages whose inputs
    have changed are computed.
    """
    settings = Settings.given(settings)
    notes: list[Note] = []
    recordings = checked_recordings(recording, control, corrections, notes)
    occlusion = checked_occlusion(recording, inflation_s, deflation_s, corrections, notes)
    sources = {
        role: Source(
            role, own, occlusion.inflation_s if role == "study" else None, settings, corrections, store, notes
        )
        for role, own in recordings.items()
    }

    def report(stage: str, start: float, share: float, turn: int, done: float = 0.0) -> None:
        if progress is not None:
            progress(stage, start + share * (turn + done) / len(sources))

    beats, marks, measured = {}, {}, {}
    for turn, (role, source) in enumerate(sources.items()):
        report("Finding beats", 0.0, 0.25, turn)
        beats[role] = detect_beats(source)
    pc1_leads = choose_pc1_leads(sources, beats, notes)
    for turn, (role, source) in enumerate(sources.items()):
        report("Marking waves", 0.25, 0.25, turn)
        marks[role] = mark_waves(source, beats[role], pc1_leads)
    for turn, (role, source) in enumerate(sources.items()):
        measured[role] = measure(source, marks[role], partial(report, "Warping T waves", 0.5, 0.45, turn))
    report("Comparing with rest", 0.95, 0.05, 0)
    return assemble(sources, measured, occlusion)
