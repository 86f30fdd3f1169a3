"""`Solver` in z3py's place."""

import copy
import random

import pytest
import z3
from z3 import And, Bool, Bools, ForAll, Function, Implies, Int, Ints, IntSort, Not, Or, Real

from lore_prover import Evidence, InputError, Solver, SolverError


def test_a_monotone_function_gets_a_checked_model(monotone, ruling):
    (f, axiom), solver = monotone, Solver()
    solver.add(axiom, f(2) == 7)
    assert solver.check() == z3.sat
    assert solver.evidence() is Evidence.MODEL
    assert solver.model().eval(f(3)).as_fraction() > 7
    assert ruling("check-model", solver.model().problem, solver.model().sexpr()) == "valid"


def test_a_refutation_has_a_proof_that_can_be_replayed(monotone, ruling):
    (f, axiom), solver = monotone, Solver()
    solver.add(axiom)
    solver.assert_and_track(f(2) == 7, "given")
    assert solver.check(f(3) < 5) == z3.unsat
    assert solver.evidence().is_certified
    proof = solver.proof()
    assert ruling("check-proof", proof.problem, proof.steps) == "valid"


def test_a_core_has_trackers_and_assumptions():
    (x, y), (p, q), solver = Ints("x y"), Bools("p q"), Solver()
    solver.assert_and_track(x > 0, "positive")
    solver.assert_and_track(y > 0, q)
    solver.add(Implies(Not(p), x < 5))
    assert solver.check(Not(p), y < 9, x * 2 > 20 - 30 * x, Or(x > 7, x < 0)) == z3.unsat
    assert set(solver.unsat_core()) == {Bool("positive"), Not(p), Or(x > 7, x < 0)}
    assert solver.check(Not(q)) == z3.unsat
    assert set(solver.unsat_core()) == {q, Not(q)}
    assert solver.check() == z3.sat
    assert list(solver.unsat_core()) == []


@pytest.mark.parametrize("seed", range(6))
def test_random_sessions_agree_with_z3(seed):
    rng, ours, theirs = random.Random(seed), Solver(), z3.Solver()
    f, verdicts = Function("f", IntSort(), IntSort()), set()

    def formula():
        left, right = (Int(f"x{rng.randrange(3)}") for _ in range(2))
        return rng.choice([left, f(left)]) + rng.randrange(-1, 3) <= right

    for step in range(150):
        action, argument = rng.randrange(12), formula()
        if action < 3:
            assumptions = [argument][:action]
            verdict = ours.check(assumptions)
            assert verdict == theirs.check(assumptions)
            if verdict == z3.sat:
                assert z3.is_true(ours.model().eval(And(*theirs.assertions(), *assumptions)))
            else:
                plain = [one for one in theirs.assertions() if not z3.is_implies(one)]
                tracked = [one for one in theirs.assertions() if z3.is_implies(one)]
                assert z3.Solver().check(*plain, *tracked, *ours.unsat_core()) == z3.unsat
            verdicts.add(str(verdict))
            continue
        count = rng.randint(0, ours.num_scopes())
        for solver in (ours, theirs):
            if action < 6:
                solver.add(argument)
            elif action < 7:
                solver.assert_and_track(argument, f"t{step}")
            elif action < 9:
                solver.push()
            elif action < 11 or step % 3:
                solver.pop(count)
            else:
                solver.reset()
    assert verdicts == {"sat", "unsat"}


def test_the_last_answer_outlasts_changes_and_a_model_outlasts_its_solver():
    x, solver, models = Int("x"), Solver(), []
    solver.add(x >= 0, x < 4)
    while solver.check() == z3.sat:
        with solver:
            solver.add(False)
        models.append(solver.model())
        solver.add(x != models[-1][x])
    del solver
    assert sorted(model.eval(x + 1).as_long() for model in models) == [1, 2, 3, 4]


