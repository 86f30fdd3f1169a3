//! The finite engine, against brute force.

use itertools::{Itertools, iproduct};

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

fn smttc(arguments: &str, problem: &str) -> Run {
    lore(&format!("check --engine finite --input-format smttc {arguments} -"), problem)
}

#[test]
fn every_encoding_gives_the_closure_in_both_polarities() {
    for_seeds(12, |rng| {
        let size = rng.usize(1..=5);
        let pairs = iproduct!(0..size, 0..size).collect_vec();
        let edges = pairs.iter().copied().filter(|_| rng.usize(..size + 2) == 0).collect_vec();
        let mut paths = edges.clone();
        for (via, from, to) in iproduct!(0..size, 0..size, 0..size) {
            paths.extend(
                (paths.contains(&(from, via)) && paths.contains(&(via, to))).then_some((from, to)),
            );
        }
        let literal = |relation: &str, (from, to): (usize, usize), holds: bool| {
            let atom = format!("({relation} _@{}A _@{}A)", from + 1, to + 1);
            if holds { atom } else { format!("(not {atom})") }
        };
        let graph = pairs.iter().map(|&pair| literal("r", pair, edges.contains(&pair))).join(" ");
        let facts = |is_right: bool| {
            let strict = pairs
                .iter()
                .map(|&pair| literal("closure r", pair, paths.contains(&pair) == is_right));
            let reflexive = pairs.iter().map(|&pair| {
                literal(
                    "reflexive-closure r",
                    pair,
                    (paths.contains(&pair) || pair.0 == pair.1) == is_right,
                )
            });
            strict.chain(reflexive).join(" ")
        };
        let problem = |claim: String| {
            format!("(declare-sort A) (declare-fun r (A A) Bool) (assert (and {graph} {claim}))")
        };
        for method in ["iterative", "squaring", "claessen", "eijck", "liu", "negative"] {
            let arguments = format!("--scope {size} --closure {method}");
            smttc(&arguments, &problem(facts(true))).answers("sat").says("passed a check");
            smttc(&arguments, &problem(format!("(or {})", facts(false)))).answers("unsat");
        }
    });
}

