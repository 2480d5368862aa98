"""What a channel's label and unit say: which lead, in what unit, or not an ECG at all."""

import re
from dataclasses import dataclass
from typing import Literal

from core.errors import InputError
from core.io.values import parse_number, quoted, tidy
from core.signal.leads import CHEST, FRANK, LIMB

Kind = Literal["ecg", "other", "generic", "unknown"]

_PER_MV = {
    **dict.fromkeys(("v", "volt", "volts", "в"), 1e-3),
    **dict.fromkeys(("mv", "millivolt", "millivolts", "mvolt", "mvolts", "мв"), 1.0),
    # æ is the µ of DOS code pages, read as Windows text.
    **dict.fromkeys(("uv", "μv", "æv", "mcv", "microv", "microvolt", "microvolts", "uvolt", "μvolt"), 1e3),
    **dict.fromkeys(("nv", "nanovolt", "nanovolts"), 1e6),
    "мкв": 1e3,
}
_OTHER_UNIT = re.compile(
    r"mm ?hg|cm ?h2o|[kh]?pa|m?bar|psi|torr|%|percent|bpm|b?/min|1/min|rpm|hz|m?g|m/s.*|deg.*|°.*|celsius"
    r"|m?l(/.+)?|k?ohms?|ω|[uμ]s|m?s|sec|min|[cm]m|m|kg|n|bool(ean)?|(micro|[uμ])(siemens|mho)|beats.*"
)
_RAW_UNIT = re.compile(r"adu|adc|a\.?u\.?|counts?|lsb|raw|bits?|units?|nu")

_STANDARD = {
    **{name.lower(): name for name in (*LIMB, *CHEST, *FRANK, "V7", "V8", "V9", "V3R", "V4R", "V5R", "V6R")},
    **{f"v{name.lower()}": name for name in FRANK},
    **{f"d{name.lower()}": name for name in ("I", "II", "III")},
    **{name.lower(): name for name in ("MLI", "MLII", "MLIII")},
}
_ECG_WORD = r"(?<![a-z])(?:e[ck]g|экг|electrocardiogram)"
_FILLER = re.compile(rf"mdc|{_ECG_WORD}|leads?|ableitung|d[eé]rivation|derivaci[oó]n|einthoven|frank|-ref$")
_NUMBERED_LEAD = re.compile(r"(?i)(?:ch|chan|channel|kanal|e[ck]g) ?[0-9]+[ _:(-]+(.+)")
_OTHER_LEAD = re.compile(r"v|mv[0-9]|(mcl|ml|c[mcsbhr]|d)[0-9]?|v[0-9]r?-?v[0-9]|mod\.?v[0-9]|[eas]-?[si]")
_OTHER_SIGNAL = re.compile(
    r"\b(n?i?[a]?bp[a-z]?|art|ao|aortic|arterial|pap|cvp|lvp|lap|rap|icp|pa|pd|pcwp?|ffr|\w*press\w*|\w*druck"
    r"|resp\w*|breath\w*|\w*flow|thor\w*|abdo?\w*|nasal|snor\w*|pleth\w*|ppg|pulse|spo|sao|sp|o|co|etco|sat"
    r"|temp(erature?)?|humidity|eeg|emg|eog|eda|gsr|pcg|scg|icg|impedance|acc\w*|gyro\w*|position|activity"
    r"|hr|heart ?rate|rate|rr|bpm|quality|status|marker|marks?|trig\w*|events?|annotations?|labels?|sync"
    r"|digital|battery|stim\w*|balloon|inflation|id|age|time|rsp|qtc?)\b|^(patient|subject)$"
)
_GENERIC = re.compile(
    r"(ch|chan|channel|kanal|canal|col|column|sig|signal|lead|data|val|values?|raw|amplitude|voltage|analog"
    r"|input|ai|adc|var|record.*signal|unnamed|[a-z])?[ _:#.-]*[0-9]*[a-c]?"
)


