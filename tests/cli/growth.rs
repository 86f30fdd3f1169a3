//! The shortcuts that keep long sessions, long scripts and large model files cheap change no answer.

use itertools::Itertools;

use crate::random::*;
use crate::support::*;

/// What a session prints for `script`, and how many solvers it has started.
fn session(script: &str) -> (String, usize) {
    let directory = tempfile::tempdir().unwrap();
    let mut session = command("smt --engine direct");
    let run = finish(session.env("LORE_TRANSCRIPTS", directory.path()), script);
    (run.out, std::fs::read_dir(&directory).unwrap().count())
}

/// A command that is likely to depend on those before it.
fn any_command(rng: &mut Rng) -> String {
    let (name, number) = (pick(rng, &["a", "b", "c"]), rng.i64(0..3));
    match rng.u8(..20) {
        0 | 1 => format!("(push {})", number + 1),
        2 | 3 => format!("(pop {})", number.max(1)),
        4 | 5 => format!("(declare-const {name} Int)"),
        6 => format!("(define-fun {name} () Int {number})"),
        7 => format!("(define-fun-rec {name} () Int {number})"),
        8 => format!("(assert (! (> x {number}) :named n{name}))"),
        9 => format!("(assert (not n{name}))"),
        10 => format!("(assert (= (as nil (List Int)) (insert {name} nil)))"),
        11 => format!("(set-option :global-declarations {})", rng.bool()),
        12 => "(reset-assertions)".into(),
        13 => format!("(check-sat-assuming ((! (< {name} {number}) :named n{name})))"),
        14 | 15 => format!("(assert (= {name} {number}))"),
        16 => format!("(assert (< x {name}))"),
        _ => "(check-sat) (get-assertions) (get-info :assertion-stack-levels)".into(),
    }
}

#[test]
fn freeing_what_was_popped_changes_no_reply() {
    let level = |terms: usize| {
        let bounds = (0..terms).map(|bound| format!("(> {} 0)", bound + 100)).join(" ");
        format!("(push 1) (assert (and true {bounds})) (pop 1)")
    };
    let (small, large) = (level(0), level(12_000));
    let restarts = for_seeds(12, |rng| {
        let commands = (0..40).map(|_| (any_command(rng), rng.u8(..10) == 0)).collect_vec();
        let script = |garbage: &str| {
            let line = |(command, is_followed): &(String, bool)| {
                format!("{command}\n{}\n", if *is_followed { garbage } else { "" })
            };
            let start = "(set-option :produce-assertions true) (declare-const x Int) (check-sat)\n";
            start.to_owned() + &commands.iter().map(line).join("")
        };
        let (plain, freed) = (session(&script(&small)), session(&script(&large)));
        assert_eq!(plain.0, freed.0, "{}", script("GARBAGE"));
        freed.1 > plain.1
    });
    assert!(restarts.iter().filter(|&&has_restarted| has_restarted).count() > restarts.len() / 2);
}

#[test]
fn what_was_popped_is_freed_while_a_solver_runs() {
    let garbage = "(push 1) (declare-sort S 0) (pop 1)\n".repeat(500);
    let script =
        format!("(declare-const x Int) (assert (> x 0)) (check-sat) {garbage} (check-sat)");
    assert_eq!(session(&script), ("sat\nsat\n".into(), 2));
}

#[test]
fn a_session_refuses_what_would_pass_its_limits_and_goes_on() {
    let doubling = |first: &str, next: fn(usize, usize) -> String| {
        first.to_owned() + &(0..40).map(|level| next(level + 1, level)).join("\n")
    };
    let cases = [
        (
            doubling("(define-sort S0 () Int)", |new, old| {
                format!("(define-sort S{new} () (Array S{old} S{old}))")
            }),
            "this sort has more than 200001 parts",
        ),
        (
            doubling("(declare-sort P 2) (define-sort S0 (X) (P X X))", |new, old| {
                format!("(define-sort S{new} (X) (S{old} (S{old} X)))")
            }),
            "this sort has more than 200001 parts",
        ),
        (
            doubling(
                "(declare-fun g (Int) Int) (define-fun f0 ((x Int)) Int (g x))",
                |new, old| format!("(define-fun f{new} ((x Int)) Int (f{old} (f{old} x)))"),
            ),
            "the memory limit of 200 MB",
        ),
    ];
    for (definitions, limit) in cases {
        let script = format!("{definitions} (declare-const y Int) (assert (> y y)) (check-sat)");
        let run = lore("smt --memory 200", &script);
        assert_eq!(run.says(limit).out.lines().last(), Some("unsat"));
    }
}

#[test]
fn a_script_of_many_questions_has_the_answers_of_z3_from_few_solvers() {
    let verdicts = for_seeds(6, |rng| {
        let (mut script, mut depth) = ("(declare-const x Int) (declare-const y Int)".to_owned(), 0);
        for _ in 0..40 {
            let (order, gap) = (pick(rng, &["<", ">", "distinct"]), rng.i64(0..6));
            let bound = format!("({order} x (+ y {gap}))");
            script += &match rng.u8(..6) {
                0 | 1 if depth > 0 => {
                    depth -= 1;
                    "(pop 1)".to_owned()
                }
                2 => format!("(check-sat-assuming ({bound}))"),
                _ => {
                    depth += 1;
                    format!("(push 1) (assert {bound})")
                }
            };
            script += "(check-sat)\n";
        }
        let run = lore("check --stats -", &script);
        let verdicts = run.out.lines().filter(|line| line.ends_with("sat")).map(str::to_owned);
        let verdicts = verdicts.collect_vec();
        assert_eq!(verdicts.join("\n"), z3(&script), "{script}");
        assert!(run.count("solver processes") < verdicts.len());
        verdicts
    });
    assert_varied(&verdicts.concat(), &["sat", "unsat"]);
}

#[test]
fn a_long_table_in_a_model_file_means_what_z3_takes_it_to() {
    let verdicts = for_seeds(24, |rng| {
        let numeral = |rng: &mut Rng| match rng.i64(-25..25) {
            negative @ ..0 => format!("(- {})", -negative),
            other => other.to_string(),
        };
        let point = |rng: &mut Rng| match rng.u8(..60) {
            0 => format!("(< i {})", numeral(rng)),
            _ => format!("(and (= i {}) {})", numeral(rng), pick(rng, &["b", "(not b)"])),
        };
        let points = |rng: &mut Rng| (0..50).map(|_| point(rng)).collect_vec();
        let body = match rng.u8(..3) {
            0 => format!("(ite (or {}) 1 0)", points(rng).join(" ")),
            1 => format!("(ite (and (not {})) 1 0)", points(rng).join(") (not ")),
            _ => points(rng).iter().fold("(mod i 2)".to_owned(), |rest, point| {
                format!("(ite {point} {} {rest})", rng.u8(..2))
            }),
        };
        let model = format!("(define-fun f ((i Int) (b Bool)) Int {body})");
        let at = numeral(rng);
        let claim = match rng.bool() {
            true => format!("(= (f {at} {}) 1)", rng.bool()),
            false => format!("(forall ((k Int)) (=> (= k {at}) (= (f k true) (f k false))))"),
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &model).unwrap();
        let problem = format!("(declare-fun f (Int Bool) Int) (assert {claim})");
        let run = finish(command("check-model -").arg(file.path()), problem);
        let holds = z3(&format!("{model} (assert (not {claim})) (check-sat)")) == "unsat";
        run.answers(if holds { "valid" } else { "invalid" }).verdict().to_owned()
    });
    assert_varied(&verdicts, &["valid", "invalid"]);
}
