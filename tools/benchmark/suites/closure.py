"""The encodings of transitive closure, beside each other."""

from collections.abc import Iterator

from ..contenders import lore
from ..suite import Case, Contender, Setting, Suite

METHODS = ("negative", "squaring", "iterative", "claessen", "eijck", "liu")

SIGNATURE = """(declare-sort V 0)
(declare-fun edge (V V) Bool)
(declare-fun marked (V) Bool)
(declare-fun next (V) V)
(declare-const a V)
(declare-const b V)
"""

# The name, the number of vertices, the answer and the assertions.
PROBLEMS = (
    (
        "ring",
        8,
        "sat",
        ("(forall ((x V) (y V)) (closure next x y))",),
    ),
    (
        "escape",
        6,
        "unsat",
        (
            "(forall ((x V) (y V)) (=> (and (marked x) (edge x y)) (marked y)))",
            "(and (marked a) (closure edge a b) (not (marked b)))",
        ),
    ),
    (
        "acyclic",
        9,
        "sat",
        (
            "(forall ((x V)) (not (closure edge x x)))",
            "(forall ((x V)) (or (= x b) (edge x (next x))))",
        ),
    ),
    (
        "endless",
        6,
        "unsat",
        ("(forall ((x V)) (not (closure next x x)))",),
    ),
    (
        "line",
        7,
        "sat",
        (
            "(forall ((x V)) (reflexive-closure next a x))",
            "(not (closure next b a))",
        ),
    ),
)

DESCRIPTION = """
Each contender is `lore check --engine finite --closure METHOD`. `negative` is the default, and is
the same as `squaring` for a closure that is not denied. The number in a case is its exact scope.

| Case | Closure | Problem |
| --- | --- | --- |
| ring | positive | a function leads from every vertex to every vertex |
| escape | positive | a path leaves a set that no edge leaves |
| acyclic | negative | a graph has no cycle, and at most one vertex without a successor |
| endless | negative | a function has no cycle |
| line | both | a function leads from one vertex to all, but not always back |
"""


def contenders(setting: Setting) -> list[Contender]:
    check = ("check", "--engine", "finite", "--closure")
    return [lore(setting, method, *check, method) for method in METHODS]


def cases(setting: Setting) -> Iterator[Case]:
    for name, full_size, answer, formulas in PROBLEMS:
        size = 3 if setting.quick else full_size
        scope = f'(set-info :exact-scope "(V {size})")\n'
        assertions = "".join(f"(assert {formula})\n" for formula in formulas)
        path = setting.write(f"{name}.smttc", f"{SIGNATURE}{scope}{assertions}(check-sat)\n")
        yield Case(f"{name} {size}", answer, dict.fromkeys(METHODS, path))


SUITE = Suite("closure", "encodings of closure", DESCRIPTION, contenders, cases, has_mean=True)
