"""Strict certification, for a solver and for the tasks."""

import pytest
import z3

from lore_prover import InputError, Replay, Safety, Solver, derive, verify


def test_a_solver_gives_ground_proofs_under_strict_certification():
    f, i = z3.Function("f", z3.IntSort(), z3.IntSort()), z3.Int("i")
    solver = Solver()
    solver.add(z3.ForAll(i, f(i) > i), f(3) == 3)
    solver.set(certify="strict")
    assert (solver.check(), solver.replay()) == (z3.unsat, Replay.GROUND)
    assert "(instance" in solver.proof().steps
    with pytest.raises(InputError, match="strict"):
        solver.set(certify="very")


def test_an_unsat_without_a_ground_proof_is_unknown():
    a, x = z3.Reals("a x")
    solver = Solver()
    solver.add(a > 0, z3.ForAll(x, x * x != a))
    assert solver.check() == z3.unsat
    solver.set(certify="strict", timeout=2000)
    assert solver.check() == z3.unknown


def test_the_tasks_take_strict_certification():
    verification = verify("examples/trains/system.lore", certify="strict")
    assert (verification.safety, verification.replay) == (Safety.SAFE, Replay.GROUND)
    assert derive("examples/controllers/stopping.lore", certify="strict").replay is Replay.GROUND
