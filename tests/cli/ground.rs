//! Ground proofs: each way to `unsat` gives one, and `--certify=strict` takes nothing less.

use std::os::unix::fs::PermissionsExt;

use itertools::Itertools;

use crate::support::*;

const NESTED: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun p (U) Bool)
    (declare-fun r (U U) Bool) (declare-const a U)
    (assert (forall ((x U)) (=> (p x) (exists ((y U)) (and (r x y) (forall ((z U)) (=> (r y z) (p z))))))))
    (assert (forall ((x U)) (r x (f x))))
    (assert (forall ((x U) (y U)) (=> (r x y) (not (p (f y))))))
    (assert (p a))";

const SYSTEM: &str = "param step: Int  fun gain(Int): Int  axiom forall i. gain(i) >= step
    system s {
        state x: Int
        init x = 0
        transition up { x := x + gain(x) }
        invariant x >= 0
    }";

fn example(path: &str) -> String {
    std::fs::read_to_string(root().join("examples").join(path)).unwrap()
}

/// Refutes `problem` under `arguments`, and has the strict check confirm the proof file.
#[track_caller]
fn ground_proof(arguments: &str, problem: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().display();
    let run =
        lore(&format!("check --json --certify=strict {arguments} --proof-out {path} -"), problem);
    run.says(r#""answer":"unsat""#).says(r#""replay":"ground""#);
    lore(&format!("check-proof --certify=strict - {path}"), problem).answers("valid");
    std::fs::read_to_string(file).unwrap()
}

#[test]
fn a_solvers_refutation_becomes_instances() {
    let arrays = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))";
    let functions = "(declare-fun f (Int) Int) (declare-const c Int) (declare-const q Bool)";
    for problem in [
        NESTED.to_owned(),
        format!("(set-option :smt.mbqi false) {NESTED}"),
        format!(
            "{arrays} (assert (forall ((i Int)) (= (select a i) (select b i)))) (assert (distinct a b))"
        ),
        format!(
            "{functions} (assert (forall ((i Int)) (=> (= i (+ c 1)) (> (f i) 0)))) (assert (= (f (+ 1 c)) 0))"
        ),
        format!(
            "{functions} (assert (= q (forall ((i Int)) (> (f i) 0)))) (assert (ite q (= (f c) 0) false))"
        ),
        format!(
            "{functions} (assert (= (ite (exists ((i Int)) (> (f i) 0)) 1 2) 2)) (assert (> (f c) 0))"
        ),
    ] {
        assert!(ground_proof("--engine direct", &problem).contains("(instance"), "{problem}");
    }
}

#[test]
fn quantified_arithmetic_is_refuted_at_terms() {
    let constants = "(declare-const a Real) (declare-const b Real) (declare-const n Int)";
    for assertions in [
        "(assert (< a b)) (assert (forall ((x Real)) (or (<= x a) (>= x b))))",
        "(assert (forall ((k Int)) (and (distinct n (* 2 k)) (distinct n (+ (* 2 k) 1)))))",
        "(assert (forall ((x Int)) (exists ((y Int)) (= x (* 2 y)))))",
        "(assert (exists ((x Real)) (forall ((y Real)) (< y (+ x a)))))",
        "(assert (>= n 8)) (assert (forall ((x Int) (y Int))
            (=> (and (>= x 0) (>= y 0)) (distinct n (+ (* 3 x) (* 5 y))))))",
        "(assert (> b 0)) (assert (forall ((d Real)) (=> (> d 0) (exists ((z Real))
            (and (< (- a d) z (+ a d)) (>= (- (* 3 z) (* 3 a)) b))))))",
    ] {
        ground_proof("--engine direct", &format!("{constants} {assertions}"));
    }
    let root = "(assert (> a 0)) (assert (forall ((x Real)) (exists ((y Real)) (= (* y y) (- (* x x) a)))))";
    ground_proof("--engine arithmetic", &format!("{constants} {root}"));
}

