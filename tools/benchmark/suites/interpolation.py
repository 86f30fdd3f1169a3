"""Interpolation modulo axioms, beside cvc5 and Z3."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..suite import Case, Contender, Setting, Suite

FOUND = "interpolant"
SIZES = (1, 2, 4, 8, 16)
MONOTONE = "(forall ((x {sort}) (y {sort})) (=> (<= x y) (<= (f x) (f y))))"


@dataclass(frozen=True)
class Pair:
    """Two conjunctions that contradict each other, given the axioms."""

    declarations: str
    axioms: str
    first: list[str]
    second: list[str]

    def sides(self) -> tuple[str, str]:
        """Each side has the axioms, since cvc5 and Z3 take no background."""
        first, second = (" ".join(side) for side in (self.first, self.second))
        return f"(and {self.axioms} {first})", f"(and {self.axioms} {second})"

    def for_cvc5(self) -> str:
        first, second = self.sides()
        options = "(set-option :produce-interpolants true) (set-logic ALL)"
        return f"{options} {self.declarations} (assert {first}) (get-interpolant I (not {second}))"

    def for_z3(self) -> str:
        return "{} (get-interpolant {} {})".format(self.declarations, *self.sides())


def constants(sort: str, stems: str, size: int) -> str:
    names = (f"{stem}{number}" for stem in stems.split() for number in range(size + 1))
    return " ".join(f"(declare-const {name} {sort})" for name in names)


def linear(size: int) -> Pair:
    first = [f"(<= (+ x{i} 1) a{i}) (<= a{i} y{i})" for i in range(size)]
    second = [f"(<= y{i} b{i}) (<= b{i} x{i + 1})" for i in range(size)]
    return Pair(constants("Real", "a b x y", size), "", first, [*second, f"(<= x{size} x0)"])


def climbing(size: int, sort: str, below: str, above: str) -> tuple[str, list[str], list[str]]:
    """In each of `size` rounds, both sides bound `f` at a term of their own around `c`."""
    declarations = f"(declare-fun f ({sort}) {sort}) {constants(sort, 'a b c d e', size)}"
    first = [f"{below.format(i=i)} (< d{i} (f a{i})) (<= e{i} d{i + 1})" for i in range(size)]
    second = [f"{above.format(i=i)} (<= (f b{i}) e{i})" for i in range(size)]
    return declarations, [*first, f"(<= d{size} d0)"], second


def free(size: int) -> Pair:
    declarations, first, second = climbing(size, "Real", "(= a{i} c{i})", "(= b{i} c{i})")
    return Pair(declarations, "", first, second)


def monotone(size: int) -> Pair:
    declarations, first, second = climbing(size, "Real", "(<= a{i} c{i})", "(<= c{i} b{i})")
    return Pair(declarations, MONOTONE.format(sort="Real"), first, second)


def halved(size: int) -> Pair:
    bounds = "(<= (* 2 a{i}) c{i})", "(<= c{i} (+ (* 2 b{i}) 1))"
    declarations, first, second = climbing(size, "Int", *bounds)
    return Pair(declarations, MONOTONE.format(sort="Int"), first, second)


def sorted_list(size: int) -> Pair:
    declarations = (
        "(declare-sort Cell 0) (declare-const null Cell) (declare-const k Int) "
        "(declare-fun next (Cell) Cell) (declare-fun key (Cell) Int) "
    ) + constants("Cell", "p", 2 * size)
    is_inside = "(and (distinct p null) (distinct (next p) null))"
    axiom = f"(forall ((p Cell)) (=> {is_inside} (< (key p) (key (next p)))))"
    steps = [f"(= p{i + 1} (next p{i})) (distinct p{i + 1} null)" for i in range(2 * size)]
    first = ["(distinct p0 null) (= (key p0) k)", *steps[:size]]
    return Pair(
        declarations, axiom, first, [*steps[size:], f"(< (key p{2 * size}) (+ k {2 * size}))"]
    )


FAMILIES: dict[str, tuple[str, Callable[[int], Pair]]] = {
    "linear": ("a cycle of n pairs of inequalities, without functions", linear),
    "free": ("n terms of a free function that both sides bound, at equal arguments", free),
    "monotone": (
        "the same for a monotone function, at arguments on either side of a constant",
        monotone,
    ),
    "halved": ("the same over the integers, where each separating term is a quotient", halved),
    "list": ("n steps along a sorted list on each side", sorted_list),
}

DESCRIPTION = """
`lore` and cvc5 get the same script with cvc5's `get-interpolant`, and Z3 gets its own command of
that name. Each side includes the axioms. A run counts if it prints a formula without a quantifier.
Only `lore` checks its formula, and its time includes that. Z3's command takes no quantifiers. The
problems come from this project's own generators, and are of the kinds that `lore` is made for:

| Family | Problem |
| --- | --- |
""" + "\n".join(f"| {name} | {summary} |" for name, (summary, _) in FAMILIES.items())


def contenders(setting: Setting) -> list[Contender]:
    def judged(label: str, *command: str) -> Contender:
        has_none = "''|*error*|*forall*|*exists*|fail|null|unsupported"
        verdict = f'case $("$@") in {has_none}) echo unknown;; *) echo {FOUND};; esac'
        return Contender(label, ("sh", "-c", verdict, "sh", *command))

    peers = [name for name in ("cvc5", "Z3") if name in setting.solvers]
    own = judged("lore", str(setting.lore), "smt")
    return [own, *(judged(name, setting.solvers[name].path) for name in peers)]


def cases(setting: Setting) -> Iterator[Case]:
    for name, (_, generate) in FAMILIES.items():
        for size in SIZES[:1] if setting.quick else SIZES:
            pair = generate(size)
            script = setting.write(f"{name}-{size}.smt2", pair.for_cvc5())
            for_z3 = setting.write(f"{name}-{size}-z3.smt2", pair.for_z3())
            inputs = {"lore": script, "cvc5": script, "Z3": for_z3}
            yield Case(f"{name} {size}", FOUND, inputs, series=name)


SUITE = Suite("interpolation", "interpolation", DESCRIPTION, contenders, cases)
