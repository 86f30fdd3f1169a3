//! Horn clauses, as assertions and as Z3's rules.

use crate::explicit::Counters;
use crate::random::{assert_varied, for_seeds};
use crate::support::*;

const RELATIONS: &str = "(declare-rel reached (Int Int Int)) (declare-rel bad ())
    (declare-var x Int) (declare-var y Int) (declare-var z Int)";

#[test]
fn both_spellings_agree_with_explicit_search() {
    let verdicts = for_seeds(30, |rng| {
        let system = Counters::random(rng);
        let [clauses, query] =
            if system.violation().is_some() { ["unsat", "sat"] } else { ["sat", "unsat"] };

        let closed = |clause: String| format!("(forall ((x Int) (y Int) (z Int)) {clause})");
        let script = Script {
            declarations: "(declare-fun reached (Int Int Int) Bool) (declare-fun bad () Bool)"
                .into(),
            assertions: system
                .clauses()
                .into_iter()
                .map(closed)
                .chain(["(not bad)".into()])
                .collect(),
        };
        script.check("--engine horn --certify --timeout 60").answers(clauses);

        let rules: String =
            system.clauses().iter().map(|clause| format!("(rule {clause})")).collect();
        lore("check -", &format!("{RELATIONS} {rules} (query bad)")).answers(query);
        clauses.to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

#[test]
fn the_model_of_array_clauses_passes_its_check() {
    let (problem, model) = ("examples/horn/clamp.smt2", tempfile::NamedTempFile::new().unwrap());
    finish(command(&format!("check --certify {problem} --model-out")).arg(model.path()), "")
        .answers("sat");
    finish(command(&format!("check-model {problem}")).arg(model.path()), "").answers("valid");
}

#[test]
fn a_query_has_the_sense_that_z3_gives_it() {
    let rules = format!(
        "{RELATIONS} (rule (reached 0 0 0)) (rule (=> (reached x y z) (reached (+ x 2) y z)))
        (query reached) (query bad)
        (push) (rule (=> (or (reached 3 y z) (reached 4 y z)) bad) four) (query bad :print-certificate false) (pop)"
    );
    assert_eq!(z3(&rules), "sat\nunsat\nsat");
    assert_eq!(lore("smt", &rules).out.trim(), z3(&rules));
    let formulas = "(query bad) (query (and (reached x y z) (< x 0))) (query (reached 6 y z))";
    let run = lore("check --json -", &format!("{rules} {formulas}"));
    let reached: Vec<bool> =
        run.out.lines().map(|line| line.contains(r#""answer":"sat""#)).collect();
    assert_eq!(reached, [true, false, true, false, false, true]);
    assert!(!run.out.contains("unknown"));
}

#[test]
fn two_predicates_in_a_body_are_left_to_spacer() {
    let sums = Script::new(
        "(declare-fun tree (Int) Bool)",
        &[
            "(tree 1)",
            "(forall ((a Int) (b Int)) (=> (and (tree a) (tree b)) (tree (+ a b 1))))",
            "(forall ((a Int)) (=> (tree a) (> a 0)))",
        ],
    );
    sums.check("--engine horn").answers("sat").says("Spacer");
}

#[test]
fn rules_whose_meaning_would_differ_are_refused() {
    for (commands, message) in [
        ("(rule (=> (not (reached x y z)) bad))", "not a Horn clause"),
        ("(rule (=> bad (> x 0)))", "not a Horn clause"),
        ("(query (not bad))", "not a Horn clause"),
        (
            "(declare-const c Int) (rule (reached c y z))",
            "`c` is neither a relation nor a variable",
        ),
        ("(rule (reached (div 5 x) y z))", "may divide by zero"),
        ("(rule bad)", "these rules have no query"),
        ("(assert (> x 0)) (query bad)", "a query takes no assertions"),
    ] {
        lore("check -", &format!("{RELATIONS} {commands}")).exits(2).says(message);
    }
    lore("reduce examples/horn/jugs.smt2", "").exits(2).says("sense of `query`");
}
