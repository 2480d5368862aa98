"""Fetch STAFF III, or some of its patients: resumable, retried, and checked against its checksums."""

import os
import re
import time
from collections.abc import Callable, Collection
from pathlib import Path

import requests
from filelock import FileLock

from core.errors import InputError
from core.io.reading import file_sha256
from ecg_dashboard.cohort.staffiii_layout import (
    ABSENT_PATIENTS,
    SELECTION_NAME,
    SHEET_NAME,
    base_url,
    format_patients,
    parse_patients,
)

Progress = Callable[[str, float], None]

CHECKSUMS_NAME = "SHA256SUMS.txt"
ATTEMPTS = 4
FIRST_PAUSE_S = 0.5
_TIMEOUT_S = (10, 60)
_CHUNK_BYTES = 2**16
_CHECKSUM_LINE = re.compile(r"([0-9a-fA-F]{64})\s+\*?(?:\./)?(.+)")
# Only names of this form are ever written, whatever the list holds.
_RECORD_FILE = re.compile(r"data/([0-9]{3})[a-z]+\.(?:hea|dat|event)")


class _Passing(Exception):
    """A fault that another attempt may not meet. Its text completes "The download stopped: ..."."""


def download_staffiii(
    folder: Path,
    patients: Collection[int] | None = None,
    *,
    url: str | None = None,
    progress: Progress = lambda stage, fraction: None,
) -> list[int]:
    """Fill `folder` with the sheet and the patients' records. Returns the patients whose files it holds."""
    root = base_url(url)
    with requests.Session() as session:
        # Byte ranges of a compressed answer would not be those of the file.
        session.headers["Accept-Encoding"] = "identity"
        progress("Reading the list of files", 0.0)
        listing = _fetch_listing(session, root)
        checksums = _parse_checksums(listing, root)
        names, found = _choose_files(checksums, patients)
        (folder / "data").mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".download.lock"):
            (folder / CHECKSUMS_NAME).write_bytes(listing)
            _record_selection(folder / SELECTION_NAME, found)
            _fetch_files(session, root, folder, {name: checksums[name] for name in names}, progress)
    return found


def _record_selection(path: Path, patients: Collection[int]) -> None:
    earlier = parse_patients(path.read_text(errors="replace")) if path.exists() else None
    path.write_text(format_patients([*patients, *(earlier or ())]) + "\n")


def _fetch_listing(session: requests.Session, root: str) -> bytes:
    for attempt in range(ATTEMPTS):
        try:
            with session.get(root + CHECKSUMS_NAME, timeout=_TIMEOUT_S) as response:
                _check_status(response, root + CHECKSUMS_NAME)
                return response.content
        except (requests.RequestException, _Passing) as error:
            cause = _cause(error)
            _pause(attempt)
    raise InputError(
        f"Could not reach {root}: {cause}. This computer may be offline. Try again later, or get the "
        "database on another computer, copy its folder here and import it on the Cohort screen or with "
        "`ecg-dashboard cohort FOLDER --out DIR`."
    )


def _parse_checksums(listing: bytes, root: str) -> dict[str, str]:
    lines = (_CHECKSUM_LINE.fullmatch(line.strip()) for line in listing.decode(errors="replace").splitlines())
    checksums = {line[2]: line[1].lower() for line in lines if line}
    if SHEET_NAME not in checksums or not any(map(_RECORD_FILE.fullmatch, checksums)):
        raise InputError(
            f"{root}{CHECKSUMS_NAME} does not list the files of STAFF III. Check the address, and whether "
            "the network wants a login first."
        )
    return checksums


def _choose_files(checksums: dict[str, str], patients: Collection[int] | None) -> tuple[list[str], list[int]]:
    owners = {name: int(match[1]) for name in checksums if (match := _RECORD_FILE.fullmatch(name))}
    listed = set(owners.values())
    wanted = listed if patients is None else set(patients)
    if unknown := sorted(wanted - listed - ABSENT_PATIENTS):
        raise InputError(
            f"STAFF III has no patient {unknown[0]}. Its patients run from {min(listed)} to {max(listed)}."
        )
    if not wanted & listed:
        numbers = ", ".join(map(str, sorted(wanted)))
        raise InputError(f"STAFF III has no recordings of patient {numbers}. Choose other patients.")
    shared = [name for name in (SHEET_NAME, "RECORDS") if name in checksums]
    return shared + sorted(name for name in owners if owners[name] in wanted), sorted(wanted & listed)