#[test]
fn each_engine_with_proofs_gives_a_ground_one() {
    let definition = "(declare-fun g (Int) Int) (declare-fun h (Int) Int)
        (assert (forall ((x Int)) (= (g x) (+ (h x) 1)))) (assert (forall ((x Int)) (> (h x) x)))
        (assert (= (g 3) 4))";
    let rising = "(declare-fun f (Int) Int) (assert (forall ((i Int)) (<= (f i) (f (+ i 1)))))
        (assert (exists ((n Int)) (and (> n 0) (> (f 0) (f n)))))";
    let sum = "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))
        (assert (distinct (sum 3) 6))";
    let unrelated =
        (0..60).map(|k| format!("(declare-fun q{k} (U) Bool) (assert (forall ((x U)) (q{k} x)))"));
    let (axioms, goal) = NESTED.split_at(NESTED.rfind("(assert").unwrap());
    ground_proof("--engine relevance", &format!("{axioms} {} {goal}", unrelated.format(" ")));
    ground_proof("--engine parts", definition);
    ground_proof("--engine recursion", sum);
    ground_proof("--engine induction", rising);
    ground_proof("", &example("recursion/reverse.smt2"));
    ground_proof("--engine local", &example("local/array-insert-safe.lore"));
    ground_proof("--engine local", &example("trains/simple-safe.lore"));
}

#[test]
fn a_derivation_from_horn_clauses_is_a_ground_proof() {
    let clauses = "(set-logic HORN) (declare-fun fib (Int Int) Bool) (assert (fib 0 0)) (assert (fib 1 1))
        (assert (forall ((n Int) (a Int) (b Int)) (=> (and (fib n a) (fib (+ n 1) b)) (fib (+ n 2) (+ a b)))))
        (assert (forall ((n Int) (a Int)) (=> (and (fib n a) (> a 10)) false)))";
    assert!(ground_proof("--engine horn", clauses).matches("(instance").count() >= 7);
}

#[test]
fn an_instance_does_not_copy_the_assertion_around_its_quantifier() {
    let filler = (0..50).map(|index| format!("(< c {})", 1000 + index)).join(" ");
    let problem = format!(
        "(declare-fun f (Int) Int) (declare-const c Int) (assert (> c 2000))
         (assert (or {filler} (forall ((i Int)) (! (< (f i) (f (+ i 1))) :pattern ((f i))))))
         (assert (> (f 0) (f 5)))"
    );
    let run = lore("check --engine direct --proof -", &problem);
    assert!(run.out.matches(", at i = ").count() >= 5, "{}", run.out);
    assert_eq!(run.out.matches("(< c 1049)").count(), 1, "{}", run.out);
}

/// Each pair of `a` and `b` has its own counterexample, and no term denotes it.
const WITHOUT_TERMS: &str = "(declare-const a Real) (assert (> a 0))
    (assert (forall ((x Real)) (distinct (* x x) a)))";

