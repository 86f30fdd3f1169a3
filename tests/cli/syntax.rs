//! The readers give each construct its meaning.

use crate::support::*;

#[track_caller]
fn smtlib_valid(declarations: &str, formula: &str) {
    lore("check --engine local -", &format!("{declarations} (assert (not {formula}))"))
        .answers("unsat");
    lore("check --engine local -", &format!("{declarations} (assert {formula})")).answers("sat");
}

#[track_caller]
fn lore_valid(declarations: &str, formula: &str) {
    lore("check --engine local -", &format!("{declarations} prove {formula}"))
        .answers("unsat")
        .says("proved");
    lore("check --engine local -", &format!("{declarations} prove not ({formula})"))
        .answers("sat")
        .says("counterexample");
}

#[test]
fn smtlib_operators() {
    smtlib_valid("", "(let ((x 1) (y 2)) (let ((x y) (y x)) (= (- x y) 1)))");
    smtlib_valid(
        "",
        "(and (=> false false false) (xor true true true) (not (< 1 3 2)) (not (= 1 1 2)))",
    );
    smtlib_valid(
        "",
        "(and (= (- 10 3 2) 5) (= (div -7 2) -4) (= (mod -7 -2) 1) (= (/ 1 20) 0.05) (= (to_int -0.5) -1))",
    );
    smtlib_valid(
        "(declare-const |a b| Real) (assert (! (> |a b| 1) :named big :qid q))",
        "(and big (> |a b| 0))",
    );
    smtlib_valid(
        "(define-sort Map (K) (Array K Int)) (declare-const m (Map Bool))",
        "(= (select (store m true 3) true) 3)",
    );
    smtlib_valid(
        "(declare-datatypes ((L 0)) (((nil) (cons (head Int) (tail L)))))",
        "(= (match (cons 4 nil) ((nil 0) ((cons x rest) x))) 4)",
    );
}

#[test]
fn a_definition_does_not_capture_variables() {
    let below = "(define-fun all-above ((x Int) (p Bool)) Bool (forall ((y Int)) (or p (> y x))))";
    smtlib_valid(below, "(not (all-above 0 (all-above 1 false)))");
    smtlib_valid(
        "(define-fun has-more ((x Int)) Bool (exists ((y Int)) (> y x)))",
        "(forall ((y Int)) (has-more y))",
    );
}

#[test]
fn each_check_sat_is_answered() {
    let script = "(declare-sort S) (declare-const p Bool) (push 2) (assert false) (check-sat) (pop) (check-sat)
        (get-interpolants) (assert p) (check-sat-assuming ((not p))) (reset) (check-sat) (exit) (check-sat)";
    let run = lore("check -", script);
    let verdicts: Vec<&str> = run.out.lines().filter(|line| !line.contains(':')).collect();
    assert_eq!(verdicts, ["unsat", "sat", "unsat", "sat"]);
}

#[test]
fn lore_operators() {
    lore_valid("", "1 + 2*3 = 7 and 10 - 3 - 2 = 5 and -2*3 < -5 and 7 div 2 = 3 and 1/2 = 0.5");
    lore_valid("", "(false -> false -> false) and (true or true and false) and not 1 < 3 < 2");
    lore_valid("fun f(Int): Real", "∀ i. ¬(f(i) ≥ 1) ∨ f(i) ≠ 0 ∧ (f(i) ≤ 0 → false)");
    lore_valid(
        "const a: Array(Int, Int)",
        "let b = a[1 := 5] in b[1] = max(5, min(2, 9)) and abs(-3) = floor(3.5)",
    );
    lore_valid(
        "enum Light { red, green } const l: Light",
        "if l is red then l != green else l = green",
    );
    lore_valid(
        "datatype List { nil, cons(head: Int, tail: List) }",
        "head(cons(1, nil)) = 1 <-> true",
    );
    lore_valid(
        "const `x y`, notes, x': Int  def double(v: Int) = 2*v",
        "double(`x y`) != 2*(notes + x') + 1 /* odd */",
    );
}

#[test]
fn sorts_of_variables_follow_their_use() {
    // Were `k` a Real, `i - j = k` would say the same, but `k < 1` would not exclude anything.
    lore_valid("fun f(Int): Real", "forall i, j, k. f(i) = f(j) and i - j = k and 0 < k -> k >= 1");
    lore("check -", "const r: Real  prove forall x. r < x -> r + 1 <= x").answers("sat");
}
