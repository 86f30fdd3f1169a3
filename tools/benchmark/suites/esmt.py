"""The ESMT engine on sentences with a growing foreground, against solvers that get arrays."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from ..contenders import lore, peers
from ..families import Script
from ..suite import Case, Contender, Setting, Suite

LORE = "lore"
SIZES = (4, 16, 64, 256)
WORD = "(_ BitVec 32)"

DESCRIPTION = """
`lore` is `lore check --engine esmt --certify`, so its times include the check of the model or the
replay of the proof. Z3 and cvc5 run with their default options. Z3 reads no arrow sort, so both get
an array for each universal function. The number n counts the foreground's constants. A ring
has one more where it is `unsat`.

| Family | Problem |
| --- | --- |
| weights | weights rise along a path, and no function tells the last from the first plus n - 1 |
| masks | no function tells a 32-bit mask from the complement of the next one in a ring |
| windows | each node of a ring has an empty window of integers or of reals, unlike its neighbours |
"""


class Sentence(Script):
    """A script over the sort `Node`, in which `edge` holds along a path through its constants."""

    def __init__(self, size: int, has_arrays: bool) -> None:
        super().__init__()
        self.has_arrays = has_arrays
        self.sort("Node")
        self.declare(["edge"], "Bool", "Node Node")
        self.nodes = self.numbered("node", size, "Node")
        self.shuffled([f"(edge {first} {second})" for first, second in pairwise(self.nodes)])

    def close_ring(self) -> None:
        self.fact(f"(edge {self.nodes[-1]} {self.nodes[0]})")

    def alike(self, sort: str, first: str, second: str) -> str:
        """The formula that says that no function on `sort` tells two terms apart."""
        arrow, call = ("Array", "select g") if self.has_arrays else ("->", "g")
        return f"(forall ((g ({arrow} {sort} {sort}))) (= ({call} {first}) ({call} {second})))"


def weights(size: int, is_sat: bool, has_arrays: bool) -> Sentence:
    script = Sentence(size, has_arrays)
    script.declare(["weight"], "Int", "Node")
    script.declare(["time"], "Real", "Node")
    rises = "(and (< (weight m) (weight n)) (> (time m) (time n)))"
    script.axiom("m n", "Node", "(edge m n)", rises)
    first, second, *_, last = (f"(weight {node})" for node in script.nodes)
    script.fact(script.alike("Int", f"(+ {first} {size - 1})", last))
    script.fact(f"(> {second} (+ {first} {0 if is_sat else 1}))")
    return script


def masks(size: int, is_sat: bool, has_arrays: bool) -> Sentence:
    script = Sentence(size if is_sat else size + 1, has_arrays)
    script.close_ring()
    script.declare(["mask"], WORD, "Node")
    alike = script.alike(WORD, "(bvand x (mask m))", "(bvand x (bvnot (mask n)))")
    script.axiom("m n", "Node", "(edge m n)", f"(forall ((x {WORD})) {alike})")
    return script


def windows(size: int, is_sat: bool, has_arrays: bool) -> Sentence:
    script = Sentence(size if is_sat else size + 1, has_arrays)
    script.close_ring()
    script.declare(["low", "high"], "Int", "Node")
    script.declare(["start", "end"], "Real", "Node")
    inside = "(and (< (low n) i (high n)) (< (start n) t (end n)))"
    script.fact(f"(forall ((n Node) (i Int) (t Real)) (not {inside}))")
    for is_open in ("(< (+ (low _) 1) (high _))", "(< (start _) (end _))"):
        either = f"(or {is_open.replace('_', 'm')} {is_open.replace('_', 'n')})"
        script.axiom("m n", "Node", "(edge m n)", either)
    return script


FAMILIES: tuple[Callable[[int, bool, bool], Sentence], ...] = (weights, masks, windows)


def contenders(setting: Setting) -> list[Contender]:
    return [lore(setting, LORE, "check", "--engine", "esmt", "--certify"), *peers(setting)]


def cases(setting: Setting) -> Iterator[Case]:
    labels = [contender.label for contender in contenders(setting)]
    for family in FAMILIES:
        for answer in ("sat", "unsat"):
            series = f"{family.__name__}-{answer}"
            for size in SIZES[:1] if setting.quick else SIZES:
                inputs = {}
                for label in labels:
                    lines = family(size, answer == "sat", label != LORE).lines
                    text = "\n".join([*lines, "(check-sat)\n"])
                    inputs[label] = setting.write(f"{series}-{size}-{label}.smt2", text)
                yield Case(f"{family.__name__} {size}", answer, inputs, series)


SUITE = Suite("esmt", "the ESMT engine", DESCRIPTION, contenders, cases)
