"""The sorts and functions of z3py terms, under names that are safe in SMT-LIB.

Z3 tells declarations apart by their sorts too, and takes any text as a name. So each gets a name of
its own here, which is its plain letters, `!` and a number. No theory has such a name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import z3

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*![0-9]+")


@dataclass
class Vocabulary:
    """The declarations that `lore` has been given, in order, so that later ones can be dropped."""

    commands: list[str] = field(default_factory=list)
    """All commands so far, with the declarations that they need."""

    names: dict[int, str] = field(default_factory=dict)
    """By the `key` of a sort or a function."""

    meanings: dict[str, z3.AstRef] = field(default_factory=dict)
    """The reverse. It also keeps Z3 from giving those keys to anything else."""

    operators: dict[int, tuple[str, z3.FuncDeclRef]] = field(default_factory=dict)
    """The text for each function of a theory that has been met, by its `key`."""

    count: int = 0

    def copy(self) -> "Vocabulary":
        commands, names, meanings = self.commands.copy(), self.names.copy(), self.meanings.copy()
        return Vocabulary(commands, names, meanings, self.operators, self.count)

    def script(self) -> str:
        """A file that asks whether the commands have a model."""
        return "\n".join([*self.commands, "(check-sat)\n"])

    def mark(self) -> tuple[int, int]:
        return len(self.commands), len(self.meanings)

    def return_to(self, mark: tuple[int, int]) -> None:
        del self.commands[mark[0] :]
        while len(self.meanings) > mark[1]:
            self.names.pop(key(self.meanings.popitem()[1]), None)

    def fresh(self, hint: object) -> str:
        self.count += 1
        stem = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9]|$)", "_", str(hint)[:40])
        return f"{stem}!{self.count}"

    def christen(self, declaration: z3.AstRef) -> str:
        name = self.names[key(declaration)] = self.fresh(_name_of(declaration))
        self.meanings[name] = declaration
        return name

    def function(self, function: z3.FuncDeclRef) -> str:
        """Declares an uninterpreted function."""
        parameters = " ".join(self.sort(sort) for sort in domain(function))
        result, name = self.sort(function.range()), self.christen(function)
        self.commands.append(f"(declare-fun {name} ({parameters}) {result})")
        if is_element(function):
            alike = [
                self.names[key(one)] for one in self.elements() if one.range().eq(function.range())
            ]
            self.commands += [f"(assert (distinct {other} {name}))" for other in alike[:-1]]
        return name

    def functions(self) -> list[z3.FuncDeclRef]:
        """The uninterpreted ones."""
        functions = (one for one in self.meanings.values() if isinstance(one, z3.FuncDeclRef))
        return [one for one in functions if one.kind() == z3.Z3_OP_UNINTERPRETED]

    def sorts(self) -> list[z3.SortRef]:
        """The uninterpreted ones."""
        sorts = (one for one in self.meanings.values() if isinstance(one, z3.SortRef))
        return [one for one in sorts if one.kind() == z3.Z3_UNINTERPRETED_SORT]

    def elements(self) -> list[z3.FuncDeclRef]:
        return list(filter(is_element, self.functions()))

    def sort(self, sort: z3.SortRef) -> str:
        """The text for `sort`, which is declared if need be."""
        if name := self.names.get(key(sort)):
            return name
        match sort.kind():
            case z3.Z3_UNINTERPRETED_SORT:
                self.commands.append(f"(declare-sort {self.christen(sort)} 0)")
            case z3.Z3_DATATYPE_SORT:
                self._datatypes(sort)
            case z3.Z3_ARRAY_SORT:
                return f"(Array {' '.join(map(self.sort, parts(sort)))})"
            case z3.Z3_SEQ_SORT if not sort.is_string():
                return f"(Seq {self.sort(sort.basis())})"
            case z3.Z3_RE_SORT:
                text = self.sort(sort.basis())
                return "RegLan" if text == "String" else f"(RegEx {text})"
            case z3.Z3_FINITE_DOMAIN_SORT | z3.Z3_RELATION_SORT | z3.Z3_TYPE_VAR:
                raise Untranslatable(f"the sort {sort} is not supported")
            case _:
                return str(sort.sexpr())
        return self.names[key(sort)]

    def _datatypes(self, first: z3.DatatypeSortRef) -> None:
        """Declares `first` together with the new datatypes in it, which may contain it."""
        seen, pending, group = set(), [first], []
        while pending:
            sort = pending.pop()
            if key(sort) not in seen and key(sort) not in self.names:
                seen.add(key(sort))
                pending += parts(sort)
                group += [sort] * (sort.kind() == z3.Z3_DATATYPE_SORT)
        heads = " ".join(f"({self.christen(sort)} 0)" for sort in group)
        bodies = " ".join(f"({' '.join(self._constructors(sort))})" for sort in group)
        self.commands.append(f"(declare-datatypes ({heads}) ({bodies}))")

    def _constructors(self, sort: z3.DatatypeSortRef) -> Iterator[str]:
        for index in range(sort.num_constructors()):
            constructor = sort.constructor(index)
            accessors = (sort.accessor(index, place) for place in range(constructor.arity()))
            fields = [f"({self.christen(one)} {self.sort(one.range())})" for one in accessors]
            yield f"({' '.join([self.christen(constructor), *fields])})"


class Untranslatable(Exception):
    """A term has a part that `lore` has no words for."""


def key(declaration: z3.AstRef) -> int:
    """Z3 has each term once, so its address identifies it. Its id would cost a call."""
    address: int = declaration.ast.value
    return address


def is_element(function: z3.FuncDeclRef) -> bool:
    """Whether an uninterpreted constant is a value of a model, and so unlike all others."""
    return bool(z3.Z3_get_decl_num_parameters(function.ctx_ref(), function.ast))


def domain(function: z3.FuncDeclRef) -> list[z3.SortRef]:
    return [function.domain(index) for index in range(function.arity())]


def _name_of(declaration: z3.AstRef) -> object:
    try:
        return declaration.name()
    except UnicodeError:
        return ""


def parts(sort: z3.SortRef) -> list[z3.SortRef]:
    """The sorts from which `sort` is made."""
    match sort.kind():
        case z3.Z3_ARRAY_SORT:
            arity = z3.Z3_get_array_arity(sort.ctx_ref(), sort.ast)
            return [*map(sort.domain_n, range(arity)), sort.range()]
        case z3.Z3_SEQ_SORT | z3.Z3_RE_SORT:
            return [sort.basis()]
        case z3.Z3_DATATYPE_SORT:
            constructors = map(sort.constructor, range(sort.num_constructors()))
            return [part for constructor in constructors for part in domain(constructor)]
    return []
