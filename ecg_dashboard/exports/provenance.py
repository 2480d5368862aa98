"""What a result was made from, and by what."""

import hashlib
import platform
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np

from core.corrections import describe, to_dict
from core.recording import Recording
from core.results import Analysis
from core.storage import engine_version
from ecg_dashboard import __version__
from ecg_dashboard.workspace.portable import PortableCase

NOTICE = "For research use only, not for diagnosis. No clinical thresholds exist for these markers."
SIMULATED_NOTICE = "Simulated data: not recorded from a patient."

_LIBRARIES = ("numpy", "scipy", "pandas", "numba")


def provenance(case: PortableCase, analysis: Analysis) -> dict[str, Any]:
    """As JSON. Names and dates are None for a case without names."""
    return {
        "name": case.name,
        "created_utc": None if case.name is None else datetime.now(UTC).isoformat(timespec="seconds"),
        "simulated": case.simulated,
        "notice": f"{SIMULATED_NOTICE} {NOTICE}" if case.simulated else NOTICE,
        "versions": versions(),
        "engine": engine_version(),
        "inputs": [asdict(given) for given in case.inputs],
        "recordings": {role: _described(recording) for role, recording in case.recordings.items()},
        "artery": case.artery,
        "segment": case.segment,
        "inflation_s": analysis.inflation_s,
        "deflation_s": analysis.deflation_s,
        "sigma_source": analysis.sigma_source,
        "settings": analysis.settings.to_dict(),
        "corrections": [to_dict(made) | {"text": describe(made)} for made in analysis.corrections],
        "notes": [asdict(note) for note in analysis.notes],
        "numbers_sha256": numbers_digest(analysis),
    }


def versions() -> dict[str, str]:
    own = {"ecg-dashboard": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}


def numbers_digest(analysis: Analysis) -> str:
    """Equal for two results only if every number in their tables is."""
    digest = hashlib.sha256()
    for table in (analysis.windows, analysis.beats, analysis.summary):
        for name, column in table.select_dtypes(["number", "bool"]).items():
            values = column.to_numpy(dtype="<f8", na_value=np.nan)
            digest.update(str(name).encode())
            # Processors differ in the bits that they give a NaN.
            digest.update(np.where(np.isnan(values), np.nan, values).tobytes())
    return digest.hexdigest()


def _described(recording: Recording) -> dict[str, Any]:
    return {
        "leads": list(recording.leads),
        "fs_hz": recording.fs_hz,
        "duration_s": recording.duration_s,
        "sex": recording.sex,
        "age_years": recording.age_years,
        "notes": list(recording.notes),
    }
