"""Terms mean to `lore` what they mean to Z3, and values come back as z3py's."""

import itertools
import random
import re

import pytest
import z3
from z3 import (
    And,
    Array,
    BitVec,
    BitVecVal,
    BoolSort,
    Const,
    Consts,
    Datatype,
    DeclareSort,
    Exists,
    ForAll,
    Function,
    If,
    Implies,
    Int,
    Ints,
    IntSort,
    IntVal,
    Not,
    Real,
    RealVal,
    String,
    StringVal,
)

from lore_prover import InputError, Solver, UndecidedError, _tables

ODD_NAMES = ["", "a b", "|", "\\", ")(assert false)", '"', "true", "and", "7", "x!1", "é\n;", 7]


def model_of(*formulas):
    solver = Solver()
    solver.set(timeout=30_000)
    solver.add(formulas)
    assert solver.check() == z3.sat, solver.reason_unknown()
    return solver.model()


def value_by_z3(function, table, *arguments):
    model = z3.Model()
    model.update_value(function, table)
    return model.eval(function(*arguments))


def lists():
    declared = Datatype("list of ) numbers")
    declared.declare("nil")
    declared.declare("ite", ("+", IntSort()), ("rest", declared))
    return declared.create()


def ground_terms():
    n, r, b, s = IntVal(-7), RealVal("2/3"), BitVecVal(0xA5, 8), StringVal('a"b\\u{e9}\n')
    yes, no, half = z3.BoolVal(True), z3.BoolVal(False), z3.FPVal(0.5, z3.Float32())
    table, one = z3.Store(z3.K(IntSort(), n), 1, 5), z3.Unit(n)
    numbers, x = lists(), Int("x")
    single = numbers.constructor(1)(3, numbers.nil)
    members = z3.SetAdd(z3.EmptySet(IntSort()), 3)
    yield from [n / 2, n % 2, -n, abs(n), n * r, r / 4, r**2, z3.ToInt(r), z3.IsInt(r), z3.Sum(n)]
    yield from [And(), z3.Or(), z3.Xor(yes, no), Implies(yes, no), z3.Distinct(n, 1, n), yes == no]
    yield from [z3.AtMost(yes, yes, 1), z3.PbEq([(yes, 2), (no, 3)], 2), z3.PbLe([(yes, -2)], -3)]
    yield from [b / 3, b % 3, b >> 1, z3.LShR(b, 1), z3.UDiv(b, 0), z3.SRem(b, 7), ~b ^ 3, b < 0]
    yield from [z3.Extract(5, 2, b), z3.Concat(b, b), z3.SignExt(4, b), z3.RepeatBitVec(2, b)]
    yield from [z3.RotateLeft(b, 3), z3.BV2Int(b, True), z3.Int2BV(n, 8), z3.BVRedOr(b)]
    yield from [z3.BVMulNoOverflow(b, b, True), z3.BVAddNoOverflow(b, b, False)]
    yield from [s + s, z3.Length(s), z3.SubString(s, 1, 2), z3.IndexOf(s, "b"), s < StringVal("b")]
    yield from [z3.StrToInt(StringVal("12")), z3.IntToStr(-n), z3.Replace(s, "a", "")]
    yield z3.InRe(s, z3.Concat(z3.Loop(z3.Range("a", "c"), 1, 2), z3.Full(z3.ReSort(s.sort()))))
    yield from [z3.Length(one + z3.Empty(one.sort())), (one + one)[1], one + one]
    yield from [half + half, z3.fpIsNaN(half / 0), z3.fpToReal(half), z3.fpNaN(half.sort())]
    yield from [z3.fpToSBV(z3.RTP(), half, b.sort()), z3.fpToFP(z3.RNE(), r, z3.Float16())]
    yield from [table[1], table[2], table, z3.Lambda([x], x + 1)[2], If(no, n, 4)]
    yield from [z3.IsMember(3, z3.SetUnion(members, members)), z3.IsSubset(members, members)]
    yield from [single, numbers.accessor(1, 0)(single), numbers.is_nil(single)]
    yield numbers.accessor(1, 0)(z3.DatatypeRef.update_field(single, numbers.accessor(1, 0), n))


