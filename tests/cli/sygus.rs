//! Both versions of SyGuS. Z3 judges the programs.

use crate::support::*;
use crate::synth::{definitions, sygus};

/// Solves `problem`, and has Z3 prove `claim` of the solution after the declarations in `context`.
fn assert_solved(problem: &str, context: &str, claim: &str) -> Run {
    let run = sygus("", problem);
    let script = format!("{context} {} (assert (not {claim})) (check-sat)", definitions(&run));
    assert_eq!(z3(&script), "unsat", "{script}");
    run
}

#[test]
fn version_one_starts_at_start() {
    let problem = "(synth-fun f ((x Int)) Int ((Leaf Int (x)) (Start Int ((+ Leaf Leaf)))))
        (declare-primed-var y Int) (constraint (let ((z Int y!)) (= (f z) (* FACTOR z))))";
    assert_solved(&problem.replace("FACTOR", "2"), "", "(= (f 4) 8)");
    sygus("", &problem.replace("FACTOR", "1")).answers("infeasible");
}

#[test]
fn horn_constraints_are_read_in_both_spellings() {
    let problem = "(synth-fun p ((x Int)) Bool) (constraint (p 0))
        (chc-constraint ((x Int)) (p x) (p (+ x 2)))
        (constraint (forall ((x Int)) (=> (p x) (>= x BOUND))))";
    assert_solved(&problem.replace("BOUND", "0"), "", "(and (p 10) (not (p (- 1))))")
        .says("method: horn");
    sygus("", &problem.replace("BOUND", "1")).answers("infeasible");
}

#[test]
fn a_grammar_may_call_an_earlier_function_but_read_no_variable() {
    let problem = "(set-feature :fwd-decls true) (declare-var y Int)
        (synth-fun f ((x Int)) Int ((S Int)) ((S Int (x 1 (+ S S)))))
        (synth-fun g ((x Int)) Int ((S Int)) ((S Int ((f (f LEAF))))))
        (constraint (= (g y) (+ y 2)))";
    assert_solved(&problem.replace("LEAF", "x"), "", "(= (g 3) 5)");
    sygus("", &problem.replace("LEAF", "y")).exits(2).says("may not use the variable `y`");
}

#[test]
fn without_a_grammar_arrays_and_datatypes_are_allowed() {
    let array = "(synth-fun f ((a (Array Int Int)) (i Int)) Int)
        (declare-var a (Array Int Int)) (declare-var i Int) (constraint (= (f (store a i 7) i) 7))
        (constraint (= (f a i) (select a i)))";
    assert_solved(array, "", "(= (f ((as const (Array Int Int)) 3) 0) 3)");
    let pair = "(declare-datatype Pair ((pair (first Int) (second Int))))";
    let swap = "(synth-fun f ((p Pair)) Pair) (declare-var x Int) (declare-var y Int)
        (constraint (= (f (pair x y)) (pair y x)))";
    assert_solved(&format!("{pair} {swap}"), pair, "(= (f (pair 1 2)) (pair 2 1))");
}

#[test]
fn bit_vector_programs_are_joined_by_conditions() {
    let problem = "(synth-fun f ((x (_ BitVec 16))) (_ BitVec 16) ((S (_ BitVec 16)) (B Bool))
          ((S (_ BitVec 16) (x #x0001 (bvadd S S) (bvlshr S S) (bvand S S) (bvnot S) (ite B S S)))
           (B Bool ((= S S)))))
        (declare-var x (_ BitVec 16))
        (constraint (= (f x) (ite (= (bvurem x #x0002) #x0001) (bvmul x #x0003) (bvudiv x #x0002))))";
    assert_solved(problem, "", "(and (= (f #x0007) #x0015) (= (f #x0008) #x0004))");
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    sygus("", "(declare-oracle-fun f (Int) Int oracle)").exits(2).says("`declare-oracle-fun`");
    sygus("", "(synth-fun f () Int ((Start Int ((LocalVariable Int)))))")
        .exits(2)
        .says("`LocalVariable`");
}

#[test]
fn a_grammar_that_could_be_misread_is_refused() {
    let grammar = |rules: &str| {
        sygus(
            "",
            &format!(
                "(define-fun y () Int 0) (synth-fun f ((x Int)) Int ((S Int) (T Int)) {rules})"
            ),
        )
    };
    grammar("((T Int (0)) (S Int (x T)))").exits(2).says("in the order of the rules");
    grammar("((S Int ((let ((y x)) T))) (T Int (y)))").exits(2).says("hides a name");
}

#[test]
fn a_finite_counterexample_rules_out_no_right_program() {
    let problem = "(declare-sort U 0) (define-sort A () (Array U Int))
        (synth-fun f ((a A) (i U)) A ((S A) (C Int)) ((S A ((store a i C))) (C Int ((Constant Int)))))
        (declare-var a A) (declare-var b A) (declare-var i U) (assume (forall ((x U)) (= x i)))
        (constraint (=> (= (select b i) 7) (= (f a i) b)))";
    sygus("", problem).says("(store a i 7)");
}

#[test]
fn a_very_wide_grammar_fails_in_time_without_an_error() {
    let problem = "(synth-fun f ((x (_ BitVec 8))) (_ BitVec 8)
          ((S (_ BitVec 8))) ((S (_ BitVec 8) (x (bvor S S S S S S S S S S)))))
        (declare-var x (_ BitVec 8)) (constraint (= (f x) (bvnot x)))";
    let run = sygus("--timeout 1", problem);
    assert!(["fail", "infeasible"].contains(&run.verdict()), "{}{}", run.out, run.err);
}

#[test]
fn every_binder_gives_its_meaning_to_the_holes_below_it() {
    let problem = |production: &str, result: &str| {
        format!(
            "(declare-datatype P ((mk (fst Int)))) (declare-datatype O ((none) (some (val Int))))
            (synth-fun f ((x Int) (p P) (q P)) Int ((S Int) (T Int))
                ((S Int ({production})) (T Int (x (fst q)))))
            (declare-var x Int) (declare-var p P) (declare-var q P)
            (constraint (= (f x p q) {result}))"
        )
    };
    for (production, hidden) in [
        ("(let ((x (fst p))) T)", "x"),
        ("(match p (((mk x) T)))", "x"),
        ("(match p (((mk |x|) (+ 0 T))))", "x"),
        ("(match p ((q T)))", "(fst q)"),
        ("(match (some (fst p)) ((none 0) ((some x) T)))", "x"),
        ("(select (lambda ((x Int)) T) (fst p))", "x"),
    ] {
        sygus("", &problem(production, "(fst p)")).exits(0).says("(define-fun f");
        sygus("", &problem(production, hidden)).answers("infeasible");
    }
    for production in ["(match p (((mk none) T)))", "(match p (((mk T) T)))", "(let ((S 1)) T)"] {
        sygus("", &problem(production, "x")).exits(2).says("hides a name");
    }
}
