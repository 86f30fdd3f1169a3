//! A solver's word counts only on the allow-list, and each answer says how far it was replayed.

use itertools::Itertools;

use crate::random::{assert_varied, for_seeds};
use crate::smt::replies;
use crate::support::*;

/// The claim that two writes of 9 to an array of zeros, at `first` and `second`, leave only nines.
fn covers(index: &str, first: &str, second: &str) -> String {
    let constant = |value| format!("((as const (Array {index} Int)) {value})");
    format!("(= (store (store {} {first} 9) {second} 9) {})", constant(0), constant(9))
}

#[test]
fn what_z3_refutes_wrongly_is_never_unsat() {
    let modes = ["RNE", "RNA", "RTP"]
        .iter()
        .fold("((as const (Array RoundingMode Bool)) false)".to_owned(), |set, mode| {
            format!("(store {set} {mode} true)")
        });
    let declarations = "(declare-sort U 0) (declare-const u U) (declare-datatype D ((d (of U))))
        (declare-const set (Array D Bool)) (declare-const e Int)";
    for assertion in [
        covers("D", "(d u)", "(d u)"),
        "(= (store (lambda ((x D)) 0) (d u) 9) (lambda ((x D)) 9))".into(),
        "(= (complement set) (store set (d u) true))".into(),
        format!(
            "(= (store (store {modes} RTN true) RTZ true) ((as const (Array RoundingMode Bool)) true))"
        ),
        "(and (< 0 e 5) (= ((_ to_fp 8 24) RNE 3.0 e) ((_ to_fp 8 24) RNE 12.0)))".into(),
    ] {
        let script = format!("{declarations} (assert {assertion}) (check-sat)");
        for command in ["check --timeout 3 -", "smt --timeout 3"] {
            assert_ne!(lore(command, &script).verdict(), "unsat", "{command}: {assertion}");
        }
    }
}

#[test]
fn a_refutation_that_needs_only_the_laws_of_an_unlisted_operator_counts() {
    let declarations =
        "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
        (declare-datatype D ((d (of U)))) (declare-const set (Array D Bool))
        (declare-fun r (U U) Bool) (declare-fun size ((Array Int Int)) Int) (declare-const x Real)";
    for assertion in [
        "(and ((_ tree-order 0) a b) ((_ tree-order 0) b c) (not ((_ tree-order 0) a c)))",
        "(and (r a b) (r b c) (not ((_ transitive-closure r) a c)))",
        "(and (select set (d a)) (select (complement set) (d a)))",
        "(= (select (store ((as const (Array D Int)) 0) (d a) 1) (d b)) 2)",
        "(and (= x 1.0) (distinct (size (lambda ((i Int)) (+ i (to_int x)))) (size (lambda ((i Int)) (+ i (to_int x))))))",
        "(and (= (exp x) 2.0) (= x 1.0) (> (exp 1.0) 3.0))",
    ] {
        let script = format!("{declarations} (assert {assertion}) (check-sat)");
        assert_eq!(lore("check --engine direct -", &script).verdict(), "unsat", "{assertion}");
    }
}

