"""The report of one case. It prints what the provenance holds, so names and dates are left out there."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from core.markers.catalog import MARKERS, R_MEANING, R_THRESHOLDS
from core.recording import Recording
from core.results import Analysis, Note
from core.settings import Settings
from core.signal.leads import PC1
from ecg_dashboard import findings
from ecg_dashboard.figures.series import MISSING, SERIES, lead_rows, number, summary_row
from ecg_dashboard.headlines import headlines
from ecg_dashboard.report import page as report
from ecg_dashboard.report.case_figures import course_blocks, lead_blocks, wave_blocks
from ecg_dashboard.report.page import Section
from ecg_dashboard.timeline import has_windows
from ecg_dashboard.workspace.corrections import LogEntry, in_force

Blocks = list[Markup | str]
_SIGMA_SOURCES = {
    "control": "The control recording",
    "before_inflation": "The time before inflation",
    "none": "None",
}


def case_report(
    analysis: Analysis, study: Recording, provenance: Mapping[str, Any], log: Sequence[LogEntry] = ()
) -> str:
    sections = [
        Section("Findings", _findings(analysis, provenance)),
        Section("Time courses", course_blocks(analysis, study)),
        Section("ECG and T wave", wave_blocks(analysis, study)),
        Section("All leads", [*lead_blocks(analysis), *_lead_table(analysis)]),
        Section("All markers", _marker_table(analysis)),
        Section("Quality", _quality(analysis, provenance)),
        Section("Corrections", _corrections(provenance, log)),
        Section("Settings", _settings(analysis.settings)),
        Section("Inputs and versions", _inputs(analysis, provenance)),
    ]
    made = provenance["created_utc"] and f"made {_utc(provenance['created_utc'])}"
    artery = " ".join(filter(None, (provenance["segment"], provenance["artery"])))
    return report.page(
        provenance["name"] or "Unnamed case",
        [section for section in sections if section.blocks],
        subtitle=" · ".join(filter(None, ("ECG Dashboard case report", artery, made))),
        simulated=provenance["simulated"] or analysis.simulated,
    )


def _findings(analysis: Analysis, provenance: Mapping[str, Any]) -> Blocks:
    shown = headlines(analysis, PC1)
    tiles = [(tile.label, tile.value + "*" * bool(tile.flags), tile.unit, tile.detail) for tile in shown]
    doubts = [f"* {tile.label}. {tile.doubt}" for tile in shown if tile.flags]
    starred = set(shown[0].flags)  # the engine repeats the flags of R_d as notes
    warnings = [f"Warning: {n.text}" for n in _notes(provenance) if n.warning and n.code not in starred]
    return [
        report.lead_in(findings.sentence(analysis)),
        report.tiles(tiles),
        report.bullets(map(report.symbols, [analysis.st_criterion.text, *warnings, *doubts])),
    ]


def _notes(provenance: Mapping[str, Any]) -> list[Note]:
    read = {role: held["notes"] for role, held in provenance["recordings"].items()}
    return [*findings.file_notes(read), *(Note(**note) for note in provenance["notes"])]


def _lead_table(analysis: Analysis) -> Blocks:
    if not has_windows(analysis):
        return ["The median of the beats.", report.table(*findings.beat_medians(analysis))]
    times = [f"time_to_r{level}_s" for level in R_THRESHOLDS]
    rows = [
        [
            lead,
            number(row.delta, 2, signed=True),
            number(row.sigma_control, 2),
            _r_text(row),
            number(row.r_control, 1),
        ]
        + [number(row[column], 0) for column in times]
        for lead in analysis.leads
        if (row := summary_row(analysis, lead, "d_w_ms")) is not None and math.isfinite(row.delta)
    ]
    header = [
        "Lead",
        "Δ d_w (ms)",
        "SD at rest (ms)",
        "R_d",
        "R_d at rest",
        *(f"R_d > {x} (s)" for x in R_THRESHOLDS),
    ]
    key = (
        f"R: {R_MEANING} Δ is that change itself. Times are when each level is first passed. "
        f"* marks a flagged R, {MISSING} no value."
    )
    return [report.table([report.symbols(name) for name in header], rows), key] if rows else []


def _marker_table(analysis: Analysis) -> Blocks:
    """Each marker in PC1: its median, which even a ten-second ECG has, and its change."""
    tables = {"windows": lead_rows(analysis.windows, PC1), "beats": lead_rows(analysis.beats, PC1)}
    rows = []
    for column, marker in MARKERS.items():
        row, values = summary_row(analysis, PC1, column), tables[marker.series][column].dropna()
        if row is None or values.empty:
            continue
        digits = SERIES[column].decimals
        numbers = number(values.median(), digits), number(row.delta, digits, signed=True), _r_text(row)
        rows.append([report.symbols(marker.label), report.symbols(marker.meaning), marker.unit, *numbers])
    return (
        [report.table(["In PC1", "Meaning", "Unit", "Median", "Δ", "R"], rows, text_columns=3)]
        if rows
        else []
    )


def _r_text(row: Any) -> str:
    return number(row.r, 1) + ("*" if findings.flags_of(row.quality) and math.isfinite(row.r) else "")


def _quality(analysis: Analysis, provenance: Mapping[str, Any]) -> Blocks:
    rows, flags = [], []
    for role in analysis.duration_s:
        windows, beats = lead_rows(analysis.windows, PC1, role), lead_rows(analysis.beats, PC1, role)
        flagged = windows.d_w_ms.notna() & (windows.quality != "ok")
        counts = len(beats), beats.normal.sum(), len(windows), flagged.sum(), windows.d_w_ms.isna().sum()
        rows.append([role.capitalize(), *counts])
        flags += [
            f"{count} of the {role}'s windows: {why}" for _, count, why in findings.flag_counts(windows)
        ]
    notes = [note.text for note in _notes(provenance) if not note.warning]
    return [
        report.table(["In PC1", "Beats", "Normal beats", "Windows", "Flagged", "Missing"], rows),
        report.bullets(map(report.symbols, flags + notes)),
    ]


def _corrections(provenance: Mapping[str, Any], log: Sequence[LogEntry]) -> Blocks:
    if not log:
        applied = [correction["text"] for correction in provenance["corrections"]]
        return [report.bullets(applied) if applied else "None. All marks are automatic."]
    standing = in_force(log)
    is_dated = provenance["created_utc"] is not None
    rows = [
        [
            entry.number,
            _utc(entry.made_at) if is_dated and entry.made_at else MISSING,
            entry.text,
            "" if entry.correction is None else "In force" if entry.number in standing else "Undone",
        ]
        for entry in log
    ]
    return [report.table(["Entry", "Made", "Change", "State"], rows, text_columns=4)]


def _settings(settings: Settings) -> Blocks:
    defaults = Settings(preset=settings.preset)
    values = [("Preset", settings.preset)]
    for group in Settings.groups().values():
        for name, parameter in group.items():
            value = getattr(settings, name)
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            mark = "" if value == getattr(defaults, name) else " †"
            values.append((parameter.label, f"{text} {parameter.unit}".strip() + mark))
    pairs = report.pairs([(report.symbols(label), text) for label, text in values], columns=3)
    return [pairs] if settings == defaults else [pairs, "† differs from the default."]


def _inputs(analysis: Analysis, provenance: Mapping[str, Any]) -> Blocks:
    items = [
        (
            role.capitalize(),
            f"{held['duration_s']:.1f} s at {held['fs_hz']:g} Hz; leads {', '.join(held['leads'])}",
        )
        for role, held in provenance["recordings"].items()
    ]
    for label, time_s in (("Inflation", analysis.inflation_s), ("Deflation", analysis.deflation_s)):
        items.append((label, "None" if time_s is None else f"{time_s:g} s into the study"))
    items.append(("Source of the SD at rest", _SIGMA_SOURCES[analysis.sigma_source]))
    items += [
        (f"{given['file'] or 'File'} ({given['recording']})", f"SHA-256 {given['sha256']}")
        for given in provenance["inputs"]
    ]
    items += [
        ("The result's numbers", f"SHA-256 {provenance['numbers_sha256']}"),
        ("Engine", provenance["engine"]),
        ("Versions", ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())),
    ]
    return [report.pairs(items)]


def _utc(iso_time: str) -> str:
    return f"{iso_time[:16].replace('T', ' ')} UTC"
