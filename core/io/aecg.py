"""HL7 annotated ECG (aECG), the XML format of drug trials."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from core.arrays import FloatArray
from core.errors import InputError
from core.io.labels import units_per_mv
from core.io.request import choose_part
from core.io.source import Channel, Piece, Source, Task, damaged, sex_from_text
from core.io.values import SECONDS_IN

_LEAD_PREFIX = "MDC_ECG_LEAD_"
_SHORTEST_STEP_S = 1e-9


@dataclass(frozen=True)
class _Sequence:
    """Some seconds of one lead. Older carts record a few leads at a time."""

    lead: str
    unit: str
    start_s: float
    step_s: float
    values: FloatArray


def open_aecg(path: Path, task: Task) -> Source:
    root = _parse(path)
    # Series deeper down are derived ones, such as the median beat.
    series = {str(number): found for number, found in enumerate(root.findall("{*}component/{*}series"), 1)}
    if not root.tag.endswith("AnnotatedECG") or not series:
        raise InputError(f"{path.name} is XML, but no HL7 aECG with a signal. Export it as aECG, EDF or CSV.")
    chosen = series[choose_part(path.name, "series", list(series), task.answers.part)]
    groups = chosen.findall("{*}component/{*}sequenceSet")
    try:
        sequences = [own for group in groups for own in _sequences(path, group)]
    except InputError:
        raise
    except (ValueError, KeyError):
        raise damaged(path, "it has text where a number, a time or a unit belongs") from None
    if not sequences:
        raise InputError(f"{path.name} has no ECG channel in its rhythm series. Export the rhythm strip.")
    origin_s = min(sequence.start_s for sequence in sequences)
    leads: dict[str, list[Piece]] = {}
    channels: dict[str, Channel] = {}
    for own in sequences:
        first, earlier = round((own.start_s - origin_s) / own.step_s), channels.get(own.lead)
        channel = Channel(own.lead, own.unit, round(1 / own.step_s, 9), first + len(own.values))
        if earlier and (earlier.unit, earlier.fs_hz) != (channel.unit, channel.fs_hz):
            raise damaged(path, f"lead {own.lead} changes its rate or unit")
        channels[own.lead] = earlier if earlier and earlier.n_samples > channel.n_samples else channel
        leads.setdefault(own.lead, []).append(Piece(list(channels).index(own.lead), first, own.values))
    pieces = list(leads.values())
    source = Source("HL7 aECG", list(channels.values()), lambda wanted: _pieces(pieces, wanted))
    source.sex = sex_from_text(_attribute(root, ".//{*}administrativeGenderCode", "code"))
    born, recorded = _attribute(root, ".//{*}birthTime"), _attribute(chosen, "{*}effectiveTime/*")
    if all(len(date) >= 8 and date[:8].isdecimal() for date in (born, recorded)):
        age = (int(recorded[:8]) - int(born[:8])) // 10_000
        source.age_years = float(age) if 0 < age < 125 else None
    return source


def _parse(path: Path) -> Element:
    try:
        root: Element = ElementTree.parse(path).getroot()
    except DefusedXmlException:
        raise InputError(
            f"{path.name} defines XML entities, which are never expanded. Export it without."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{path.name} is in an encoding that cannot be read. Save it as UTF-8.") from None
    except ParseError as error:
        raise damaged(path, f"it is not well-formed XML at line {error.position[0]}") from None
    return root


def _attribute(parent: Element, where: str, name: str = "value") -> str:
    found = parent.find(where)
    return "" if found is None else found.get(name, "")


def _sequences(path: Path, group: Element) -> Iterator[_Sequence]:
    coded = [(_attribute(own, "{*}code", "code"), own) for own in group.findall("{*}component/{*}sequence")]
    time = next((own for code, own in coded if code.startswith("TIME_")), None)
    if time is None:
        raise damaged(path, "its leads have no time axis")
    step_s, start_s = _seconds(time, "{*}value/{*}increment"), _start_s(time)
    if not (_SHORTEST_STEP_S < step_s < math.inf and math.isfinite(start_s)):
        raise damaged(path, "its time axis does not advance")
    names = [code for code, own in coded if own is not time]
    if len(set(names)) < len(names):
        raise InputError(f"{path.name} has a duplicate lead. Export it with each lead once.")
    for code, own in coded:
        if own is time:
            continue
        scale, origin = (
            float(_attribute(own, f"{{*}}value/{{*}}{name}") or "nan") for name in ("scale", "origin")
        )
        unit, origin_unit = (
            _attribute(own, f"{{*}}value/{{*}}{name}", "unit") for name in ("scale", "origin")
        )
        if not np.isfinite(scale):
            raise damaged(path, f"{code} has no scale")
        origin = np.nan_to_num(origin) * (units_per_mv(unit) or 1) / (units_per_mv(origin_unit or unit) or 1)
        digits = np.array(own.findtext("{*}value/{*}digits", "").split(), np.float64)
        yield _Sequence(code.removeprefix(_LEAD_PREFIX), unit, start_s, step_s, origin + scale * digits)


def _seconds(time: Element, where: str) -> float:
    return float(_attribute(time, where) or 0) * SECONDS_IN[_attribute(time, where, "unit") or "s"]


def _start_s(time: Element) -> float:
    if _attribute(time, "{*}code", "code") == "TIME_RELATIVE":
        return _seconds(time, "{*}value/{*}head")
    whole, _, fraction = _attribute(time, "{*}value/{*}head").split("+")[0].split("-")[0].partition(".")
    if len(whole) != 14:
        return 0.0
    since_2000 = datetime.strptime(whole, "%Y%m%d%H%M%S") - datetime(2000, 1, 1)
    return since_2000.total_seconds() + float(f"0.{fraction or 0}")


def _pieces(by_channel: Sequence[Sequence[Piece]], wanted: Sequence[int]) -> Iterator[Piece]:
    return (piece for channel in wanted for piece in by_channel[channel])
