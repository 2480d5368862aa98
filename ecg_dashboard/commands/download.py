"""`ecg-dashboard download`: fetch a public database."""

import argparse
from pathlib import Path

from ecg_dashboard.cohort import staffiii_layout as layout

HELP = "Fetch the STAFF III database from PhysioNet. Run it again to resume."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("database", type=str.lower, choices=["staffiii"], help="the database to fetch")
    parser.add_argument(
        "--patients", metavar="LIST", help="numbers and ranges, such as 1-10,13 (default: all)"
    )
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="folder to fill")
    parser.add_argument(
        "--base-url",
        metavar="URL",
        help=f"where the database is (default: ${layout.URL_VARIABLE}, else {layout.PHYSIONET_URL})",
    )


def run(args: argparse.Namespace) -> None:
    patients = layout.parse_patients(args.patients)

    from ecg_dashboard.cohort.download import download_staffiii
    from ecg_dashboard.commands.long_progress import long_progress

    with long_progress() as progress:
        found = download_staffiii(args.out.expanduser(), patients, url=args.base_url, progress=progress)
    print(f"{args.out} holds patients {layout.format_patients(found)}. Every file matches its checksum.")
    if absent := set(patients or ()) - set(found):
        print(f"The database has no recordings of: {layout.format_patients(absent)}.")
    print(layout.CREDIT)
