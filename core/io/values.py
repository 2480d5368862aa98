"""Numbers, times and lists as people type them."""

import datetime
import math
import numbers
import re
import unicodedata

from core.errors import InputError

SECONDS_IN = {
    **dict.fromkeys(("ns", "nsec", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "μs", "usec", "μsec", "microsec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "msecs", "мс", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "sek", "seg", "с", "сек", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '’][0-9]{3})+([.,][0-9]+)?")
_COMMA_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
_POINT_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")
_EITHER_READING = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_CLOCK = re.compile(r"(?:([0-9]{1,4}):(?=[0-5]?[0-9]:))?([0-9]{1,6}):([0-5][0-9](?:[.,][0-9]+)?)(?: ?min)?")
_AMOUNT = re.compile(r"([0-9.,][0-9.,'’ ]*?(?:e[+-]?[0-9]+)?) ?([a-zμ]+)\.? ?")


def tidy(text: object) -> str:
    """Text with plain spaces, digits and minus signs, and nothing around it."""
    plain = unicodedata.normalize("NFKC", str(text))
    plain = re.sub("[\u200b-\u200f\ufeff]", "", re.sub("[\u2010-\u2015\u2212]", "-", plain))
    return " ".join(plain.split())


def printable(text: str) -> str:
    """A file's own text, such as a label, must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(text: object) -> str:
    """A user's value, short and printable enough for a message."""
    shown = printable(str(text).strip())
    return f'"{shown[:40]}…"' if len(shown) > 40 else f'"{shown}"'


def parse_number(text: object) -> float:
    """A finite number from `90.5`, `90,5`, `1 234,5` or `1,234.5`. `1,234` is refused as ambiguous."""
    if isinstance(text, numbers.Real) and not isinstance(text, bool):
        value = float(text)
    else:
        digits = _with_decimal_point(tidy(text))
        value = float(digits) if _PLAIN.fullmatch(digits) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is not a number. Write it as 90 or 90.5.")
    return value


def _with_decimal_point(text: str) -> str:
    if _EITHER_READING.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InputError(f"{quoted(text)} could mean {whole} or {decimal}. Write one of those.")
    if _PLAIN.fullmatch(text):
        return text
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    elif _COMMA_THOUSANDS.fullmatch(text):
        text = text.replace(",", "")
    elif _POINT_THOUSANDS.fullmatch(text):
        text = text.replace(".", "")
    return text.replace(",", ".")


def parse_seconds(text: object) -> float:
    """Seconds from `90`, `90,5`, `90 s`, `1:30`, `0:01:30`, `1.5 min` or `1 min 30 s`. Never negative."""
    if isinstance(text, datetime.timedelta):
        text = text.total_seconds()
    typed = tidy(text).lower().removeprefix("+")
    if clock := _CLOCK.fullmatch(typed):
        hours, minutes, rest = clock.groups("0")
        return int(hours) * 3600 + int(minutes) * 60 + float(rest.replace(",", "."))
    amounts = _AMOUNT.findall(typed)
    if amounts and not _AMOUNT.sub("", typed) and all(unit in SECONDS_IN for _, unit in amounts):
        return sum(parse_number(amount) * SECONDS_IN[unit] for amount, unit in amounts)
    if not re.fullmatch(r"[0-9.,'’ ]*[0-9]\.?(e[+-]?[0-9]+)?", typed):
        raise InputError(
            f"{quoted(text)} is not a time from the start of the recording. Write it as 90, 90.5 s or 1:30."
        )
    return parse_number(typed)


def parse_span(text: object) -> tuple[float, float]:
    """Start and end in seconds from `60-360`, `1:00 to 6:00` or `60..360`."""
    ends = re.split(r"-|\bto\b|\.\.|;", tidy(text))
    if len(ends) != 2:
        raise InputError(f"{quoted(text)} is not a span. Write its start and end as 60-360 or 1:00-6:00.")
    start_s, end_s = parse_seconds(ends[0]), parse_seconds(ends[1])
    if start_s >= end_s:
        raise InputError(f"The span {quoted(text)} does not end after its start. Give the start first.")
    return start_s, end_s


def parse_rate(text: object) -> float:
    """Hz from `500`, `500 Hz` or `1 kHz`."""
    typed = tidy(text).lower()
    amount = re.sub(r" ?(k?hz|hertz|sps)$", "", typed)
    if not re.fullmatch(r"\+?[0-9.,'’ ]*[0-9]\.?(e[+-]?[0-9]+)?", amount) or parse_number(amount) == 0:
        raise InputError(f"{quoted(text)} is not a sampling rate. Give a positive number of Hz, such as 500.")
    return parse_number(amount) * (1000 if typed.endswith("khz") else 1)


def parse_names(text: str) -> list[str]:
    """Names from a list with commas or semicolons."""
    names = [name.strip() for name in re.split("[,;]", text.strip().rstrip(",;"))]
    if not all(names):
        raise InputError(f"{quoted(text)} has an empty name. Write the list as I,II,V1.")
    return names
