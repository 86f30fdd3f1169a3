"""The visit to all states of a finite system, beside Spin."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..suite import ROOT, BenchmarkError, Case, Contender, Setting, Suite

# Each of these is a label of a contender, with the flags by which its verifier is compiled.
SPINS = {"Spin": (), "Spin BFS": ("-DBFS",)}
SPIN_OPTIONS = ("-E", "-w22", "-m3000000")


@dataclass(frozen=True)
class Rule:
    """A guarded assignment, in the notation that `.lore` and Promela share."""

    conditions: list[str]
    # No value may read a variable that an earlier assignment writes.
    assignments: dict[str, str]


@dataclass(frozen=True)
class Model:
    """A system over integers that all start at zero."""

    variables: list[str]
    rules: list[Rule]
    # In no state may all of these conditions hold.
    forbidden: list[str]

    def as_lore(self) -> str:
        lines = [f"state {', '.join(self.variables)}: Int"]
        lines += [f"init {variable} = 0" for variable in self.variables]
        for number, rule in enumerate(self.rules):
            guard = " and ".join(rule.conditions)
            writes = "  ".join(f"{name} := {value}" for name, value in rule.assignments.items())
            lines.append(f"transition t{number} {{ assume {guard}  {writes} }}")
        lines.append(f"invariant not ({' and '.join(self.forbidden)})")
        return "system model {\n" + "\n".join(lines) + "\n}\n"

    def as_promela(self) -> str:
        def guard(conditions: list[str]) -> str:
            return " && ".join(conditions).replace(" = ", " == ").replace(" or ", " || ")

        options = [f":: d_step {{ {guard(self.forbidden)} -> assert(false) }}"]
        for rule in self.rules:
            writes = "; ".join(f"{name} = {value}" for name, value in rule.assignments.items())
            options.append(f":: d_step {{ {guard(rule.conditions)} -> {writes} }}")
        body = "\n".join(options)
        return f"byte {', '.join(self.variables)};\nactive proctype model() {{ do\n{body}\nod }}\n"


def philosophers(size: int) -> Model:
    rules = []
    for i in range(size):
        at, left, right = f"at{i}", f"fork{i}", f"fork{(i + 1) % size}"
        rules += [
            Rule([f"{at} = 0", f"{left} = 0"], {at: "1", left: "1"}),
            Rule([f"{at} = 1", f"{right} = 0"], {at: "2", right: "1"}),
            Rule([f"{at} = 2"], {at: "0", left: "0", right: "0"}),
        ]
    variables = [f"{stem}{i}" for stem in ("at", "fork") for i in range(size)]
    return Model(variables, rules, ["at0 = 2", "at1 = 2"])


def filter_lock(size: int) -> Model:
    rules = []
    for i in range(size):
        at, level = f"at{i}", f"level{i}"
        for k in range(1, size):
            victim, step = f"victim{k}", 3 * (k - 1)
            rules += [
                Rule([f"{at} = {step}"], {at: str(step + 1), level: str(k)}),
                Rule([f"{at} = {step + 1}"], {at: str(step + 2), victim: str(i)}),
            ]
            others = (j for j in range(size) if j != i)
            may_pass = [f"({victim} != {i} or level{j} < {k})" for j in others]
            rules.append(Rule([f"{at} = {step + 2}", *may_pass], {at: str(step + 3)}))
        rules.append(Rule([f"{at} = {3 * (size - 1)}"], {at: "0", level: "0"}))
    variables = [f"{stem}{i}" for stem in ("at", "level") for i in range(size)]
    variables += [f"victim{k}" for k in range(1, size)]
    return Model(variables, rules, [f"at{i} = {3 * (size - 1)}" for i in (0, 1)])


def _run(command: list[str], directory: Path) -> str:
    try:
        done = subprocess.run(command, cwd=directory, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchmarkError(f"`{' '.join(command)}` failed: {error}") from error
    return done.stdout


def _spin() -> str:
    """The Spin on the path, or else Debian's, which is unpacked under `target/`."""
    home = ROOT / "target/spin"
    unpacked = home / "usr/bin/spin"
    if found := shutil.which("spin"):
        return found
    if not unpacked.exists():
        home.mkdir(parents=True, exist_ok=True)
        _run(["sh", "-c", "apt-get download spin && dpkg -x spin_*.deb ."], home)
    return str(unpacked)


def contenders(setting: Setting) -> list[Contender]:
    def counting(label: str, pattern: str, *command: str) -> Contender:
        script = f"\"$@\" | sed -n 's/{pattern}/\\1/p'"
        return Contender(label, ("sh", "-c", script, "sh", *command))

    own = counting(
        "lore", r"^safe.* \([0-9]*\) reachable states", str(setting.lore), "verify", "--exhaust"
    )
    run_verifier = ("sh", "-c", f'exec "$0" {" ".join(SPIN_OPTIONS)}')
    stored = r"^ *\([0-9]*\) states, stored"
    return [own, *(counting(label, stored, *run_verifier) for label in SPINS)]


def cases(setting: Setting) -> Iterator[Case]:
    sizes = (6, 3) if setting.quick else (16, 6)
    for name, model in (
        (f"philosophers {sizes[0]}", philosophers(sizes[0])),
        (f"filter lock {sizes[1]}", filter_lock(sizes[1])),
    ):
        stem = name.replace(" ", "-")
        inputs = {"lore": setting.write(f"{stem}.lore", model.as_lore())}
        promela = setting.write(f"{stem}.pml", model.as_promela())
        _run([_spin(), "-o2", "-a", promela.name], setting.scratch)
        for number, (label, flags) in enumerate(SPINS.items()):
            inputs[label] = setting.scratch / f"{stem}-{number}"
            compiler = ["cc", "-O2", "-DSAFETY", "-DNOREDUCE", *flags]
            _run([*compiler, "-o", str(inputs[label]), "pan.c"], setting.scratch)
        report = _run([str(inputs["Spin"]), *SPIN_OPTIONS], setting.scratch)
        states = re.search(r"(\d+) states, stored", report)
        if states is None or "errors: 0" not in report or "depth too small" in report:
            raise BenchmarkError(f"Spin has not visited all states of {name}")
        yield Case(name, states[1], inputs, states=int(states[1]), least_repeats=3)


DESCRIPTION = f"""
`lore verify --exhaust` and Spin visit all states of two models: the dining philosophers, and
Peterson's filter lock. Both get the same guarded assignments, and an answer is the number of
states, on which they must agree. The models have no declared sort, so `lore` gains nothing from
symmetry.

Spin translates a model to C. Its times leave out that step and the compiler, while `lore`'s include
reading the file. Spin runs on one core, depth first or breadth first, without partial order
reduction, and with the options `{" ".join(SPIN_OPTIONS)}`. `lore` uses all cores.
"""

SUITE = Suite("states", "visiting all states", DESCRIPTION, contenders, cases)
