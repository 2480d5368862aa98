"""What a file may leave open, and the user's answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from core.errors import InputError
from core.io.values import quoted

Topic = Literal["fs_hz", "units", "leads", "channels", "part"]

_REMEDIES: dict[Topic, str] = {
    "fs_hz": "Give the rate in Hz with --fs (fs_hz in Python).",
    "units": "Give mV, uV, V or the file units per mV with --units (units in Python).",
    "leads": "Give one name per lead with --leads (leads in Python).",
    "channels": "If some channels are ECG, name them with --channels (channels in Python).",
    "part": "Choose one with --part (part in Python).",
}
_LONGEST_LIST = 12


@dataclass(frozen=True)
class Answers:
    """The arguments of `read_recording` that settle what a file leaves open."""

    fs_hz: float | str | None = None
    units: str | float | None = None
    leads: Sequence[str] | None = None
    channels: Sequence[str | int] | None = None
    part: str | None = None


@dataclass(frozen=True)
class Question:
    topic: Topic
    reason: str
    """Why it is asked: the rest of a sentence that begins with the file's name."""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class ChannelUse:
    """One channel of a file, and what became of it."""

    label: str
    unit: str
    fs_hz: float | None
    lead: str
    """Its name as a lead, whether or not it is used."""
    set_aside: str = ""
    """Why it is not used; empty if it is."""


class OpenQuestions(InputError):
    """The file can be read once the user answers. The message names the flags; the page shows a form."""

    def __init__(
        self, message: str, questions: Sequence[Question] = (), channels: Sequence[ChannelUse] = ()
    ) -> None:
        super().__init__(message)
        self.questions = tuple(questions)
        self.channels = tuple(channels)


def ask(name: str, *questions: Question, channels: Sequence[ChannelUse] = ()) -> OpenQuestions:
    reasons = ", and ".join(question.reason for question in questions)
    remedies = " ".join(_REMEDIES[question.topic] for question in questions)
    return OpenQuestions(f"{name} {reasons}. {remedies}", questions, channels)


def choose_part(name: str, kind: str, parts: Sequence[str], wanted: str | None) -> str:
    """The part that the user named, or the only one. `kind` is a plural, such as "sheets"."""
    if len(parts) == 1 and wanted is None:
        return parts[0]
    if wanted is None:
        raise ask(name, Question("part", f"holds {len(parts)} {kind}: {listed(parts)}", tuple(parts)))
    if wanted in parts:
        return wanted
    matches = [part for part in parts if part.casefold() == wanted.strip().casefold()]
    if len(matches) != 1:
        reason = f"has no {quoted(wanted)} among its {kind}: {listed(parts)}"
        raise ask(name, Question("part", reason, tuple(parts)))
    return matches[0]


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(quoted(name)[1:-1] for name in names[:_LONGEST_LIST])
    return shown if len(names) <= _LONGEST_LIST else f"{shown} and {len(names) - _LONGEST_LIST} more"