@pytest.mark.parametrize("term", list(ground_terms()), ids=lambda term: term.sexpr())
def test_a_term_has_the_value_that_z3_gives_it(term):
    result = Const("result", term.sort())
    value = model_of(result == term)[result]
    assert z3.Solver().check(value != term) == z3.unsat
    assert z3.is_array(value) or value.eq(z3.simplify(term))


def test_any_name_stays_a_name():
    constants = [make(name) for name in ODD_NAMES for make in (Int, Real)]
    model = model_of([constant == index for index, constant in enumerate(constants)])
    assert [model[one].as_string() for one in constants] == list(map(str, range(len(constants))))
    assert set(model.decls()) == {constant.decl() for constant in constants}

    for name in ODD_NAMES:
        sort = DeclareSort(name)
        f, x = Function(name, sort, sort), Const(name, sort)
        solver = Solver()
        solver.assert_and_track(ForAll([x], f(x) != x), z3.Bool(name))
        assert solver.check(f(x) == x) == z3.unsat
        assert set(solver.unsat_core()) == {z3.Bool(name), f(x) == x}


def test_a_bound_variable_captures_nothing():
    x, y = Ints("x y")
    above = z3.substitute(Exists([x], And(x > y, x < y + 2)), (y, x))
    assert Solver().check(Not(ForAll([x], above))) == z3.unsat
    assert Solver().check(ForAll([x, y], Exists([x], x > y), patterns=[])) == z3.sat


def test_deep_and_shared_terms_stay_small():
    x, y = Ints("x y")
    doubled = chain = x
    for _ in range(200):
        doubled = doubled + doubled
    for _ in range(5000):
        chain = chain + 1
    model = model_of(doubled == 2**200, ForAll([y], z3.substitute(doubled, (x, y)) != 1))
    assert model.eval(chain).as_long() == 5001
    assert Solver().check(Exists([x], chain < x)) == z3.unsat


def test_a_deep_term_under_a_quantifier_is_written_once_and_needs_no_expansion():
    x, f = Int("x"), Function("f", IntSort(), IntSort())

    def script(depth):
        term = x
        for level in range(depth):
            term = If(term > level, term - 1, f(term))
        solver = Solver()
        solver.add(ForAll([x], term > 0))
        return solver.to_smt2()

    # A definition with parameters is expanded at each use, at a cost cubic in the depth.
    assert not re.search(r"define-fun \S+ \(\(", script(700))
    assert len(script(700)) < 2.2 * len(script(350))


def test_recursive_functions_keep_their_definitions():
    n, step = Ints("n step")
    down, up = (z3.RecFunction(name, IntSort(), IntSort(), IntSort()) for name in ("down", "up"))
    z3.RecAddDefinition(down, [n, step], If(n <= 0, step, up(n - 1, step) - 1))
    z3.RecAddDefinition(up, [n, step], If(n <= 0, 0, down(n - 1, step) + step))
    assert model_of(n == down(4, 10))[n].as_long() == 28
    assert model_of().eval(up(1, 3)).as_long() == 6


def test_base_cases_at_values_are_kept():
    (n, k), numbers = Ints("n k"), lists()
    factorial = z3.RecFunction("factorial", IntSort(), IntSort())
    z3.RecAddDefinition(factorial, [n], If(n == 0, 1, If(n < 0, 0, n * factorial(n - 1))))
    assert model_of(k == factorial(5))[k].as_long() == 120

    xs, count = Const("xs", numbers), z3.RecFunction("count", numbers, IntSort(), IntSort())
    rest = If(xs == numbers.nil, k, count(numbers.rest(xs), k + 1))
    z3.RecAddDefinition(count, [xs, k], If(And(xs == numbers.nil, k == 2), -1, rest))
    single = numbers.constructor(1)(3, numbers.nil)
    assert [model_of().eval(count(single, start)).as_long() for start in (1, 2)] == [-1, 3]


def test_what_a_theory_leaves_open_keeps_its_value():
    items = Const("items", z3.SeqSort(IntSort()))
    assert model_of(z3.Length(items) == 1, items[5] == 7).eval(items[5]).as_long() == 7


