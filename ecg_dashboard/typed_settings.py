"""Settings as people type them, in the settings panel and on the command line."""

import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from core.errors import InputError
from core.io.values import parse_number, quoted, tidy
from core.settings import Settings
from core.settings.parameter import Parameter

PARAMETERS: dict[str, Parameter] = {entry.name: entry.metadata["parameter"] for entry in fields(Settings)}

_SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def parse_setting(name: str, text: str) -> Any:
    """One setting's value, checked against its own range. Its unit may be typed after it."""
    if name not in PARAMETERS:
        Settings.from_dict({name: text})  # raises, and names the nearest setting
    described, default, typed = PARAMETERS[name], getattr(Settings(), name), tidy(text)
    try:
        if described.choices:
            return {str(choice).lower(): choice for choice in described.choices}[typed.lower()]
        if isinstance(default, bool):
            return _SWITCH[typed.lower()]
        value = parse_number(re.sub(rf"(?i){re.escape(tidy(described.unit))}$", "", typed))
        assert described.low is not None and described.high is not None
        if described.low <= value <= described.high and (value.is_integer() or isinstance(default, float)):
            return type(default)(value)
    except (KeyError, InputError):
        pass
    raise InputError(f"{described.label} cannot be {quoted(text)}. Give {allowed(name)}.")


def with_typed(settings: Settings, typed: Mapping[str, str]) -> Settings:
    changes = {name: parse_setting(name, text) for name, text in typed.items()}
    return Settings.from_dict(settings.to_dict() | changes)


def allowed(name: str) -> str:
    described, default = PARAMETERS[name], getattr(Settings(), name)
    if described.choices:
        return " or ".join(map(str, described.choices))
    if isinstance(default, bool):
        return "on or off"
    return f"a {'whole ' if isinstance(default, int) else ''}number from {limits(described)}"


def limits(described: Parameter) -> str:
    return f"{as_text(described.low)} to {as_text(described.high)} {described.unit}".strip()


def as_text(value: object) -> str:
    """A value as `parse_setting` reads it back."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return str(value).removesuffix(".0")
