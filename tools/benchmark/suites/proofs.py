"""What a ground proof costs beside the search."""

import subprocess
from collections.abc import Iterator

from ..contenders import lore
from ..suite import Case, Contender, Setting, Suite
from . import check

SEARCH, GROUND, STRICT, REPLAY = "check", "--certify", "--certify=strict", "check-proof"
DIRECT, DIRECT_STRICT = "direct", "direct, strict"

DESCRIPTION = """
The cases are the unsatisfiable ones of [the benchmark of `check`](check.md).

| Contender | What it does |
| --- | --- |
| check | `lore check`, the search |
| --certify | the same, and then it looks for a [ground proof](../methods/proofs.md) |
| --certify=strict | the same, and two solvers must confirm that proof |
| check-proof | replays the file that `--proof-out` has written |
| direct | `--engine direct`, which is a solver's word |
| direct, strict | the same with `--certify=strict`, so all instances come from elaboration |
"""


def contenders(setting: Setting) -> list[Contender]:
    return [
        lore(setting, SEARCH, "check"),
        lore(setting, GROUND, "check", GROUND),
        lore(setting, STRICT, "check", STRICT),
        lore(setting, REPLAY, "check-proof"),
        lore(setting, DIRECT, "check", "--engine=direct"),
        lore(setting, DIRECT_STRICT, "check", "--engine=direct", STRICT),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    for case in check.cases(setting):
        if case.expected != "unsat":
            continue
        problem, proof = case.inputs[check.LORE], setting.scratch / "proof.smt2"
        proof.unlink(missing_ok=True)
        options = [f"--timeout={3 * setting.timeout}", f"--proof-out={proof}"]
        subprocess.run([setting.lore, "check", *options, problem], capture_output=True, check=False)
        inputs = dict.fromkeys([SEARCH, GROUND, STRICT, DIRECT, DIRECT_STRICT], problem)
        inputs |= {REPLAY: proof} if proof.exists() else {}
        yield Case(
            case.name,
            case.expected,
            inputs,
            case.series,
            options={REPLAY: (str(problem),)},
            answers={REPLAY: "valid"},
        )


SUITE = Suite("proofs", "ground proofs", DESCRIPTION, contenders, cases, has_mean=True)
