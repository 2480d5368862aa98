"""Write a simulated case, or a cohort of them, as WFDB records."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.errors import InputError
from ecg_dashboard.commands import options

if TYPE_CHECKING:
    from core.simulation.cohort import CohortPatient

HELP = "Write a simulated occlusion and its control, or a simulated cohort, as WFDB records."

MOST_PATIENTS = 999
_TIME_FLAGS = {
    "before": "time before inflation (default: 30 s)",
    "occlusion": "length of the occlusion (default: 180 s; in a cohort, drawn from 100 to 300 s)",
    "after": "time after deflation (default: 90 s; in a cohort, 60 s)",
    "control": "length of a control (default: 300 s)",
}
_CASE_FLAGS = ("artery", "severity", "noise")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="draws the patient (default: 0)")
    case = parser.add_argument_group("one case")
    case.add_argument("--artery", metavar="NAME", help="LAD (default), RCA or LCX")
    case.add_argument("--severity", type=options.number, metavar="X", help="0 to 2; 1 (default) is typical")
    case.add_argument("--noise", type=options.number, metavar="X", help="0 to 10; 1 (default) is typical")
    cohort = parser.add_argument_group("a cohort")
    cohort.add_argument("--patients", type=int, metavar="N", help="write N varied patients and manifest.csv")
    times = parser.add_argument_group("durations")
    for name, meaning in _TIME_FLAGS.items():
        times.add_argument(f"--{name}-s", type=options.seconds, metavar="S", help=meaning)


def run(args: argparse.Namespace) -> None:
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"{args.out} is a file. Give a folder as --out.")
    times = _given(args, *(f"{name}_s" for name in _TIME_FLAGS))
    if args.patients is None:
        _write_case(args, times)
    else:
        _write_cohort(args, times)


def _write_case(args: argparse.Namespace, times: dict[str, float]) -> None:
    from core.simulation import records, simulate_case

    with options.progress_bar() as progress:
        progress("Simulating", 0.0)
        case = simulate_case(seed=args.seed, **_given(args, *_CASE_FLAGS, *times))
        progress("Writing", 0.5)
        records.write_case(args.out, case)
    balloon = f"inflation at {case.inflation_s:g} s, deflation at {case.deflation_s:g} s"
    print(f"Simulated {case.description}: {balloon}.")
    print(f"Wrote {args.out / 'study.hea'} and {args.out / 'control.hea'}.")


def _write_cohort(args: argparse.Namespace, times: dict[str, float]) -> None:
    if clashing := list(_given(args, *_CASE_FLAGS)):
        raise InputError(
            f"A cohort draws each patient's {clashing[0]}. Leave out --{clashing[0]} or --patients."
        )
    if not 1 <= args.patients <= MOST_PATIENTS:
        raise InputError(f"--patients is {args.patients}; give a number from 1 to {MOST_PATIENTS}.")
    from core.simulation import cohort, records

    with options.progress_bar() as progress:

        def patients() -> Iterator["CohortPatient"]:
            for index in range(args.patients):
                progress(f"Patient {index + 1} of {args.patients}", index / args.patients)
                yield cohort.simulate_patient(index, args.seed, **times)

        manifest = records.write_cohort(args.out, patients())
    print(f"Wrote a simulated cohort of {args.patients}, listed in {manifest}.")


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}
