//! The infinite engine, and the checker on symbolic structures.

use itertools::Itertools;

use crate::random::{assert_varied, for_seeds, pick};
use crate::support::*;

const SUCCESSOR: &str =
    "sort U  const z: U  fun s(U): U  goal forall x, y. s(x) != z and (s(x) = s(y) -> x = y)";

#[test]
fn the_echo_machine_has_an_infinite_counterexample_until_it_is_repaired() {
    let run = lore("verify --timeout 60 examples/infinite/echo.lore", "");
    run.exits(1)
        .says("echo_start preserves agreement: counterexample")
        .says("above it, an infinite descending chain");
    lore("verify examples/infinite/echo-induction.lore", "").exits(0);
}

#[test]
fn models_survive_the_model_file() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("model").display().to_string();
    for example in
        ["sorted-list", "list-length"].map(|name| format!("examples/infinite/{name}.lore"))
    {
        lore(&format!("check --engine infinite --model-dot - --model-out {file} {example}"), "")
            .says("peripheries=2");
        lore(&format!("check-model {example} {file}"), "").answers("valid");
    }
}

#[test]
fn a_users_template_is_kept_to() {
    for method in ["counterexamples", "quantified"] {
        let check = |template: &str| {
            lore(
                &format!(
                    "check --engine infinite --template-search {method} --template U={template} -"
                ),
                SUCCESSOR,
            )
        };
        check("0+1").answers("sat");
        check("3+0").answers("unknown");
    }
    lore("check --engine infinite --template U=0+1x2 -", SUCCESSOR).answers("sat");
}

#[test]
fn a_written_structure_must_be_well_formed() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("model");
    let check = |member: &str, step: &str| {
        let model = format!(
            "(define-sort U () Int) (define-fun U.member ((x U)) Bool {member}) (define-fun z () U 0) (define-fun s ((x U)) U {step})"
        );
        std::fs::write(&file, model).unwrap();
        lore(&format!("check-model - {}", file.display()), SUCCESSOR)
    };
    check("(>= x 0)", "(+ x 1)").answers("valid");
    check("true", "(+ x 1)").answers("invalid").says("x = -1");
    check("(<= 0 x 5)", "(+ x 1)").answers("invalid").says("s stays within U");
    check("false", "x").answers("invalid").says("U is not empty");
}

#[test]
fn the_fragment_is_recognised_and_alone_may_be_unsat() {
    lore("explain examples/infinite/ring-leader.lore", "")
        .says("fragment: no; ")
        .says("several arguments");
    lore(
        "explain -",
        "sort U  const z: U  fun s(U): U  fun p(U): Bool  goal p(z) and forall x. p(x) -> p(s(x))",
    )
    .says("yes; U needs at most 1 regular and 48 summary nodes");
    let cycle = "sort U, T  fun h(T): U  fun f(U): U  goal forall t. f(f(f(h(t)))) = h(t)";
    lore("explain -", cycle).says("yes; U needs at most 4 regular");
    lore(
        "check --engine infinite -",
        "sort U  fun s(U): U  fun p(U): Bool  goal forall x. p(x) and not p(s(x))",
    )
    .answers("unsat");
    lore(
        "check --engine infinite --timeout 1 -",
        "sort U  fun r(U, U): Bool  goal forall x, y. r(x, y) and not r(y, x)",
    )
    .answers("unknown");
}

#[test]
fn the_symbolic_checker_agrees_with_the_explicit_structure() {
    let results = for_seeds(60, |rng| {
        let mut script = crate::differential::relational(rng);
        script.assertions.truncate(1);
        // One regular node, and a summary node with the coordinates 1 to `size`.
        let size = rng.usize(0..4);
        let (threshold, order) = (rng.usize(0..4), pick(rng, &["<", "<=", "=", ">"]));
        let definitions = |element: &dyn Fn(usize) -> String, next: &str| {
            format!(
                "(define-fun null () U {}) (define-fun c () U {}) (define-fun d () U {})
                 (define-fun next ((x U)) U {next}) (define-fun key ((x U)) Int (- (at x)))
                 (define-fun p ((x U)) Bool (< (at x) {threshold})) (define-fun r ((x U) (y U)) Bool ({order} (at x) (at y)))",
                element(0), element(size), element(size / 2),
            )
        };
        let symbolic = format!(
            "(declare-datatype U ((regular) (summary (i Int))))
             (define-fun at ((x U)) Int (ite ((_ is regular) x) 0 (i x)))
             (define-fun U.member ((x U)) Bool (or ((_ is regular) x) (<= 1 (i x) {size}))) {}",
            definitions(
                &|i| if i == 0 { "regular".into() } else { format!("(summary {i})") },
                &format!("(ite (< (at x) {size}) (summary (+ (at x) 1)) regular)")
            )
        );
        let table = |value: &dyn Fn(usize) -> String| {
            (0..size).rfold(value(size), |rest, i| format!("(ite (= x e{i}) {} {rest})", value(i)))
        };
        let explicit = format!(
            "(declare-datatype U ({})) (define-fun at ((x U)) Int {}) {}",
            (0..=size).map(|i| format!("(e{i})")).join(" "),
            table(&|i| i.to_string()),
            definitions(&|i| format!("e{i}"), &table(&|i| format!("e{}", (i + 1) % (size + 1)))),
        );
        let [symbolic, explicit] = [symbolic, explicit].map(|model| {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, model).unwrap();
            lore(&format!("check-model - {}", file.path().display()), &script.text())
                .verdict()
                .to_owned()
        });
        assert_eq!(symbolic, explicit, "{}", script.text());
        explicit
    });
    assert_varied(&results, &["valid", "invalid"]);
}

