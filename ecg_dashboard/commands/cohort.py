"""`ecg-dashboard cohort`: a whole study from a STAFF III folder or a manifest."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import InputError
from ecg_dashboard import environment
from ecg_dashboard.cohort.staffiii_layout import BASELINES, parse_patients
from ecg_dashboard.commands.long_progress import long_progress

if TYPE_CHECKING:
    from ecg_dashboard.cohort.results import Results
    from ecg_dashboard.cohort.sources import CohortSource

HELP = "Analyze every patient of a STAFF III folder or a manifest. Run it again to resume."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SOURCE", type=Path, help="a STAFF III folder, or a CSV or XLSX manifest"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="folder for the tables and report"
    )
    parser.add_argument(
        "--preset",
        choices=["robust", "published"],
        help="set this preset in every patient's case (default: each keeps its own; robust for a new one)",
    )
    parser.add_argument("--jobs", metavar="N", type=int, help="patients at a time (default: one per core)")
    parser.add_argument(
        "--workspace",
        metavar="DIR",
        help=f"where cases, corrections and results are kept (default: ${environment.WORKSPACE}, "
        "else your data folder)",
    )
    staffiii = parser.add_argument_group("STAFF III only")
    staffiii.add_argument("--baseline", choices=list(BASELINES), help="the control to prefer (default: room)")
    staffiii.add_argument(
        "--patients", metavar="LIST", help="numbers and ranges, such as 1-10,13 (default: all)"
    )


def run(args: argparse.Namespace) -> None:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}. Give 1 or more.")
    from ecg_dashboard.cohort.finding import read_source, save_source
    from ecg_dashboard.cohort.run import run_cohort
    from ecg_dashboard.workspace import Workspace, default_workspace

    source = read_source(
        args.source, baseline=args.baseline or "room", patients=parse_patients(args.patients)
    )
    if source.kind != "staffiii" and (args.baseline or args.patients):
        raise InputError(f"{args.source} is a manifest: --baseline and --patients are for STAFF III only.")
    out = args.out.expanduser()
    _check_out(out)
    workspace = Workspace(args.workspace) if args.workspace else default_workspace()
    cohort = save_source(workspace, source, afresh=True)
    with long_progress() as progress:
        run_cohort(workspace, cohort.id, progress, processes=args.jobs, preset=args.preset)
        progress("Writing the tables and the report", 1.0)
        from ecg_dashboard.cohort.report import write_files
        from ecg_dashboard.cohort.results import cohort_results

        results = cohort_results(workspace, cohort.id)
        _spare_manifest(Path(source.origin), [out / f"{name}.csv" for name in results.tables])
        write_files(results, out)
    _tell(source, results, out)


def _check_out(out: Path) -> None:
    """Before the run, not after an hour of it."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Name a folder as --out.")
    out.mkdir(parents=True, exist_ok=True)


def _spare_manifest(manifest: Path, outputs: list[Path]) -> None:
    if any(path.exists() and manifest.exists() and path.samefile(manifest) for path in outputs):
        raise InputError(
            f"The results would overwrite the manifest {manifest.name}. Choose another folder as --out; "
            "the analyses are kept."
        )


def _tell(source: "CohortSource", results: "Results", out: Path) -> None:
    patients = results.tables["patients"]
    failed = patients[patients["status"] == "failed"]
    if len(failed) == len(patients):
        first = failed.iloc[0]
        raise InputError(
            f"No patient could be analyzed. {first['id']}: {first['reason']} "
            f"{out / 'patients.csv'} has every reason."
        )
    for row in patients[patients["reason"] != ""].itertuples():
        print(
            f"{row.id} {'failed' if row.status == 'failed' else 'has no R_d'}: {row.reason}", file=sys.stderr
        )
    for patient in source.patients:
        for warning in patient.warnings:
            print(f"Warning: {patient.id}: {warning}", file=sys.stderr)
    for warning in results.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for note in results.cohort.notes:
        print(note)
    kind = "simulated patients" if results.simulated else "patients"
    print(
        f"Analyzed {len(patients) - len(failed)} of {len(patients)} {kind}, with the preset {results.preset}."
    )
    print(f"Wrote {out / 'report.html'} and {len(results.tables)} tables beside it.")
