"""The environment variables that configure a workspace and its server."""

import os

from core.errors import InputError

WORKSPACE = "ECG_DASHBOARD_WORKSPACE"
PASSWORD = "ECG_DASHBOARD_PASSWORD"
REDIS_URL = "ECG_DASHBOARD_REDIS_URL"
PREFIX = "ECG_DASHBOARD_PREFIX"
PROXIES = "ECG_DASHBOARD_PROXIES"
JOBS = "ECG_DASHBOARD_JOBS"
CACHE_MB = "ECG_DASHBOARD_CACHE_MB"
START_METHOD = "ECG_DASHBOARD_START_METHOD"


def text(name: str) -> str:
    """The variable's value; empty if it is not set."""
    return os.environ.get(name, "")


def whole_number(name: str, default: int, least: int = 1) -> int:
    value = text(name).strip()
    if not value:
        return default
    if not value.isdecimal() or int(value) < least:
        raise InputError(f"{name} is {value!r}. Set it to a whole number of at least {least}, or unset it.")
    return int(value)


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