def _fetch_files(
    session: requests.Session, root: str, folder: Path, checksums: dict[str, str], progress: Progress
) -> None:
    """Fetch every file. One that is damaged or absent on the server does not hold up the others."""
    weights = {name: 1.0 if name.endswith(".dat") else 0.02 for name in checksums}
    total, done = sum(weights.values()), 0.0
    refusals = []
    for name, checksum in checksums.items():

        def report(fraction: float, name: str = name, done: float = done) -> None:
            progress(f"Fetching {name}", (done + fraction * weights[name]) / total)

        report(0.0)
        if refusal := _fetch_file(session, root + name, folder / name, checksum, report):
            refusals.append(f"{name} {refusal}")
        done += weights[name]
    if refusals:
        more = f" (and {len(refusals) - 3} more)" if len(refusals) > 3 else ""
        raise InputError(
            f"{'; '.join(refusals[:3])}{more}. The other files are complete. Download again later; "
            "only what is missing will be fetched."
        )
    progress("Checked every file", 1.0)


def _fetch_file(
    session: requests.Session, url: str, path: Path, checksum: str, report: Callable[[float], None]
) -> str | None:
    """Leave the verified file at `path`, or return why the server's copy cannot be had."""
    if path.exists() and file_sha256(path) == checksum:
        return None
    path.unlink(missing_ok=True)
    partial = path.with_name(path.name + ".part")
    failures, furthest = 0, _size(partial)
    while True:
        try:
            _fetch_rest(session, url, partial, report)
            if file_sha256(partial) == checksum:
                os.replace(partial, path)
                return None
            partial.unlink()
            if failures == ATTEMPTS - 1:
                return f"does not match its checksum in {CHECKSUMS_NAME} and was discarded"
        except InputError:
            return "is not available on the server"
        except (requests.RequestException, _Passing) as error:
            if _size(partial) > furthest:  # a poor line that still delivers is worth waiting for
                furthest = _size(partial)
                continue
            if failures == ATTEMPTS - 1:
                raise InputError(
                    f"The download stopped at {path.name}: {_cause(error)}. This computer may be offline. "
                    "Download again to go on from there."
                ) from None
        _pause(failures)
        failures += 1


def _fetch_rest(session: requests.Session, url: str, partial: Path, report: Callable[[float], None]) -> None:
    held = _size(partial)
    headers = {"Range": f"bytes={held}-"} if held else {}
    with session.get(url, headers=headers, stream=True, timeout=_TIMEOUT_S) as response:
        if held and response.status_code == 416:  # nothing is left to send; the checksum decides
            return
        _check_status(response, url)
        if response.status_code != 206:
            held = 0
        length = response.headers.get("Content-Length", "")
        expected = held + int(length) if length.isdecimal() else 0
        with partial.open("ab" if held else "wb") as file:
            for chunk in response.iter_content(_CHUNK_BYTES):
                held += file.write(chunk)
                report(min(held / expected, 1.0) if expected else 0.0)


def _check_status(response: requests.Response, url: str) -> None:
    status = response.status_code
    if status >= 500 or status in (408, 429):
        raise _Passing(f"the server answered with error {status}")
    if status >= 400:
        raise InputError(f"The server refused {url} with error {status}. Check the address.")


def _cause(error: Exception) -> str:
    if isinstance(error, _Passing):
        return str(error)
    if isinstance(error, requests.exceptions.SSLError):
        return "its certificate could not be verified"
    return "the server did not answer" if isinstance(error, requests.Timeout) else "the connection failed"


def _pause(failures: int) -> None:
    if failures < ATTEMPTS - 1:
        time.sleep(FIRST_PAUSE_S * 2**failures)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
