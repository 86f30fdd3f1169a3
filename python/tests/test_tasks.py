"""`verify`, `derive` and `synth`."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from lore_prover import (
    Evidence,
    Feasibility,
    InputError,
    Safety,
    UndecidedError,
    derive,
    interpolate,
    synth,
    verify,
)

COUNTER = """
system counter {
  state x, y: Int
  init x = 0 and y = 0
  transition step { x := x + y  y := y + 1 }
  invariant bounded: CLAIM
}
"""


def test_a_counterexample_to_induction_goes_away_with_inferred_invariants():
    text = COUNTER.replace("CLAIM", "x >= 0")
    plain = verify(text=text)
    assert plain.safety is Safety.NOT_INDUCTIVE
    assert [(one.transition, one.safety) for one in plain.obligations] == [
        (None, Safety.SAFE),
        ("step", Safety.NOT_INDUCTIVE),
    ]
    assert int(plain.trace.values["x"][1]) < 0

    inferred = verify(text=text, infer=True)
    assert (inferred.safety, inferred.evidence) == (Safety.SAFE, Evidence.PROOF)
    assert inferred.invariants


def test_a_violation_has_its_run():
    text = COUNTER.replace("CLAIM", "x < 3")
    result = verify(text=text, depth=5)
    assert (result.safety, result.violated, result.depth) == (Safety.VIOLATED, "bounded", 3)
    assert result.trace.values["x"] == ["0", "0", "1", "3"]
    assert verify(text=text, depth=0).safety is Safety.SAFE


def test_a_warning_comes_with_the_result():
    result = verify(text=COUNTER.replace("CLAIM", "x < 3").replace("y = 0", "x = 1"))
    assert any("init" in warning for warning in result.warnings)


def test_a_constraint_and_its_optimum():
    fixed = {"react": Fraction(1, 2), "brake": 2, "sight": 10}
    result = derive(Path("examples/controllers/stopping.lore"), fixed=fixed, maximize="vmax")
    assert result.is_weakest
    assert result.optimum.is_attained
    assert result.optimum.approximation == pytest.approx(41**0.5 - 1)


def test_synthesis_finds_a_program_or_says_why_not():
    result = synth("examples/synthesis/max.sl")
    assert result.feasibility is Feasibility.SOLVED
    assert result.definitions[0].startswith("(define-fun largest")
    impossible = synth(text="synth f(x: Int): Int  prove forall x. f(x) < f(x)")
    assert (impossible.feasibility, impossible.definitions) == (Feasibility.INFEASIBLE, [])


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: verify(text="system s {\n  state x: Itn }"), InputError, ":2:12"),
        (lambda: verify("--help"), InputError, "cannot read --help"),
        (lambda: verify("examples"), InputError, "is a directory"),
        (lambda: synth(), InputError, "either a file or a text"),
        (lambda: derive("examples/controllers/stopping.lore", params=["-x"]), InputError, "-x"),
        (
            lambda: derive("examples/controllers/stopping.lore", timeout=1e-6),
            UndecidedError,
            "time",
        ),
    ],
)
def test_an_error_names_its_cause(call, error, cause):
    with pytest.raises(error, match=re.escape(cause)):
        call()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_print_what_it_shows(page, capsys):
    blocks = re.findall(r"```python\n(.*?)```", Path(page).read_text(), re.DOTALL)
    assert blocks
    names = {}
    for block in blocks:
        exec(block, names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", block)


def test_interpolate_gives_one_formula_for_each_cut():
    text = "const x, y, z: Int  assume a: x < y  assume b: y < z  assume c: z < x"
    found = interpolate(text=text, parts=["a", "b", "c"], certify="strict")
    assert [(one.part, one.is_ground) for one in found.interpolants] == [("a", True), ("b", True)]
    assert (str(found.interpolants[0]), found.evidence) == ("x < y", Evidence.PROOF)
    assert len(interpolate(text=text, parts="a+b,c").interpolants) == 1
    with pytest.raises(InputError, match="no statement is named `d`"):
        interpolate(text=text, parts=["a", "d"])


def test_verify_visits_the_states_of_one_instance():
    text = """sort Lamp  const most: Int  system lamps {
        state on(Lamp): Bool  state lit: Int  init lit = 0 and forall l. not on(l)
        transition light(l: Lamp) { assume not on(l) and lit < most  on(l) := true  lit := lit + 1 }
        invariant lit <= 2  reachable all: forall l. on(l) }"""
    result = verify(text=text, exhaust=True, sizes={"Lamp": 3}, fixed={"most": 2})
    assert (result.states, result.bound) == (3, "|Lamp| = 3, most = 2")
    assert result.reachable == {"all": "unreachable"}
