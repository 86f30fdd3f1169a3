//! `--engine auto`, the direct engine, many files, and the library.

use std::time::Duration;

use serde_json::Value;

use crate::support::*;

const UNBOUNDED_ORDER: &str =
    "(declare-sort S 0) (declare-fun less (S S) Bool) (declare-fun next (S) S)
    (assert (forall ((x S)) (not (less x x))))
    (assert (forall ((x S) (y S) (z S)) (=> (and (less x y) (less y z)) (less x z))))
    (assert (forall ((x S)) (less x (next x)))) (check-sat)";

#[test]
fn a_problem_with_only_infinite_models_needs_no_engine_named() {
    lore("check --model -", UNBOUNDED_ORDER).answers("sat").says("infinite: ");
}

#[test]
fn the_direct_engine_gives_a_checked_model() {
    let problem = "(declare-fun f (Int) Int) (assert (forall ((x Int)) (= (f x) 4))) (check-sat)";
    lore("check --engine direct --model -", problem).answers("sat").says("passed a check");
    assert_eq!(z3(&lore("reduce --engine direct -", problem).out).trim(), "sat");
}

#[test]
fn a_recursive_definition_without_a_solution_is_never_sat() {
    for rest in ["", "(declare-const b (_ BitVec 2))"] {
        let script = format!("(define-fun-rec f ((x Int)) Int (+ (f x) 1)) {rest} (check-sat)");
        assert_ne!(lore("check --engine direct -", &script).verdict(), "sat");
    }
}

#[test]
fn each_question_in_another_theory_is_answered() {
    let script = r#"(declare-const s String) (push 1) (assert (= (str.len s) (- 1))) (check-sat)
        (pop 1) (assert (= s "a""b")) (check-sat)"#;
    let run = lore("check -", script);
    assert_eq!(run.out.lines().step_by(2).collect::<Vec<_>>(), ["unsat", "sat"]);
}

#[test]
fn a_script_cannot_make_the_solver_write_a_file() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("written");
    let script = format!(
        "(set-option :regular-output-channel \"{}\") (declare-const x (_ BitVec 2)) (check-sat)",
        file.display()
    );
    lore("check -", &script).answers("sat");
    assert!(!file.exists());
}

#[test]
fn a_mistake_in_another_theory_is_bad_input() {
    lore("check -", "(declare-const x (_ BitVec 2)) (assert (= x y)) (check-sat)").exits(2);
}

fn problems() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    std::fs::create_dir(directory.path().join("more")).unwrap();
    for (name, text) in [
        ("a b.smt2", "(assert false)"),
        ("bad.smt2", "(assert"),
        ("more/c.smt2", "(assert true)"),
        ("notes.txt", "not a problem"),
    ] {
        std::fs::write(directory.path().join(name), text).unwrap();
    }
    directory
}

fn results(lines: &str) -> Vec<String> {
    let result = |line: Value| line["answer"].as_str().unwrap_or("error").to_owned();
    lines.lines().map(|line| result(serde_json::from_str(line).unwrap())).collect()
}

#[test]
fn one_bad_file_does_not_stop_a_directory() {
    let directory = problems();
    let run = finish(command("check --jobs 2 --json").arg(directory.path()), "");
    run.exits(2).says("3 files: 1 failed, 1 sat, 1 unsat");
    assert_eq!(results(&run.out), ["unsat", "error", "sat"]);
}

/// GNU parallel is no dependency, so its part is played by `xargs` where it is missing.
#[test]
fn the_recipe_for_large_batches_gives_a_line_per_file() {
    let directory = problems();
    solver_path("Z3");
    let recipe = r#"spread='xargs -0 -n 1'; command -v parallel >/dev/null && spread='parallel -0'
        find . -name '*.smt2' -print0 | $spread "$0" check --json --timeout 10"#;
    let mut shell = assert_cmd::Command::new("sh");
    let mut found =
        results(&finish(shell.args(["-c", recipe, LORE]).current_dir(&directory), "").out);
    found.sort();
    assert_eq!(found, ["error", "sat", "unsat"]);
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        lore(&format!("completions {shell}"), "").exits(0).says("assume-local");
    }
}

#[test]
fn a_model_file_holds_names_that_smtlib_cannot_quote() {
    let directory = tempfile::tempdir().unwrap();
    let model = directory.path().join("model.smt2");
    let problem = r"sort `s|t` const e: `s|t` const `a\b`: Int goal `a\b` = 7";
    finish(command("check - --model-out").arg(&model), problem).answers("sat");
    finish(command("check-model -").arg(&model), problem).exits(0);
}

#[test]
fn the_library_reports_bad_input_with_its_place() {
    let error = lore::Problem::parse("goal x > 1", lore::Format::Lore).unwrap_err();
    assert!(error.to_string().contains("1:6"), "{error}");
}

#[test]
fn the_library_finds_a_model_and_takes_more_assertions() {
    solver_path("Z3");
    let options = lore::Options::default().with_model().timeout(Duration::from_secs(60));
    let mut problem =
        lore::Problem::parse("const x: Int goal 2*x = 6", lore::Format::Lore).unwrap();
    let answer = problem.check(&options).unwrap();
    assert_eq!(answer.model().unwrap().value("x + 1").unwrap(), "4");
    problem.assert("x < 0").unwrap();
    assert_eq!(problem.check(&options).unwrap().verdict(), lore::Verdict::Unsat);
}
