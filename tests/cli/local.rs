//! The local engine beyond its classes: checked models, claims, cores and laziness.

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

const F: &str = "(declare-fun f (Int) Int) (declare-const c Int)";

#[test]
fn problems_that_only_look_local_are_refuted() {
    for assertions in [
        &["(forall ((i Int)) (<= (f i) (f (+ i 1))))", "(> (f 0) (f 5))"][..],
        &["(forall ((i Int) (j Int)) (=> (< i j) (< (f i) (f j))))", "(= (f 10) (+ (f 0) 5))"],
        &["(forall ((i Int)) (=> (> i 99) (< i (f i) (+ i 1))))"],
        &["(forall ((i Int)) (= (f (f i)) i))", "(forall ((i Int)) (> (f i) i))"],
        &["(forall ((i Int)) (> (f (+ i 1)) i))", "(< (f c) (- c 5))"],
        &[
            "(forall ((i Int) (j Int)) (=> (<= 1 i j 4) (=> (= (f i) (f j)) (= i j))))",
            "(forall ((i Int)) (<= 0 (f i) 2))",
        ],
        &["(or (> c c) (forall ((i Int)) (< (f i) i)))", "(forall ((i Int)) (>= (f i) 0))"],
    ] {
        Script::new(F, assertions).check("--engine local").answers("unsat");
    }
}

#[test]
fn closed_forms_reach_what_tables_cannot() {
    for axiom in
        ["(< (f i) (f (+ i 1)))", "(= (+ (f i) (f (+ i 1))) 7)", "(= (f (+ i 2)) (+ (f i) 6))"]
    {
        let axiom = format!("(forall ((i Int)) {axiom})");
        Script::new(F, &[&axiom, "(= (f 0) 3)"])
            .check("--engine local")
            .answers("sat")
            .says("passed a check");
    }
}

#[test]
fn unknown_names_the_axiom_and_the_repair() {
    let problem = "fun f(Int): Int  const n: Int  axiom step: forall i. f(i) <= f(i + 1)  goal n > 0 and f(n) < f(0)";
    lore("check --engine local --timeout 1 -", problem)
        .answers("unknown")
        .exits(3)
        .says("(step)")
        .says("for all `i <= j`");
    lore("check --engine local --assume-local -", problem)
        .answers("sat")
        .says("assumed to be local");
}

#[test]
fn a_false_claim_is_the_users_fault() {
    let problem = |claim: &str| {
        format!(
            "extension e is {claim} {{ fun f(Int): Int  axiom forall i. f(i) < f(i + 1) }}  goal f(0) > f(2)"
        )
    };
    lore("check --engine local -", &problem("local")).answers("unsat").says("is local is false");
    lore("check --engine local -", &problem("local with f(i + 1)")).answers("unsat");
    lore("check --engine local -", &problem("stable")).answers("unsat");
}

#[test]
fn a_claim_is_trusted_where_no_model_passes() {
    let problem = "extension e is local { fun f(Int): Int  axiom forall i. f(i) = f(i - 1) + i }  goal f(0) = 0";
    lore("check --engine local -", problem)
        .answers("sat")
        .says("the file's claim")
        .says("evidence: claim");
    lore("check --engine local --certify -", problem).answers("unknown").says("not certified");
}

#[test]
fn a_core_names_only_what_is_needed() {
    let problem = "fun f(Int), g(Int): Int  axiom up: forall i. f(i) > i  axiom down: forall i. g(i) < i  prove wanted: f(3) > 2 + 0*g(1)";
    lore("check --engine local --core -", problem).says("uses up, wanted\n  up: f(3) > 3\n");
}

#[test]
fn a_core_takes_a_replayed_proof() {
    let problem = "sort S  scope S = 1  const a, b: S  axiom idle: a = a  goal apart: a != b";
    lore("check --core -", problem).answers("unsat").says("uses apart, the scope of S\n");
    let problem = "const a: Int  goal a < a";
    lore("check --core --engine direct -", problem).says("warning: this answer has no core");
}

#[test]
fn check_model_names_the_axiom_and_the_point() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("model");
    let check = |problem: &str, model: &str| {
        std::fs::write(&file, model).unwrap();
        lore(&format!("check-model - {}", file.display()), problem)
    };
    let problem = "fun f(Int): Int  axiom above: forall i. f(i) > i";
    check(problem, "(define-fun f ((x Int)) Int (+ x 1))").exits(0).answers("valid");
    check(problem, "(define-fun f ((x Int)) Int (ite (= x 7) 0 (+ x 1)))")
        .exits(1)
        .says("`above` fails at i = 7");
    check(problem, "(define-fun g () Int 0)").exits(2).says("does not define `f`");
    check(problem, "(define-fun f ((x Real)) Int 0)").exits(2).says("does not fit");
    check(problem, "(assert false)").exits(2);
    for example in ["local/list-insert-unsafe", "local/array-insert-unsafe", "trains/full-unsafe"] {
        let problem =
            std::fs::read_to_string(root().join(format!("examples/{example}.lore"))).unwrap();
        lore(&format!("check --model-out {} -", file.display()), &problem).answers("sat");
        check(&problem, &std::fs::read_to_string(&file).unwrap()).answers("valid");
    }
}

