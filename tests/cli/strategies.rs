//! The entrants of the portfolio that stand beside the five engines.

use fastrand::Rng;
use itertools::Itertools;

use crate::recursion::certified;
use crate::support::*;

#[test]
fn an_interval_holds_an_integer_wherever_it_starts_if_it_is_long_enough() {
    for (above, below, length, holds) in [
        ("<=", "<", "1.0", true),
        ("<", "<=", "1.0", true),
        ("<", "<", "1.0", false),
        ("<=", "<=", "0.9", false),
        ("<", "<", "1.1", true),
    ] {
        let problem = format!(
            "(assert (forall ((x Real)) (exists ((n Int))
               (and ({above} (* 3 x) n) ({below} n (+ (* 3 x) {length}))))))"
        );
        certified("arithmetic", &problem, if holds { "sat" } else { "unsat" });
    }
}

#[test]
fn constants_are_found_under_alternating_quantifiers() {
    for (problem, expected) in [
        (
            "const c: Real  goal c > 2  goal forall x: Real. exists n: Int. x <= n and n < x + c - 5",
            "sat",
        ),
        ("const c: Real  goal c*c = 2  goal forall x: Real. exists y: Real. y*y*y + c = x", "sat"),
        ("const c: Real  goal c > 0  goal forall x: Real. exists y: Real. y*y = x*x - c", "unsat"),
    ] {
        certified("arithmetic", problem, expected);
    }
}

#[test]
fn bounded_variables_give_what_their_instances_give() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..8 {
        let (last, colours, gap) = (rng.i32(2..7), rng.i32(1..4), rng.i32(1..4));
        let problem = format!(
            "fun colour(Int): Int
             axiom forall i. 0 <= i <= {last} -> exists c. 0 <= c < {colours} and colour(i) = c
             axiom forall i, j. 0 <= i < j <= {last} and j <= i + {gap} -> colour(i) != colour(j)"
        );
        // Any `gap + 1` neighbours differ, and repeating that many colours is enough.
        certified("bounded", &problem, if colours > gap.min(last) { "sat" } else { "unsat" });
    }
    let unbounded = "fun f(Int): Int  axiom forall i. i >= 0 -> f(i) > 0";
    lore("check --engine bounded -", unbounded).answers("unknown").says("no bounds");
}

const ORDER: &str = "sort S  fun less(S, S): Bool  fun next(S): S
    axiom forall x. not less(x, x) and less(x, next(x))
    axiom forall x, y, z. less(x, y) and less(y, z) -> less(x, z)";

#[test]
fn parts_that_need_different_engines_have_one_model() {
    let problem = format!(
        "{ORDER}  fun f(Real): Real  axiom forall x, y. x < y -> f(x) < f(y)  goal f(2) = 7"
    );
    certified("parts", &problem, "sat");
    certified("parts", &format!("{problem}  goal f(3) = 6"), "unsat");
}

#[test]
fn parts_that_share_only_a_sort_are_one() {
    let problem = "sort S  fun p(S): Bool  const a: S
        axiom forall x: S. x = a  goal exists x, y. p(x) and not p(y)";
    lore("check --engine parts -", problem).answers("unknown").says("no independent parts");
}

#[test]
fn inlining_a_definition_uncovers_a_local_problem() {
    let problem = "fun f(Real), g(Real): Real  axiom forall x. g(x) = f(x) + 1
        axiom forall x, y. x < y -> f(x) + 1 < g(y)  goal g(2) = 7";
    certified("parts", problem, "sat");
    certified("parts", &format!("{problem}  goal f(3) = 6"), "unsat");
}

/// `goal` among axioms that have nothing to do with it, and that lead to ever new instances.
fn library(goal: &str) -> String {
    let noise = |n: usize| {
        format!(
            "(declare-fun g{n} (U) U) (declare-fun q{n} (U) Bool)
             (assert (forall ((x U)) (=> (q{n} x) (and (q{n} (g{n} x)) (distinct x (g{n} x))))))"
        )
    };
    format!(
        "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun f (U) U) (declare-const a U)
         {} (assert (forall ((x U)) (=> (p x) (p (f x))))) {} (assert (p a)) (assert (not {goal}))",
        (0..30).map(noise).join(" "),
        (30..60).map(noise).join(" ")
    )
}

#[test]
fn a_few_relevant_axioms_refute_and_never_satisfy() {
    lore("check --engine relevance -", &library("(p (f (f a)))")).answers("unsat").says("18 of 63");
    certified("relevance", &library("(p (f (f a)))"), "unsat");
    lore("check --engine relevance --timeout 2 -", &library("(q0 a)")).answers("unknown");
}

/// With a Z3 that gives up at once, cvc5's modes are all that is left for this problem.
fn without_z3(cvc5: &std::path::Path) -> Run {
    let problem = "(declare-fun f (Int) Int) (declare-const s String)
        (assert (forall ((x Int)) (> (f (* x x)) (str.len s)))) (assert (< (f 4) 0))";
    let mut command = command("check --stats --timeout 20 -");
    finish(command.env("LORE_Z3", "/bin/false").env("LORE_CVC5", cvc5), problem)
}

#[test]
fn a_solver_that_crashes_costs_only_its_own_turns() {
    without_z3(&solver_path("cvc5")).answers("unsat").says("ran cvc5 with enumeration");
    assert_ne!(without_z3("/bin/false".as_ref()).verdict(), "unsat");

    let mut command = command("check --model -");
    finish(command.env("LORE_CVC5", "/bin/false"), ORDER).answers("sat");
}

#[test]
fn one_core_serves_both_lanes() {
    solver_path("Z3");
    let mut pinned = assert_cmd::Command::new("taskset");
    let run = finish(pinned.args(["-c", "0", LORE, "check", "--stats", "-"]), ORDER);
    run.answers("sat").says("ran infinite").says("ran direct");
}
