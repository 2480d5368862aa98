"""Every parameter of an analysis, in one frozen object that is saved with each result."""

import difflib
import numbers
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from core.errors import InputError
from core.settings.beats import BeatSettings
from core.settings.dominant_t import DominantTSettings
from core.settings.marks import MarkSettings
from core.settings.parameter import Parameter, parameter
from core.settings.qrs import QrsSettings
from core.settings.windows import WindowSettings

PRESETS = ("robust", "published")
_GROUPS = (BeatSettings, MarkSettings, WindowSettings, QrsSettings, DominantTSettings)


@dataclass(frozen=True, kw_only=True)
class Settings(DominantTSettings, QrsSettings, WindowSettings, MarkSettings, BeatSettings):
    """Parameters of an analysis. Where the papers give a value, it is the default under both presets."""

    preset: str = parameter(
        "robust",
        "Preset",
        "robust anchors a beat's marks to its neighbours and other leads; published marks each beat alone.",
        choices=PRESETS,
    )

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = _checked(
                entry.name, getattr(self, entry.name), entry.default, entry.metadata["parameter"]
            )
            object.__setattr__(self, entry.name, value)
        if self.window_s > min(self.reference_study_s, self.reference_control_s):
            raise InputError(
                f"A window of {self.window_s:g} s does not fit in the time searched for the reference. "
                "Shorten window_s, or lengthen reference_study_s and reference_control_s."
            )

    @classmethod
    def given(cls, settings: object) -> "Settings":
        """What a caller passed as `settings`, or the defaults for None."""
        if settings is None:
            return cls()
        if not isinstance(settings, Settings):
            raise InputError(
                f"settings must be a Settings, such as Settings(preset='published'), not {settings!r}."
            )
        return settings

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Settings":
        """Settings from saved values; those left out take their defaults."""
        known = [entry.name for entry in fields(cls)]
        for name in values:
            if name not in known:
                nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
                raise InputError(f"There is no setting named {name!r}. The nearest is {nearest!r}.")
        return cls(**values)

    @classmethod
    def groups(cls) -> dict[str, dict[str, Parameter]]:
        """Group title -> setting name -> its description. The preset belongs to no group."""
        return {
            str(group.__doc__): {entry.name: entry.metadata["parameter"] for entry in fields(group)}
            for group in _GROUPS
        }


def _checked(name: str, value: Any, default: Any, described: Parameter) -> Any:
    if described.choices:
        if value not in described.choices:
            raise InputError(f"{name} is {value!r}; choose one of {', '.join(described.choices)}.")
        return value
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise InputError(f"{name} is {value!r}; it must be true or false.")
        return value
    whole = isinstance(default, int)
    low, high = described.low, described.high
    assert low is not None and high is not None, f"{name} needs a range"
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not low <= value <= high or (whole and value != int(value)):
        limits = f"from {low:.10g} to {high:.10g} {described.unit}".strip()
        raise InputError(f"{name} is {value!r}; it must be a {'whole ' if whole else ''}number {limits}.")
    return int(value) if whole else float(value)