#[test]
fn pointer_structures_are_drawn() {
    lore("check --engine local --model-dot - examples/local/list-insert-unsafe.lore", "")
        .says("digraph")
        .says("label=\"next\"")
        .says("null");
}

#[test]
fn only_neighbours_of_a_monotone_function_are_compared() {
    let mut problem =
        "fun f(Real): Real  axiom forall x, y. x < y -> f(x) < f(y)  const c0: Real".to_owned();
    problem.extend(
        (1..=200).map(|i| {
            format!(" const c{i}: Real goal c{} < c{i} and f(c{i}) <= f(c0) + 100", i - 1)
        }),
    );
    let run = lore("check --engine local --stats -", &problem);
    assert!(
        run.answers("sat").count("instances") <= 200 && run.count("rounds") <= 3,
        "{}",
        run.err
    );
}

#[test]
fn a_cycle_is_found_without_the_transitive_closure() {
    let mut problem = "sort E  fun lt(E, E): Bool  const e0: E  axiom forall x. not lt(x, x)
        axiom forall x, y, z. lt(x, y) and lt(y, z) -> lt(x, z)"
        .to_owned();
    problem.extend((1..=300).map(|i| format!(" const e{i}: E goal lt(e{}, e{i})", i - 1)));
    let run = lore("check --engine local --stats -", &format!("{problem} goal lt(e300, e0)"));
    assert!(
        run.answers("unsat").count("instances") <= 1000 && run.count("rounds") == 2,
        "{}",
        run.err
    );
}

