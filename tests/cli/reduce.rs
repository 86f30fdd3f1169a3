//! `lore reduce`: real solvers must give its output the right answer.

use assert_cmd::Command;

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

fn trains() -> impl Iterator<Item = (String, &'static str)> {
    let models = ["simple", "length", "variable", "full"].into_iter();
    models.flat_map(|model| {
        [("safe", "unsat"), ("unsafe", "sat")]
            .map(|(kind, answer)| (format!("examples/trains/{model}-{kind}.lore"), answer))
    })
}

#[test]
fn z3_decides_the_reduced_trains() {
    for (file, answer) in trains() {
        let reduced = lore(&format!("reduce --to z3 {file}"), "").out;
        let code: String = reduced.lines().filter(|line| !line.starts_with(';')).collect();
        assert!(
            !code.contains("forall") && !code.contains("(pos ") && !code.contains("pos'"),
            "{reduced}"
        );
        assert_eq!(z3(&reduced), answer, "{file}");
    }
}

#[test]
fn yices_decides_reduced_linear_problems() {
    for (file, answer) in [
        ("monotone", "sat"),
        ("local/array-insert-safe", "unsat"),
        ("local/list-insert-unsafe", "sat"),
    ] {
        let reduced = lore(&format!("reduce --to yices examples/{file}.lore"), "").out;
        finish(&mut Command::new(solver_path("Yices")), reduced).answers(answer);
    }
}

#[test]
fn names_and_counts_are_those_of_the_paper() {
    let run = lore("reduce --trace --stats examples/trains/length-safe.lore", "");
    run.says("; pos_k_plus_1 = pos(k + 1)").says("(set-logic QF_NIRA)").says("  definitions (3)");
    // The factors `(k + 1) - k` are gone, and so are the instances whose guard is false.
    run.says("(<= (+ len pos_k_plus_1) pos_k)");
    assert_eq!(run.count("|K[G]| of pos (extension positions)"), 3);
}

#[test]
fn the_other_dialects_have_their_own_syntax() {
    let problem = "const a, b: Real  fun f(Real): Real  goal f(a) < f(b) - 1/2";
    lore("reduce --to yices1 -", problem)
        .says("(define f_a::real)")
        .says("(assert (< (+ f_a 1/2) f_b))")
        .says("(check)");
    lore("reduce --to redlog -", problem)
        .says("rlset ofsf;")
        .says("((f_a + (1/2)) < f_b)")
        .says("rlqe rlex");
    lore("reduce --to mathsat -", problem).says("(set-logic QF_LRA)");
    lore("reduce --to redlog examples/local/list-insert-safe.lore", "")
        .exits(2)
        .says("Redlog has no");
}

#[test]
fn a_failed_reduction_leaves_the_old_output_alone() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("out.smt2");
    std::fs::write(&file, "old").unwrap();
    lore(
        &format!("reduce --max-instances 2 -o {} examples/trains/full-safe.lore", file.display()),
        "",
    )
    .exits(3);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "old");
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

fn ground_term(rng: &mut Rng, depth: u32) -> String {
    let part = |rng: &mut Rng| ground_term(rng, depth - 1);
    match if depth == 0 { 0 } else { rng.u8(..7) } {
        0 | 1 => pick(rng, &["a", "b", "c", "0", "1"]).into(),
        2 | 3 => format!("(f {})", part(rng)),
        4 => format!("(g {} {})", part(rng), part(rng)),
        5 => format!("({} {} {})", pick(rng, &["+", "-"]), part(rng), part(rng)),
        _ => format!("(ite (p {}) {} {})", part(rng), part(rng), part(rng)),
    }
}

#[test]
fn purification_and_congruence_preserve_satisfiability() {
    let results = for_seeds(150, |rng| {
        let mut script = Script::new(
            "(declare-const a Int) (declare-const b Int) (declare-const c Int) (declare-fun p (Int) Bool)
             (declare-fun f (Int) Int) (declare-fun g (Int Int) Int)",
            &["(<= 0 a b c 1)"],
        );
        for _ in 0..rng.u8(3..9) {
            let (relation, left, right) =
                (pick(rng, &["=", "<", "distinct"]), ground_term(rng, 2), ground_term(rng, 2));
            script.assertions.push(format!("({relation} {left} {right})"));
        }
        let reduced = lore("reduce --to z3 -", &script.text()).out;
        assert!(
            reduced
                .lines()
                .filter(|line| line.starts_with("(declare-fun"))
                .all(|line| line.contains("()"))
        );
        let answer = z3(&script.text());
        assert_eq!(z3(&reduced), answer, "{}", script.text());
        answer
    });
    assert_varied(&results, &["sat", "unsat"]);
}
