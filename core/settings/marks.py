"""Settings of the wave limits."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class MarkSettings:
    """Wave limits"""
