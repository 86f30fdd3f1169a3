//! `lore synth`: Z3 runs and judges the programs.

use crate::random::{assert_varied, for_seeds};
use crate::support::*;

pub fn definitions(run: &Run) -> String {
    run.exits(0).out.lines().filter(|line| line.contains("define-fun")).collect()
}

pub fn sygus(arguments: &str, problem: &str) -> Run {
    lore(&format!("synth --input-format sl {arguments} -"), problem)
}

#[test]
fn mccarthys_function_is_91() {
    let program = definitions(&lore("synth examples/synthesis/mccarthy.lore", ""));
    assert_eq!(
        z3(&format!(
            "{program} (declare-const x Int) (assert (distinct (m x) (ite (> x 100) (- x 10) 91))) (check-sat)"
        )),
        "unsat"
    );
}

#[test]
fn the_list_search_runs_on_concrete_lists() {
    let program = definitions(&lore("synth examples/synthesis/list-search.lore", ""));
    // Cell n leads to cell n - 1, and 0 is nil. The keys from the head on are 7, 5, 7, 9.
    let heap =
        "(define-sort Loc () Int) (define-fun nil () Loc 0) (define-fun next ((c Loc)) Loc (- c 1))
        (define-fun key ((c Loc)) Int (ite (= c 3) 5 (ite (= c 1) 9 7)))";
    for (head, key, found) in
        [(4, 7, "4"), (4, 5, "3"), (3, 7, "2"), (4, 9, "1"), (4, 8, "0"), (0, 7, "0")]
    {
        let call =
            (0..=head).fold("99".to_owned(), |rest, cell| format!("(find {cell} {key} {rest})"));
        assert_eq!(z3(&format!("{heap} {program} (simplify {call})")), found);
    }
}

#[test]
fn programs_use_the_words_of_their_grammar() {
    let grammar = "((S Int) (B Bool)) ((S Int (x 1 (+ S S) (ite B S S))) (B Bool ((>= S S))))";
    let problem = format!(
        "(synth-fun f ((x Int)) Int {grammar}) (declare-var y Int) (constraint (= (f y) (ite (< y 2) 3 (* 2 y))))"
    );
    let program = definitions(&sygus("", &problem));
    assert!(program.contains("(>= ") && !program.contains(['<', '*', '2', '3']), "{program}");
    assert_eq!(
        z3(&format!(
            "{program} (declare-const y Int) (assert (distinct (f y) (ite (< y 2) 3 (* 2 y)))) (check-sat)"
        )),
        "unsat"
    );
}

#[test]
fn invariants_and_assumptions() {
    let problem =
        "(synth-inv inv ((i Int) (s Int))) (define-fun pre ((i Int) (s Int)) Bool (= i s 0))
        (define-fun step ((i Int) (s Int) (j Int) (t Int)) Bool (and (= j (+ i 1)) (= t (+ s i))))
        (define-fun post ((i Int) (s Int)) Bool (>= s 0)) (inv-constraint inv pre step post)";
    let program = definitions(&sygus("", problem));
    assert_eq!(
        z3(&format!("{program} (assert (or (not (inv 3 3)) (inv (- 9) 0))) (check-sat)")),
        "unsat"
    );
    sygus("", &problem.replace("(>= s 0)", "(< s 9)")).answers("infeasible");
    let leaves = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (0 x)))) (declare-var x Int) (constraint (= (f x) (abs x)))";
    sygus("", leaves).answers("infeasible");
    sygus("", &format!("{leaves} (assume (> x 0))")).says("Int x)");
}

#[test]
fn a_failed_search_states_its_depth() {
    let problem = "(synth-fun f ((x Int)) Int ((S Int)) ((S Int (x (+ S S))))) (declare-var x Int) (constraint (= (f x) (+ x 1)))";
    lore("synth -", "synth f(x: Int): Int  goal f(0) = 1").exits(2).says("no specification");
    sygus("--depth 2", problem).exits(3).says("no program up to depth 2");
    sygus("", "(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (< x (f x) (+ x 1)))")
        .answers("infeasible");
}

#[test]
fn the_encoding_is_an_esmt_sentence() {
    let problem = "synth f(x: Int): Int { rule S: Int = x | constant | S + S }  prove forall x. f(f(x)) = x + 6";
    for (depth, answer) in [(0, "unsat"), (1, "sat")] {
        lore("check --engine esmt -", &lore(&format!("reduce --depth {depth} -"), problem).out)
            .answers(answer);
    }
}

#[test]
fn the_esmt_engine_finds_programs_and_rules_out_depths() {
    let run = lore("synth --engine esmt examples/synthesis/mccarthy.lore", "");
    run.says("method: esmt");
    let differs = "(declare-const x Int) (assert (distinct (m x) (ite (> x 100) (- x 10) 91)))";
    assert_eq!(z3(&format!("{} {differs} (check-sat)", definitions(&run))), "unsat");
    lore("synth --engine esmt --depth 1 examples/synthesis/list-search.lore", "")
        .exits(3)
        .says("no program up to depth 1");
    lore("synth --engine esmt examples/synthesis/lowest-bit.sl", "").says("method: esmt");
    let mixed =
        "(synth-fun f ((x Real)) Real) (declare-var n Int) (constraint (> (f (to_real n)) 0.0))";
    lore("synth --engine esmt --input-format sygus -", &format!("{mixed} (check-synth)"))
        .exits(3)
        .says("not in ESMT");
    lore("synth --engine local examples/synthesis/max.sl", "").exits(2).says("auto, esmt");
}

#[test]
fn both_tree_searches_agree_with_trying_each_program() {
    let results = for_seeds(16, |rng| {
        let (slope, offset) = (rng.i64(0..=3), rng.i64(0..=2));
        // The grammar has the sums of one or two of `x` and `1`.
        let is_expressible = (1..=2).contains(&(slope + offset));
        let problem = format!(
            "(synth-fun f ((x Int)) Int ((S Int) (L Int)) ((S Int (L (+ L L))) (L Int (x 1))))
             (declare-var y Int) (constraint (= (- (f (+ y 1)) (f y)) {slope}))
             (constraint (= (f 0) {offset}))"
        );
        let expected = if is_expressible { "(" } else { "infeasible" };
        for engine in ["auto", "esmt"] {
            sygus(&format!("--engine {engine}"), &problem).answers(expected);
        }
        expected.to_owned()
    });
    assert_varied(&results, &["(", "infeasible"]);
}

#[test]
fn a_finite_counterexample_says_nothing_of_infinite_sorts() {
    for claim in [
        "exists o: Option. forall p: Option. p is some -> p = o",
        "forall u: U. exists o: Option. forall p: Option. p is some -> p = o",
        "exists o: Option. o is some and not exists p: Option. p is some and p != o",
    ] {
        let problem = format!(
            "sort U  datatype Option {{ none, some(value: U) }}  const c: U
            assume forall u: U. u = c
            synth f(x: Int): Int {{ rule S: Int = constant }}
            prove forall x: Int. f(x) = 3 and ({claim})"
        );
        lore("synth -", &problem).says("Int 3)");
    }
}

#[test]
fn a_binder_in_a_rule_does_not_reach_into_other_rules() {
    let problem = "synth f(x, y: Int): Int { rule S: Int = let x = y in x + T  rule T: Int = x }
        prove forall x, y. f(x, y) = x + y";
    lore("synth -", problem).says("(define-fun f");
}
