"""z3py terms as SMT-LIB text.

The walk has a stack of its own and works on Z3's raw terms, since terms can be deep and many.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import TypeAlias

import z3

from ._vocabulary import NAME, Untranslatable, Vocabulary, domain, key

_LONGEST_INLINE = 400
"""A longer text gets a name, so that shared terms are written once and none is nested deeply."""

_RENAMED = {z3.Z3_OP_ITE: "ite", z3.Z3_OP_IFF: "=", z3.Z3_OP_BIT2BOOL: "bit2bool"}
_EMPTY = {z3.Z3_OP_AND: "true", z3.Z3_OP_OR: "false"}
_DECLARED = (
    z3.Z3_OP_UNINTERPRETED,
    z3.Z3_OP_RECURSIVE,
    z3.Z3_OP_DT_CONSTRUCTOR,
    z3.Z3_OP_DT_ACCESSOR,
)


@dataclass
class _Scope:
    """The bound variables around a term."""

    variables: list[tuple[str, str]]
    """Names and sorts, the innermost last."""

    texts: dict[int, str] = field(default_factory=dict)
    """Of the terms that have been written here, by their addresses."""

    bindings: list[str] = field(default_factory=list)
    """Of the long ones among them, if there are variables."""

    def around(self, body: str) -> str:
        return "".join(f"(let ({one}) " for one in self.bindings) + body + ")" * len(self.bindings)

    def binders(self, start: int = 0) -> str:
        return f"({' '.join(f'({name} {sort})' for name, sort in self.variables[start:])})"


_Writing: TypeAlias = Generator[tuple[z3.Ast, _Scope], str, str]
"""Yields each part whose text it needs, and returns its own."""


class Writer:
    """Writes terms of one context, and adds the commands that they need to `vocabulary`."""

    def __init__(self, vocabulary: Vocabulary, context: z3.Context) -> None:
        self._vocabulary = vocabulary
        self._context = context
        self._ref = context.ref()
        self._unfinished: list[z3.FuncDeclRef] = []

    def term(self, term: z3.ExprRef) -> str:
        return self._walk(term.as_ast(), _Scope([]))

    def _walk(self, root: z3.Ast, outermost: _Scope) -> str:
        stack: list[tuple[_Writing, z3.Ast, _Scope]] = []
        wanted, text = (root, outermost), None
        while True:
            if text is None:
                text = wanted[1].texts.get(wanted[0].value)
                if text is None:
                    stack.append((self._write(*wanted), *wanted))
            writing, term, scope = stack[-1]
            try:
                wanted, text = next(writing) if text is None else writing.send(text), None
            except StopIteration as end:
                text = self._shortened(end.value, term, scope)
                scope.texts[term.value] = text
                stack.pop()
                if not stack:
                    return text

    def _shortened(self, text: str, term: z3.Ast, scope: _Scope) -> str:
        if len(text) <= _LONGEST_INLINE:
            return text
        name = self._vocabulary.fresh("term")
        # A recursive function cannot be used before all of its definition is there.
        if scope.variables or self._unfinished:
            scope.bindings.append(f"({name} {text})")
        else:
            sort = self._sort(z3.Z3_get_sort(self._ref, term))
            self._vocabulary.commands.append(f"(define-fun {name} () {sort} {text})")
        return name

    def _sort(self, sort: z3.Sort) -> str:
        return self._vocabulary.sort(z3.z3._to_sort_ref(sort, self._context))

    def _write(self, term: z3.Ast, scope: _Scope) -> _Writing:
        ref, kind = self._ref, z3.Z3_get_ast_kind(self._ref, term)
        if kind == z3.Z3_QUANTIFIER_AST:
            return (yield from self._binder(z3.QuantifierRef(term, self._context), scope))
        if kind == z3.Z3_VAR_AST:
            index: int = z3.Z3_get_index_value(ref, term)
            if index >= len(scope.variables):
                raise Untranslatable(f"Var({index}) is bound by no quantifier")
            return scope.variables[-1 - index][0]

        arguments = []
        for index in range(z3.Z3_get_app_num_args(ref, term)):
            arguments.append((yield z3.Z3_get_app_arg(ref, term, index), scope))
        function = z3.Z3_get_app_decl(ref, term)
        if name := self._vocabulary.names.get(function.value):
            return _applied(name, arguments)
        if arguments and (known := self._vocabulary.operators.get(function.value)):
            return _applied(known[0], arguments)
        operator = z3.Z3_get_decl_kind(ref, function)
        if operator == z3.Z3_OP_ANUM:
            return self._number(term)
        if not arguments and operator not in _DECLARED and operator != z3.Z3_OP_AS_ARRAY:
            return _EMPTY.get(operator) or self._literal(term)
        held = z3.FuncDeclRef(function, self._context)
        text = self._function(held)
        if arguments and not NAME.search(text) and not held.params():
            self._vocabulary.operators[key(held)] = text, held
        return _applied(text, arguments)

    def _number(self, term: z3.Ast) -> str:
        text: str = z3.Z3_get_numeral_string(self._ref, term)
        size = text.removeprefix("-")
        if z3.Z3_get_sort_kind(self._ref, z3.Z3_get_sort(self._ref, term)) == z3.Z3_REAL_SORT:
            numerator, _, denominator = size.partition("/")
            size = f"(/ {numerator}.0 {denominator}.0)" if denominator else f"{numerator}.0"
        return f"(- {size})" if text.startswith("-") else size

    def _literal(self, term: z3.Ast) -> str:
        text: str = z3.Z3_ast_to_string(self._ref, term)
        if not text.startswith("(as "):
            return text
        return f"(as {text.split()[1]} {self._sort(z3.Z3_get_sort(self._ref, term))})"

    def _binder(self, term: z3.QuantifierRef, outer: _Scope) -> _Writing:
        vocabulary, count = self._vocabulary, term.num_vars()
        own = [
            (vocabulary.fresh(term.var_name(index)), vocabulary.sort(term.var_sort(index)))
            for index in range(count)
        ]
        scope = _Scope(outer.variables + own)
        body = scope.around((yield term.body().as_ast(), scope))
        if term.is_lambda():
            return f"(lambda {scope.binders(-count)} {body})"

        notes = "" if term.weight() == 1 else f" :weight {term.weight()}"
        for index in range(term.num_patterns()):
            parts = []
            for part in term.pattern(index).children():
                parts.append((yield from self._pattern(part, scope)))
            notes += f" :pattern ({' '.join(parts)})"
        for index in range(term.num_no_patterns()):
            notes += " :no-pattern " + (yield from self._pattern(term.no_pattern(index), scope))
        body = f"(! {body}{notes})" if notes else body
        return f"({'forall' if term.is_forall() else 'exists'} {scope.binders(-count)} {body})"

    def _pattern(self, term: z3.ExprRef, scope: _Scope) -> _Writing:
        """A pattern stands outside the `let`s of its body, so it has its own."""
        apart = _Scope(scope.variables)
        return apart.around((yield term.as_ast(), apart))

    def _function(self, function: z3.FuncDeclRef) -> str:
        vocabulary, kind = self._vocabulary, function.kind()
        if kind in _DECLARED and (name := vocabulary.names.get(key(function))):
            return name
        match kind:
            case z3.Z3_OP_UNINTERPRETED:
                return vocabulary.function(function)
            case z3.Z3_OP_RECURSIVE:
                return self._recursive(function)
            case z3.Z3_OP_DT_CONSTRUCTOR | z3.Z3_OP_DT_ACCESSOR:
                vocabulary.sort(function.range())
                return vocabulary.names[key(function)]
            case z3.Z3_OP_CONST_ARRAY:
                return f"(as const {vocabulary.sort(function.range())})"
        name = "is" if kind == z3.Z3_OP_DT_RECOGNISER else _RENAMED.get(kind) or function.name()
        # A sort among them only repeats that of the arguments.
        indices = [self._index(one) for one in function.params() if not z3.is_sort(one)]
        return f"(_ {name} {' '.join(indices)})" if indices else name

    def _index(self, parameter: object) -> str:
        if isinstance(parameter, z3.FuncDeclRef):
            name = self._function(parameter)
            if parameter.kind() in _DECLARED:
                return name
            sorts = " ".join(map(self._vocabulary.sort, domain(parameter)))
            return f"({name} ({sorts}) {self._vocabulary.sort(parameter.range())})"
        if not str(parameter).lstrip("-").isdigit():
            raise Untranslatable(f"an operator with the index {parameter} is not supported")
        return str(parameter)

    def _recursive(self, function: z3.FuncDeclRef) -> str:
        """Defines `function`, together with the new recursive functions that it calls."""
        vocabulary, name = self._vocabulary, self._vocabulary.christen(function)
        self._unfinished.append(function)
        if len(self._unfinished) > 1:
            return name

        # Z3 shows the bodies only in a model.
        solver = z3.SimpleSolver(ctx=self._context)
        solver.check()
        model, heads, bodies = solver.model(), [], []
        for member in self._unfinished:
            if not z3.Z3_model_has_interp(self._ref, model.model, member.ast):
                raise Untranslatable(f"the recursive function {member} has no definition")
            parameters = [(vocabulary.fresh("x"), vocabulary.sort(sort)) for sort in domain(member)]
            signature = f"{_Scope(parameters).binders()} {vocabulary.sort(member.range())}"
            heads.append(f"({vocabulary.names[key(member)]} {signature})")
            body, scope = _body(model, member), _Scope(parameters[::-1])
            bodies.append(scope.around(self._walk(body.as_ast(), scope)))
        self._unfinished.clear()
        vocabulary.commands.append(f"(define-funs-rec ({' '.join(heads)}) ({' '.join(bodies)}))")
        return name


def _body(model: z3.ModelRef, function: z3.FuncDeclRef) -> z3.ExprRef:
    """Over `Var(i)` for each parameter. Z3 has made a table of the cases that test for values."""
    definition = model.get_interp(function)
    if not function.arity():
        return definition
    body = definition.else_value()
    for entry in map(definition.entry, reversed(range(definition.num_entries()))):
        tests = [z3.Var(i, sort) == entry.arg_value(i) for i, sort in enumerate(domain(function))]
        body = z3.If(z3.And(tests), entry.value(), body)
    return body


def _applied(function: str, arguments: list[str]) -> str:
    return f"({function} {' '.join(arguments)})" if arguments else function
