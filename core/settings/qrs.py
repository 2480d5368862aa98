"""Settings of the QRS slopes and loops."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class QrsSettings:
    """QRS slopes"""
