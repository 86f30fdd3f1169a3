//! `check-model` on models as Z3 and cvc5 print them.

use assert_cmd::Command;

use crate::support::*;

const PROBLEM: &str = "(set-option :produce-models true) (set-logic ALL)
    (declare-sort U 0) (declare-sort |no elements| 0) (declare-datatype P ((pair (u U) (n Int))))
    (declare-fun f (U) U) (declare-fun r (U U) Bool) (declare-const a U) (declare-const |b c| U)
    (declare-const p P) (declare-const m (Array Int U)) (declare-const k Int)
    (define-fun next () Int (+ k 1))
    (assert (! (distinct a |b c| (f a)) :named different))
    (assert (forall ((x U)) (r x (f x)))) (assert (not (r a a)))
    (assert (= (select m next) (u p))) (assert (distinct (select m k) (u p))) (assert (> k 4))";

fn check(problem: &str, model: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    finish(command("check-model -").arg(file.path()), problem)
}

#[test]
fn the_models_of_both_solvers_and_of_a_session_are_valid() {
    let script = format!("{PROBLEM} (check-sat) (get-model)");
    let finite = format!("(set-option :finite-model-find true) {script}");
    let of_cvc5 = finish(&mut Command::new(solver_path("cvc5")), finite).out;
    for model in [z3(&script), of_cvc5, lore("smt", &script).out] {
        check(PROBLEM, &model).answers("valid");
        check(PROBLEM, model.trim_start_matches("sat")).answers("valid");
        check(&format!("{PROBLEM} (assert (= a (f a)))"), &model).answers("invalid").exits(1);
    }
}

#[test]
fn definitions_may_come_in_any_order() {
    let problem = "(declare-const a (Array Int Int)) (declare-const unused Real)
        (assert (forall ((i Int)) (> (select a i) i)))";
    let model = |step: i32| {
        format!(
            "(model (define-fun a () (Array Int Int) (_ as-array k!0))
               (define-fun k!0 ((x!0 Int)) Int (k!1 x!0))
               (define-fun k!1 ((x!0 Int)) Int (+ x!0 {step})))"
        )
    };
    check(problem, &model(1)).answers("valid");
    check(problem, &model(0)).answers("invalid");
}

#[test]
fn an_element_that_only_a_comment_names_counts() {
    let problem = "(declare-sort U 0) (declare-const a U) (assert (forall ((x U)) (= x a)))";
    let model = |comment: &str| format!("(\n{comment}\n(define-fun a () U (as @U_0 U)))");
    check(problem, &model("; rep: (as @U_0 U)")).answers("valid");
    check(problem, &model("; rep: (as @U_1 U)")).answers("invalid");
}

#[test]
fn elements_are_told_by_their_sorts_and_not_by_their_spelling() {
    for (declaration, sort) in [("|my U| 0", "|my U|"), ("|U'| 0", "|U'|"), ("L 1", "(L Int)")] {
        let problem = |claim: &str| {
            format!(
                "(set-option :produce-models true) (set-logic ALL) (declare-sort {declaration})
                 (declare-sort U 0) (declare-const a U) (declare-const s String)
                 (assert (= s \" U!val!7 @U_7 \")) (assert (forall ((x U)) (= x a)))
                 (assert (exists ((x {sort}) (y {sort})) (distinct x y))) {claim}"
            )
        };
        let model = z3(&problem("(check-sat) (get-model)"));
        check(&problem(""), &model).answers("valid");
        let single = format!("(assert (forall ((x {sort}) (y {sort})) (= x y)))");
        check(&problem(&single), &model).answers("invalid");
    }
    let problem = "(declare-sort |my U| 0) (assert (forall ((x |my U|) (y |my U|)) (= x y)))";
    check(problem, "(\n; rep: (as |@_my U__0| |my U|)\n; rep: (as |@_my U__1| |my U|)\n)")
        .answers("invalid");
}

#[test]
fn no_definition_of_a_symbol_is_passed_over() {
    let model = "sat ((define-fun-rec f ((x Int)) Int 7))";
    check("(declare-fun f (Int) Int) (assert (= (f 1) 7))", model).answers("valid");
    check("(declare-fun f (Int) Int) (assert (= (f 1) 0))", model).answers("invalid");
    let recursive =
        "(define-fun-rec f ((x Int)) Int (ite (> x 0) (f (- x 1)) 0)) (assert (>= (f 1) 0))";
    check(recursive, &z3(&format!("{recursive} (check-sat) (get-model)"))).answers("valid");
    check(recursive, "((define-fun f ((x Int)) Int (+ x 7)))").answers("invalid");
}

#[test]
fn a_division_by_zero_has_the_value_that_z3_prints() {
    let problem = "(declare-const k Int) (declare-const x Real)
        (assert (= (div k 0) 3)) (assert (= (mod k 0) 5)) (assert (= (/ x 0.0) 7.0))";
    check(problem, &z3(&format!("{problem} (check-sat) (get-model)"))).answers("valid");
    check(problem, "((define-fun k () Int 0))").answers("unknown").says("does not tell");
}

#[test]
fn other_output_is_refused_with_its_place() {
    let problem = "(declare-const k Int) (assert (> k 0))";
    check(problem, "unsat\n(error \"model is not available\")").exits(2).says("printed no model");
    check(problem, "sat\n((assert true))").exits(2).says(":2:2").says("expected a definition");
    check(problem, "((define-fun k () Bool true))").exits(2).says("does not fit");
    check(problem, "((define-fun k () Int j) (define-fun j () Int k))").exits(2).says("`k`");
}
