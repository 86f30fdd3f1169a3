"""The session that evaluates terms in models."""

import threading
import weakref
from dataclasses import dataclass
from itertools import takewhile

from ._process import Refusal, Session


@dataclass
class State:
    """The commands that make a model that of a session."""

    problem: list[str]
    """With the assertions, which fix what a theory leaves open, such as `seq.nth` out of range."""

    model: list[str]


class Evaluator:
    """The one `lore` that evaluates terms for all models, so that a model costs no process."""

    _shared: "weakref.ref[Evaluator] | None" = None

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._session: Session | None = None
        self._loaded: State | None = None
        self._settled = 0
        """How many commands of the loaded problem stand before the session's one `push`."""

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
            changes = [] if loaded is state else [*self._replace(loaded, state), *state.model]
            self._session.send(changes, [question])
            try:
                self._session.receive()
            except Refusal:
                self._session.close()
                raise
            self._loaded = state
            return self._session.receive()

    def _replace(self, old: State | None, new: State) -> list[str]:
        """The commands that lead to the new problem. What both start with is not sent again."""
        pairs = zip(old.problem if old else [], new.problem, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
        # Only a reset frees terms, so it is taken whenever little would be kept.
        if shared >= self._settled and 2 * shared > len(new.problem):
            start = ["(pop 1)", *new.problem[self._settled : shared]]
        else:
            start = ["(reset)", "(set-option :warm-up false)", *new.problem[:shared]]
        self._settled = shared
        return [*start, "(push 1)", *new.problem[shared:]]

    def rest(self) -> None:
        """Ends the process until it is needed again."""
        with self._lock:
            if self._session:
                self._session.close()
