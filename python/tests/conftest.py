"""The tests run the build that `tools/test` has just tested, with the solvers that it installs."""

import os
import subprocess
from pathlib import Path

import pytest
import z3

ROOT = Path(__file__).parents[2]
LORE = os.environ.setdefault("LORE_EXECUTABLE", str(ROOT / "target/debug/lore"))


@pytest.fixture(autouse=True, scope="session")
def solvers():
    subprocess.run([LORE, "solvers", "install"], check=True, capture_output=True)


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def monotone():
    """A real function, and the axiom that it rises. Z3 finds no model of it."""
    f = z3.Function("f", z3.RealSort(), z3.RealSort())
    x, y = z3.Reals("x y")
    return f, z3.ForAll([x, y], z3.Implies(x < y, f(x) < f(y)))


@pytest.fixture
def endless():
    """A formula that nobody decides soon."""
    x, y, z = z3.Ints("x y z")
    return x * x * x + y * y * y + z * z * z == 33


@pytest.fixture
def ruling(tmp_path):
    """What `check-model` or `check-proof` says of a problem and a file."""

    def rule(command, problem, file):
        (tmp_path / "problem.smt2").write_text(problem)
        (tmp_path / "file").write_text(file)
        paths = [tmp_path / "problem.smt2", tmp_path / "file"]
        run = subprocess.run([LORE, command, *paths], capture_output=True, text=True)
        return (run.stdout + run.stderr).splitlines()[0]

    return rule
