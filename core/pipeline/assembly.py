"""Put the measurements of study and control together as an Analysis."""

from collections.abc import Mapping

from core.corrections import Role
from core.markers.st_criterion import st_criterion
from core.pipeline import tables
from core.pipeline.grids import as_grids
from core.pipeline.inputs import Occlusion
from core.pipeline.measuring import Measured
from core.pipeline.notes import result_notes
from core.pipeline.source import Source
from core.pipeline.summary import comparison, summarize
from core.results import Analysis, Overlays, Part


def assemble(
    sources: Mapping[Role, Source], measured: Mapping[Role, Measured], occlusion: Occlusion
) -> Analysis:
    study = sources["study"]
    recording, settings = study.recording, study.settings
    grids = {role: as_grids(own, sources[role].anchor_s, settings.window_s) for role, own in measured.items()}
    compared = comparison(grids, occlusion, recording.duration_s, settings)
    summary = summarize(compared)
    st_j_mv = dict(zip(grids["study"].leads, grids["study"].windows["st_j_mv"], strict=True))
    window_s = measured["study"].frame.windows.time_s
    return Analysis(
        windows=tables.windows_table(grids),
        beats=tables.beats_table(grids, settings, corrected=bool(study.corrections)),
        summary=summary,
        settings=settings,
        inflation_s=occlusion.inflation_s,
        deflation_s=occlusion.deflation_s,
        sigma_source=compared.sigma_source,
        duration_s={role: source.recording.duration_s for role, source in sources.items()},
        leads=tuple(measured["study"].leads),
        lead_weights={role: _lead_weights(sources[role], own) for role, own in measured.items()},
        waves=_waves(measured),
        st_criterion=st_criterion(
            window_s, st_j_mv, occlusion.inflation_s, recording.age_years, recording.sex
        ),
        notes=(*study.notes, *result_notes(compared, summary, occlusion.inflation_s is None)),
        corrections=tuple(study.corrections),
        simulated=any(source.recording.simulated for source in sources.values()),
    )


def _lead_weights(source: Source, measured: Measured) -> dict[str, dict[str, float]]:
    return {
        name: {
            lead: weight
            for lead, weight in zip(source.recording.leads, weights.tolist(), strict=True)
            if weight
        }
        for name, weights in measured.marks.weights.items()
    }


def _waves(measured: Mapping[Role, Measured]) -> dict[tuple[Role, str, Part], Overlays]:
    waves: dict[tuple[Role, str, Part], Overlays] = {}
    for role, own in measured.items():
        for lead, measures in own.leads.items():
            waves[role, lead, "tpe"], waves[role, lead, "whole_t"] = measures.peak_to_end, measures.whole_t
    return waves
