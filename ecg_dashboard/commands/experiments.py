"""Run the heart model's four experiments and the noise study."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import InputError
from ecg_dashboard.commands import options

if TYPE_CHECKING:
    import pandas as pd

    from core.arrays import FloatArray

HELP = "Run the four model experiments and the noise study, beside the published outcomes."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="gives the noise study its T wave (default: the model's)"
    )
    parser.add_argument("--only", choices=("model", "noise"), help="run one of the two parts")
    parser.add_argument(
        "--repeats", type=int, default=50, metavar="N", help="of each noise level (default: 50)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the noise (default: 0)")
    parser.add_argument("--out", type=Path, metavar="DIR", help="also write experiments.csv and noise.csv")
    options.add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    from core.simulation.experiments import run_experiments
    from core.simulation.noise_study import noise_study
    from ecg_dashboard.exports.tables import labelled, write_csv

    if args.only == "model" and args.file:
        raise InputError("The model experiments use no recording. Leave out FILE or --only model.")
    if args.out and args.out.exists() and not args.out.is_dir():
        raise InputError(f"{args.out} is a file. Give a folder as --out.")
    tables, texts = {}, []
    if args.only != "noise":
        tables["experiments.csv"] = table = run_experiments()
        texts.append(_experiments_text(table))
    if args.only != "model":
        t_wave_mv = _t_wave(args)
        with options.progress_bar() as progress:
            table = noise_study(t_wave_mv, repeats=args.repeats, seed=args.seed, progress=progress)
        tables["noise.csv"] = table
        texts.append(_noise_text(table, Path(args.file).name if args.file else "the model", args.repeats))
    print("\n\n".join(texts))
    if args.out:
        args.out.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            write_csv(labelled(table, simulated=True), args.out / name)


def _t_wave(args: argparse.Namespace) -> "FloatArray":
    from core.simulation.noise_study import model_t_wave, reference_t_wave

    if args.file is None:
        return model_t_wave()
    from core.analysis import analyze

    recording = options.read_with_flags(args.file, args).recording
    with options.progress_bar() as progress:
        return reference_t_wave(analyze(recording, progress=progress))


def _experiments_text(table: "pd.DataFrame") -> str:
    from core.simulation.experiments import EXPERIMENTS

    parts = []
    for experiment in EXPERIMENTS:
        rows = table[table.experiment == experiment.name].drop(columns="experiment")
        numbers = rows.to_string(index=False, float_format="{:z.2f}".format)
        parts.append(f"Simulated: {experiment.title}\nPublished: {experiment.published}\n{numbers}")
    return "\n\n".join(parts)


def _noise_text(table: "pd.DataFrame", source: str, repeats: int) -> str:
    from core.simulation.noise_study import PUBLISHED_ERROR_PCT, PUBLISHED_SNR_DB, WHY_MISSED

    errors = table.pivot_table("error_pct", ["variation", "snr_db"], "marker", sort=False).reset_index()
    misses = table[(table.snr_db == PUBLISHED_SNR_DB) & (table.error_pct >= PUBLISHED_ERROR_PCT)]
    missed = ", ".join(f"{row.marker} ({row.variation} variation)" for row in misses.itertuples())
    return (
        f"Simulated: noise study on a T wave of {source}. Error in %, mean of {repeats}\n"
        f"Published: under {PUBLISHED_ERROR_PCT} % at {PUBLISHED_SNR_DB} dB for all four markers. "
        + (f"Here: not for {missed}.\n{WHY_MISSED}\n" if missed else "Here: the same.\n")
        + errors.to_string(index=False, float_format="{:.1f}".format)
    )
