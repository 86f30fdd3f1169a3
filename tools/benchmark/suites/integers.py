"""The three meanings of finite integers, on problems where they give the same answer."""

from collections.abc import Iterator
from itertools import combinations

from ..contenders import lore
from ..suite import Case, Contender, Setting, Suite

MODES = ("opfi", "nobv", "ubv")
RANGE = "--int-range=-32..31"

DESCRIPTION = f"""
Each contender is `lore check --engine finite {RANGE} --ints MODE`. No answer here
depends on an overflow.

| Case | Problem of size n |
| --- | --- |
| queens | n queens on an n × n board, none of which attacks another |
| ruler | n marks from 0 to 17, all at different distances |
| climb | a function rises at each of n steps, but by less than n in all |
| halves | a number from 0 to n is not the sum of its two rounded halves |
"""


def queens(size: int) -> str:
    return f"""fun row(Int): Int
axiom forall i. 0 <= i < {size} -> 0 <= row(i) < {size}
axiom forall i, j. 0 <= i < j < {size} -> row(i) != row(j) and abs(row(i) - row(j)) != j - i
"""


def ruler(size: int) -> str:
    marks = [f"mark{number}" for number in range(size)]
    distances = ", ".join(f"{high} - {low}" for low, high in combinations(marks, 2))
    return f"""const {", ".join(marks)}: Int
goal 0 = {" < ".join(marks)} <= 17 and distinct({distances})
"""


def climb(size: int) -> str:
    return f"""fun height(Int): Int
axiom forall i. 0 <= i < {size} -> height(i) < height(i + 1)
goal height(0) = 0 and height({size}) < {size}
"""


def halves(size: int) -> str:
    return f"prove forall x: Int. 0 <= x <= {size} -> x div 2 + (x + 1) div 2 = x\n"


# The generator, the answer, the size of a quick run and that of a full one.
PROBLEMS = (
    (queens, "sat", 4, 8),
    (ruler, "sat", 3, 6),
    (climb, "unsat", 3, 20),
    (halves, "unsat", 3, 30),
)


def contenders(setting: Setting) -> list[Contender]:
    check = ("check", "--engine", "finite", RANGE, "--ints")
    return [lore(setting, mode, *check, mode) for mode in MODES]


def cases(setting: Setting) -> Iterator[Case]:
    for generate, answer, quick_size, full_size in PROBLEMS:
        name, size = generate.__name__, quick_size if setting.quick else full_size
        path = setting.write(f"{name}.lore", generate(size))
        yield Case(f"{name} {size}", answer, dict.fromkeys(MODES, path))


SUITE = Suite("integers", "finite integers", DESCRIPTION, contenders, cases, has_mean=True)