def test_models_of_one_solver_keep_their_own_assertions_in_any_order():
    items, solver, models = Const("items", z3.SeqSort(IntSort())), Solver(), {}
    solver.add(z3.Length(items) == 1, *(Int(f"x{i}") == i for i in range(5)))
    for base in (10, 20):
        with solver:
            solver.add(items[4] == base)
            for value in range(base, base + 3):
                assert solver.check(items[5] == value) == z3.sat
                models[base, value] = solver.model()
    for base, value in [*models, *reversed(models), *random.Random(1).choices([*models], k=10)]:
        assert models[base, value].eval(100 * items[4] + items[5]).as_long() == 100 * base + value


def test_a_value_is_given_up_at_the_timeout(endless):
    solver = Solver()
    solver.set(timeout=2000)
    assert solver.check() == z3.sat
    with pytest.raises(UndecidedError):
        solver.model().eval(Exists(Ints("x y z"), endless))


def test_elements_are_values_as_in_z3():
    sort = DeclareSort("U")
    a, b, namesake = Consts("a b U!val!0", sort)
    first = model_of(a != b, a != namesake)
    assert not first[a].eq(first[namesake])
    assert z3.is_false(z3.simplify(first[a] == first[b]))
    assert Solver().check(first[a] == first[b]) == z3.unsat

    second = model_of(a != first[a], b == first[a])
    assert second[b].eq(first[a])
    assert z3.is_true(second.eval(And(a != first[a], a == second[a])))
    assert not second[a].eq(first[a])
    with pytest.raises(UndecidedError, match="has not been the value of a term"):
        model_of(a != b).eval(first[b])


def test_every_term_has_a_value(monotone):
    (f, axiom), (x, y) = monotone, z3.Reals("x y")
    model = model_of(axiom, f(2) == 7)
    assert z3.is_true(model.eval(axiom))
    assert z3.is_false(model.eval(Exists([x], And(x > 2, f(x) == 7))))
    assert value_by_z3(f, model[f], 2).as_fraction() == 7
    assert model[y] is None
    assert z3.is_rational_value(model.eval(y / 0))
    assert z3.is_bv_value(model.eval(BitVec("new", 4)))
    assert z3.is_string_value(model.eval(String("new")))
    assert model.eval(Const("new", lists())).decl().kind() == z3.Z3_OP_DT_CONSTRUCTOR
    assert z3.is_const(model.eval(Const("new", DeclareSort("New"))))
    with pytest.raises(InputError, match="expected a z3py term"):
        model.eval(3)


def test_an_irrational_value_is_exact():
    x = Real("x")
    assert model_of(x * x == 2, x > 0)[x].as_decimal(3) == "1.414?"


def test_a_division_by_zero_keeps_its_value():
    x, y = Ints("x y")
    assert model_of(y == 0, x / y == 5).eval(x / y).as_long() == 5


@pytest.mark.parametrize("is_infinite", [False, True])
def test_elements_can_be_told_apart_and_used(is_infinite):
    sort = DeclareSort("U")
    (a, b, x, y), step = Consts("a b x y", sort), Function("step", sort, sort)
    marked, table = Function("marked", sort, BoolSort()), Array("table", IntSort(), sort)
    formulas = [step(a) == b, a != b, marked(a), Not(marked(b))]
    if is_infinite:
        formulas += [ForAll([x, y], And(step(x) != a, Implies(step(x) == step(y), x == y)))]
    else:
        formulas += [table[0] == b]
    model = model_of(formulas)
    second, first = model[b], model[a]
    assert not first.eq(second)
    assert model.eval(step(first)).eq(second)
    assert model.eval(a).eq(first)
    assert z3.is_false(model.eval(marked(second)))
    if is_infinite:
        assert "declare-datatype" in repr(model)
        with pytest.raises(UndecidedError, match="endless sort"):
            model[step]
    else:
        assert z3.simplify(model[table][0]).eq(second)


def test_a_function_is_a_table_as_in_z3():
    f = Function("f", IntSort(), BoolSort(), IntSort())
    facts = [f(1, True) == 4, f(1, False) == 5, f(-2, True) == 6]
    table = model_of(facts)[f]
    assert isinstance(table, z3.FuncInterp)
    assert (table.arity(), z3.is_int_value(table.else_value())) == (2, True)
    *entries, otherwise = table.as_list()
    values = {(n.as_long(), z3.is_true(flag)): value for n, flag, value in entries}
    points = [(1, True), (1, False), (-2, True)]
    assert [values.get(point, otherwise).as_long() for point in points] == [4, 5, 6]
    assert re.fullmatch(r"\[f = \[.* -> .*else -> \d+\]\]", repr(model_of(facts)), re.DOTALL)


