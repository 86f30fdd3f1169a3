"""Models that stay what they are, whatever their solver does next."""

from collections.abc import Iterator

import z3

from ._elements import Elements
from ._errors import InputError, UndecidedError
from ._evaluator import Evaluator, State
from ._process import Refusal
from ._terms import Writer
from ._values import read_value
from ._vocabulary import Untranslatable, Vocabulary, is_element, key


class Model:
    """A value for every term. It is used as z3py's `ModelRef` is."""

    def __init__(
        self, text: str, vocabulary: Vocabulary, timeout: int, context: z3.Context
    ) -> None:
        self.ctx = context
        self._text = text
        self._timeout = timeout
        self._vocabulary = vocabulary
        self._checked = vocabulary.copy()
        """As it was at the check. The other one grows with the terms that are evaluated."""

        self._evaluator = Evaluator.shared()
        self._state: State | None = None
        self._numbering: list[str] = []
        """The questions whose replies had elements. Those are numbered in the order of asking."""

        self._elements: Elements | None = None

    @property
    def problem(self) -> str:
        """What was checked, in SMT-LIB. `lore check-model` takes it with `sexpr()`."""
        return self._checked.script()

    def sexpr(self) -> str:
        """The model file."""
        return self._text

    def eval(self, term: z3.ExprRef, model_completion: bool = False) -> z3.ExprRef:
        """The value of `term`. Symbols that no assertion has get one too, whatever the flag."""
        if not z3.is_expr(term) or term.ctx is not self.ctx:
            raise InputError(f"expected a z3py term of the solver's context, but got {term!r}")
        try:
            written, text = self._ask(term)
            elements = self._named_elements() if "(as @" in text else Elements()
            value = read_value(text, term.sort(), self._vocabulary, elements)
        except (Refusal, Untranslatable) as error:
            raise UndecidedError(f"the value is not available: {error}") from None
        if text.startswith("(as @"):
            # A session reads no elements, so from now on the term stands for its value.
            self._vocabulary.names.setdefault(key(value.decl()), written)
        return value

    evaluate = eval

    def _named_elements(self) -> Elements:
        """Elements of earlier models that stand in the assertions keep their names."""
        if self._elements is None:
            elements = Elements()
            for element in self._checked.elements():
                elements.name(self._ask(element())[1], element())
            self._elements = elements
        return self._elements

    def _ask(self, term: z3.ExprRef) -> tuple[str, str]:
        """The texts of `term` and of its value."""
        vocabulary, before = self._vocabulary, self._vocabulary.mark()
        try:
            written = Writer(vocabulary, self.ctx).term(term)
            question = f"(eval {written})"
            if self._state is None or vocabulary.mark() != before:
                self._state = self._new_state()
            text = self._evaluator.ask(self._state, question)
        except BaseException:
            vocabulary.return_to(before)
            self._state = None
            raise
        if "(as @" in text and question not in self._numbering:
            self._numbering.append(question)
            self._state.model.append(question)
        return written, text

    def _new_state(self) -> State:
        for added in list(self._vocabulary.meanings.values())[len(self._checked.meanings) :]:
            is_constant = z3.is_func_decl(added) and added.kind() == z3.Z3_OP_UNINTERPRETED
            if is_constant and is_element(added):
                raise Untranslatable(f"{added} has not been the value of a term in this model")
        file = self._text.replace('"', '""')
        model = [f"(set-option :timeout {self._timeout})", f'(set-model-file "{file}")']
        return State(self._vocabulary.commands.copy(), model + self._numbering)

    def decls(self) -> list[z3.FuncDeclRef]:
        """The constants and functions of the assertions."""
        return [one for one in self._checked.functions() if not is_element(one)]

    def __getitem__(self, symbol: int | z3.FuncDeclRef | z3.ExprRef) -> z3.AstRef | None:
        """A constant's value, a function's `Lambda`, or the declaration with that index.

        It is `None` for a symbol that no assertion has.
        """
        if isinstance(symbol, int):
            return self.decls()[symbol]
        function = symbol.decl() if z3.is_const(symbol) else symbol
        if not z3.is_func_decl(function) or function.ctx is not self.ctx:
            raise InputError(f"expected a constant, a function or an index, but got {symbol!r}")
        if key(function) not in self._checked.names:
            return None
        parameters = [z3.FreshConst(function.domain(i), "x") for i in range(function.arity())]
        application = function(*parameters)
        return self.eval(z3.Lambda(parameters, application) if parameters else application)

    get_interp = __getitem__

    def __iter__(self) -> Iterator[z3.FuncDeclRef]:
        return iter(self.decls())

    def __len__(self) -> int:
        return len(self.decls())

    def __deepcopy__(self, memo: object = None) -> "Model":
        return self

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        try:
            return f"[{', '.join(f'{one.name()} = {self[one]}' for one in self)}]"
        except UndecidedError:
            return self.sexpr()
