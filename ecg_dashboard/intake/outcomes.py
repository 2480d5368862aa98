"""What came of reading a draft's file. It is kept beside the file, so each is read once."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from core.corrections import Role
from core.errors import InputError
from core.io.reading import WARNING_PREFIX, read_file
from core.io.request import Answers, ChannelUse, OpenQuestions, Question
from core.recording import Recording
from ecg_dashboard.intake.draft import Draft
from ecg_dashboard.workspace import Workspace, files, signals
from ecg_dashboard.workspace.cache import digest
from ecg_dashboard.workspace.case import StoredRecording


@dataclass(frozen=True)
class Outcome:
    """A recording, or open questions, or a problem."""

    stored: StoredRecording | None = None
    format: str = ""
    channels: tuple[ChannelUse, ...] = ()
    questions: tuple[Question, ...] = ()
    problem: str = ""

    @property
    def warnings(self) -> list[str]:
        notes = self.stored.notes if self.stored else ()
        return [note.removeprefix(WARNING_PREFIX) for note in notes if note.startswith(WARNING_PREFIX)]

    @property
    def notes(self) -> list[str]:
        return [
            note for note in (self.stored.notes if self.stored else ()) if not note.startswith(WARNING_PREFIX)
        ]


def outcome_of(workspace: Workspace, draft: Draft, role: Role) -> Outcome | None:
    """None if the role has no recording of its own, or its file has not been read yet."""
    if member := draft.member(role):
        path = _outcome_path(draft, member)
        return _from_json(path.read_text("utf-8")) if path.exists() else None
    if origin := draft.stored(role):
        try:
            case = workspace.case(origin[0])
        except InputError:
            return Outcome(problem="The case that this recording belongs to has been deleted.")
        stored = case.study if origin[1] == "study" else case.control
        return Outcome(stored) if stored else Outcome(problem="That case no longer has a control.")
    return None


def recording_of(workspace: Workspace, draft: Draft, role: Role) -> tuple[Recording, StoredRecording]:
    outcome = outcome_of(workspace, draft, role)
    if outcome is None or outcome.stored is None:
        raise InputError((outcome and outcome.problem) or f"Answer the open questions on the {role} first.")
    if origin := draft.stored(role):
        return workspace.recording(workspace.case(origin[0]), origin[1]), outcome.stored
    return signals.load(signals.signal_path(draft.folder, outcome.stored), outcome.stored), outcome.stored


def is_read(draft: Draft, member: str) -> bool:
    return _outcome_path(draft, member).exists()


def read_member(draft: Draft, member: str, progress: Callable[[float], None]) -> None:
    try:
        reading = read_file(
            draft.folder / member, Answers(**draft.answers.get(member, {})), progress=progress
        )
    except OpenQuestions as asked:
        outcome = Outcome(channels=asked.channels, questions=asked.questions)
    except InputError as error:
        outcome = Outcome(problem=str(error))
    else:
        stored = signals.describe(reading.recording, reading.checksums)
        signals.save(signals.signal_path(draft.folder, stored), reading.recording)
        outcome = Outcome(stored, reading.format, reading.channels)
    _forget(draft, member)
    with files.write_whole(_outcome_path(draft, member), durable=False) as file:
        file.write(
            json.dumps(asdict(outcome) | {"stored": outcome.stored and outcome.stored.to_json()}).encode()
        )


def _forget(draft: Draft, member: str) -> None:
    """Readings under earlier answers may each be as large as the file."""
    for path in draft.folder.glob(f"{digest(member)}-*.json"):
        if stored := _from_json(path.read_text("utf-8")).stored:
            files.remove(signals.signal_path(draft.folder, stored))
        files.remove(path)


def _outcome_path(draft: Draft, member: str) -> Path:
    return draft.folder / f"{digest(member)}-{digest(draft.answers.get(member, {}))}.json"


def _from_json(text: str) -> Outcome:
    values = json.loads(text)
    return Outcome(
        values["stored"] and StoredRecording.from_json(values["stored"]),
        values["format"],
        tuple(ChannelUse(**use) for use in values["channels"]),
        tuple(Question(q["topic"], q["reason"], tuple(q["choices"])) for q in values["questions"]),
        values["problem"],
    )
