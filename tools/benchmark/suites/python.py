"""Many small incremental checks from Python, with z3py's `Solver` and with ours."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from ..suite import ROOT, Case, Contender, Setting, Suite

SCRIPT = Path(__file__).parents[1] / "incremental.py"
MODULES = {"lore_prover": "lore_prover", "z3py": "z3"}
ROUNDS = 1000
REPEATS = 9

DESCRIPTION = f"""
One script, `tools/benchmark/incremental.py`, takes its `Solver` from `lore_prover` or from z3py. It
asserts a chain of ten integers, and makes {ROUNDS} checks, of which half are `unsat`. A time is
that of the whole process, so the case `start`, which makes one check, shows what to take off.
Each is the median of {REPEATS} runs.

| Case | Each check |
| --- | --- |
| push | asserts one more bound between `push` and `pop` |
| assumptions | takes that bound as an assumption |
| models | is like `push`, and evaluates a term in each model |
"""


def contenders(setting: Setting) -> list[Contender]:
    # Asked once, so that no time includes the start of that script.
    ask = "import os, sys; print(os.environ['PYTHONPATH']); print(sys.executable)"
    packages, python = subprocess.check_output(
        [ROOT / "tools/python", "-c", ask], text=True
    ).splitlines()
    command = (
        "env",
        f"LORE_EXECUTABLE={setting.lore}",
        f"PYTHONPATH={packages}",
        python,
        str(SCRIPT),
    )
    return [Contender(label, (*command, module)) for label, module in MODULES.items()]


def cases(setting: Setting) -> Iterator[Case]:
    rounds = 10 if setting.quick else ROUNDS
    workloads = {"start": "push 1"} | {
        style: f"{style} {rounds}" for style in ("push", "assumptions", "models")
    }
    for name, workload in workloads.items():
        inputs = dict.fromkeys(MODULES, setting.write(name, workload))
        yield Case(name, "right", inputs, least_repeats=REPEATS)


SUITE = Suite("python", "checks from Python", DESCRIPTION, contenders, cases)
