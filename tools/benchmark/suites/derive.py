"""What it costs to derive a constraint, beside finding one counterexample to the same problem."""

from collections.abc import Iterator

from ..contenders import lore
from ..examples import EXAMPLES
from ..suite import Case, Contender, Setting, Suite

CHECK, DERIVE = "check", "derive"

IN_ORDER = "vmin = vmax or alarm > dt*(vmax - vmin)"
A_LENGTH_APART = "vmin = vmax or alarm >= len + dt*(vmax - vmin)"
# The weakest constraint of each train model, smallest model first.
CONSTRAINTS = {
    "simple": IN_ORDER,
    "variable": IN_ORDER,
    "length": A_LENGTH_APART,
    "full": A_LENGTH_APART,
}

DESCRIPTION = """
`check` is `lore check --engine local --solver z3`, which finds one counterexample. `derive` is
`lore derive` on the same file, which finds the constraint that rules out all of them, and checks
it. The cases are the unsafe train problems in `examples/trains/`. A run of `derive` counts only if
it prints the known weakest constraint.
"""


def contenders(setting: Setting) -> list[Contender]:
    return [
        lore(setting, CHECK, "check", "--engine", "local", "--solver", "z3"),
        lore(setting, DERIVE, "derive"),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    models = list(CONSTRAINTS)
    for model in models[:1] if setting.quick else models:
        name = f"trains/{model}-unsafe"
        inputs = dict.fromkeys((CHECK, DERIVE), EXAMPLES / f"{name}.lore")
        yield Case(name, "sat", inputs, answers={DERIVE: CONSTRAINTS[model]})


SUITE = Suite("derive", "deriving constraints", DESCRIPTION, contenders, cases)