#[test]
fn a_function_can_lead_out_of_a_chain() {
    let predecessor =
        format!("{SUCCESSOR}  fun p(U): U  axiom p(z) = z  axiom forall x. p(s(x)) = x");
    lore("check --engine infinite --certify --template U=0+1 -", &predecessor).answers("sat");
}

const ORDER: [&str; 3] = [
    "(forall ((x U)) (not (below x x)))",
    "(forall ((x U) (y U) (z U)) (=> (and (below x y) (below y z)) (below x z)))",
    "(forall ((x U) (y U)) (or (below x y) (below y x) (= x y)))",
];

const DENSITY: &str =
    "(forall ((x U) (y U)) (=> (below x y) (exists ((z U)) (and (below x z) (below z y)))))";

/// A dense linear order in which `a` is below `b`, with one more assertion.
fn dense_order(assertion: &str) -> String {
    let declarations = "(declare-sort U 0) (declare-const a U) (declare-const b U)
        (declare-fun below (U U) Bool) (declare-fun f (U) U) (declare-fun v (U) Real)";
    Script::new(declarations, &[&ORDER[..], &[DENSITY, "(below a b)", assertion]].concat()).text()
}

#[test]
fn dense_orders_have_models() {
    for assertion in [
        "true",
        "(forall ((x U)) (and (not (below x a)) (not (below b x))))",
        "(forall ((x U) (y U)) (exists ((z U) (u U)) (and (below x z) (below y z) (below u x) (below u y))))",
        "(forall ((x U)) (=> (below x b) (and (below x (f x)) (below (f x) b))))",
        "(forall ((x U) (y U)) (=> (below x y) (< 0.0 (v x) (v y) 1.0)))",
    ] {
        lore("check --engine infinite --certify --model -", &dense_order(assertion))
            .answers("sat")
            .says("a dense chain");
    }
}

#[test]
fn a_real_can_lead_into_a_bounded_chain() {
    let values_are_arbitrarily_close = "(and
        (forall ((x U)) (and (not (below x a)) (not (below b x))))
        (forall ((x U) (y U)) (=> (below x y) (<= 0.0 (v x) (v y) 1.0)))
        (forall ((gap Real)) (=> (> gap 0.0)
            (exists ((x U) (y U)) (< 0.0 (- (v y) (v x)) gap)))))";
    lore("check --template U=2+1r --certify -", &dense_order(values_are_arbitrarily_close))
        .answers("sat");
}

#[test]
fn a_dense_order_needs_real_coordinates_and_has_no_neighbours() {
    let check = |template: &str, assertion: &str| {
        lore(&format!("check --template U={template} -"), &dense_order(assertion))
    };
    check("0+1r", "true").answers("sat");
    check("0+1", "true").answers("unknown");
    check("0+1r", "(forall ((x U)) (not (and (below a x) (below x b))))").answers("unknown");
}

const EVENTS: &str = "(declare-sort E 0) (declare-const first E) (declare-fun next (E) E)
    (declare-fun time (E) Real)";

#[test]
fn events_have_real_times() {
    for law in [
        "(forall ((e E)) (>= (time (next e)) (+ (time e) 0.5)))",
        "(forall ((e E)) (< 2.5 (- (time (next e)) (time e)) 2.6))",
        "(forall ((e E)) (= (* 3 (time (next (next e)))) (+ (* 3 (time e)) 1)))",
        "(forall ((e E)) (= (time (next e)) (* 3 (time e))))",
        "(forall ((e E)) (< 0.0 (time e) (time (next e)) 1.0))",
        "(forall ((t Real)) (exists ((e E)) (= (time e) t)))",
    ] {
        let script = Script::new(EVENTS, &[law, "(= (time first) 0.25)"]);
        lore("check --engine infinite --certify -", &script.text()).answers("sat");
    }
}

