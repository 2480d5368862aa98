"""Settings of the dominant T wave."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DominantTSettings:
    """Dominant T wave"""
