"""Models that stay what they are, whatever their solver does next."""

import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import z3

from ._errors import InputError, UndecidedError
from ._process import Refusal, Session
from ._terms import Writer
from ._values import read_value
from ._vocabulary import Untranslatable, Vocabulary


@dataclass
class _State:
    """The commands that make a model that of a session."""

    declarations: list[str]
    model: list[str]


class Evaluator:
    """The one `lore` that evaluates terms for all models, so that a model costs no process."""

    _shared: "weakref.ref[Evaluator] | None" = None

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._session: Session | None = None
        self._loaded: _State | None = None

    @classmethod
    def shared(cls) -> "Evaluator":
        evaluator = cls._shared and cls._shared() or Evaluator()
        cls._shared = weakref.ref(evaluator)
        return evaluator

    def ask(self, state: _State, question: str) -> str:
        """The reply to `question` in `state`."""
        with self._lock:
            loaded, self._loaded = self._loaded, None
            if not (self._session and self._session.is_open):
                # Any engine but `auto` keeps the session from starting a solver in advance.
                self._session, loaded = Session("--engine", "local"), None
            changes = [] if loaded is state else state.model
            if changes and not (loaded and loaded.declarations == state.declarations):
                changes = ["(reset)", *state.declarations, *changes]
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


class Model:
    """A value for every term. It is used as z3py's `ModelRef` is."""

    def __init__(self, text: str, vocabulary: Vocabulary, context: z3.Context) -> None:
        self.ctx = context
        self._text = text
        self._vocabulary = vocabulary
        self._evaluator = Evaluator.shared()
        self._declarations = [
            one
            for one in vocabulary.meanings.values()
            if isinstance(one, z3.FuncDeclRef) and one.kind() == z3.Z3_OP_UNINTERPRETED
        ]
        self._own = {one.get_id() for one in self._declarations}
        self._state: _State | None = None
        self._numbering: list[str] = []
        """The questions whose replies had elements. Those are numbered in the order of asking."""
        self._elements: dict[int, tuple[z3.ExprRef, z3.ExprRef]] = {}
        """Elements that were handed out, each with a term whose value it is."""

    def eval(self, term: z3.ExprRef, model_completion: bool = False) -> z3.ExprRef:
        """The value of `term`. Symbols that no assertion has get one too, whatever the flag."""
        if not z3.is_expr(term) or term.ctx is not self.ctx:
            raise InputError(f"expected a z3py term of the solver's context, but got {term!r}")
        term = z3.substitute(term, *self._elements.values()) if self._elements else term
        try:
            value = read_value(self._text_of(term), term.sort(), self._vocabulary)
        except (Refusal, Untranslatable) as error:
            raise UndecidedError(f"the value is not available: {error}") from None
        if term.sort().kind() == z3.Z3_UNINTERPRETED_SORT:
            self._elements.setdefault(value.get_id(), (value, term))
        return value

    evaluate = eval

    def _text_of(self, term: z3.ExprRef) -> str:
        before = self._vocabulary.mark()
        try:
            question = f"(eval {Writer(self._vocabulary, self.ctx).term(term)})"
            if not self._state or self._vocabulary.mark() != before:
                self._state = self._new_state()
            text = self._evaluator.ask(self._state, question)
        except BaseException:
            self._vocabulary.return_to(before)
            self._state = None
            raise
        if "(as @" in text and question not in self._numbering:
            self._numbering.append(question)
            self._state.model.append(question)
        return text

    def _new_state(self) -> _State:
        declarations = [one for one in self._vocabulary.commands if not one.startswith("(assert")]
        file = self._text.replace('"', '""')
        return _State(declarations, [f'(set-model-file "{file}")', *self._numbering])

    def decls(self) -> list[z3.FuncDeclRef]:
        """The constants and functions of the assertions."""
        return self._declarations.copy()

    def __getitem__(self, key: int | z3.FuncDeclRef | z3.ExprRef) -> z3.AstRef | None:
        """A constant's value, a function's `Lambda`, or the declaration with that index.

        It is `None` for a symbol that no assertion has.
        """
        if isinstance(key, int):
            return self._declarations[key]
        function = key.decl() if z3.is_const(key) else key
        if not z3.is_func_decl(function) or function.ctx is not self.ctx:
            raise InputError(f"expected a constant, a function or an index, but got {key!r}")
        if function.get_id() not in self._own:
            return None
        parameters = [z3.FreshConst(function.domain(i), "x") for i in range(function.arity())]
        application = function(*parameters)
        return self.eval(z3.Lambda(parameters, application) if parameters else application)

    def __iter__(self) -> Iterator[z3.FuncDeclRef]:
        return iter(self._declarations)

    def __len__(self) -> int:
        return len(self._declarations)

    def sexpr(self) -> str:
        """The model file, which `lore check-model` takes with the solver's `to_smt2()`."""
        return self._text

    def __repr__(self) -> str:
        try:
            return f"[{', '.join(f'{one.name()} = {self[one]}' for one in self)}]"
        except UndecidedError:
            return self.sexpr()