def test_a_copy_goes_its_own_way():
    x, solver = Int("x"), Solver()
    solver.from_string("(declare-const x Int) (assert (> x 1))")
    assert solver.check() == z3.sat
    twin = copy.copy(solver)
    twin.add(x < 0)
    assert (twin.check(), solver.check()) == (z3.unsat, z3.sat)
    assert twin.translate(z3.Context()).check() == z3.unsat
    assert z3.Solver().check(z3.parse_smt2_string(twin.to_smt2())) == z3.unsat


def test_a_timeout_gives_unknown_with_its_reason(endless):
    solver = Solver()
    solver.set("timeout", 100)
    solver.add(endless)
    assert solver.check() == z3.unknown
    assert solver.reason_unknown() == "timeout"
    solver.reset()
    solver.add(endless)
    assert solver.check() == z3.unknown


def test_statistics_are_read_as_in_z3(endless):
    solver = Solver()
    assert list(solver.statistics()) == [("rlimit count", 0), ("time", 0)]
    solver.set(timeout=100)
    assert solver.check(endless) == z3.unknown
    figures = solver.statistics()
    assert figures.time == figures.get_key_value("time") == figures[-1][1] > 0
    assert [key for key, _ in figures] == figures.keys() == ["rlimit count", "time"]
    assert f":time {figures.time})" in repr(copy.copy(figures))
    assert not hasattr(figures, "conflicts")
    with pytest.raises(InputError, match="no statistic 'conflicts'"):
        figures.get_key_value("conflicts")
    assert solver.check(z3.Var(0, IntSort()) > 0) == z3.unknown
    assert solver.statistics().rlimit_count == 0


@pytest.mark.parametrize(
    "unreadable",
    [
        z3.Var(0, IntSort()) > 0,
        z3.RecFunction("undefined", IntSort(), IntSort())(1) > 0,
        z3.Ext(z3.K(IntSort(), 0), z3.K(IntSort(), 1)) > 0,
    ],
)
def test_an_assertion_that_cannot_be_read_is_never_left_out(unreadable):
    solver = Solver()
    with solver:
        solver.add(unreadable)
        assert solver.check() == z3.unknown
        assert "incomplete" in solver.reason_unknown()
        assert solver.check() == z3.unknown
    assert solver.check(unreadable) == z3.unknown
    assert solver.check() == z3.sat


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda solver: solver.add(False, Int("n") + 1), "Boolean term, but n + 1 is Int"),
        (lambda solver: solver.add("false"), "Boolean term, but got 'false'"),
        (lambda solver: solver.check(Real("r")), "Boolean term"),
        (lambda solver: solver.add(Bool("p", z3.Context())), "another context"),
        (lambda solver: solver.assert_and_track(False, Int("n") > 0), "Boolean constant"),
        (lambda solver: solver.pop(2), "cannot pop 2, since the number of pushes is 1"),
        (lambda solver: solver.model(), "model is not available, since the answer was unsat"),
        (lambda solver: solver.set("no_such_option", 1), "no_such_option"),
    ],
)
def test_a_mistake_names_its_cause_and_changes_nothing(mistake, cause):
    solver = Solver()
    solver.push()
    assert solver.check(False) == z3.unsat
    with pytest.raises(InputError) as raised:
        mistake(solver)
    assert cause in str(raised.value)
    assert isinstance(raised.value, z3.Z3Exception)
    assert (solver.check(), solver.num_scopes()) == (z3.sat, 1)


def test_a_missing_solver_is_named_until_it_is_there(monkeypatch, tmp_path):
    x, solver = Int("x"), Solver()
    solver.add(ForAll([x], x * x >= Int("y")))
    with monkeypatch.context() as patch:
        patch.setenv("LORE_HOME", str(tmp_path))
        patch.setenv("PATH", str(tmp_path))
        with pytest.raises(SolverError, match="was not found; `lore solvers install`"):
            solver.check()
        patch.setenv("LORE_EXECUTABLE", str(tmp_path / "lore"))
        with pytest.raises(SolverError, match="cannot run .*lore: No such file"):
            solver.check()
    assert solver.check() == z3.sat
