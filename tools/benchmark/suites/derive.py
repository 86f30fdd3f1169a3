"""What it costs to derive a constraint, beside finding one counterexample and beside QEPCAD."""

from collections.abc import Iterator

from ..contenders import lore
from ..controllers import REDUCED, stated_command
from ..examples import EXAMPLES
from ..suite import Case, Contender, Setting, Suite

CHECK, DERIVE = "check", "derive"
REDUCED_DERIVE, QEPCAD = "derive, reduced", "QEPCAD, reduced"
ELIMINATED = "An equivalent quantifier-free formula:"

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
`derive` is `lore derive`, which finds the constraint that rules out all counterexamples, and checks
it. A run counts only if it prints the known weakest constraint. On the unsafe problems of
`examples/trains/` it stands beside `lore check --engine local --solver z3`, which finds one.

The other cases are `examples/controllers/`; Fischer's protocol needs `--infer`. Six of them reduce
to one question about real polynomials, which `tools/benchmark/controllers.py` holds. `derive` and
QEPCAD alone both get that question. QEPCAD is also told the assumptions, has 20 million cells, and
counts if it prints any formula. It cannot take the other three, which have processes or clients.
"""


def contenders(setting: Setting) -> list[Contender]:
    session = f'"$0" -noecho +N20000000 < "$1" | grep -o "{ELIMINATED}" || echo unknown'
    return [
        lore(setting, DERIVE, "derive"),
        lore(setting, CHECK, "check", "--engine", "local", "--solver", "z3"),
        Contender(REDUCED_DERIVE, (str(setting.lore), "derive")),
        Contender(QEPCAD, ("sh", "-c", session, setting.solvers["QEPCAD"].path)),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    models = list(CONSTRAINTS)
    for model in models[:1] if setting.quick else models:
        name = f"trains/{model}-unsafe"
        inputs = dict.fromkeys((CHECK, DERIVE), EXAMPLES / f"{name}.lore")
        yield Case(name, "sat", inputs, answers={DERIVE: CONSTRAINTS[model]})
    for path in sorted((EXAMPLES / "controllers").glob("*.lore"))[: 2 if setting.quick else None]:
        options, constraint = stated_command(path)
        inputs = {DERIVE: path}
        if reduced := REDUCED.get(path.stem):
            inputs[REDUCED_DERIVE] = setting.write(path.name, reduced.for_lore())
            inputs[QEPCAD] = setting.write(f"{path.stem}.qepcad", reduced.for_qepcad())
        answers = {DERIVE: constraint, REDUCED_DERIVE: constraint, QEPCAD: ELIMINATED}
        name = f"controllers/{path.stem}"
        yield Case(name, "sat", inputs, options={DERIVE: options}, answers=answers)


SUITE = Suite("derive", "deriving constraints", DESCRIPTION, contenders, cases)