@dataclass(frozen=True)
class Label:
    name: str
    """The standard name of a lead; any other name as written, less its unit."""
    unit: str
    kind: Kind
    sign: int = 1
    """-1 for a lead stored upside down, such as -aVR."""


def units_per_mv(unit: str) -> float | None:
    return _PER_MV.get(bare_unit(unit).lower())


def bare_unit(unit: str) -> str:
    return tidy(unit).strip("[](){}<>'\" ").removeprefix("in ")


def is_unit(text: str) -> bool:
    unit = bare_unit(text).lower()
    return bool(unit in _PER_MV or _OTHER_UNIT.fullmatch(unit) or _RAW_UNIT.fullmatch(unit))


def is_other_unit(unit: str) -> bool:
    """A unit that is known and is no voltage."""
    return bool(_OTHER_UNIT.fullmatch(bare_unit(unit).lower()))


def parse_units(units: str | float) -> float:
    """File units per mV, from the user's `mV`, `uV`, `V` or number."""
    if per_mv := units_per_mv(str(units)):
        return per_mv
    if re.fullmatch(r"\+?[0-9.,' ]+(e[+-]?[0-9]+)?", tidy(units)) and parse_number(units) > 0:
        return parse_number(units)
    raise InputError(
        f"{quoted(units)} is not a unit for --units. Give mV, uV, V or the number of file units per mV."
    )


def split_unit(text: str) -> tuple[str, str]:
    """`ECG v2 [µV]`, `II_mV` and `V1/mV` as name and unit."""
    label = tidy(text).strip("'\" ")
    bracketed = re.fullmatch(r"(.*?) ?[\[({<]([^\[({<]*)[\])}>]", label)
    if bracketed and bracketed[1] and _names_lead(bracketed[2]) and not is_unit(bracketed[2]):
        return label, ""
    if bracketed and (is_unit(bracketed[2]) or re.search(r"(?i)[0-9*/ ][mμu]?v\b|lsb", bracketed[2])):
        return bracketed[1], bracketed[2].strip()
    suffixed = re.fullmatch(r"(.+?)(?: in |[ _/,.-]+)([^ _/,.-]+)", label)
    # In "ECG V" and "Lead V" the V is the chest lead.
    if suffixed and suffixed[2].lower() == "v" and not _key(suffixed[1]):
        return label, ""
    if suffixed and (units_per_mv(suffixed[2]) or suffixed[2].lower() in ("mmhg", "bpm", "kpa")):
        return suffixed[1], suffixed[2]
    return ("", label) if label.lower() != "v" and units_per_mv(label) else (label, "")


def parse_label(text: str) -> Label:
    name, unit = split_unit(text)
    key = _key(name)
    numbered = _NUMBERED_LEAD.fullmatch(name)
    if numbered and _names_lead(numbered[1]) and _STANDARD[_key(numbered[1])] not in FRANK:
        key = _key(numbered[1])
    if key.removeprefix("-") in _STANDARD:
        is_negated = bool(re.search(r"(^|[ _(])-[a-z]", name.lower()))
        return Label(_STANDARD[key.removeprefix("-")], unit, "ecg", -1 if is_negated else 1)
    if key in ("avrneg", "negavr", "avr-"):
        return Label("aVR", unit, "ecg", -1)
    if _OTHER_SIGNAL.search(re.sub(r"[^a-z]+", " ", name.lower())):
        return Label(name, unit, "other")
    if re.search(_ECG_WORD, name.lower()) or _OTHER_LEAD.fullmatch(key):
        return Label(name, unit, "ecg")
    return Label(name, unit, "generic" if _GENERIC.fullmatch(name.lower()) else "unknown")


def _key(name: str) -> str:
    return re.sub(r"[ _:()\[\]]|(?<=v)-(?=[0-9])", "", _FILLER.sub("", name.lower()))


def _names_lead(text: str) -> bool:
    return _key(text) in _STANDARD
