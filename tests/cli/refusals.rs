//! A refused command spoils each verdict that it could change, unless Z3 refuses it too.

use crate::smt::replies;
use crate::support::*;

/// Z3 takes this term, and our reader does not.
const CHOICE: &str = "(choice ((n Int)) (> n 3))";

/// The verdicts alone.
fn verdicts(script: &str) -> String {
    let mut replies = replies(&script.replace("CHOICE", CHOICE));
    replies.retain(|reply| !reply.starts_with("(error ") && reply != "unsupported");
    replies.join(" ")
}

#[test]
fn a_refused_assertion_spoils_sat_on_its_level() {
    let script = "(declare-const x Int) (push) (assert (= x CHOICE)) (check-sat)
        (push) (assert false) (check-sat) (pop) (check-sat) (pop) (check-sat)
        (assert (= x CHOICE)) (check-sat) (reset-assertions) (check-sat)";
    assert_eq!(verdicts(script), "unknown unsat unknown sat unknown sat");
}

#[test]
fn what_z3_refuses_too_spoils_nothing() {
    for command in [
        "(assert (> y 0))",
        "(assert (and x))",
        "(declare-const x Int)",
        "(define-fun f () Int y)",
        "(pop 3)",
        "(asert false)",
        "(get-value (y))",
        "(push) (declare-const y Int) (pop) (assert (> y CHOICE))",
    ] {
        let script = format!("(declare-const x (_ BitVec 2)) {command} (check-sat)");
        assert_eq!(verdicts(&script.replace("x Int)", "x (_ BitVec 2))")), "sat", "{command}");
    }
}

#[test]
fn z3_knows_all_that_was_declared_when_it_is_asked() {
    for before in [
        "(define-fun x () Int 1)",
        "(declare-const y Int) (assert (> (! (+ y 1) :named x) 0))",
        "(set-option :global-declarations true) (push) (declare-const x Int) (pop)",
        "(declare-datatype D ((mk (v Int)))) (declare-const d D) (define-const x Int (v d))",
    ] {
        let script = format!("{before} (assert (= x CHOICE)) (check-sat)");
        assert_eq!(verdicts(&script), "unknown", "{before}");
    }
}

#[test]
fn a_refused_declaration_spoils_unsat_once_its_name_is_used() {
    let script = "(declare-fun f (Real) Int) (define-fun f ((n Int)) Int CHOICE)
        (push) (assert false) (check-sat) (pop)
        (push) (assert (distinct (f 1) (f 1.0))) (check-sat) (pop)
        (assert false) (check-sat)";
    assert_eq!(verdicts(script), "unsat unknown unsat");
}

#[test]
fn the_name_of_a_refused_assertion_lasts_as_a_declaration_does() {
    let script = "(set-option :global-declarations true)
        (push) (assert (! (< CHOICE 0) :named never)) (pop) (assert never) (check-sat)";
    assert_eq!(verdicts(script), "unknown");
}

#[test]
fn a_spoilt_check_has_no_values() {
    let script = "(declare-const x Int) (assert (= x CHOICE)) (check-sat) (get-value (x))";
    assert_eq!(verdicts(script), "unknown");
}

#[test]
fn a_command_of_unknown_effect_spoils_everything_until_reset() {
    let script =
        "(include \"more.smt2\") (check-sat) (assert false) (check-sat) (reset) (check-sat)";
    assert_eq!(verdicts(script), "unknown unknown sat");
}

#[test]
fn a_refused_rule_spoils_only_an_unreachable_query() {
    let script = "(declare-rel P (Int)) (rule (P 0)) (rule (P CHOICE))
        (query (P 0)) (query (P 4)) (check-sat)";
    assert_eq!(verdicts(script), "sat unknown sat");
}

#[test]
fn an_option_that_changes_the_meaning_spoils_what_it_concerns() {
    let option = "(set-option :rewriter.hi_div0 false)";
    let division = "(assert (= (bvudiv #x1 #x0) #x0)) (check-sat)";
    let undone = "(set-option :rewriter.hi_div0 true) (check-sat)";
    assert_eq!(verdicts(&format!("{option} (check-sat) {division} {undone}")), "sat unknown unsat");
    lore("check -", &format!("{option} {division}")).exits(2).says(":rewriter.hi_div0 changes");
}
