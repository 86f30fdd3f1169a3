//! `lore smt` as a solver for other tools.

use crate::support::*;

pub fn replies(script: &str) -> Vec<String> {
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
    lore("smt --engine schema", script).says("unknown\n(:reason-unknown \"(incomplete: the");
}

#[test]
fn other_theories_have_values() {
    let replies = replies(
        "(declare-const n Int) (assert (= n 1)) (declare-const b (_ BitVec 4)) (assert (= b z))
         (assert (= (bvadd b #x1) #x0)) (check-sat) (get-value (b)) (assert (= n 2)) (check-sat)",
    );
    assert!(replies[0].starts_with("(error \""));
    assert_eq!(replies[1..], ["sat", "((b #xf))", "unsat"]);
}

#[test]
fn an_error_names_its_place() {
    let replies = replies("(declare-const x Int)\n(assert\n  (> x y)) (get-value) (pop)");
    assert_eq!(replies[0], "(error \"line 3 column 8: unknown name `y`\")");
    assert!(replies[1].contains("line 3 column 12: malformed") && replies[2].contains("`pop`"));
}

#[test]
fn a_refused_assertion_is_never_passed_over_in_silence() {
    let run = lore("smt", "(push)\n(assert nothing)\n(check-sat) (pop) (check-sat)");
    assert!(run.out.ends_with("sat\nsat\n") && run.err.matches("line 2 was refused").count() == 1);
    // Another solver would take this one, and might refute it.
    let script = "(push) (assert (set.is_singleton 1)) (check-sat) (get-info :reason-unknown)
        (assert false) (check-sat) (pop) (check-sat)";
    let replies = replies(script);
    assert_eq!([&replies[1], &replies[3], &replies[4]], ["unknown", "unsat", "sat"]);
    assert!(replies[2].contains("incomplete"));
}

#[test]
fn what_z3_is_lenient_about_is_read_or_makes_the_answer_unknown() {
    let declarations = "(declare-const p Bool) (declare-const x Int) (declare-fun f (Int) Int)
        (declare-const a (Array Int Int)) (declare-const m (Array Int Int Int))
        (declare-datatypes ((P 1) (E 0)) ((par (T) ((mk (v T)))) ((e1) (e2))))
        (declare-const r (P Real))";
    for (command, expected) in [
        ("(assert (and (= 0 (mod (v (mk x)) 2)) (= x 1)))", "unsat"),
        ("(assert (distinct (select ((_ map f) m) 1 2) (f (select m 1 2))))", "unsat"),
        ("(assert (! (and p (not p)) :named f))", "unsat"),
        ("(assert (distinct (a 1) (select a 1)))", "unsat"),
        ("(assert (distinct ((lambda ((i Int)) (+ i 1)) 1) 2))", "unsat"),
        ("(assert (&& (equals |RNE| RTZ) p))", "unsat"),
        ("(assert (match r ((e1 (distinct e1 r)))))", "unsat"),
        ("(assert (= (+ p p) 3))", "unknown"),
        ("(assert (< (f 1.5) (f 1)))", "unknown"),
        ("(assert (< (div0 x 0) (div0 x 0)))", "unknown"),
        ("(declare-type-var A)", "unknown"),
        ("(assert-not true)", "unknown"),
    ] {
        let replies = replies(&format!("{declarations} {command} (check-sat)"));
        assert_eq!(replies.last().unwrap(), expected, "{command}");
        assert_eq!(replies.len(), if expected == "unsat" { 1 } else { 2 }, "{command}");
    }
}

#[test]
fn a_family_of_sorts_is_hidden_and_never_replaced() {
    let unit = "(declare-datatypes ((L 1)) ((par (T) ((n)))))";
    let two = "(declare-const a (L Int)) (declare-const b (L Int)) (assert (distinct a b))";
    let refused = replies(&format!("(declare-sort L 1) (push) {unit} (pop) {two} (check-sat)"));
    assert!(refused[0].contains("already exists") && refused[1] == "sat");
    let freed = format!(
        "(declare-sort L 1) (reset-assertions) (push) {unit} {two} (check-sat) (pop) {two} (check-sat)"
    );
    assert_eq!(replies(&freed), ["unsat", "sat"]);
}

#[test]
fn a_definition_from_before_a_reset_counts_only_where_it_is_used() {
    let script = "(define-fun-rec f () Int (+ f 1)) (reset-assertions) (check-sat)
        (define-fun-rec g ((n Int)) Int (ite (<= n 0) 5 (g (- n 1)))) (reset-assertions)
        (push) (assert (= (g 1) 0)) (check-sat) (pop) (check-sat-assuming ((= (g 1) 0))) (check-sat)";
    assert_eq!(replies(script), ["sat", "unsat", "unsat", "sat"]);
}

#[test]
fn values_agree_with_the_model_where_nothing_constrains_them() {
    let script = "(declare-const m RoundingMode) (declare-const x Int) (assert (= (div x 0) 7))
        (check-sat) (get-value (m)) (set-logic ALL) (push 0)
        (get-value ((= (= (div 55 0) 7) (exists ((z Int)) (and (< 54 z 56) (= (div z 0) 7))))
                    (= (div 55 0) 7) (exists ((z Int)) (and (< 54 z 56) (= (div z 0) 7)))))
        (get-model)";
    let replies = replies(script);
    let last_word = |line: &str| line.trim_end_matches(')').rsplit(' ').next().unwrap().to_owned();
    assert_eq!(last_word(&replies[2]), "true");
    assert_eq!(last_word(&replies[3]), last_word(&replies[4]));
    let definition = replies.iter().find(|line| line.starts_with("(define-fun m ")).unwrap();
    assert_eq!(last_word(definition), last_word(&replies[1]));
}

#[test]
fn an_option_is_obeyed_or_unsupported() {
    for option in [
        ":smt.arith.ignore_int true",
        ":opt.priority box",
        ":pp.decimal true",
        ":sat.drat.file proof",
        ":smt.arith.dump_lemmas true",
        ":unheard-of 1",
    ] {
        assert_eq!(replies(&format!("(set-option {option})")), ["unsupported"], "{option}");
    }
    let script = "(set-option :global-declarations true) (set-option :pp.bv_literals false)
        (set-option :smt.qi.profile false) (set-option :smt.no_such_heuristic 3)
        (push) (declare-const b (_ BitVec 4)) (assert false) (pop)
        (assert (! (= b #x5) :named five)) (check-sat) (eval b) (get-assignment)
        (get-option :global-declarations)";
    assert_eq!(replies(script), ["sat", "(_ bv5 4)", "((five true))", "true"]);
}

const CUBES: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
    (assert (= (+ (* x x x) (* y y y) (* z z z)) 33))";

#[test]
fn each_limit_ends_a_check_with_its_word() {
    for (option, word) in [
        (":timeout 100", "timeout"),
        (":smt.TIMEOUT 100", "timeout"),
        (":rlimit 1000", "canceled"),
        (":reproducible-resource-limit 1000", "canceled"),
        (":memory_max_size 1", "memout"),
    ] {
        let replies = replies(&format!(
            "(push) (set-option {option}) {CUBES} (check-sat) (get-info :reason-unknown)
             (reset) (check-sat)"
        ));
        assert!(replies[1].contains(word), "{option}: {replies:?}");
        assert_eq!([&replies[0], &replies[2]], ["unknown", "sat"]);
    }
}

#[test]
fn there_are_no_values_after_a_time_limit() {
    let script =
        format!("(set-option :timeout 300) {CUBES} (check-sat) (get-value (x)) (get-model)");
    let replies = replies(&script);
    assert_eq!((replies.len(), &*replies[0]), (3, "unknown"));
    assert!(replies[1..].iter().all(|reply| reply.contains("without a candidate")), "{replies:?}");
}

/// With it in force the solver hesitates, so the answers are the engines'.
pub const RISING: &str = "(declare-fun f (Real) Real)
    (assert (! (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))) :named rising))";

#[test]
fn a_model_of_the_engines_has_values_for_every_term() {
    let replies = replies(&format!(
        "(declare-sort U 0) (declare-const u U) (declare-const a (Array Int Int))
         (declare-const s String) {RISING} (assert (= (f 1) 2.0)) (assert (= s \"ab\")) (check-sat)
         (declare-const late Int)
         (eval (forall ((x Real)) (=> (> x 1) (> (f x) 2)))) (eval (= a (store a 0 (select a 0))))
         (eval (str.len (str.++ s s))) (eval (- (div late 0) (div 0 0))) (eval u)"
    ));
    assert_eq!(replies, ["sat", "true", "true", "4", "0", "(as @U_0 U)"]);
}

#[test]
fn labels_follow_a_model_of_the_engines() {
    let goal = "(=> (! (= (f 0) 0) :lblpos +in) (and (! (< (f 0) (f 1)) :lblneg @holds)
        (! (< (f 1) 0) :lblneg @fails) (! false :lblneg @later)))";
    let script = format!("{RISING} (assert (not {goal})) (check-sat) (labels)");
    assert_eq!(replies(&script), ["sat", "(labels +in @fails)"]);
}

#[test]
fn a_core_of_the_engines_names_what_they_used() {
    let script = format!(
        "(set-option :produce-unsat-cores true) (set-option :smt.mbqi false)
         (set-option :beyond-patterns true)
         (set-option :smt.ematching false) (set-option :timeout 60000) {RISING}
         (declare-const p Bool) (declare-const q Bool) (assert (! (> (f 5) 0) :named idle))
         (assert (or p (> (f 0) (f 1)))) (check-sat-assuming (q (not p)))
         (get-unsat-core) (get-unsat-assumptions)"
    );
    assert_eq!(replies(&script), ["unsat", "(rising (not p))", "((not p))"]);
}

#[test]
fn a_chain_of_definitions_is_written_once() {
    let directory = tempfile::tempdir().unwrap();
    let link = |i: usize| {
        format!("(define-fun d{i} () Int (+ (abs d{0}) {i})) (assert (> d{i} {0}))\n", i - 1)
    };
    let script =
        format!("(declare-const d0 Int) {} (check-sat)", (1..400).map(link).collect::<String>());
    let mut session = command("smt --engine direct");
    finish(session.env("LORE_TRANSCRIPTS", directory.path()), script.as_str()).answers("sat");
    let transcript = std::fs::read_dir(&directory).unwrap().next().unwrap().unwrap();
    assert!(transcript.metadata().unwrap().len() < 3 * script.len() as u64);
}

#[test]
fn replies_go_to_the_file_that_the_client_names() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("replies");
    let script = format!(
        "(set-option :regular-output-channel \"{}\") (check-sat) (echo \"end\")",
        file.display()
    );
    assert_eq!(lore("smt", &script).out, "");
    assert_eq!(std::fs::read_to_string(file).unwrap(), "sat\n\"end\"\n");
}

#[test]
fn a_proof_and_the_evidence_can_be_asked_for() {
    let problem = "(declare-fun f (Int) Int) (declare-const p Bool)
        (assert (forall ((x Int)) (< x (f x)))) (assert (=> p (< (f 0) 0)))";
    let replies = replies(&format!(
        "(set-option :produce-proofs true) {problem} (get-info :evidence) (get-proof)
         (check-sat-assuming (p)) (get-info :evidence) (get-proof)"
    ));
    assert!(replies[0].contains("evidence is not available"), "{replies:?}");
    assert!(replies[1].contains("proof is not available"), "{replies:?}");
    assert_eq!(replies[2..4], ["unsat", "(:evidence proof)"]);

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, replies[5..replies.len() - 1].join("\n")).unwrap();
    let check = format!("check-proof - {}", file.path().display());
    lore(&check, &format!("{problem} (assert p)")).answers("valid");
}

#[test]
fn a_client_can_have_an_error_end_the_session() {
    let script = r#"(get-info :error-behavior) (set-option :error-behavior at-times)
        (set-option :error-behavior immediate-exit) (get-info :error-behavior)
        (assert undeclared) (check-sat)"#;
    let run = lore("smt", script);
    let replies: Vec<&str> = run.exits(2).out.lines().collect();
    assert_eq!(replies.len(), 4, "{replies:?}");
    assert_eq!(replies[0], "(:error-behavior continued-execution)");
    assert!(replies[1].contains("takes continued-execution or immediate-exit"), "{replies:?}");
    assert_eq!(replies[2], "(:error-behavior immediate-exit)");
    assert!(replies[3].contains("undeclared"), "{replies:?}");
}

#[test]
fn a_model_file_gives_values_in_another_session() {
    let declarations = "(declare-const s String) (declare-fun f (Int) Int)";
    let file = replies(&format!(
        r#"{declarations} (assert (= s "a""b")) (assert (= (f 1) 5)) (check-sat) (get-model-file)"#
    ));
    let text = file[2..file.len() - 1].join("\n").replace('"', "\"\"");
    let script = format!(
        r#"{declarations} (declare-const new Bool) (set-model-file "{text}")
           (eval (+ (f 1) (str.len s))) (eval (or new (not new))) (set-model-file "(assert true)")"#
    );
    let replies = replies(&script);
    assert_eq!(replies[..2], ["8", "true"]);
    assert!(replies[2].contains("expected a definition"), "{replies:?}");
}
