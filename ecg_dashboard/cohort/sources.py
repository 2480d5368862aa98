"""A study as its manifest or sheet describes it, before any recording is read."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal

from core.recording import Sex

Kind = Literal["staffiii", "manifest", "cases", "demo"]


@dataclass(frozen=True)
class PatientSource:
    id: str
    name: str
    """Of the patient's case."""
    recording: str = ""
    """An absolute path, as are the two controls."""
    control: str | None = None
    control2: str | None = None
    inflation_s: float | None = None
    deflation_s: float | None = None
    events_first: bool = False
    """Whether the recording's own events outrank the two times above, as in STAFF III."""
    contrast_s: Sequence[float] = ()
    """Injections, for a recording whose events name none."""
    artery: str | None = None
    segment: str | None = None
    sex: Sex | None = None
    age: float | None = None
    prior_mi: bool | None = None
    periods: dict[str, Sequence[float]] = field(default_factory=dict)
    fs_hz: float | None = None
    units: str | float | None = None
    leads: Sequence[str] | None = None
    simulated: bool = False
    """Labels recordings whose files do not say so themselves."""
    warnings: Sequence[str] = ()
    problem: str = ""
    """Why this patient cannot be read. They stay listed, as failed."""

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "PatientSource":
        return cls(**json.loads(text))


@dataclass(frozen=True)
class CohortSource:
    name: str
    kind: Kind
    origin: str
    """Reading the same origin again updates its cohort instead of adding another."""
    patients: Sequence[PatientSource]
    notes: Sequence[str] = ()
