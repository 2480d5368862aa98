"""Reports: one HTML file that opens offline and prints on A4."""

from ecg_dashboard.report.case import case_report

__all__ = ["case_report"]
