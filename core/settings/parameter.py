"""How a setting describes itself, so that checks, the settings panel and reports share one source."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Parameter:
    label: str
    meaning: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    published: float | str | None = None
    """The value in the papers; None where the choice is ours."""


def parameter(
    default: float | str,
    label: str,
    meaning: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
    published: bool = False,
) -> Any:
    """A dataclass field. `published` says that the default is the papers' value."""
    described = Parameter(label, meaning, unit, low, high, choices, default if published else None)
    return field(default=default, metadata={"parameter": described})
