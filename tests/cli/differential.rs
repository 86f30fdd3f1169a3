//! Random chains, near misses among them, with Z3 on the original problem as the judge.

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

fn number(rng: &mut Rng) -> &'static str {
    pick(rng, &["0", "1", "2", "5", "(- 1)", "a", "b"])
}

/// A term over `x` and the functions in `lower`.
fn bound(rng: &mut Rng, lower: &[&str]) -> String {
    let base = match lower {
        [] => pick(rng, &["x", "x", "(* 2 x)", "(- x)", "0"]).to_owned(),
        _ => format!("({} {})", pick(rng, lower), pick(rng, &["x", "x", "(- x 1)", "a"])),
    };
    if rng.bool() { base } else { format!("(+ {base} {})", number(rng)) }
}

fn guard(rng: &mut Rng, lower: &[&str]) -> String {
    match rng.u8(..5) {
        0 => "true".into(),
        1 => format!("(<= {} x {})", number(rng), number(rng)),
        2 => format!("(> {} 0)", bound(rng, lower)),
        _ => format!("({} x {})", pick(rng, &["<", "<=", ">", ">=", "=", "distinct"]), number(rng)),
    }
}

fn axiom(rng: &mut Rng, f: &str, sort: &str, lower: &[&str]) -> String {
    let relation = |rng: &mut Rng| pick(rng, &["<=", "<", ">=", ">", "=", "distinct"]);
    let (premise, conclusion) = match rng.u8(..12) {
        0..=3 => {
            let range = pick(
                rng,
                &[
                    "true",
                    "true",
                    "(<= 0 x) (<= y b)",
                    "(<= a x) (<= a y)",
                    "(<= x 5)",
                    "(distinct x a) (distinct y a)",
                ],
            );
            let gap = pick(rng, &["0", "0", "0", "1", "(- y x)", "(* 2 (- x y))"]);
            let order = pick(rng, &["<", "<", "<=", "distinct"]);
            (
                format!("(and {range} ({order} x y))"),
                format!("({} (+ ({f} x) {gap}) ({f} y))", relation(rng)),
            )
        }
        4..=7 => (guard(rng, lower), format!("({} ({f} x) {})", relation(rng), bound(rng, lower))),
        8 | 9 => {
            (guard(rng, lower), format!("(<= {} ({f} x) {})", bound(rng, lower), bound(rng, lower)))
        }
        10 => (guard(rng, lower), format!("({} ({f} x) ({f} (+ x 1)))", relation(rng))),
        _ => (
            format!(
                "(forall ((z {sort})) (=> (< x z a) (> {} 0)))",
                bound(rng, lower).replace('x', "z")
            ),
            format!("(= ({f} x) 1)"),
        ),
    };
    let body = match rng.u8(..3) {
        0 => format!("(=> {premise} {conclusion})"),
        1 => format!("(=> (not {conclusion}) (not {premise}))"),
        _ => format!("(let ((p {premise})) (or {conclusion} (not p)))"),
    };
    let axiom = format!("(forall ((x {sort}) (y {sort})) {body})");
    if rng.u8(..8) == 0 { format!("(or (< a b) {axiom})") } else { axiom }
}

fn numeric_chain(rng: &mut Rng) -> Script {
    let (domain, range) = [("Int", "Int"), ("Int", "Real"), ("Real", "Real")][rng.usize(..3)];
    let functions = &["f", "g", "h"][..rng.usize(1..=3)];
    let mut script =
        Script::new(&format!("(declare-const a {domain}) (declare-const b {domain})"), &[]);
    for (level, f) in functions.iter().enumerate() {
        script.declarations += &format!(" (declare-fun {f} ({domain}) {range})");
        script
            .assertions
            .extend((0..rng.u8(1..=2)).map(|_| axiom(rng, f, domain, &functions[..level])));
    }
    for _ in 0..rng.u8(1..4) {
        let [left, right] = [(); 2].map(|()| format!("({} {})", pick(rng, functions), number(rng)));
        script.assertions.push(format!(
            "({} {left} (+ {right} {}))",
            pick(rng, &["<", "=", ">"]),
            number(rng)
        ));
    }
    script
}

