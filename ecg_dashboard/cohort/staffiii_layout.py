"""What is known of STAFF III before any file is read. Light enough for the command line's help."""

import os
import re
from collections.abc import Iterable
from itertools import groupby

from core.errors import InputError

PHYSIONET_URL = "https://physionet.org/files/staffiii/1.0.0/"
URL_VARIABLE = "ECG_DASHBOARD_STAFFIII_URL"
SHEET_NAME = "STAFF-III-Database-Annotations.xlsx"
SELECTION_NAME = "downloaded-patients.txt"
"""Written by a download, so that patients who were not asked for are not taken for lost."""
ABSENT_PATIENTS = frozenset({28, 67, 78, 103})
"""They have a row in the sheet but no recordings."""
REVERSED_LEAD_PATIENTS = frozenset({1, 4, 5, 6, 89})
BASELINES = {"room": "room baseline", "cathlab": "cath lab baseline"}
CREDIT = (
    "STAFF III database: Martínez et al. 2017, doi 10.13026/C20P4H, from PhysioNet (Goldberger et al. 2000), "
    "under the Open Data Commons Attribution licence."
)


def base_url(given: str | None = None) -> str:
    url = (given or os.environ.get(URL_VARIABLE) or PHYSIONET_URL).strip()
    if not re.match(r"https?://[^/\s]", url):
        raise InputError(f"{url!r} is not a web address. Give one that starts with https:// or http://.")
    return url.rstrip("/") + "/"


def parse_patients(text: str | None) -> list[int] | None:
    """Patient numbers from text such as "1-10, 13". None stands for all of them."""
    cleaned = re.sub(r"\s*[-–]\s*", "-", (text or "").strip().lower())
    if cleaned in ("", "all"):
        return None
    numbers: set[int] = set()
    for part in re.split(r"[,;\s]+", cleaned.strip(",; ")):
        match = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part)
        if not match or not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise InputError(f"{part!r} does not name patients. Give numbers and ranges, such as 1-10,13.")
        numbers.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(numbers)


def format_patients(numbers: Iterable[int]) -> str:
    """The inverse of `parse_patients`."""
    runs = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    spans = [[number for _, number in run] for _, run in runs]
    return ", ".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
