"""The work of `ecg-dashboard analyze`, apart from its flags so that `--help` loads no engine."""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from core.errors import InputError
from core.io.reading import WARNING_PREFIX, excerpt
from core.io.values import quoted
from core.results import Analysis
from core.settings import Settings
from ecg_dashboard import __version__
from ecg_dashboard.commands import options
from ecg_dashboard.exports.case_files import TABLES, CaseFiles
from ecg_dashboard.exports.provenance import SIMULATED_NOTICE, numbers_digest
from ecg_dashboard.typed_settings import with_typed
from ecg_dashboard.workspace.archive import SUFFIX, Archive, is_archive, read_archive
from ecg_dashboard.workspace.case import LONGEST_NAME
from ecg_dashboard.workspace.portable import UNNAMED, PortableCase, input_files

_FIXED_BY_ARCHIVE = ("control", "inflation", "deflation", "span", "control_span")
_READING_FLAGS = ("fs", "units", "leads", "channels", "part")
_OPTIONAL_FILES = {"report.html", "results.xlsx", f"case{SUFFIX}"} | {
    f"{role}.{kind}" for role in ("study", "control") for kind in ("beats", "marks")
}


def analyze_to_folder(args: argparse.Namespace) -> None:
    """Nothing is written, and no warning printed, until all input has proved usable."""
    out = args.out.expanduser()
    _check_folder(out)
    settings = _chosen_settings(args, Settings())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        archive = _archive(args, Path(scratch)) if is_archive(args.file.expanduser()) else None
        if archive:
            case = replace(archive.case, settings=_chosen_settings(args, archive.case.settings))
        else:
            case = replace(_read_case(args), settings=settings)
        case = replace(case, name=_printable(args.name)) if args.name else case
        if args.archive and not 0 < len((case.name or UNNAMED).strip()) <= LONGEST_NAME:
            raise InputError(
                f"An archive needs a name of 1 to {LONGEST_NAME} characters. Give another --name."
            )
        with options.progress_bar() as progress:
            analysis = case.analyze(progress)
        files = CaseFiles(case, analysis)
        written = _write(files.without_names() if args.no_names else files, args, out)
        for warning in (*_warnings(case, analysis), *_leftovers(out, written)):
            print(f"Warning: {warning}", file=sys.stderr)
        if archive and case.settings == archive.case.settings:
            _say_whether_reproduced(archive, analysis)
    print(*_headline(analysis), f"Wrote {', '.join(written)} to {out}", sep="\n")


def _check_folder(out: Path) -> None:
    nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Give --out a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to. Give --out another folder.")


def _archive(args: argparse.Namespace, scratch: Path) -> Archive:
    for name in (*_FIXED_BY_ARCHIVE, *_READING_FLAGS):
        if getattr(args, name) is not None:
            raise InputError(
                f"{args.file.name} is a case archive, which holds its own recordings and times. "
                f"Leave out --{name.replace('_', '-')}."
            )
    return read_archive(args.file.expanduser(), scratch)


def _read_case(args: argparse.Namespace) -> PortableCase:
    study = options.read_with_flags(args.file, args, warn=False)
    control = study if args.control_span else None
    if args.control:
        control = options.read_with_flags(args.control, args, warn=False)
    inputs = input_files("study", study.checksums)
    return PortableCase(
        name=_printable(study.recording.name),
        study=excerpt(study.recording, args.span),
        control=excerpt(control.recording, args.control_span) if control else None,
        inflation_s=_within_span("Inflation", args.inflation, args.span),
        deflation_s=_within_span("Deflation", args.deflation, args.span),
        inputs=(*inputs, *(input_files("control", control.checksums) if control else ())),
    )


def _printable(text: str) -> str:
    """A terminal may hand over bytes that are no text."""
    return text.encode(errors="replace").decode()