#[test]
fn an_unlisted_operator_costs_answers_only_while_it_is_asserted() {
    let script = "(declare-const c Unicode) (declare-const x Int) (push)
        (assert (= (char.to_int c) (char.to_int (char.from_bv #b111111111111111111))))
        (check-sat) (get-info :reason-unknown) (pop) (assert (< x x)) (check-sat)";
    let run = lore("smt --engine direct", script);
    assert!(run.answers("unknown").says("`char.from_bv`").out.ends_with("\nunsat\n"));
}

#[test]
fn the_listed_orders_agree_with_their_axioms() {
    let results = for_seeds(24, |rng| {
        let is_linear = rng.bool();
        let mut literal = |_| {
            let atom = format!(
                "({} c{} c{})",
                ["le", "le", "="][rng.usize(..3)],
                rng.u8(..4),
                rng.u8(..4)
            );
            if rng.u8(..3) == 0 { format!("(not {atom})") } else { atom }
        };
        let facts = format!("(assert (and {})) (check-sat)", (0..6).map(&mut literal).join(" "));
        let constants = (0..4).map(|i| format!("(declare-const c{i} U)")).join(" ");
        let name = if is_linear { "linear" } else { "partial" };
        let ours = replies(&format!(
            "(declare-sort U 0) {constants} (set-option :timeout 2000)
             (define-fun le ((x U) (y U)) Bool ((_ {name}-order 0) x y)) {facts}"
        ));
        let truth = z3(&format!(
            "(declare-sort U 0) {constants} (declare-fun le (U U) Bool)
             (assert (forall ((x U) (y U) (z U)) (and (le x x) (=> (and (le x y) (le y x)) (= x y))
                 (=> (and (le x y) (le y z)) (le x z)) (=> {is_linear} (or (le x y) (le y x))))))
             {facts}"
        ));
        assert_eq!(ours[0] == "unsat", truth == "unsat", "{name}: {facts}");
        truth
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn z3_gets_only_listed_options_and_logics() {
    let sent = |script: &str| {
        let directory = tempfile::tempdir().unwrap();
        finish(command("smt --engine direct").env("LORE_TRANSCRIPTS", directory.path()), script);
        let files = std::fs::read_dir(&directory).unwrap();
        files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).join("")
    };
    let text = sent(
        "(set-option :rewriter.flat false) (set-option :smt.arith.solver 0) (set-option :smt.case_split 1)
         (set-logic QF_LIA) (declare-const x Int) (assert (> x 0)) (check-sat)",
    );
    assert!(text.contains(":smt.case_split 1") && text.contains("QF_LIA"), "{text}");
    assert!(!text.contains("rewriter.flat") && !text.contains("arith.solver"), "{text}");

    let script =
        "(set-logic QF_BVFP) (declare-datatype L ((end) (cell (rest L)))) (declare-const l L)
        (push) (check-sat) (assert (= l (cell l))) (check-sat)";
    assert_eq!(replies(script), ["sat", "unsat"]);
}

#[test]
fn a_model_that_leaves_unspecified_values_open_has_not_failed() {
    let script = "(declare-const s (Seq Int)) (assert (= (seq.nth s (- 1)) 3))
        (assert (forall ((x Int)) (= (div x 0) 4))) (assert (= (div 1 0) 4))";
    lore("check --engine direct --model -", script).answers("sat");
}

#[test]
fn each_proof_says_how_far_it_was_replayed() {
    let instance = "fun f(Int): Int  axiom forall i. f(i) > i  prove f(3) != 3";
    let induction = "fun f(Int): Int  axiom forall i. f(i) <= f(i + 1)
        prove forall n: Int. n > 0 -> f(0) <= f(n)";
    for (engine, problem, replay, words) in [
        ("direct", instance, "none", "on Z3's word"),
        ("local", instance, "ground", "replayed without quantifiers"),
        ("induction", induction, "quantified", "a solver's word on quantifiers"),
    ] {
        let command = format!("check --engine {engine} -");
        lore(&command, problem).answers("unsat").says(words).says("(evidence: proof)");
        lore(&format!("{command} --json"), problem).says(&format!(r#""replay":"{replay}""#));
    }
    assert!(!lore("check --json -", "const x: Int  goal x > 0").out.contains("replay"));
    let script = "(check-sat) (get-info :replay) (assert false) (check-sat) (get-info :replay)";
    let replies = replies(script);
    assert!(replies[1].contains("rests on no proof") && replies[3] == "(:replay none)");
}

#[test]
fn the_other_commands_say_it_too() {
    for arguments in [
        "verify examples/trains/system.lore",
        "derive examples/controllers/stopping.lore",
        "synth examples/synthesis/max.sl",
    ] {
        let json = lore(&format!("{arguments} --json"), "").out;
        assert!(json.lines().last().unwrap().contains(r#""replay":""#), "{json}");
        lore(&format!("{arguments} --stats"), "").says("evidence: proof; ");
    }
}
