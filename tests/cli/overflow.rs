//! With finite integers, an overflow means the same wherever it stands.

use lore::{Document, Format, IntMode, Options, Safety};

use crate::support::*;

/// Asserts the verdict in each of the modes, over -2..1. A `sat` must come with a checked model.
fn assert_verdicts(format: &str, problem: &str, verdicts: [&str; 3]) {
    for (mode, verdict) in ["opfi", "nobv", "ubv"].into_iter().zip(verdicts) {
        let certify = if verdict == "sat" { "--certify" } else { "" };
        let options = format!("--input-format {format} --int-range=-2..1 --ints {mode} {certify}");
        let run = lore(&format!("check {options} -"), problem);
        assert_eq!(run.verdict(), verdict, "{mode}: {problem}: {run:?}");
    }
}

/// Asserts in each of the modes, over -4..3, whether a run of two steps violates the invariant.
fn assert_violations(system: &str, violations: [bool; 3]) {
    solver_path("Z3");
    let text = format!("sort Node  scope Node = 2  scope Int = 8  system counter {{ {system} }}");
    let mut problem = Document::parse(&text, Format::Lore).unwrap().problem();
    let modes = [IntMode::Opfi, IntMode::Nobv, IntMode::Ubv];
    for (mode, is_violated) in modes.into_iter().zip(violations) {
        problem.set_overflow(mode).unwrap();
        let search = problem.find_violation(2, &Options::default()).unwrap();
        let safety = if is_violated { Safety::Fails } else { Safety::Holds };
        assert_eq!(search.safety, safety, "{mode:?}: {system}: {search:?}");
    }
}

#[test]
fn a_closure_is_an_exists_over_its_path() {
    for (step, goal, verdicts) in [
        ("x + 1 > 1", "closure(step, 1, 0)", ["unsat"; 3]),
        ("x + 1 > 1", "not closure(step, 1, 0)", ["sat"; 3]),
        ("not x + 1 <= 1", "closure(step, 1, 0)", ["unsat"; 3]),
        ("f(x + 1) > 1", "reflexive_closure(step, 1, 0)", ["unsat"; 3]),
        ("y = x + 1", "closure(step, -1, 1)", ["sat"; 3]),
        ("y = x + 1", "not closure(step, -1, 1)", ["unsat"; 3]),
        ("y = x + 1", "closure(step, 1, 0)", ["unsat", "unsat", "sat"]),
        ("y = x + 1 - 1", "closure(step, 1, 1)", ["sat", "unsat", "sat"]),
        ("x + 1 > 1", "(if closure(step, 1, 0) then 1 else 0) = 1", ["unsat"; 3]),
        ("x + 1 > 1", "(if closure(step, 1, 0) then 1 else 0) = 0", ["sat"; 3]),
        ("exists z: Int. z > 1 + 0*x", "closure(step, 1, 0)", ["unsat"; 3]),
        ("exists z: Int. x < z < y", "closure(step, -1, 1)", ["sat"; 3]),
        ("forall z: Int. z + x <= 1", "closure(step, 1, 0)", ["sat"; 3]),
        ("forall z: Int. z + x <= 1", "not closure(step, 1, 0)", ["unsat"; 3]),
        ("x < y", "closure(step, if (exists z: Int. z > 1) then 0 else 1, 1)", ["unsat"; 3]),
        // An overflow without a universal variable makes the step and its negation false.
        ("c + 1 > 1", "c = 1 and closure(step, 0, 0)", ["unsat"; 3]),
        ("c + 1 > 1", "c = 1 and not closure(step, 0, 0)", ["unsat", "unsat", "sat"]),
    ] {
        let problem = format!("const c: Int  fun f(Int): Int  def step(x, y: Int) = {step}");
        assert_verdicts("lore", &format!("{problem}  goal {goal}"), verdicts);
    }
}