pub fn relational(rng: &mut Rng) -> Script {
    fn literal(rng: &mut Rng, terms: &[&str]) -> String {
        let (s, t) = (pick(rng, terms), pick(rng, terms));
        let atom = match rng.u8(..7) {
            0..=2 => format!("(r {s} {t})"),
            3 => format!("(p {s})"),
            4 | 5 => format!("(= {s} {t})"),
            _ => format!("(< (key {s}) (key {t}))"),
        };
        if rng.bool() { atom } else { format!("(not {atom})") }
    }
    let mut script = Script::new(
        "(declare-sort U 0) (declare-const null U) (declare-const c U) (declare-const d U) (declare-fun next (U) U)
         (declare-fun r (U U) Bool) (declare-fun p (U) Bool) (declare-fun key (U) Int)",
        &[],
    );
    for _ in 0..rng.u8(2..6) {
        let (binder, escape, terms): (_, _, &[&str]) = match rng.u8(..8) {
            0 => ("exists", "false", &["x", "y", "z"]),
            1 => ("forall", "false", &["x", "y", "(next x)"]),
            2 | 3 => ("forall", "(= (next x) null)", &["x", "(next x)", "c"]),
            _ => ("forall", "false", &["x", "y", "z", "x", "y", "c"]),
        };
        let literals: Vec<String> = (0..rng.u8(2..4)).map(|_| literal(rng, terms)).collect();
        script.assertions.push(format!(
            "(forall ((x U) (y U)) ({binder} ((z U)) (or {escape} {})))",
            literals.join(" ")
        ));
    }
    let ground = ["null", "c", "d", "(next c)", "(next (next d))"];
    script.assertions.extend((0..rng.u8(2..7)).map(|_| match rng.bool() {
        true => literal(rng, &ground),
        false => format!("(or {} {})", literal(rng, &ground), literal(rng, &ground)),
    }));
    script
}

fn arrays(rng: &mut Rng) -> Script {
    fn array(rng: &mut Rng) -> String {
        let name = pick(rng, &["u", "v"]);
        if rng.bool() {
            name.into()
        } else {
            format!("(store {name} {} {})", number(rng), number(rng))
        }
    }
    let declarations = "(declare-const a Int) (declare-const b Int) (declare-const u (Array Int Int)) (declare-const v (Array Int Int))
        (define-fun same ((p (Array Int Int)) (q (Array Int Int))) Bool (= p q))";
    let mut script = Script::new(declarations, &[]);
    for _ in 0..rng.u8(2..5) {
        let (relation, first, second) =
            (pick(rng, &["<=", "<=", "<", "="]), array(rng), array(rng));
        let order = pick(rng, &["(<= x y)", "(<= x y)", "(= x y)", "(< x y)"]);
        script.assertions.push(match rng.u8(..5) {
            0 => format!("(= {} (same {first} {second}))", rng.bool()),
            1 => format!("({relation} (select {first} {}) (select {second} {}))", number(rng), number(rng)),
            _ => format!("(forall ((x Int) (y Int)) (=> (and {} {order}) ({relation} (select {first} x) (select {second} y))))", guard(rng, &[])),
        });
    }
    script
}

fn problem(rng: &mut Rng) -> Script {
    [numeric_chain, numeric_chain, relational, arrays][rng.usize(..4)](rng)
}

#[test]
fn no_answer_contradicts_z3_and_every_model_is_valid() {
    let results = for_seeds(300, |rng| {
        let script = problem(rng);
        let run = script.check("--engine local --timeout 0.5");
        assert!(matches!(run.status, 0 | 3), "{}\n{run:#?}", script.text());
        // A sat has been validated already.
        if run.verdict() == "unsat" {
            assert_ne!(z3_within(200, &script.text()), "sat", "{}", script.text());
        }
        run.verdict().to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn lazy_and_eager_instantiation_agree() {
    let results = for_seeds(150, |rng| {
        let text = problem(rng).text();
        if !lore("explain -", &text).out.contains("every level is local") {
            return None;
        }
        let [lazy, eager] = ["lazy", "eager"]
            .map(|mode| lore(&format!("check --engine local --instantiate {mode} -"), &text));
        assert_eq!(lazy.verdict(), eager.verdict(), "{text}");
        assert_eq!(lazy.verdict(), z3(&lore("reduce --to z3 -", &text).out), "{text}");
        Some(lazy.verdict().to_owned())
    });
    assert_varied(&Vec::from_iter(results.into_iter().flatten()), &["sat", "unsat"]);
}
