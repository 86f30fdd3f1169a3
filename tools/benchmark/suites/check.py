"""`lore check` with no options beside Z3 and cvc5, all on the same SMT-LIB files."""

from collections.abc import Iterator
from dataclasses import replace

from ..contenders import lore, peers
from ..examples import EXAMPLES, example_case, questions, stated_answer
from ..suite import Case, Contender, Setting, Suite
from . import horn, local

LORE = "lore"

DESCRIPTION = """
`lore` is `lore check`. It, Z3 and cvc5 get the same SMT-LIB file and no options. `lore` runs those
solvers itself and may use both cores, while each of them alone uses one. It also starts Z3
with huge pages, which saves about 10 ms.

The cases are those of the benchmarks of [the local engine](local.md),
[the infinite engine](infinite.md) and [Horn clauses](horn.md), and the files in
`examples/recursion/`. They are the project's own, and of the kinds that `lore` is made for, so they
are no sample of what solvers are given in general.
"""


def contenders(setting: Setting) -> list[Contender]:
    return [lore(setting, LORE, "check"), *peers(setting)]


def _all_cases(setting: Setting) -> Iterator[Case]:
    yield from local.cases(setting)
    yield from horn.cases(setting)
    if setting.quick:
        return
    for path in [*questions("infinite"), *questions("recursion")]:
        yield example_case(setting, path, ())
    for path in sorted((EXAMPLES / "recursion").glob("*.smt2")):
        yield Case(f"recursion/{path.stem}", stated_answer(path), {LORE: path})


def cases(setting: Setting) -> Iterator[Case]:
    labels = [contender.label for contender in contenders(setting)]
    for case in _all_cases(setting):
        for path in [path for path in case.inputs.values() if path.suffix == ".smt2"][:1]:
            yield replace(case, inputs=dict.fromkeys(labels, path))


SUITE = Suite("check", "`lore check`, Z3 and cvc5", DESCRIPTION, contenders, cases, has_plot=True)