#[test]
fn an_overflow_adds_nothing_to_a_cardinality() {
    for (counted, count, verdicts) in [
        ("(> (+ x 1) 1)", 1, ["unsat"; 3]),
        ("(> (+ x 1) 1)", 0, ["sat"; 3]),
        ("(> (+ x 1) 0)", 1, ["sat"; 3]),
        ("(forall ((z Int)) (<= z x))", 1, ["sat"; 3]),
        ("(and (= x 0) (> (+ c 1) 1))", 1, ["unsat"; 3]),
        ("(and (= x 0) (> (+ c 1) 1))", 0, ["unsat", "unsat", "sat"]),
    ] {
        let problem = format!(
            "(declare-const c Int) (assert (= c 1)) (define-fun p ((x Int)) Bool {counted})
            (assert (= (cardinality p) {count}))"
        );
        assert_verdicts("smttc", &problem, verdicts);
    }
}

#[test]
fn only_the_term_that_overflows_counts() {
    let declarations = "const c, d: Int  fun f(Int): Int  const a: Array(Int, Int)  assume c = 1";
    for (goal, verdicts) in [
        ("forall x. f(x) = (if x = 0 then c + 1 else 0)", ["unsat", "unsat", "sat"]),
        ("d = 1 and (c + c) div d - 1 = 1", ["sat", "unsat", "sat"]),
        ("a[0] > 1", ["unsat"; 3]),
        ("f(a[0]) = 1 and forall x. f(x) = 0", ["unsat"; 3]),
    ] {
        assert_verdicts("lore", &format!("{declarations}  goal {goal}"), verdicts);
    }
}

#[test]
fn a_recursive_function_gets_no_value_from_an_overflow() {
    let problem = "(define-fun-rec f ((x Int)) Int (ite (< x 0) 0 (+ 1 (f (- x 1)))))
        (assert (= (f 1) (- 1)))";
    assert_verdicts("smt2", problem, ["unknown", "unknown", "unsat"]);
}

#[test]
fn an_assignment_that_overflows_is_not_taken() {
    for (state, cell, update) in [
        ("n: Int", "n", "n := n + 1"),
        ("n(Int): Int", "n(0)", "n(0) := n(0) + 1"),
        ("n(Int): Int", "n(0)", "forall i. n(i) := n(i) + 1"),
        ("n(Int): Int", "n(0)", "forall i. n(i) := if i = 0 then n(i) + 1 else 0"),
        ("n(Int): Int", "n(0)", "n(0) := n(0) + 1  n(1) := *"),
        ("n(Node): Int  state me: Node", "n(me)", "forall i. n(i) := n(i) + 1"),
        ("n: Array(Int, Int)", "n[0]", "n[0] := n[0] + 1"),
        ("n: Array(Int, Int)", "n[0]", "forall i. n[i] := n[i] + 1"),
        ("n(Int): Array(Int, Int)", "n(1)[0]", "n(1)[0] := n(1)[0] + 1"),
    ] {
        let system = |start: i32, invariant: &str| {
            format!(
                "state {state}  init {cell} = {start}  transition up {{ {update} }}
                transition rest {{ }}  invariant {cell} {invariant}"
            )
        };
        assert_violations(&system(3, "= 3"), [false, false, true]);
        assert_violations(&system(1, "< 3"), [true; 3]);
    }
}

#[test]
fn an_overflow_does_not_choose_a_truth_value_or_a_cell() {
    let flags = "state p(Int): Bool  state k: Int  init k = 3 and forall i. not p(i)";
    for update in ["forall i. p(i) := i + 1 < i", "p(k + 1) := *", "p(k + 1) := true"] {
        let system = format!("{flags}  transition t {{ {update} }}  invariant forall i. not p(i)");
        assert_violations(&system, [false, false, true]);
    }
}

#[test]
fn what_is_not_assigned_stays_as_it_is() {
    let arrays = "state a, b: Array(Int, Int)  state f(Int): Int  state k: Int";
    for (initial, update, invariant, is_violated) in [
        ("f(a[0]) = 0", "k := 0", "f(a[0]) = 0", false),
        ("a = b", "a[0] := 1  b[0] := 1", "a = b", false),
        ("a = b", "a[k] := 1  b[k] := 1", "a = b", false),
        ("a = b", "a[k] := 1", "a = b", true),
        ("a[1] = 0 and b[1] = 0", "a[k] := 1  b := a", "b[1] = 0", true),
        ("a[1] = 2", "a[0] := 1", "a[1] = 2", false),
    ] {
        let system =
            format!("{arrays}  init {initial}  transition t {{ {update} }}  invariant {invariant}");
        assert_violations(&system, [is_violated; 3]);
    }
}