#[test]
fn a_step_can_close_a_share_of_a_gap() {
    let approach = "(forall ((e E)) (and (< (time e) 2.0)
        (= (time (next e)) (+ (time e) (* 0.25 (- 2.0 (time e)))))))";
    lore("check --engine infinite --certify -", &Script::new(EVENTS, &[approach]).text())
        .answers("sat");
}

#[test]
fn steps_in_time_have_a_model_just_if_their_bounds_agree() {
    let results = for_seeds(30, |rng| {
        let [least, most] = [(); 2].map(|()| rng.i64(1..6));
        let [above, below] = [(); 2].map(|()| pick(rng, &["<", "<="]));
        let step = "(- (time (next e)) (time e))";
        let law = format!(
            "(forall ((e E)) (and ({above} (/ {least} 3) {step}) ({below} {step} (/ {most} 3))))"
        );
        let is_satisfiable = least < most || least == most && [above, below] == ["<="; 2];
        let expected = if is_satisfiable { "sat" } else { "unknown" };
        let script = Script::new(EVENTS, &[&law]);
        lore("check --certify --template E=0+1 -", &script.text()).answers(expected);
        expected.to_owned()
    });
    assert_varied(&results, &["sat", "unknown"]);
}

#[test]
fn sentences_of_the_fragment_are_decided() {
    let results = for_seeds(40, |rng| {
        let mut literal = |subjects: &[&str]| {
            let atoms = ["(p _)", "(q _ t)", "(r _)", "(below _ c)", "(= _ (h t))", "(below x _)"];
            let atom = pick(rng, &atoms).replace('_', pick(rng, subjects));
            if rng.bool() { atom } else { format!("(not {atom})") }
        };
        // Most say what an image is like, so that a contradiction may lie some steps away.
        let steps = [(); 8].map(|()| {
            let (here, there) = (literal(&["x"]), literal(&["(s x)", "(s x)", "(g x t)"]));
            format!("(forall ((x U) (t T)) (or {here} {there}))")
        });
        let apart = format!(
            "(forall ((x U) (y U) (t T)) (or {} {}))",
            literal(&["x"]),
            literal(&["(s x)"]).replace('x', "y")
        );
        let assertions = steps.iter().chain([&apart]).map(String::as_str);
        let assertions = ORDER.into_iter().chain(assertions).collect_vec();
        let script = Script::new(
            "(declare-sort U 0) (declare-sort T 0) (declare-const c U) (declare-fun h (T) U)
             (declare-fun s (U) U) (declare-fun g (U T) U) (declare-fun p (U) Bool)
             (declare-fun q (U T) Bool) (declare-fun r (U) Bool) (declare-fun below (U U) Bool)",
            &assertions,
        );
        // The kernel is the judge: it checks each model, and replays each proof.
        let run = lore("check --engine infinite --certify --timeout 60 -", &script.text());
        if run.verdict() != "unsat" {
            run.answers("sat");
        }
        let has_lemmas = run.out.contains(" lemma") && !run.out.contains(" 0 lemmas");
        if has_lemmas { "lemmas" } else { run.verdict() }.to_owned()
    });
    assert_varied(&results, &["sat", "unsat", "lemmas"]);
}

#[test]
fn a_contradiction_many_steps_away_exhausts_the_bound() {
    // `s` counts up in binary, and may never reach 63. Z3 gives up long before.
    let bits = |count: usize| (0..count).map(|index| format!("(b{index} x)")).join(" ");
    let bit = |index: usize| {
        let next = format!("(xor (b{index} x) (and true {}))", bits(index));
        format!(
            "(declare-fun b{index} (U) Bool) (assert (not (b{index} zero)))
             (assert (forall ((x U)) (= (b{index} (s x)) {next})))"
        )
    };
    let counter = format!(
        "(declare-sort U 0) (declare-const zero U) (declare-fun s (U) U)
         (declare-fun below (U U) Bool) {} {}
         (assert (forall ((x U)) (and (below x (s x)) (not (and {})))))",
        ORDER.map(|axiom| format!("(assert {axiom})")).join(" "),
        (0..6).map(bit).join(" "),
        bits(6),
    );
    lore("check --engine infinite --certify --timeout 100 -", &counter)
        .answers("unsat")
        .says("lemmas left no structure within its bound");
}
