"""The session that evaluates terms in models."""

import threading
import weakref
from dataclasses import dataclass

from ._process import Refusal, Session


@dataclass
class State:
    """The commands that make a model that of a session."""

    declarations: list[str]
    model: list[str]


class Evaluator:
    """The one `lore` that evaluates terms for all models, so that a model costs no process."""

    _shared: "weakref.ref[Evaluator] | None" = None

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._session: Session | None = None
        self._loaded: State | None = None

    @classmethod
    def shared(cls) -> "Evaluator":
        evaluator = cls._shared and cls._shared() or Evaluator()
        cls._shared = weakref.ref(evaluator)
        return evaluator

    def ask(self, state: State, question: str) -> str:
        """The reply to `question` in `state`."""
        with self._lock:
            loaded, self._loaded = self._loaded, None
            if not (self._session and self._session.is_open):
                self._session, loaded = Session(), None
            changes = [] if loaded is state else state.model
            if changes and not (loaded and loaded.declarations == state.declarations):
                changes = ["(reset)", "(set-option :warm-up false)", *state.declarations, *changes]
            self._session.send(changes, [question])
            try:
                self._session.receive()
            except Refusal:
                self._session.close()
                raise
            self._loaded = state
            return self._session.receive()

    def rest(self) -> None:
        """Ends the process until it is needed again."""
        with self._lock:
            if self._session:
                self._session.close()
