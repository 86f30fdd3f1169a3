//! `lore smt` as a solver for other tools.

use crate::support::*;

fn replies(script: &str) -> Vec<String> {
    lore("smt", script).exits(0).out.lines().map(str::to_owned).collect()
}

#[test]
fn rsmt2_is_a_client() {
    solver_path("Z3");
    // This style adds no arguments of its own.
    let mut configuration = rsmt2::SmtConf::yices_2(LORE);
    configuration.option("smt");

    let mut solver = configuration.spawn(()).unwrap();
    solver.set_option(":produce-models", "true").unwrap();
    solver.declare_fun("f", ["Int"], "Int").unwrap();
    solver.assert("(forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y))))").unwrap();
    solver.assert("(= (f 1) 5)").unwrap();
    solver.push(1).unwrap();
    solver.assert("(< (f 2) 5)").unwrap();
    assert!(!solver.check_sat().unwrap());
    solver.pop(1).unwrap();
    assert!(solver.check_sat().unwrap());
}

#[test]
fn values_and_models_follow_sat() {
    let replies = replies(
        "(declare-const x Int) (assert (= (* 2 x) (- 6))) (check-sat)
         (get-value ((+ x 1))) (get-model) (assert (> x 0)) (get-model)",
    );
    assert_eq!(replies[..5], ["sat", "(((+ x 1) (- 2)))", "(", "(define-fun x () Int (- 3))", ")"]);
    assert!(replies[5].starts_with("(error "));
}

#[test]
fn a_core_names_what_was_used() {
    let script = "(declare-const x Int) (declare-const p Bool)
        (assert (! (> x 0) :named positive)) (assert (! (< x 9) :named small)) (assert (=> p (< x 0)))
        (check-sat-assuming (p)) (get-unsat-core) (check-sat)";
    assert_eq!(replies(script), ["unsat", "(positive p)", "sat"]);
}

#[test]
fn it_carries_on_after_an_error() {
    let replies = replies(
        r#"(set-option :print-success true) (assert y) (assert false) (echo "a""b") (check-sat)
           (reset) (check-sat) (exit) (check-sat)"#,
    );
    assert!(replies[1].starts_with("(error \""));
    assert_eq!(replies[2..], ["success", r#""a""b""#, "unsat", "success", "sat"]);
}

#[test]
fn unknown_has_a_reason() {
    let script = "(assert (forall ((x Int)) (> x 0))) (check-sat) (get-info :reason-unknown)";
    lore("smt --engine schema", script).says("unknown\n(:reason-unknown \"the");
}

#[test]
fn other_theories_are_relayed() {
    let replies = replies(
        "(declare-const n Int) (assert (= n 1)) (declare-const b (_ BitVec 4)) (assert (= b z))
         (assert (= (bvadd b #x1) #x0)) (check-sat) (get-value (b)) (assert (= n 2)) (check-sat)",
    );
    assert!(replies[0].starts_with("(error \""));
    assert_eq!(replies[1..], ["sat", "((b #xf))", "unsat"]);
}
