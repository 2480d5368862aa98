"""One recording on its way through an analysis, and the store that spares repeated work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar

from core import storage
from core.arrays import FloatArray, release
from core.corrections import Correction, Role
from core.recording import Recording
from core.results import Note
from core.settings import Settings
from core.signal.filters import prepare
from core.signal.prepared import Prepared

_Stage = TypeVar("_Stage")
_Kind = TypeVar("_Kind", bound=Correction)


class Store(Protocol):
    def get(self, key: str) -> storage.Arrays | None: ...

    def put(self, key: str, arrays: storage.Arrays) -> None: ...


@dataclass(eq=False)
class Source:
    """Its signals are filtered only if a stage that the store lacks asks for them."""

    role: Role
    recording: Recording
    inflation_s: float | None
    settings: Settings
    corrections: Sequence[Correction]
    store: Store | None
    notes: list[Note]
    _combined: Prepared | None = field(default=None, init=False)

    @property
    def anchor_s(self) -> float:
        """Where windows, PC1 and the reference are counted from."""
        return self.inflation_s or 0.0

    @cached_property
    def stored_leads(self) -> Prepared:
        return prepare(self.recording, self.settings)

    def all_leads(self, weights: Mapping[str, FloatArray]) -> Prepared:
        if self._combined is None:
            self._combined = self.stored_leads.with_combinations(weights)
        return self._combined

    def corrections_of(self, *kinds: type[_Kind]) -> list[_Kind]:
        return [
            c for c in self.corrections if isinstance(c, kinds) and getattr(c, "recording", None) == self.role
        ]

    def remembered(self, kind: type[_Stage], inputs: Any, compute: Callable[[], _Stage]) -> _Stage:
        """A stage's result, computed only if the store has none for this recording and these inputs."""
        key = ""
        if self.store is not None:
            key = storage.content_key((kind.__name__, self._key, inputs))
            if (arrays := self.store.get(key)) is not None:
                try:
                    return storage.restored(arrays, kind)
                except ValueError:
                    pass  # a damaged entry is computed again
        result = compute()
        self.release()
        if self.store is not None:
            self.store.put(key, storage.to_arrays(result))
        return result

    def release(self) -> None:
        release(self.recording.signals_mv)
        for prepared in (vars(self).get("stored_leads"), self._combined):
            if prepared is not None:
                prepared.release()

    @cached_property
    def _key(self) -> str:
        return storage.content_key((storage.fingerprint(self.recording), self.settings))