@pytest.mark.parametrize("seed", range(12))
def test_z3_reads_a_table_as_the_model_does(seed):
    rng, sort, numbers = random.Random(seed), DeclareSort("U"), lists()
    samples = [
        [IntVal(-1), IntVal(0), IntVal(3)],
        [z3.BoolVal(True), z3.BoolVal(False)],
        [RealVal("1/2"), RealVal(-2)],
        [BitVecVal(0, 2), BitVecVal(3, 2)],
        [numbers.nil, numbers.constructor(1)(3, numbers.nil)],
        Consts("a b", sort),
    ]
    *columns, results = rng.choices(samples, k=rng.randint(2, 4))
    f = Function("f", *(column[0].sort() for column in [*columns, results]))
    points = list(itertools.product(*columns))
    facts = [f(*point) == rng.choice(results) for point in points if rng.random() < 0.7]
    model = model_of(facts, f(*points[0]) == f(*points[0]), z3.Distinct(samples[-1]))
    for point in points:
        value = value_by_z3(f, model[f], *map(model.eval, point))
        assert value.eq(model.eval(f(*point)))


def test_a_table_keeps_its_parameters_apart_also_under_a_binder():
    x, y, z = Ints("x y z")
    f = Function("f", IntSort(), IntSort(), IntSort())
    table = model_of(ForAll([x, y], f(x, y) == x - 2 * y))[f]
    assert value_by_z3(f, table, 10, 1).as_long() == 8

    rows = Function("rows", IntSort(), IntSort(), z3.ArraySort(IntSort(), IntSort()))
    table = _tables.table(rows, [x, y], z3.Lambda([z], 100 * x + 10 * y + z))
    assert z3.simplify(value_by_z3(rows, table, 1, 2)[3]).as_long() == 123


@pytest.mark.parametrize("name", ["U", *ODD_NAMES])
def test_a_universe_has_every_element_even_if_no_term_names_it(name):
    sort = DeclareSort(name)
    (a, x, y, z), step = Consts("a x y z", sort), Function("step", sort, sort)
    three = Exists([x, y, z], And(z3.Distinct(x, y, z), ForAll([a], z3.Or(a == x, a == y, a == z))))
    model = model_of(three, ForAll([x], step(step(x)) != x))
    assert (model.sorts(), model.num_sorts(), model.get_sort(0)) == ([sort], 1, sort)
    universe = list(model.get_universe(sort))
    assert len(set(universe)) == len(universe) == 3
    assert list(model[sort]) == universe
    assert {model.eval(step(one)) for one in universe} == set(universe)
    assert z3.is_true(model.eval(ForAll([x], z3.Or([x == one for one in universe]))))
    assert model.decls() == [step]
    assert "element" not in model.sexpr() + model.problem


def test_only_a_finite_declared_sort_has_a_universe():
    cells, colours = DeclareSort("Cell"), DeclareSort("Colour")
    (head, x, y), (red, blue) = Consts("head x y", cells), Consts("red blue", colours)
    step = Function("step", cells, cells)
    endless = ForAll([x, y], And(step(x) != head, Implies(step(x) == step(y), x == y)))
    model = model_of(endless, red != blue)
    assert {model[red], model[blue]} <= set(model[colours])
    assert (model[IntSort()], model[DeclareSort("Unused")]) == (None, None)
    with pytest.raises(UndecidedError, match="no list of Cell"):
        model.get_universe(cells)
    with pytest.raises(InputError, match="expected a sort"):
        model.get_universe(red)


def test_an_element_inside_a_value_can_be_used():
    sort = DeclareSort("U")
    table, weight = Array("table", IntSort(), sort), Function("weight", sort, IntSort())
    model = model_of(weight(table[0]) == 3, weight(table[1]) == 4)
    inside = [z3.simplify(model[table][index]) for index in (0, 1)]
    assert [model.eval(weight(one)).as_long() for one in inside] == [3, 4]
