"""`lore check` with no options beside Z3 and cvc5, all on the same SMT-LIB files."""

from collections.abc import Iterator
from dataclasses import replace

from ..contenders import lore, peers
from ..examples import example_case, questions
from ..suite import Case, Contender, Setting, Suite
from . import horn, local

LORE = "lore"

DESCRIPTION = """
`lore` is `lore check`. It, Z3 and cvc5 get the same SMT-LIB file and no options. `lore` runs those
solvers itself and may use both cores, while each of them alone uses one. It also starts Z3
with huge pages, which saves about 10 ms.

The cases are those of the benchmarks of [the local engine](local.md),
[the infinite engine](infinite.md) and [Horn clauses](horn.md), and the `.lore` files in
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


def cases(setting: Setting) -> Iterator[Case]:
    for case in _all_cases(setting):
        if (path := case.inputs.get("Z3") or case.inputs.get("Spacer")) is not None:
            yield replace(case, inputs={**case.inputs, LORE: path, "Z3": path})


SUITE = Suite("check", "`lore check`, Z3 and cvc5", DESCRIPTION, contenders, cases, has_plot=True)
