"""A STAFF III folder as a cohort: each patient's first inflation, paired with a resting control."""

from collections.abc import Collection, Iterable
from pathlib import Path

from core.errors import InputError
from ecg_dashboard.cohort.sources import CohortSource, PatientSource
from ecg_dashboard.cohort.staffiii_layout import (
    ABSENT_PATIENTS,
    BASELINES,
    REVERSED_LEAD_PATIENTS,
    SELECTION_NAME,
    SHEET_NAME,
    format_patients,
    parse_patients,
)
from ecg_dashboard.cohort.staffiii_sheet import SheetPatient, read_sheet


def read_staffiii(folder: Path, baseline: str = "room", only: Collection[int] | None = None) -> CohortSource:
    """`baseline` is the control to prefer; a patient who lacks it gets the other."""
    if baseline not in BASELINES:
        raise InputError(f"The baseline is {baseline!r}; choose one of {', '.join(BASELINES)}.")
    folder = folder.resolve()
    rows, notes = read_sheet(folder / SHEET_NAME)
    data = folder / "data" if (folder / "data").is_dir() else folder
    on_disk = {int(path.name[:3]) for path in data.glob("[0-9][0-9][0-9][a-z].*")}
    listed = {row.number for row in rows}
    if unknown := set(only or ()) - listed - ABSENT_PATIENTS:
        raise InputError(f"{SHEET_NAME} lists no patient {format_patients(unknown)}. Choose among its rows.")
    absent = (listed & ABSENT_PATIENTS) - on_disk
    expected = listed | on_disk if only is None else set(only)
    wanted = (expected if only is not None else on_disk | (_downloaded(folder) or listed)) - absent
    if not wanted & on_disk:
        raise InputError(
            f"{data} holds no records{' of these patients' * (only is not None)}, such as 001a.hea. "
            "Fetch them with `ecg-dashboard download staffiii`."
        )
    patients = [_patient(row, data, baseline, on_disk) for row in rows if row.number in wanted]
    patients += [_unlisted(number) for number in sorted(wanted & on_disk - listed)]
    name = "STAFF III" if only is None else f"STAFF III, patients {format_patients(only)}"
    notes += _notes(baseline, absent & expected, expected - wanted - absent, rows, wanted)
    name += ", cath lab baseline" * (baseline != "room")
    return CohortSource(name, "staffiii", f"{folder}\n{name}", patients, notes)


def _downloaded(folder: Path) -> set[int]:
    """The patients that a partial download asked for; empty for any other folder."""
    path = folder / SELECTION_NAME
    return set(parse_patients(path.read_text(errors="replace")) or ()) if path.exists() else set()


def _notes(
    baseline: str, absent: set[int], not_fetched: set[int], rows: Iterable[SheetPatient], wanted: set[int]
) -> list[str]:
    other = next(label for name, label in BASELINES.items() if name != baseline)
    notes = [f"Each first inflation is paired with the {BASELINES[baseline]}, else with the {other}."]
    if absent:
        notes.append(
            f"Not counted, because the database has no recordings of them: {format_patients(absent)}."
        )
    if not_fetched:
        notes.append(f"Not counted, because they were not downloaded: {format_patients(not_fetched)}.")
    odd = [row.oddities[0] for row in rows if row.oddities and row.number in wanted]
    return notes + [f"The sheet differs from its layout, in a cell that is not used: {cell}" for cell in odd]


def _patient(row: SheetPatient, data: Path, baseline: str, on_disk: set[int]) -> PatientSource:
    room = [row.room] if row.room else []
    # The second control comes from the other place where there is one, as the two were hours apart.
    controls = [*room, *row.cath_lab] if baseline == "room" else [*row.cath_lab[:1], *room, *row.cath_lab[1:]]
    control, control2 = [*(str(data / f"{name}.hea") for name in controls), None, None][:2]
    warnings = [f"The sheet differs from its layout in {cell} It counts as unknown." for cell in row.doubts]
    if row.number in REVERSED_LEAD_PATIENTS:
        warnings.append("The database says that leads may be reversed in this patient.")
    if controls and not (row.room if baseline == "room" else row.cath_lab):
        warnings.append(f"There is no {BASELINES[baseline]}; the control is {controls[0]}.")
    return PatientSource(
        str(row.number),
        f"STAFF III patient {row.number}",
        recording=str(data / f"{row.record}.hea") if row.record else "",
        control=control,
        control2=control2,
        inflation_s=row.inflation_s,
        deflation_s=row.deflation_s,
        events_first=True,
        contrast_s=row.contrast_s,
        artery=row.artery,
        segment=row.segment,
        sex=row.sex,
        age=row.age,
        prior_mi=row.prior_mi,
        warnings=warnings,
        problem=_problem(row, on_disk),
    )


def _problem(row: SheetPatient, on_disk: set[int]) -> str:
    if row.faults:
        return f"The sheet differs from its layout in {row.faults[0]}"
    if row.number not in on_disk:
        return "The folder holds no file of this patient. Download them, or choose patients with --patients."
    return "" if row.record else "The sheet names no record for the first inflation, in column G."


def _unlisted(number: int) -> PatientSource:
    problem = "The folder holds records of this patient, but the sheet has no row for them."
    return PatientSource(str(number), f"STAFF III patient {number}", problem=problem)
