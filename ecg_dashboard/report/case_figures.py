"""The figures of a case's report, each with its caption. Those with nothing to show are left out."""

from markupsafe import Markup

from core.recording import Recording
from core.results import Analysis
from core.signal.leads import PC1
from ecg_dashboard import findings
from ecg_dashboard.figures.heatmap import heatmap_figure
from ecg_dashboard.figures.lead_sheet import lead_sheet_figure
from ecg_dashboard.figures.overlay import fan_figure, gamma_figure, overlay_figure
from ecg_dashboard.figures.series import SERIES, lead_rows
from ecg_dashboard.figures.strip import still_strips
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.report import page as report
from ecg_dashboard.timeline import has_windows, last_occluded_s, origin_name

_STRIP_S = 3.0
_SHEET_PX = 340


def course_blocks(analysis: Analysis, study: Recording) -> list[Markup]:
    tables = lead_rows(analysis.windows, PC1), lead_rows(analysis.beats, PC1)
    columns = [
        column
        for column in ("d_w_ms", "r_d", "st_mv", "tpe_ms")
        if any(column in table and table[column].notna().any() for table in tables)
    ]
    if not columns:
        return []
    contrast_s = [event.time_s for event in study.events if event.kind == "contrast"]
    figure = time_course_figure(analysis, PC1, columns, contrast_s=contrast_s, follows_cursor=False)
    meanings = " ".join(
        f"{SERIES[column].label}: {SERIES[column].marker.meaning}" for column in columns if column != "r_d"
    )
    caption = f"In PC1, the combination of all leads that shows the T wave best. {meanings}"
    return [report.figure(figure, caption, 70 + 110 * len(columns))]


def wave_blocks(analysis: Analysis, study: Recording) -> list[Markup]:
    """The reference window against the last measured one of the occlusion."""
    leads = findings.telling_leads(analysis, PC1)
    measured = lead_rows(analysis.windows, PC1).dropna(subset="d_w_ms")
    reference_s = measured.time_s[measured.is_reference]
    last_s = measured.time_s[measured.time_s <= last_occluded_s(analysis)].max()
    if reference_s.empty or not last_s > reference_s.iloc[0]:
        span_s = min(study.duration_s, 10.0)
        strip = report.figure(still_strips(study, analysis, leads, [0], span_s)[0], "The filtered ECG.", 260)
        if has_windows(analysis):
            return [strip]
        return [report.figure(lead_sheet_figure(study, analysis), "The median beats.", _SHEET_PX), strip]
    centres_s = [reference_s.iloc[0], last_s]
    strips = still_strips(study, analysis, leads, [time_s - _STRIP_S / 2 for time_s in centres_s], _STRIP_S)
    late = f"{findings.duration_text(last_s - (analysis.inflation_s or 0))} after {origin_name(analysis)}"
    d_w = findings.window_measures(measured[measured.time_s == last_s].iloc[0])
    sheet = lead_sheet_figure(study, analysis, at_s=last_s)
    return [
        report.figure(sheet, f"The median beats in the reference window, and {late}.", _SHEET_PX),
        report.figure(strips[0], "The filtered ECG in the reference window.", 220, share=0.5),
        report.figure(strips[1], f"The same leads at the same gain, {late}.", 220, share=0.5),
        report.figure(
            overlay_figure(analysis, PC1, at_s=last_s), f"T peak to end in PC1, {late}.", 230, share=0.38
        ),
        report.figure(gamma_figure(analysis, PC1, at_s=last_s), f"The warp: d_w is {d_w}.", 230, share=0.3),
        report.figure(
            fan_figure(analysis, PC1, follows_cursor=False), "The windows, by time.", 230, share=0.32
        ),
    ]


def lead_blocks(analysis: Analysis) -> list[Markup]:
    study = analysis.windows[analysis.windows.recording == "study"]
    height = max(120, 46 + 13 * len(analysis.leads))
    return [
        report.figure(
            heatmap_figure(analysis, column, follows_cursor=False),
            f"{SERIES[column].label} in each lead. {key}",
            height,
        )
        for column, key in (
            ("d_w_ms", "A dot or line marks flagged windows."),
            ("st_change_mv", ""),
        )
        if study[column].notna().any()
    ]
