"""The sessions that evaluate terms in models."""

import os
import threading
import weakref
from dataclasses import dataclass
from itertools import takewhile

from ._process import Refusal, Session

# Loading a model of this many characters takes about as long as starting a process.
_WORTH_A_PROCESS = 50_000
_MOST_EVALUATORS = 32


@dataclass
class State:
    """The commands that make a model that of a session."""

    problem: list[str]
    """With the assertions, which fix what a theory leaves open, such as `seq.nth` out of range."""

    model: list[str]


class Evaluator:
    """A `lore` that evaluates terms, and holds one model at a time.

    Models share one evaluator, so that a model costs no process. Models that are read in turns
    would displace each other from it at every term, so those move to evaluators of their own.
    """

    _shared: "weakref.ref[Evaluator] | None" = None
    _all: "set[weakref.ref[Evaluator]]" = set()

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._session: Session | None = None
        self._loaded: State | None = None
        self._settled = 0
        """How many commands of the loaded problem stand before the session's one `push`."""

        self._last_model: weakref.ref[object] | None = None
        self._reloaded: weakref.WeakKeyDictionary[object, int] = weakref.WeakKeyDictionary()
        """For each model, the characters that were sent again since another had displaced it."""

        self._all.add(weakref.ref(self, self._all.discard))

    @classmethod
    def _each(cls) -> list["Evaluator"]:
        return [evaluator for reference in cls._all.copy() if (evaluator := reference())]

    @classmethod
    def shared(cls) -> "Evaluator":
        evaluator = cls._shared and cls._shared() or Evaluator()
        cls._shared = weakref.ref(evaluator)
        return evaluator

    def for_model(self, model: object, state: State) -> "Evaluator":
        """The evaluator that `model`, whose commands are `state`, is to use from now on."""
        if self._last_model and self._last_model() is model:
            return self
        if model in self._reloaded:
            self._reloaded[model] += sum(map(len, state.problem + state.model))
        is_costly = self._reloaded.setdefault(model, 0) > _WORTH_A_PROCESS
        if is_costly and len(self._all) < _MOST_EVALUATORS:
            return Evaluator()
        self._last_model = weakref.ref(model)
        return self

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

    @classmethod
    def rest(cls) -> None:
        """Ends the process of each evaluator, until it is needed again."""
        for evaluator in cls._each():
            with evaluator._lock:
                if evaluator._session:
                    evaluator._session.close()

    @classmethod
    def _after_fork(cls) -> None:
        """A lock may be held by a thread that the child of a fork does not have."""
        for evaluator in cls._each():
            evaluator._lock = threading.Lock()


os.register_at_fork(after_in_child=Evaluator._after_fork)
