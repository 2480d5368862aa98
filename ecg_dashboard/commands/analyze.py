"""`ecg-dashboard analyze`: one case from its files, or from its archive, to tables and a report."""

import argparse
from pathlib import Path

from ecg_dashboard.commands import options

HELP = "Analyze a recording, or reproduce a case archive, and write its tables"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the study recording, or a case archive")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write to")
    _add_case_flags(parser)
    options.add_reading_flags(parser)
    _add_settings_flags(parser)
    _add_output_flags(parser)


def run(args: argparse.Namespace) -> None:
    from ecg_dashboard.commands.analyze_run import analyze_to_folder

    analyze_to_folder(args)


def _add_case_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the case (times such as 90 or 1:30, from the start of the file)")
    group.add_argument("--control", type=Path, metavar="FILE", help="a recording of the same patient at rest")
    for event in ("inflation", "deflation"):
        group.add_argument(f"--{event}", type=options.seconds, metavar="S", help="default: the file's event")
    group.add_argument(
        "--span",
        type=options.span,
        metavar="A-B",
        help="analyze only this part of FILE; times in the tables then count from A",
    )
    group.add_argument(
        "--control-span",
        type=options.span,
        metavar="A-B",
        help="the part of the control to use or, without --control, the part of FILE that is its control",
    )
    group.add_argument("--name", metavar="TEXT", help="the case's name (default: the file's)")


def _add_settings_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--preset", metavar="NAME", help="robust (the default) or published")
    group.add_argument(
        "--settings", type=Path, metavar="FILE", help="a JSON file of settings, or an earlier provenance.json"
    )
    group.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="one setting; may be repeated"
    )


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("besides windows.csv, beats.csv, summary.csv and provenance.json")
    group.add_argument("--report", action="store_true", help="write report.html")
    group.add_argument("--xlsx", action="store_true", help="write results.xlsx")
    group.add_argument("--annotations", action="store_true", help="write beats and marks as WFDB annotations")
    group.add_argument(
        "--archive", action="store_true", help="write case.ecgcase, which the dashboard imports"
    )
    group.add_argument("--no-names", action="store_true", help="leave names and dates out of every file")