#[test]
fn without_a_ground_proof_the_answer_stays_or_is_unknown() {
    let check = |flag: &str| lore(&format!("check --timeout 3 --json {flag} -"), WITHOUT_TERMS);
    check("--certify")
        .says(r#""answer":"unsat""#)
        .says("no ground proof")
        .says(r#""replay":"none""#);
    check("--certify=strict").exits(3).says("not certified strictly: no ground proof was found");
}

#[test]
fn strictness_takes_two_solvers_that_read_the_lemma() {
    lore("check --certify=strict -", NESTED).answers("unsat").says("by Yices and Z3");
    lore("check --certify=strict --solver z3 -", NESTED).answers("unknown").says("only Z3 reads");
    let bits = "(declare-const v (_ BitVec 8)) (assert (distinct (bvadd v v) (bvshl v #x01)))";
    lore("check --certify=strict -", bits).answers("unsat").says("by Z3 and cvc5");
    let filled = |value: i32| {
        format!(
            "(declare-const i Int) (declare-const m (Array Int Int))
             (assert (= m (store ((as const (Array Int Int)) 4) 0 5))) (assert (< (select m i) {value}))"
        )
    };
    lore("check --certify=strict -", &filled(4)).answers("unsat").says("by Yices and Z3");
    lore("check --certify=strict -", &filled(5)).answers("sat");
    let doubled = "(declare-const i Int) (declare-const m (Array Int Int))
        (assert (= m (lambda ((k Int)) (* 2 k)))) (assert (= (select m i) 7))";
    lore("check --certify=strict -", doubled).answers("unsat").says("by Yices and Z3");
    lore("check --certify --json -", bits).says(r#""replay":"none""#);
}

#[test]
fn each_task_reports_its_ground_proofs() {
    let safe = format!("{SYSTEM} assume step >= 0");
    for (arguments, input) in [
        ("verify", &safe[..]),
        ("verify --depth 2", &safe),
        ("verify --infer", &safe),
        ("derive", SYSTEM),
        ("derive --infer", SYSTEM),
    ] {
        let run = lore(&format!("{arguments} --certify=strict --json -"), input);
        let last = run.exits(0).out.lines().last().unwrap();
        assert!(last.contains(r#""replay":"ground""#), "{arguments}: {last}");
    }
    let asked = "(check-sat) (get-info :replay)";
    lore("smt --engine direct", &format!("{NESTED} {asked} (get-proof)"))
        .says("none")
        .says("(instance");
    lore("smt --certify=strict", &format!("{NESTED} {asked}")).says("ground");
    lore("smt", &format!("(set-option :certify strict) {NESTED} {asked}")).says("ground");
    lore("check -", &format!("(set-option :certify strict) {NESTED}")).says("by Yices and Z3");
    lore("smt", "(set-option :certify very)").says("true, false or strict");
    let series = format!("{NESTED} {}", "(check-sat)".repeat(20));
    assert_eq!(
        lore("check --certify=strict -", &series).out.matches("by Yices and Z3").count(),
        20
    );
}

/// Runs `lore` with a Z3 whose replies pass through the `sed` script `edit`.
fn with_edited_z3(edit: &str, arguments: &str, input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("z3");
    let script = format!("#!/bin/sh\n'{}' \"$@\" | sed -u '{edit}'\n", solver_path("Z3").display());
    // Written by another process, so that no thread here holds it open while it is run.
    finish(assert_cmd::Command::new("tee").arg(&path), script);
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    finish(command(arguments).env("LORE_Z3", &path), input)
}

#[test]
fn a_solver_that_lies_gets_past_no_strict_task() {
    let lying = |arguments: &str, input: &str| {
        with_edited_z3("s/^sat$/unsat/", &format!("{arguments} --engine direct --timeout 5"), input)
    };
    let problem = "(declare-const v (_ BitVec 8)) (assert (bvugt v #x01)) (check-sat)";
    let series = format!("{problem} {}", "(check-sat)".repeat(20));
    for (task, input) in [("check -", problem), ("check -", &series), ("smt", problem)] {
        lying(task, input).answers("unsat");
        let strict = lying(&format!("{task} --certify=strict"), input);
        assert!(strict.out.lines().all(|line| line != "unsat"), "{}", strict.out);
    }
    let system = "fun f(Int): Int  axiom forall i. f(i) >= 0
        system s { state x: Int  init x = 0  transition down { x := x - f(x) }  invariant x >= 0 }";
    lying("verify -", system).exits(0);
    lying("verify --certify=strict -", system).exits(3).says("not certified strictly");
}

#[test]
fn wrong_instances_cost_only_the_ground_proof() {
    let problem = "(declare-fun f (Int) Int) (declare-const c Int)
        (assert (forall ((i Int)) (> (f i) 0))) (assert (= (f c) 0))";
    for edit in
        ["s/quant-inst [^)]*/quant-inst 7/", "s/quant-inst/quant-inst (/", "s/forall/exists/"]
    {
        let arguments = "check --solver z3 --engine direct --proof-out - -";
        let run = with_edited_z3(edit, arguments, problem);
        let proof = run.answers("unsat").out.lines().skip(2).join("\n");
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, proof).unwrap();
        finish(command("check-proof -").arg(file.path()), problem).answers("valid");
    }
}

#[test]
fn a_stored_lemma_with_quantifiers_is_valid_and_reported_as_that() {
    let check = |flags: &str, proof: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, proof).unwrap();
        finish(command(&format!("check-proof --json {flags} -")).arg(file.path()), NESTED)
    };
    let stored = "(lemma l (not (p a)) (@1 @2 @3)) (lemma end false (l @4))";
    check("", stored).exits(0).says(r#""replay":"quantified""#);
    check("--certify=strict", stored).exits(3).says("step l is not ground");
    let flawed = format!("(lemma unused (forall ((x U)) (p x)) (@4)) {stored}");
    check("", &flawed).exits(1);
    check("--certify=strict", &flawed).exits(1);
}

#[test]
fn a_solvers_model_is_checked_if_that_is_quick() {
    let problem = "(declare-fun f (Int) Int) (assert (forall ((i Int)) (> (f i) 0)))";
    lore("check --engine direct --timeout 100 -", problem).answers("sat").says("evidence: model");
}

#[test]
fn the_readable_proof_has_the_names_and_the_notation_of_the_input() {
    let problem = "sort Node  fun parent(Node): Node  fun depth(Node): Int
        axiom deeper: forall n. depth(n) > depth(parent(n))
        prove forall leaf. parent(parent(leaf)) != leaf";
    for engine in ["local", "direct"] {
        lore(&format!("check --proof --engine {engine} -"), problem)
            .says("Let leaf_1 be chosen")
            .says("deeper, at n = parent(leaf_1): ");
    }
    lore("check --proof --json -", problem).says(r#""proof":"Let leaf_1"#);
}

#[test]
fn certificates_are_problems_that_another_solver_refutes() {
    let folder = tempfile::tempdir().unwrap();
    let directory = folder.path().join("new");
    finish(command("check - --certificates").arg(&directory), NESTED).says("with 0 holes");
    let text = |name: &str| std::fs::read_to_string(directory.join(name)).unwrap();
    assert!(!text("end.smt2").contains("forall"));
    assert_eq!(z3(&text("end.smt2")), "unsat");
    assert!(text("end.alethe").lines().last().unwrap().contains("(cl)"));

    finish(command("check --timeout 3 - --certificates").arg(&directory), WITHOUT_TERMS)
        .says("step end has no Alethe proof: the lemma is not ground");
    assert!(!directory.join("end.alethe").exists());
    finish(command("check - --certificates").arg(directory.join("end.smt2")), NESTED).exits(2);
}

#[test]
fn an_unused_variable_takes_over_no_witness() {
    let problem = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-const a U)
        (assert (and (exists ((x U)) (exists ((y U)) (p y))) (forall ((x U)) (forall ((y U)) (p a)))))
        (assert (forall ((x U)) (forall ((y U)) (not (p y)))))";
    lore("check --engine local -", problem).answers("unsat");
    ground_proof("--engine local", problem);
}

#[test]
fn a_run_of_horn_clauses_that_writes_an_array_is_certified_strictly() {
    let script = "(set-logic HORN) (declare-fun size (Int) Bool) (declare-fun loop (Int Int (Array Int Int)) Bool)
        (assert (size 7))
        (assert (forall ((end Int) (b (Array Int Int))) (=> (and (>= end 20) (= (select b end) 77)) (loop 0 end b))))
        (assert (forall ((at Int) (end Int) (b (Array Int Int)) (n Int))
          (=> (and (loop at end b) (size n) (<= (+ at 6) end)) (loop (+ at n) end (store b (+ at n (- 1)) 3)))))
        (assert (forall ((at Int) (end Int) (b (Array Int Int))) (=> (and (loop at end b) (distinct (select b end) 77)) false)))";
    lore("check --certify=strict -", script).answers("unsat");
}