#[test]
fn a_long_chain_of_bounds_is_refuted_just_if_it_is_too_tight() {
    let verdicts = for_seeds(10, |rng| {
        let (sort, length) = (pick(rng, &["Int", "Real"]), 520);
        let mut script = Script::default();
        let mut least = 0;
        for link in 0..length {
            let (order, gap) = (pick(rng, &["<=", "<=", "<"]), rng.i64(0..3));
            least += gap + i64::from(order == "<" && sort == "Int");
            let bound = format!("({order} (+ x{link} {gap}) x{})", link + 1);
            script.declarations += &format!("(declare-const x{link} {sort})");
            script.assertions.push(if link % 2 == 0 { bound } else { format!("(or p {bound})") });
        }
        script.declarations += &format!("(declare-const x{length} {sort}) (declare-const p Bool)");
        let slack = rng.i64(-1..2);
        script.assertions.push(format!("(<= x{length} (+ x0 {}))", least + slack));
        script.assertions.push("(not p)".into());

        let run = lore("check --engine local --certify -", &script.text());
        match slack + i64::from(sort == "Int") > 0 {
            true => run.answers("sat"),
            false => run.answers("unsat").says("a chain of bounds"),
        };
        run.verdict().to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

/// A list whose keys rise, with links that hold in one of two ways.
fn list_with_split_links(rng: &mut Rng, length: usize) -> (Script, i64) {
    let mut script = Script::new(
        "(declare-sort Cell 0) (declare-fun next (Cell) Cell) (declare-fun prev (Cell) Cell)
         (declare-const null Cell) (declare-fun key (Cell) Int) (declare-const p0 Cell)",
        &[
            "(forall ((p Cell)) (or (= p null) (= (prev p) null) (= (next (prev p)) p)))",
            "(forall ((p Cell)) (or (= p null) (= (next p) null) (< (key p) (key (next p)))))",
            "(distinct p0 null)",
        ],
    );
    let mut least = 0;
    for link in 0..length {
        let (here, there) = (format!("p{link}"), format!("p{}", link + 1));
        let mut case = || match rng.i64(0..6) {
            0 | 1 => (format!("(= (next {here}) {there})"), 1),
            2 | 3 => (format!("(= (prev {there}) {here})"), 1),
            _ => {
                let gap = rng.i64(1..4);
                (format!("(<= (+ (key {here}) {gap}) (key {there}))"), gap)
            }
        };
        let ((first, first_gap), (second, second_gap)) = (case(), case());
        least += first_gap.min(second_gap);
        script.declarations += &format!("(declare-const {there} Cell)");
        script.assertions.push(format!("(and (distinct {there} null) (or {first} {second}))"));
    }
    (script, least)
}

#[test]
fn a_chain_of_case_splits_is_refuted_just_if_its_weakest_cases_are_too_tight() {
    let verdicts = for_seeds(6, |rng| {
        let (length, slack) = (20, rng.i64(-1..1));
        let (mut script, least) = list_with_split_links(rng, length);
        script.assertions.push(format!("(<= (key p{length}) (+ (key p0) {}))", least + slack));
        let run = lore("check --engine local --certify --timeout 60 -", &script.text());
        match slack {
            0 => run.answers("sat"),
            _ => run.answers("unsat"),
        };
        run.verdict().to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

/// Integers that rise from `x0` to `x600`, where one link has two cases.
fn rising_with_a_split(declarations: &str, assertions: &[&str]) -> Script {
    let mut script = Script::new(declarations, assertions);
    script.declarations += "(declare-const x0 Int) (declare-const x1 Int)";
    script.assertions.push("(or (< x0 x1) (< (+ x0 5) x1))".into());
    for link in 2..=600 {
        script.declarations += &format!("(declare-const x{link} Int)");
        script.assertions.push(format!("(< x{} x{link})", link - 1));
    }
    script
}

#[test]
fn a_cycle_is_found_once_instances_close_it() {
    let mut script = rising_with_a_split(
        "(declare-fun f (Int) Real)",
        &["(forall ((i Int) (j Int)) (=> (< i j) (< (f i) (f j))))", "(<= (f x600) (f x1))"],
    );
    script.assertions.extend((1..600).map(|link| format!("(<= (f x{link}) (+ (f x0) 9000))")));
    let run = lore("check --engine local --certify --stats --timeout 60 -", &script.text());
    run.answers("unsat").says("a chain of bounds");
    assert_eq!(run.count("rounds"), 1);
}

#[test]
fn an_axiom_about_the_elements_of_a_sequence_gets_instances() {
    let above = |sequence: &str| {
        format!(
            "(forall ((i Int)) (=> (< (- 1) i (seq.len {sequence})) (> (seq.nth {sequence} i) c)))"
        )
    };
    let longer = format!("(not {})", above("(seq.++ s (seq.unit (+ c 1)))"));
    Script::new("(declare-const s (Seq Int)) (declare-const c Int)", &[&above("s"), &longer])
        .check("--engine local --certify")
        .answers("unsat")
        .says("of the axioms");
}

/// The titles of the levels that `explain` reports, from the bottom up.
fn levels(run: &Run) -> Vec<&str> {
    let headings = run.out.lines().filter(|line| line.starts_with("level "));
    headings.map(|line| line.split_once(": ").unwrap().1).collect()
}

/// The functions `f0` to `f{length}` on the reals, each with its axioms about the one before.
fn tower(length: usize, axioms: &str) -> String {
    let level = |i: usize| {
        let axioms = axioms.replace("NEW", &format!("f{i}")).replace("OLD", &format!("f{}", i - 1));
        format!("fun f{i}(Real): Real\n{axioms}\n")
    };
    "fun f0(Real): Real\n".to_owned() + &(1..=length).map(level).collect::<String>()
}

#[test]
fn a_long_chain_is_found_in_any_order_of_declarations_and_axioms() {
    for_seeds(3, |rng| {
        let mut declarations: Vec<_> = (0..=300).map(|i| format!("fun f{i}(Real): Real")).collect();
        let axiom = |i: usize| {
            let (j, k) = (i - 1, rng.usize(..i));
            format!("axiom forall x. f{i}(x) > f{j}(x) + f{j}(x + 1) + f{k}(x)")
        };
        let mut axioms: Vec<_> = (1..=300).map(axiom).collect();
        declarations.sort_by_cached_key(|_| rng.usize(..1000));
        axioms.sort_by_cached_key(|_| rng.usize(..1000));
        let run = lore("explain -", &[declarations, axioms].concat().join("\n"));
        let expected: Vec<_> = (1..=300).map(|i| format!("f{i}")).collect();
        assert_eq!(levels(run.says("every level is local")), expected);
    });
}

#[test]
fn a_component_is_recognised_once_the_levels_above_it_are_gone() {
    let connection = "fun up(Real), down(Real): Real
        axiom forall x, y. up(x) <= y <-> x <= down(y)";
    let problem = tower(40, "axiom forall x. NEW(x) = abs(OLD(x))");
    let run = lore("explain -", &format!("{connection} {problem} axiom forall x. f0(x) = up(x)"));
    assert_eq!(levels(run.says("Galois connection"))[..3], ["up, down", "f0", "f1"]);
}

#[test]
fn the_side_conditions_of_a_long_chain_are_proved_from_near_and_far() {
    let rising = "axiom forall x, y. x <= y -> NEW(x) <= NEW(y)";
    let near = tower(40, &format!("{rising} axiom forall x. NEW(x) >= OLD(x) + 1"));
    lore("explain -", &(near + &rising.replace("NEW", "f0")))
        .says("the bound is monotone too: proved")
        .says("every level is local");

    let far = |least: i32| {
        let top = "fun top(Real): Real  axiom forall x. 0 <= top(x) <= f40(x)";
        let steps = tower(40, "axiom forall x. NEW(x) = OLD(x) + 1");
        lore("explain -", &format!("{steps} {top} axiom forall x. f0(x) >= {least}"))
    };
    far(-40).says("the bounds leave room: proved");
    assert!(!far(-41).says("the bounds leave room").out.contains("room: proved"));
}