def _within_span(event: str, time_s: float | None, span_s: tuple[float, float] | None) -> float | None:
    if time_s is None or span_s is None:
        return time_s
    if not span_s[0] <= time_s <= span_s[1]:
        raise InputError(
            f"{event} at {time_s:g} s lies outside the span {span_s[0]:g} to {span_s[1]:g} s. "
            "Give its time from the start of the file, or widen --span."
        )
    return time_s - span_s[0]


def _chosen_settings(args: argparse.Namespace, base: Settings) -> Settings:
    typed = {"preset": args.preset} if args.preset else {}
    for assignment in args.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {quoted(assignment)} gives no value. Write it as in --set window_s=20.")
        typed[name.strip().replace("-", "_")] = value
    return with_typed(_saved_settings(args.settings.expanduser()) if args.settings else base, typed)


def _saved_settings(path: Path) -> Settings:
    try:
        values = json.loads(path.read_bytes())
        return Settings.from_dict(dict(values.get("settings", values)))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f'{path.name} holds no settings. Give JSON such as {{"window_s": 20}}, or a provenance.json.'
        ) from None


def _write(files: CaseFiles, args: argparse.Namespace, out: Path) -> list[str]:
    optional = [
        (args.report, files.write_report),
        (args.xlsx, files.write_workbook),
        (args.annotations, files.write_annotations),
        (args.archive, files.write_archive),
    ]
    writers: list[Callable[[Path], None]] = [partial(files.write_table, name=name) for name in TABLES]
    writers += [files.write_provenance, *(writer for is_wanted, writer in optional if is_wanted)]
    with _staging(out) as folder, options.progress_bar() as progress:
        for done, writer in enumerate(writers):
            progress("Writing", done / len(writers))
            writer(folder)
        written = sorted(path.name for path in folder.iterdir())
        for name in written:
            _check_replaceable(out / name, [path.expanduser() for path in (args.file, args.control) if path])
        return written


def _check_replaceable(target: Path, inputs: list[Path]) -> None:
    if target.is_dir():
        raise InputError(f"{target} is a folder, where a file must go. Give --out another folder.")
    if target.exists() and any(path.exists() and path.samefile(target) for path in inputs):
        raise InputError(f"{target} is an input, which a result would replace. Give --out another folder.")


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A folder whose files move into `out` once all of them are whole."""
    is_new = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=out) as name:
            yield Path(name)
            for path in list(Path(name).iterdir()):
                path.replace(out / path.name)
    finally:
        if is_new and not any(out.iterdir()):
            out.rmdir()


def _warnings(case: PortableCase, analysis: Analysis) -> list[str]:
    about_files = [
        f"{role.capitalize()}: {note.removeprefix(WARNING_PREFIX)}"
        for role, recording in case.recordings.items()
        for note in recording.notes
        if note.startswith(WARNING_PREFIX)
    ]
    return list(dict.fromkeys([*about_files, *(note.text for note in analysis.notes if note.warning)]))


def _leftovers(out: Path, written: list[str]) -> list[str]:
    stale = sorted(name for name in _OPTIONAL_FILES - set(written) if (out / name).exists())
    return [f"From an earlier run, and not brought up to date: {', '.join(stale)}."] if stale else []


def _say_whether_reproduced(archive: Archive, analysis: Analysis) -> None:
    if numbers_digest(analysis) == archive.numbers_sha256:
        print("Reproduced the archive's numbers exactly.")
        return
    print(
        f"Warning: The numbers differ from those that ecg-dashboard {quoted(archive.version)} gave when it "
        f"wrote this archive. This is {__version__}; another version or processor can change them.",
        file=sys.stderr,
    )


def _headline(analysis: Analysis) -> list[str]:
    lines = [SIMULATED_NOTICE] if analysis.simulated else []
    summary = analysis.summary
    for row in summary[(summary.lead == "PC1") & (summary.marker == "d_w_ms")].itertuples():
        found = f"R_d {row.r:.1f} (change in d_w {row.delta:+.2f} ms, SD at rest {row.sigma_control:.2f} ms)"
        lines.append(f"PC1: no R_d. {row.reason}" if row.reason else f"PC1: {found}")
    return lines