#[test]
fn symmetry_breaking_never_changes_an_answer() {
    let results = for_seeds(80, |rng| {
        let script = crate::differential::relational(rng);
        let arguments = format!("--engine finite -S U{}{}", pick(rng, &["=", "<="]), rng.u8(1..=4));
        let verdict = script.check(&arguments).verdict().to_owned();
        assert_eq!(
            script.check(&format!("{arguments} --keep-symmetries")).verdict(),
            verdict,
            "{arguments} {}",
            script.text()
        );
        verdict
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Opfi,
    Nobv,
    Ubv,
}

enum Sum {
    /// The outer or the inner variable.
    Variable(usize),
    Numeral(i64),
    Operation(&'static str, Box<[Sum; 2]>),
}

impl Sum {
    fn random(rng: &mut Rng, depth: u32) -> Sum {
        match rng.u8(if depth == 0 { 0..3 } else { 0..7 }) {
            0 | 1 => Sum::Variable(rng.usize(..2)),
            2 => Sum::Numeral(rng.i64(-5..=5)),
            _ => Sum::Operation(
                pick(rng, &["+", "-", "*"]),
                Box::new([Sum::random(rng, depth - 1), Sum::random(rng, depth - 1)]),
            ),
        }
    }

    fn text(&self) -> String {
        match self {
            Sum::Variable(index) => ["x", "y"][*index].into(),
            Sum::Numeral(value) => value.to_string(),
            Sum::Operation(sign, parts) => {
                format!("({sign} {} {})", parts[0].text(), parts[1].text())
            }
        }
    }

    /// The value and whether a universal variable occurs. Each overflow notes the latter.
    fn evaluate(
        &self,
        mode: Mode,
        point: [(i64, bool); 2],
        is_compared: bool,
        overflows: &mut Vec<bool>,
    ) -> (i64, bool) {
        let (value, is_universal) = match self {
            Sum::Variable(index) => point[*index],
            Sum::Numeral(value) => (*value, false),
            Sum::Operation(sign, parts) => {
                let [(a, first), (b, second)] =
                    parts.each_ref().map(|part| part.evaluate(mode, point, false, overflows));
                (
                    if *sign == "+" {
                        a + b
                    } else if *sign == "-" {
                        a - b
                    } else {
                        a * b
                    },
                    first || second,
                )
            }
        };
        let is_checked = mode == Mode::Nobv || mode == Mode::Opfi && is_compared;
        overflows.extend((is_checked && !(-4..=3).contains(&value)).then_some(is_universal));
        (if mode == Mode::Ubv { (value + 4).rem_euclid(8) - 4 } else { value }, is_universal)
    }
}

#[test]
fn each_integer_mode_has_its_documented_meaning() {
    let results = for_seeds(150, |rng| {
        let (mode, name) =
            [(Mode::Opfi, "opfi"), (Mode::Nobv, "nobv"), (Mode::Ubv, "ubv")][rng.usize(..3)];
        let (is_forall, is_negated, sides) =
            ([rng.bool(), rng.bool()], rng.bool(), [Sum::random(rng, 2), Sum::random(rng, 2)]);
        let literal = |x: i64, y: i64| {
            let mut overflows = vec![];
            let [left, right] = sides.each_ref().map(|side| {
                side.evaluate(mode, [(x, is_forall[0]), (y, is_forall[1])], true, &mut overflows).0
            });
            !overflows.contains(&false)
                && (overflows.contains(&true) || (left < right) != is_negated)
        };
        let quantify = |is_forall: bool, body: &dyn Fn(i64) -> bool| {
            if is_forall { (-4..=3).all(body) } else { (-4..=3).any(body) }
        };
        let holds = quantify(is_forall[0], &|x| quantify(is_forall[1], &|y| literal(x, y)));
        let [outer, inner] = is_forall.map(|is_forall| if is_forall { "forall" } else { "exists" });
        let atom = format!("(< {} {})", sides[0].text(), sides[1].text());
        let problem = format!(
            "(assert ({outer} ((x Int)) ({inner} ((y Int)) {})))",
            if is_negated { format!("(not {atom})") } else { atom }
        );
        let run = smttc(&format!("--ints {name} --int-range=-4..3"), &problem);
        assert_eq!(run.verdict(), if holds { "sat" } else { "unsat" }, "{name} {problem}");
        run.verdict().to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn the_search_returns_a_smallest_model() {
    lore("check --engine finite --model examples/finite/file-system.lore", "")
        .says("Entry = {Entry#0, Entry#1, Entry#2}\n");
    let problem =
        "sort A, B  const a, b, c: A  fun f(A): B  goal distinct(a, b, c) and f(a) != f(b)";
    lore("check --engine finite --model -", problem).says("A#2}").says("B = {B#0, B#1}");
    let endless =
        "sort A  const z: A  fun s(A): A  goal forall x, y. s(x) != z and (s(x) = s(y) -> x = y)";
    lore("check --engine finite -", endless)
        .answers("unknown")
        .says("no model with at most 24 elements");
}

#[test]
fn scopes_are_stated_and_ranked() {
    let problem = "(set-info :exact-scope \"(A 2)\") (declare-sort A) (declare-const a A) (declare-const b A) (declare-const c A) (assert (distinct a b c))";
    smttc("--scope 3", problem).answers("unsat").says("unsat\nbound: |A| = 2\n");
    smttc("-S A=3", problem).answers("sat");
    smttc("-S B=3", problem).exits(2);
    lore("check --engine local --input-format smttc -", problem).answers("unknown");
    assert_eq!(z3(&lore("reduce --to z3 --input-format smttc -", problem).out), "unsat");
}

#[test]
fn a_huge_expansion_is_refused() {
    let problem = "sort A  fun r(A, A, A, A): Bool  goal forall a, b, c, d. r(a, b, c, d)";
    lore("reduce --engine finite --scope 100 -", problem)
        .says("`forall a: A")
        .says("100000000 instances");
}

#[test]
fn large_formulas_are_grounded_lazily() {
    // The last axiom has 16^5 instances, and forbids paths of four steps.
    let path = |steps: usize| {
        let edges = (0..steps).map(|step| format!("r(n{step}, n{})", step + 1)).join(" and ");
        format!(
            "sort A  fun r(A, A): Bool  fun s(A, A, A, A, A): Bool  const n0, n1, n2, n3, n4: A
             axiom forall a, b, c, d, e. r(a, b) and r(b, c) and r(c, d) and r(d, e) -> s(a, b, c, d, e)
             axiom forall a, b, c, d, e. not s(a, b, c, d, e) or not r(a, b)
             goal {edges}"
        )
    };
    for scope in ["A=16", "A<=16"] {
        let check = |steps| lore(&format!("check --engine finite -S {scope} -"), &path(steps));
        check(3).answers("sat").says("evidence: model");
        check(4).answers("unsat");
    }
}

/// Unary functions and a relation, of whose places few exchange elements.
fn loosely_sorted(rng: &mut Rng) -> Script {
    let term = |rng: &mut Rng| {
        let leaf = pick(rng, &["x", "x", "y", "a", "b"]);
        match pick(rng, &["", "f", "g", "h"]) {
            "" => leaf.to_owned(),
            function => format!("({function} {leaf})"),
        }
    };
    let literal = |rng: &mut Rng| {
        let atom = format!("({} {} {})", pick(rng, &["=", "=", "r"]), term(rng), term(rng));
        if rng.bool() { atom } else { format!("(not {atom})") }
    };
    let clause = |_| match rng.u8(..3) {
        0 => {
            let function = pick(rng, &["f", "g", "h"]);
            format!("(forall ((x U) (y U)) (=> (= ({function} x) ({function} y)) (= x y)))")
        }
        _ => format!("(forall ((x U)) (exists ((y U)) (and {} {})))", literal(rng), literal(rng)),
    };
    let clauses = (0..3).map(clause).collect_vec();
    Script::new(
        "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun r (U U) Bool)
         (declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U) U)",
        &clauses.iter().map(String::as_str).collect_vec(),
    )
}

#[test]
fn inferred_sorts_keep_each_answer() {
    let results = for_seeds(40, |rng| {
        let (script, size) = (loosely_sorted(rng), rng.usize(2..=4));
        let elements = (0..size).map(|index| format!("(e{index})")).join(" ");
        let enumerated = format!("(declare-datatype U ({elements}))");
        let truth = z3(&script.text().replace("(declare-sort U 0)", &enumerated));
        let run = script.check(&format!("--engine finite --scope {size}"));
        assert_eq!(run.verdict(), truth, "{size} {}", script.text());
        truth
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn inferred_sorts_break_more_symmetry() {
    let problem = "sort A  const a, b: A  fun p(A), q(A): Bool  goal p(a) and q(b)";
    let reduction = lore("reduce --engine finite --scope 3 -", problem);
    reduction.says("(assert (= a A_1))").says("(assert (= b A_1))");
}

#[test]
fn a_relation_that_only_a_closure_of_z3_names_is_not_overlooked() {
    let declarations = "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-fun s (U U) Bool)
        (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
        (define-fun path ((x U) (y U)) Bool ((_ transitive-closure r) x y))";
    let apart = "(assert (distinct a b)) (assert (distinct c d)) (assert (not (path a b)))";
    let empty = "(assert (forall ((x U) (y U)) (not (r x y))))";
    let same = "(assert (forall ((x U) (y U)) (= (r x y) (s x y))))";
    for (options, assertions, wrong) in [
        ("--scope 2", format!("{apart} (assert (r c d))"), "unsat"),
        ("-S U<=2", format!("{apart} (assert (r c d))"), "unsat"),
        ("--engine finite", format!("{apart} (assert (r c d))"), "unsat"),
        ("--scope 2", format!("{apart} {same} (assert (s c d))"), "unsat"),
        ("--scope 2", format!("{empty} (assert (distinct a b)) (assert (path a b))"), "sat"),
        ("--engine parts", format!("{apart} {same} (assert (s a b))"), "sat"),
    ] {
        let arguments = format!("check --timeout 2 --input-format smt2 {options} -");
        let run = lore(&arguments, &format!("{declarations} {assertions}"));
        assert!(["sat", "unsat", "unknown"].contains(&run.verdict()), "{run:?}");
        assert_ne!(run.verdict(), wrong, "{options}: {assertions}");
    }
    let converse = "(define-fun back ((x U) (y U)) Bool (r y x))
        (assert ((_ transitive-closure back) a a))";
    lore("check --input-format smt2 -", &format!("{declarations} {converse}"))
        .exits(2)
        .says("a declared relation");
    for engine in ["--engine finite --scope 2", "--engine local"] {
        let problem = format!("{declarations} {empty} (assert (path a b))");
        lore(&format!("reduce {engine} --input-format smt2 -"), &problem).says("converse may fail");
    }
}
