"""Analyses, cached under everything that they depend on."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from core.corrections import Correction
from core.recording import Recording
from core.settings import Settings
from ecg_dashboard.workspace.cache import Arrays, Cache, Shelf, digest
from ecg_dashboard.workspace.case import StoredRecording

if TYPE_CHECKING:
    from core.results import Analysis

Progress = Callable[[str, float], None]

RESULTS_IN_MEMORY = 8


def shelf_name(study: StoredRecording, control: StoredRecording | None) -> str:
    return digest(study.fingerprint, control and control.fingerprint)


@dataclass(frozen=True)
class Request:
    """Everything that an analysis depends on. Names and ids are no part of it."""

    study: StoredRecording
    control: StoredRecording | None
    inflation_s: float | None
    deflation_s: float | None
    settings: Settings
    corrections: Sequence[Correction] = ()

    def key(self) -> str:
        from core.storage import engine_version

        return digest(
            engine_version(),
            [_content(stored) for stored in (self.study, self.control) if stored],
            [_number(self.inflation_s), _number(self.deflation_s)],
            self.settings.to_dict(),
            [[type(correction).__name__, asdict(correction)] for correction in self.corrections],
        )

    def shelf(self, cache: Cache) -> Shelf:
        return cache.shelf(shelf_name(self.study, self.control))


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)


def _content(stored: StoredRecording) -> list[Any]:
    events = [[float(event.time_s), event.kind] for event in stored.events]
    patient = [_number(stored.age_years), stored.sex, stored.simulated]
    return [stored.fingerprint, stored.leads, stored.fs_hz, events, patient, stored.notes]


@dataclass(frozen=True)
class StageStore:
    """Keeps the engine's stages. They only save time, so a full disk is no reason to stop."""

    shelf: Shelf

    def get(self, key: str) -> Arrays | None:
        return self.shelf.get(self._versioned(key))

    def put(self, key: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        with suppress(OSError):
            self.shelf.put(self._versioned(key), arrays)

    @staticmethod
    def _versioned(key: str) -> str:
        from core.storage import engine_version

        return f"stage {engine_version()} {key}"


def cached(cache: Cache, request: Request) -> "Analysis | None":
    """The stored result. It is shared with other threads: do not change its tables."""
    shelf, key = request.shelf(cache), request.key()
    try:
        return _load(cache.folder, shelf.folder.name, key) if shelf.touch(key) else None
    except FileNotFoundError:
        return None


@lru_cache(RESULTS_IN_MEMORY)
def _load(folder: Path, shelf: str, key: str) -> "Analysis":
    from core.storage import from_arrays

    arrays = Cache(folder, 0).shelf(shelf).get(key)
    if arrays is None:
        raise FileNotFoundError(key)  # raised, so that a miss is not remembered
    return from_arrays(arrays)


def forget() -> None:
    """Drop the results held in this process's memory."""
    _load.cache_clear()


def compute(
    cache: Cache,
    request: Request,
    study: Recording,
    control: Recording | None,
    progress: Progress | None,
    *,
    keep_stages: bool,
) -> "Analysis":
    from core.analysis import analyze
    from core.storage import to_arrays

    shelf = request.shelf(cache)
    analysis = analyze(
        study,
        control=control,
        inflation_s=request.inflation_s,
        deflation_s=request.deflation_s,
        settings=request.settings,
        corrections=request.corrections,
        progress=progress,
        store=StageStore(shelf) if keep_stages else None,
    )
    shelf.put(request.key(), to_arrays(analysis))
    return analysis
