"""Models that stay what they are, whatever their solver does next."""

from collections.abc import Iterator

import z3

from ._elements import Elements, listed
from ._errors import InputError, UndecidedError
from ._evaluator import Evaluator, State
from ._process import Refusal
from ._tables import table
from ._terms import Writer
from ._values import read_value, vector
from ._vocabulary import Untranslatable, Vocabulary, domain, is_element, key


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
        self._numbering: dict[str, None] = {}
        """The questions whose replies had elements. Those are numbered in the order of asking."""

        self._elements: Elements | None = None
        self._universes: dict[int, list[z3.ExprRef]] = {}
        """By the `key` of their sort."""

        self._additions: list[str] = []
        """To the model file: a constant for each element of those universes."""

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
        elif "(as @" in text:
            # Those inside a value can be taken out of it, and need such terms too.
            for sort in self.sorts():
                if f"(as @{self._vocabulary.sort(sort)}_" in text:
                    self._universe(sort)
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
            self._evaluator = self._evaluator.for_model(self, self._state)
            text = self._evaluator.ask(self._state, question)
        except BaseException:
            vocabulary.return_to(before)
            self._state = None
            raise
        if "(as @" in text and question not in self._numbering:
            self._numbering[question] = None
            self._state.model.append(question)
        return written, text

    def _new_state(self) -> State:
        for added in list(self._vocabulary.meanings.values())[len(self._checked.meanings) :]:
            is_constant = z3.is_func_decl(added) and added.kind() == z3.Z3_OP_UNINTERPRETED
            if is_constant and is_element(added):
                raise Untranslatable(f"{added} has not been the value of a term in this model")
        file = "\n".join([self._text, *self._additions]).replace('"', '""')
        model = [f"(set-option :timeout {self._timeout})", f'(set-model-file "{file}")']
        return State(self._vocabulary.commands.copy(), [*model, *self._numbering])

    def decls(self) -> list[z3.FuncDeclRef]:
        """The constants and functions of the assertions."""
        return [one for one in self._checked.functions() if not is_element(one)]

    def sorts(self) -> list[z3.SortRef]:
        """The declared sorts of the assertions."""
        return self._checked.sorts()

    def num_sorts(self) -> int:
        return len(self.sorts())

    def get_sort(self, index: int) -> z3.SortRef:
        return self.sorts()[index]

    def get_universe(self, sort: z3.SortRef) -> z3.AstVector | None:
        """All elements of a declared sort. It is `None` for any sort that is not in `sorts`."""
        if not z3.is_sort(sort) or sort.ctx is not self.ctx:
            raise InputError(f"expected a sort of the solver's context, but got {sort!r}")
        if not any(map(sort.eq, self.sorts())):
            return None
        if not (elements := self._universe(sort)):
            raise UndecidedError(f"the model has no list of {sort}, which may be infinite in it")
        return vector(elements, self.ctx)

    def _universe(self, sort: z3.SortRef) -> list[z3.ExprRef]:
        """It is empty if the model file does not list the elements."""
        if key(sort) not in self._universes:
            name, constants = self._vocabulary.sort(sort), []
            for element in listed(self._text, name):
                constants.append(z3.FreshConst(sort, "element"))
                constant = self._vocabulary.function(constants[-1].decl())
                self._additions.append(f"(define-fun {constant} () {name} {element})")
                self._state = None
            self._universes[key(sort)] = list(map(self.eval, constants))
        return self._universes[key(sort)]

    def __getitem__(
        self, item: int | z3.SortRef | z3.FuncDeclRef | z3.ExprRef
    ) -> z3.AstRef | z3.FuncInterp | z3.AstVector | None:
        """The declaration with an index, the universe of a sort, or what a symbol means."""
        if isinstance(item, int):
            return self.decls()[item]
        return self.get_universe(item) if z3.is_sort(item) else self.get_interp(item)

    def get_interp(self, symbol: z3.FuncDeclRef | z3.ExprRef) -> z3.ExprRef | z3.FuncInterp | None:
        """A constant's value or a function's table. It is `None` if no assertion has it."""
        function = symbol.decl() if z3.is_const(symbol) else symbol
        if not z3.is_func_decl(function) or function.ctx is not self.ctx:
            raise InputError(f"expected a constant or a function, but got {symbol!r}")
        if key(function) not in self._checked.names:
            return None
        parameters = [z3.FreshConst(sort, "x") for sort in domain(function)]
        if not parameters:
            return self.eval(function())
        meaning = self.eval(z3.Lambda(parameters, function(*parameters)))
        return table(function, parameters, z3.Select(meaning, *parameters))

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
