//! The reader of TPTP, and the SZS status.

use std::path::Path;

use crate::support::*;

fn check(arguments: &str, problem: &str) -> Run {
    lore(&format!("check --input-format tptp {arguments} -"), problem)
}

#[test]
fn each_construct_has_its_meaning() {
    let theorems = [
        "(p <~> q) <=> ~ (p <=> q)",
        "(p <= q) <=> (q => p)",
        "((p ~| q) <=> (~ p & ~ q)) & ((p ~& q) <=> (~ p | ~ q))",
        "(![X]: r(X) & p) => p",
        "\"one\" != \"two\" & 'a' = a",
        "$quotient_e(-7, 2) = -4 & $quotient_t(-7, 2) = -3 & $quotient_f(7, -2) = -4",
        "$remainder_e(-7, 2) = 1 & $remainder_t(-7, 2) = -1 & $remainder_f(7, -2) = -1",
        "$round(2.5) = 2.0 & $round(3.5) = 4.0 & $truncate(-1.5) = -1.0 & $ceiling(1.2) = 2.0",
        "$sum(1/2, 1/3) = 5/6 & $to_int(-0.5) = -1 & 1.5e1 = 15.0 & $is_int(4/2)",
        "![X: $int]: ?[Y: $int]: $greater(Y, X)",
    ];
    for theorem in theorems {
        check("", &format!("tff(t, conjecture, {theorem}).")).says("% SZS status Theorem");
        check("", &format!("tff(t, axiom, ~ ({theorem})).")).says("% SZS status Unsatisfiable");
    }
    check("", "fof(t, conjecture, 1 != 2 & 1 = +1 & 1/2 = 2/4).").says("Theorem");
    let division = "tff(c, type, c: $real).
        tff(t, conjecture, c = 1.0 => $quotient(c, 0.0) = $quotient(1.0, 0.0)).";
    check("", division).says("Theorem");
}

#[test]
fn rationals_are_not_reals() {
    for falsehood in [
        "?[X: $rat]: $product(X, X) = 2/1",
        "![X: $real]: ?[Y: $rat]: $to_real(Y) = X",
        "$is_rat($quotient(1.0, 0.0))",
    ] {
        let run = check("--timeout 0.5", &format!("tff(t, conjecture, {falsehood})."));
        assert!(matches!(run.verdict(), "sat" | "unknown"), "{falsehood}: {run:?}");
    }
}

#[test]
fn all_conjectures_are_to_be_proved() {
    let problem = "fof(a, axiom, p). fof(b, conjecture, p). fof(c, conjecture, q).";
    check("", problem).answers("sat").says("% SZS status CounterSatisfiable");
    check("", "cnf(a, axiom, p(X) | q). cnf(b, negated_conjecture, ~ q).")
        .says("% SZS status Satisfiable");
}

#[test]
fn an_answer_within_a_bound_is_no_theorem() {
    let problem = "fof(c, conjecture, a = b | b = c | a = c).";
    check("--scope 2", problem).answers("unsat").says("% SZS status GaveUp");
    check("--scope 3 --json", problem).says("CounterSatisfiable");
    check("--int-range=0..3", "tff(c, conjecture, ?[X: $int]: $greater(X, 3)).").says("GaveUp");
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (problem, name) in [
        ("thf(t, axiom, $true).", "`thf`"),
        ("tff(t, type, id: !>[A: $tType]: (A > A)).", "polymorphic"),
        ("tff(t, axiom, $let(c: $int, c := 1, c = 1)).", "`$let`"),
        ("tff(t, axiom, $unheard(a)).", "$unheard"),
    ] {
        check("", &format!("fof(a, axiom, p).\n{problem}")).exits(2).says(name).says(":2:");
    }
}

#[test]
fn includes_are_found_selected_and_reported() {
    let library = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = library.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        path
    };
    let run = |path: &Path| finish(command("check").arg(path).env_remove("TPTP"), "");
    let problem = |text: &str| run(&write("Problems/ABC/problem.p", text));
    write("Axioms/both.ax", "fof(yes, axiom, p). fof(no, axiom, ~ p).");
    write("Axioms/loop.ax", "include('Axioms/loop.ax').");

    problem("include('Axioms/both.ax').").answers("unsat");
    problem("include('Axioms/both.ax', [yes]).").answers("sat");
    problem("include('Axioms/both.ax', [maybe]).").exits(2).says("no formula `maybe`");
    problem("include('Axioms/none.ax').").exits(2).says("`Axioms/none.ax`").says("Problems/ABC");
    problem("include('Axioms/loop.ax').").exits(2).says("`Axioms/loop.ax` includes itself");
    let elsewhere = "include('Axioms/both.ax').";
    finish(command("check -").env("TPTP", library.path()), elsewhere).answers("unsat");
}

#[test]
fn what_would_change_the_question_is_refused() {
    for (problem, message) in [
        ("fof(c, conjecure, q).", "did you mean `conjecture`?"),
        ("cnf(c, negated-conjecture, q).", "did you mean `negated_conjecture`?"),
        ("fof(c, goal, q).", "neither to assume nor to prove"),
        ("cnf(c, axiom, q, ~ p).", ":2:"),
        ("fof(c, axiom, q, r => p).", ":2:"),
        ("include('other.ax', []).", ":2:"),
    ] {
        check("", &format!("fof(a, axiom, p).\n{problem}")).exits(2).says(message);
    }
}

#[test]
fn standard_roles_and_annotations_are_read_in_silence() {
    let problem = "fof(a, hypothesis, p, file('x.p', a), [description('it')]).
        fof(b, axiom-local, p => q, unknown).  fof(1, plain, q => r, [a, b]).
        fof(c, conjecture, r, inference(mp, [status(thm)], [a:[bind(X, $fot(b))], 1])).";
    assert_eq!(check("", problem).answers("unsat").err, "");
}

#[test]
fn a_departure_with_a_clear_meaning_gets_a_warning() {
    for (problem, message) in [
        ("fof(b, axiom, ~ p(a, a)).", ":2: `p` has the arity 2 here and 1 before"),
        ("fof(a, axiom, q).", ":2: a second formula is named `a`"),
        ("fof(b, unknown, q).", "the role `unknown` is assumed"),
        ("cnf(b, axiom, q & r).", "is no clause"),
        ("cnf(b, axiom, ?[X]: p(X)).", "is no clause"),
        ("fof(b, axiom, ![X: $i]: p(X)).", "types only in `tff`"),
        ("fof(b, type, c: $i).", "types only in `tff`"),
    ] {
        check("", &format!("fof(a, axiom, p(a)).\n{problem}")).answers("sat").says(message);
    }
}
