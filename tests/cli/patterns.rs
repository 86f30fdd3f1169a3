//! A script that limits its instances means its axioms only under their patterns.

use crate::smt::replies;
use crate::support::*;

const NO_MODELS: &str = "(set-option :smt.mbqi false)";

/// Assertions that are contradictory, which only a term that matches `pattern` shows.
fn axioms(pattern: &str) -> String {
    format!(
        "(declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-const c Int)
         (define-fun law ((low Int)) Bool (forall ((x Int)) (! (> (f x) low) :pattern ({pattern}))))
         (assert (! (law 0) :named positive)) (assert (! (< (f 1) 0) :named negative))"
    )
}

fn verdict(before: &str, pattern: &str, check: &str) -> String {
    replies(&format!("{before} {} {check}", axioms(pattern))).pop().unwrap()
}

#[test]
fn only_instances_that_the_patterns_allow_refute() {
    for before in [
        NO_MODELS,
        "(set-option :SMT.MBQI |false|)",
        "(set-option :smt.mbqi \"false\") (set-option :auto_config true)",
        "(set-option :mbqi false)",
        "(set-option :smt.mbqi false) (set-logic AUFLIRA)",
        "(set-option :smt.mbqi false) (reset)",
        "(set-option :smt.mbqi.max-iterations 0)",
        "(set-option :smt.mbqi.id chosen)",
        "(set-option :smt.mbqi false) (set-option :smt.mbqi True) (set-option :mbqi true)",
        "(set-option :tactic.default_tactic \"(! smt :mbqi false)\")",
        "(declare-const early Int) (check-sat) (set-option :smt.mbqi false)",
    ] {
        assert_eq!(verdict(before, "(g x)", "(check-sat)"), "unknown", "{before}");
        assert_eq!(verdict(before, "(f x)", "(check-sat)"), "unsat", "{before}");
    }
}

#[test]
fn a_pattern_that_cannot_be_passed_on_matches_nothing() {
    for pattern in ["(g x) c", "(g x) x", "(g (choice ((y Int)) (> y x)))"] {
        assert_eq!(verdict(NO_MODELS, pattern, "(check-sat)"), "unknown", "{pattern}");
    }
}

#[test]
fn a_tactic_limits_its_own_check_alone() {
    let checks = "(check-sat-using (then simplify (using-params smt :mbqi false))) (check-sat)";
    assert_eq!(replies(&format!("{} {checks}", axioms("(g x)"))), ["unknown", "unsat"]);
}

#[test]
fn no_instance_from_before_the_limit_is_kept() {
    let script = format!("(push) {} (check-sat) {NO_MODELS} (check-sat)", axioms("(g x)"));
    assert_eq!(replies(&script), ["unsat", "unknown"]);
}

#[test]
fn the_limit_can_be_lifted() {
    for lifting in ["(set-option :smt.mbqi true)", "(set-option :beyond-patterns true)"] {
        let script = format!("{NO_MODELS} {} (check-sat) {lifting} (check-sat)", axioms("(g x)"));
        assert_eq!(replies(&script), ["unknown", "unsat"], "{lifting}");
    }
}

#[test]
fn no_engine_and_no_other_solver_goes_beyond_the_patterns() {
    let script = format!("{NO_MODELS} {} (check-sat) (get-info :reason-unknown)", axioms("(g x)"));
    for flag in ["--engine local", "--solver cvc5"] {
        lore(&format!("smt {flag}"), &script).answers("unknown").says(":beyond-patterns");
    }
}

#[test]
fn a_core_keeps_to_the_patterns() {
    let script = format!(
        "{NO_MODELS} {} (assert (! (> (g 1) 0) :named trigger)) (check-sat) (get-unsat-core)",
        axioms("(g x)")
    );
    assert_eq!(replies(&script), ["unsat", "(positive negative trigger)"]);
}

#[test]
fn under_any_other_limit_the_engines_stay_out() {
    for option in [":smt.qi.max_instances 5", ":smt.ematching false", ":smt.qi.lazy_threshold 2"] {
        let script = format!(
            "(set-option {option}) (set-option :timeout 700) {} (check-sat)",
            crate::smt::RISING
        );
        assert_eq!(replies(&script), ["unknown"], "{option}");
    }
}

#[test]
fn check_keeps_the_logical_meaning_and_warns() {
    let script = |before, pattern| format!("{before} {} (check-sat)", axioms(pattern));
    for flags in ["", "--engine local", "--core"] {
        let check = |script: String| lore(&format!("check --timeout 60 {flags} -"), &script);
        check(script(NO_MODELS, "(g x)")).answers("unsat").says("beyond the script's patterns");
        assert_eq!(check(script(NO_MODELS, "(f x)")).answers("unsat").err, "");
        assert_eq!(check(script("", "(g x)")).answers("unsat").err, "");
    }
}
