"""Which channels of a file are ECG leads, and what they are called."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.io.labels import Label, is_other_unit, parse_label
from core.io.plausibility import EXCERPT_S, heart_rate_bpm
from core.io.request import Answers, ChannelUse, Question, listed
from core.io.source import Source
from core.io.values import quoted, tidy

_FASTEST_BPM = 240


class Selection:
    """The use of each channel: first by name and unit, then as the user overrules."""

    def __init__(self, name: str, source: Source, answers: Answers) -> None:
        self._name, self._source = name, source
        self.labels = [_label(channel.label, channel.unit) for channel in source.channels]
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.questions: list[Question] = []
        wanted, names = answers.channels, answers.leads
        if wanted is None and names is not None and self._has_all(names):
            # Renaming here would swap leads silently if the order differed.
            wanted, names = names, None
        self._reasons = self._automatic(answers) if wanted is None else self._chosen(wanted)
        if names is not None:
            self._rename(names, may_name_all=wanted is None)
        self._name_the_unnamed()
        self._check()

    @property
    def used(self) -> list[int]:
        return [index for index, reason in enumerate(self._reasons) if not reason]

    def uses(self) -> list[ChannelUse]:
        return [
            ChannelUse(tidy(channel.label), label.unit, channel.fs_hz, label.name, reason)
            for channel, label, reason in zip(self._source.channels, self.labels, self._reasons, strict=True)
        ]

    def _automatic(self, answers: Answers) -> list[str]:
        reasons = [_reason_by_label(label) for label in self.labels]
        kinds = {index: self.labels[index].kind for index, reason in enumerate(reasons) if not reason}
        has_named_lead = "ecg" in kinds.values()
        unsure = [
            i for i, kind in kinds.items() if kind == "unknown" or (kind == "generic" and has_named_lead)
        ]
        # C3 and O1 of an EEG look like numbered channels.
        if self._source.is_polygraphic and not has_named_lead:
            unsure = unsure if any(self._beats(index, answers) for index in kinds) else list(kinds)
        quiet = [index for index in unsure if not self._beats(index, answers)]
        # Sensor 2 stays with Sensor 1, however noisy it is.
        beating = {
            _family(self.labels[index]) for index in unsure if index not in quiet and not has_named_lead
        }
        quiet = [index for index in quiet if _family(self.labels[index]) not in beating]
        if len(quiet) < len(kinds) or self._source.is_polygraphic:
            for index in quiet:
                reasons[index] = "it has no lead's name and shows no heartbeats"
        return reasons

    def _beats(self, index: int, answers: Answers) -> bool:
        fs_hz = float(answers.fs_hz or self._source.channels[index].fs_hz or 500)
        excerpt = np.empty(0)
        try:
            for piece in self._source.pieces([index]):
                excerpt = np.append(excerpt, piece.values[: round(EXCERPT_S * fs_hz) - len(excerpt)])
                if len(excerpt) >= round(EXCERPT_S * fs_hz):
                    break
        except InputError:
            return False  # a column with text in it
        return 0 < (heart_rate_bpm(excerpt, fs_hz) or 0) < _FASTEST_BPM

    def _matches(self, wanted: str) -> list[int]:
        written = [tidy(channel.label).casefold() for channel in self._source.channels]
        exact = [index for index, label in enumerate(written) if label == tidy(wanted).casefold()]
        name = parse_label(wanted).name.casefold()
        return exact or [index for index, label in enumerate(self.labels) if label.name.casefold() == name]

    def _has_all(self, names: Sequence[str]) -> bool:
        found = [self._matches(name) for name in names]
        return all(len(matches) == 1 for matches in found) and len({m[0] for m in found}) == len(names)

    def _chosen(self, wanted: Sequence[str | int]) -> list[str]:
        chosen: set[int] = set()
        for item in wanted:
            matches = self._matches(item) if isinstance(item, str) else []
            if not matches and str(item).isdecimal() and 1 <= int(item) <= len(self.labels):
                matches = [int(item) - 1]
            if not matches:
                raise InputError(
                    f"{self._name} has no channel {quoted(item)}. Give --channels numbers from 1 to "
                    f"{len(self.labels)}, or names among: {listed(self._shown_names())}."
                )
            chosen.update(matches)
        return [
            "" if index in chosen else _reason_by_label(label) or "it was not chosen"
            for index, label in enumerate(self.labels)
        ]

    def _rename(self, names: Sequence[str], may_name_all: bool) -> None:
        targets = self.used
        if may_name_all and len(names) == len(self.labels) != len(targets):
            targets = list(range(len(self.labels)))
        if len(names) != len(targets):
            reason = f"has {len(targets)} ECG columns, but {len(names)} lead names were given"
            self.questions.append(Question("leads", reason))
            return
        for index, name in zip(targets, names, strict=True):
            old, new = self.labels[index], parse_label(name)
            if old.kind == "ecg" and old.name != new.name:
                self.notes.append(f"{old.name} was renamed {new.name}.")
            sign = old.sign if (old.name, 1) == (new.name, new.sign) else new.sign
            self.labels[index] = Label(new.name or name, old.unit or new.unit, new.kind, sign)
            if may_name_all:
                self._reasons[index] = _reason_by_label(self.labels[index])

    def _name_the_unnamed(self) -> None:
        unnamed = [index for index, label in enumerate(self.labels) if not label.name]
        for index in unnamed:
            name = "ECG" if len(self.labels) == 1 else f"ECG{index + 1}"
            self.labels[index] = replace(self.labels[index], name=name)
        if len(names := [self.labels[index].name for index in unnamed if index in self.used]) > 1:
            self.warnings.append(
                f"The leads have no names, so they are called {names[0]} to {names[-1]}. "
                "Name them (--leads) for the methods that need standard leads."
            )

    def _check(self) -> None:
        names = Counter(self.labels[index].name for index in self.used)
        if not names and not self.questions:
            reason = f"has no ECG channel among: {listed(self._shown_names())}"
            self.questions.append(Question("channels", reason))
        if repeated := [name for name, count in names.items() if count > 1]:
            self.questions.append(Question("leads", f"has lead {repeated[0]} more than once (a duplicate)"))
        for index in self.used:
            if self.labels[index].sign < 0:
                name = self.labels[index].name
                self.notes.append(f"The file stores -{name}, which was turned back into {name}.")

    def _shown_names(self) -> list[str]:
        return [label.name or f"column {index + 1}" for index, label in enumerate(self.labels)]


def _label(text: str, unit: str) -> Label:
    label = parse_label(text)
    return replace(label, unit=tidy(unit).strip("-") or label.unit)


def _family(label: Label) -> str:
    return label.name.rstrip("0123456789")


def _reason_by_label(label: Label) -> str:
    if is_other_unit(label.unit):
        return f"its unit, {label.unit}, is not a voltage"
    return "its name is that of another signal" if label.kind == "other" else ""
