"""Monotone functions on a semilattice and on a lattice, at growing sizes."""

from collections.abc import Iterator
from functools import partial

from ..contenders import lore, peers
from ..families import Family, Script, generated_cases
from ..suite import Case, Contender, Setting, Suite

DESCRIPTION = """
Each problem has the laws of its structure, two monotone functions, n constants, and 2n random
comparisons between terms, half of them denied. Those hold among the subsets of twelve points, with
images under two relations as the functions. An unsatisfiable problem adds a ladder of n rungs, each
of which applies a function and an operation to both sides of an inequality, and denies its top.

`lore` is `lore check --engine local`. With `--certify`, an answer needs a checked model or a
replayed proof. Z3 and cvc5 run with their default options, and `cvc5 fmf` looks for finite models.
"""

POINTS = 12
SIZES = (3, 10, 30, 100, 300, 1000)

# A term, and the subset that it is in the hidden model, as a bit mask.
Element = tuple[str, int]


def laws(script: Script, operations: list[str]) -> None:
    """A partial order with these operations, and two monotone functions."""
    script.sort("E")
    script.declare(["le"], "Bool", "E E")
    script.declare(operations, "E", "E E")
    script.declare(["f", "g"], "E", "E")
    script.fact("(forall ((x E)) (le x x))")
    script.axiom("x y", "E", "(and (le x y) (le y x))", "(= x y)")
    script.axiom("x y z", "E", "(and (le x y) (le y z))", "(le x z)")
    for operation in operations:
        below = "(le {0} {1})" if operation == "meet" else "(le {1} {0})"
        both = f"({operation} x y)"
        bounds = f"(and {below.format(both, 'x')} {below.format(both, 'y')})"
        script.fact(f"(forall ((x E) (y E)) {bounds})")
        common = f"(and {below.format('z', 'x')} {below.format('z', 'y')})"
        script.axiom("x y z", "E", common, below.format("z", both))
    for function in "fg":
        script.axiom("x y", "E", "(le x y)", f"(le ({function} x) ({function} y))")


def comparisons(script: Script, constants: list[str], operations: list[str]) -> list[str]:
    """As many true inequalities as there are constants, and as many denials of false ones."""
    random = script.random
    values = [(name, random.getrandbits(POINTS)) for name in constants]
    images = {name: [1 << random.randrange(POINTS) for _ in range(POINTS)] for name in "fg"}

    def term(depth: int) -> Element:
        head = random.choice(["", "f", "g", *operations]) if depth else ""
        if not head:
            return random.choice(values)
        text, value = term(depth - 1)
        if head in images:
            image = {one for point, one in enumerate(images[head]) if value >> point & 1}
            return f"({head} {text})", sum(image)
        other, second = term(depth - 1)
        return f"({head} {text} {other})", value & second if head == "meet" else value | second

    found: dict[bool, list[str]] = {True: [], False: []}
    while min(map(len, found.values())) < len(constants):
        (low, part), (high, whole) = term(2), term(2)
        if low != high:
            found[part & whole == part].append(f"(le {low} {high})")
    denials = [f"(not {atom})" for atom in found[False][: len(constants)]]
    return found[True][: len(constants)] + denials


def monotone(operations: list[str], script: Script, size: int, is_sat: bool) -> None:
    laws(script, operations)
    constants = script.numbered("c", size, "E")
    facts = comparisons(script, constants, operations)
    if not is_sat:
        lows, highs = script.numbered("u", size + 1, "E"), script.numbered("v", size + 1, "E")
        facts += [f"(le {lows[0]} {highs[0]})", f"(not (le {lows[-1]} {highs[-1]}))"]
        for rung, constant in enumerate(constants):
            step = f"({'fg'[rung % 2]} ({script.random.choice(operations)} {{}} {constant}))"
            facts.append(f"(le {lows[rung + 1]} {step.format(lows[rung])})")
            facts.append(f"(le {step.format(highs[rung])} {highs[rung + 1]})")
    script.shuffled(facts)


FAMILIES = [
    Family("semilattice", "", partial(monotone, ["meet"]), SIZES),
    Family("lattice", "", partial(monotone, ["meet", "join"]), SIZES),
]


def contenders(setting: Setting) -> list[Contender]:
    others = peers(setting)
    finders = [
        Contender("cvc5 fmf", (*peer.command, "--finite-model-find"))
        for peer in others
        if peer.label == "cvc5"
    ]
    check = ("check", "--engine", "local")
    certified = lore(setting, "lore --certify", *check, "--certify")
    return [lore(setting, "lore", *check), certified, *others, *finders]


def cases(setting: Setting) -> Iterator[Case]:
    labels = [contender.label for contender in contenders(setting)]
    yield from generated_cases(setting, FAMILIES, labels)


SUITE = Suite("orders", "monotone functions on lattices", DESCRIPTION, contenders, cases)
