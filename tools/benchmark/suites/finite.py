"""The finite engine against Z3, which gets each sort as an enumeration."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

from ..contenders import lore, peers
from ..suite import Case, Contender, Setting, Suite

LORE, Z3 = "lore", "Z3"


@dataclass(frozen=True)
class Family:
    """Assertions over the sort U, and the answer at each of some sizes, smallest first."""

    name: str
    summary: str
    text: str
    answers: Mapping[int, str]


def axiom(variables: str, body: str) -> str:
    bindings = " ".join(f"({variable} U)" for variable in variables)
    return f"(assert (forall ({bindings}) {body}))\n"


def no_clique(variables: str, has_edges: bool) -> str:
    edges = " ".join(f"(edge {x} {y})" for x, y in combinations(variables, 2))
    is_broken = f"(not (and {edges}))" if has_edges else f"(or {edges})"
    return axiom(variables, f"(=> (distinct {' '.join(variables)}) {is_broken})")


PRODUCT = "(declare-fun op (U U) U)\n"
UNARY = "(declare-fun f (U) U)\n"
GROUP = (
    f"{PRODUCT}(declare-fun inverse (U) U)\n(declare-const unit U)\n"
    + axiom("xyz", "(= (op (op x y) z) (op x (op y z)))")
    + axiom("x", "(and (= (op unit x) x) (= (op (inverse x) x) unit))")
)
LATIN = PRODUCT + axiom("xyz", "(=> (or (= (op x y) (op x z)) (= (op y x) (op z x))) (= y z))")
GRAPH = "(declare-fun edge (U U) Bool)\n" + axiom("xy", "(= (edge x y) (edge y x))")

FAMILIES = (
    Family(
        "group",
        "a group that is not commutative",
        GROUP + "(assert (exists ((x U) (y U)) (distinct (op x y) (op y x))))\n",
        {5: "unsat", 6: "sat", 7: "unsat"},
    ),
    Family(
        "ramsey",
        "a graph with no triangle and no four independent vertices",
        GRAPH + no_clique("xyz", has_edges=True) + no_clique("wxyz", has_edges=False),
        {6: "sat", 8: "sat"},
    ),
    Family(
        "injection",
        "an injection of a set into itself that misses an element",
        f"{UNARY}(declare-const missed U)\n"
        + axiom("xy", "(=> (= (f x) (f y)) (= x y))")
        + axiom("x", "(distinct (f x) missed)"),
        {7: "unsat", 12: "unsat"},
    ),
    Family(
        "latin",
        "a symmetric Latin square with the diagonal 1, ..., n",
        LATIN + axiom("xy", "(and (= (op x x) x) (= (op x y) (op y x)))"),
        {5: "sat", 6: "unsat", 9: "sat"},
    ),
    Family(
        "pairing",
        "an involution without a fixed point",
        UNARY + axiom("x", "(and (= (f (f x)) x) (distinct (f x) x))"),
        {9: "unsat", 20: "sat"},
    ),
)

DESCRIPTION = """
`lore` is `lore check --engine finite --scope n`, with the solver that it picks itself. Z3 and cvc5
run with their default options on the same assertions, with the sort as a datatype of n constants.

| Family | Problem on n elements |
| --- | --- |
""" + "\n".join(f"| {family.name} | {family.summary} |" for family in FAMILIES)


def contenders(setting: Setting) -> list[Contender]:
    return [lore(setting, LORE, "check", "--engine", "finite"), *peers(setting)]


def cases(setting: Setting) -> Iterator[Case]:
    for family in FAMILIES:
        answers = list(family.answers.items())
        for size, answer in answers[:1] if setting.quick else answers:
            elements = " ".join(f"(u{number})" for number in range(size))
            sorts = {LORE: "(declare-sort U 0)", Z3: f"(declare-datatypes ((U 0)) (({elements})))"}
            inputs = {
                label: setting.write(
                    f"{family.name}-{size}-{label}.smt2", f"{sort}\n{family.text}(check-sat)\n"
                )
                for label, sort in sorts.items()
            }
            inputs |= {peer.label: inputs[Z3] for peer in peers(setting)}
            options = {LORE: ("--scope", str(size))}
            yield Case(f"{family.name} {size}", answer, inputs, options=options)


SUITE = Suite("finite", "the finite engine", DESCRIPTION, contenders, cases, has_mean=True)
