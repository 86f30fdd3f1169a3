"""Options that limit instances, scripts with names, and how far a proof was replayed."""

import pytest
import z3

from lore_prover import Replay, Solver, derive, synth, verify

f, g = (z3.Function(name, z3.IntSort(), z3.IntSort()) for name in "fg")
x = z3.Int("x")


def verdict(solver, **notes):
    """The axioms are contradictory, which only an instance at 1 shows."""
    solver.add(z3.ForAll([x], f(x) > 0, **notes), f(1) < 0)
    return solver.check()


@pytest.fixture
def global_options():
    yield
    z3.reset_params()


@pytest.mark.parametrize("key", ["mbqi", "smt.mbqi", ":MBQI"])
def test_only_the_patterns_bring_instances(key):
    for pattern, expected in [(g(x), z3.unknown), (f(x), z3.unsat)]:
        solver = Solver()
        solver.set(key, False)
        assert verdict(solver, patterns=[pattern]) == expected


def test_a_global_option_limits_instances_too(global_options):
    early = Solver()
    z3.set_param("smt.mbqi", False)
    late = Solver()
    assert verdict(early, patterns=[g(x)]) == z3.unknown
    z3.set_param("smt.mbqi", True)
    assert verdict(late, patterns=[g(x)]) == z3.unknown
    assert verdict(Solver(), patterns=[g(x)]) == z3.unsat


def test_long_patterns_are_kept():
    long = x
    for _ in range(200):
        long = g(long)
    solver = Solver()
    solver.set(mbqi=False)
    assert verdict(solver, patterns=[long]) == z3.unknown


def test_excluded_patterns_are_kept():
    for excluded, expected in [(f(x), z3.unknown), (g(x), z3.unsat)]:
        solver = Solver()
        solver.set(mbqi=False)
        solver.add(z3.ForAll([x], z3.And(f(x) > 0, f(x) > g(x)), no_patterns=[excluded]))
        assert solver.check(f(1) < 0) == expected


def test_the_engines_can_be_let_in():
    solver = Solver()
    solver.set(mbqi=False, beyond_patterns=True, timeout=60_000)
    assert verdict(solver, patterns=[g(x)]) == z3.unsat


def test_named_assertions_of_a_script_are_tracked(tmp_path):
    script = """(set-option :produce-unsat-cores true)
        (declare-const level Int) (declare-const alarm Bool) ; :named alarm
        (assert (=> alarm false))
        (assert (! (> level 5) :named |too high|)) (assert (! (< level 2) :named low))"""
    (file := tmp_path / "levels.smt2").write_text(script)
    for read, source in [(Solver.from_string, script), (Solver.from_file, str(file))]:
        read(solver := Solver(), source)
        assert solver.check() == z3.unsat
        assert {name.decl().name() for name in solver.unsat_core()} == {"too high", "low"}


def test_each_result_says_how_far_it_was_replayed():
    solver = Solver()
    assert (solver.check(x > 0), solver.replay()) == (z3.sat, None)
    assert (solver.check(x > x), solver.replay()) == (z3.unsat, Replay.NONE)
    assert synth("examples/synthesis/max.sl").replay is Replay.NONE
    assert derive("examples/controllers/stopping.lore").replay in Replay
    verification = verify("examples/trains/system.lore")
    assert verification.replay in {one.replay for one in verification.obligations} - {None}
