//! `lore verify --infer`, and the options that all kinds of verification share.

use serde_json::{Value, json};

use crate::explicit::Counters;
use crate::random::{assert_varied, for_seeds};
use crate::support::*;

const TRACK: &str = "examples/systems/single-track.lore";
const BROKEN_TRACK: &str = "examples/systems/single-track-unsafe.lore";

pub fn last_line(run: &Run) -> Value {
    serde_json::from_str(run.out.lines().last().unwrap()).unwrap()
}

pub fn invariants(summary: &Value) -> Vec<&str> {
    summary["invariants"].as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

fn pasted(system: &str, invariants: &[&str]) -> String {
    let lines: String = invariants.iter().map(|text| format!("invariant {text}\n")).collect();
    format!("{}{lines}}}", &system[..system.rfind('}').unwrap()])
}

/// Asserts that `system` needs invariants, and that the inferred ones prove it.
#[track_caller]
fn infer(system: &str) -> Vec<String> {
    lore("verify -", system).exits(1);
    let summary = last_line(lore("verify --infer --json --timeout 120 -", system).exits(0));
    lore("verify -", &pasted(system, &invariants(&summary))).exits(0);
    invariants(&summary).into_iter().map(str::to_owned).collect()
}

#[test]
fn inference_agrees_with_explicit_search() {
    let results = for_seeds(40, |rng| {
        let system = Counters::random(rng);
        let text = system.lore(&[]);
        let summary = last_line(&lore("verify --infer --json --timeout 20 -", &text));
        match system.violation() {
            Some(steps) => {
                assert_eq!(
                    (&summary["depth"], &summary["shortest"]),
                    (&json!(steps), &json!(true)),
                    "{text}"
                )
            }
            None => {
                assert_eq!(summary["result"], "safe", "{text}");
                lore("verify -", &system.lore(&invariants(&summary))).exits(0);
            }
        }
        summary["result"].as_str().unwrap().to_owned()
    });
    assert_varied(&results, &["safe", "violated"]);
}

#[test]
fn every_inferred_invariant_is_needed() {
    let system = std::fs::read_to_string(root().join(TRACK)).unwrap();
    let inferred = infer(&system);
    for left_out in &inferred {
        let rest = inferred.iter().filter(|text| *text != left_out).map(String::as_str);
        lore("verify -", &pasted(&system, &rest.collect::<Vec<_>>())).exits(1);
    }
}

#[test]
fn given_invariants_are_used() {
    let system = std::fs::read_to_string(root().join(TRACK)).unwrap();
    let given = ["forall t. on_track(t) -> carries(t)", "forall t. carries(t) -> not in_box"];
    assert_eq!(infer(&pasted(&system, &given)).len(), 1);
}

#[test]
fn processes_may_be_integers() {
    infer(
        "enum Phase { idle, waiting, busy }
        system queue {
            state phase(Int): Phase  state turn(Int), next, served: Int
            init next = 0 and served = 0 and (forall p. phase(p) = idle)
            transition ask {
                const me: Int  assume phase(me) = idle  axiom next' = next + 1
                axiom forall p. phase'(p) = if p = me then waiting else phase(p)
                axiom forall p. turn'(p) = if p = me then next else turn(p)
            }
            transition start {
                const me: Int  assume phase(me) = waiting and turn(me) = served
                axiom forall p. phase'(p) = if p = me then busy else phase(p)
            }
            transition stop {
                const me: Int  assume phase(me) = busy  axiom served' = served + 1
                axiom forall p. phase'(p) = if p = me then idle else phase(p)
            }
            invariant forall p, q. phase(p) = busy and phase(q) = busy -> p = q
        }",
    );
}

#[test]
fn clocks_are_compared_with_parameters() {
    infer(
        "param reaction, burst: Real  assume 0 < reaction < burst
        system valve {
            state clock: Real  state open, burnt: Bool
            init clock = 0 and not open and not burnt
            transition ignite { assume not open  axiom open' and clock' = 0 }
            transition wait {
                const d: Real  assume d > 0 and (open -> clock + d <= reaction)  axiom clock' = clock + d
            }
            transition shut { axiom not open' }
            transition burn { assume open and clock >= burst  axiom burnt' }
            invariant not burnt
        }",
    );
}

#[test]
fn a_bound_on_an_input_is_carried_into_the_property() {
    infer(
        "param full, period: Real  assume 0 < 4*period < full
        system charger {
            state charge, clock: Real  state on: Bool  init charge = 0 and clock = 0 and on
            transition wait {
                const d: Real  assume 0 < d <= period - clock
                axiom clock' = clock + d and charge' = if on then charge + 4*d else charge
            }
            transition look { axiom clock' = 0 and (on' <-> charge + 4*period <= full) }
            invariant charge <= full
        }",
    );
}

#[test]
fn a_core_that_yices_takes_back_is_no_error() {
    let system = "system s {
        state y: Int  state a: Array(Int, Int)  init y = 1 and forall i. a[i] = 0
        transition t { const k: Int  assume 0 <= k <= 1  axiom y' = k and a' = a[k mod 2 := k] }
        invariant a[y] != -9
    }";
    lore("verify --infer -", system).exits(0);
}

#[test]
fn linear_relations_are_fitted_to_samples() {
    let inferred = infer(
        "const total: Int  assume total >= 0
        system shelves {
            state left, pairs: Int  init left = 2*total and pairs = 0
            transition pack { assume left >= 2  axiom left' = left - 2 and pairs' = pairs + 1 }
            invariant left = 0 -> pairs = total
        }",
    );
    assert_eq!(inferred.len(), 1);
}

#[test]
fn invariants_use_definitions_and_capture_no_name() {
    let inferred = infer(
        "sort `a node`  const a, a1: `a node`
        system s {
            state c(`a node`), b(`a node`), done(`a node`): Bool
            def ready(x: `a node`) = c(x) or b(x)
            init forall x. not done(x)
            transition finish { const x: `a node`  assume ready(x)  axiom forall y. done'(y) <-> done(y) or y = x }
            transition swap { axiom forall y. c'(y) = b(y) and b'(y) = c(y) }
            state alarm: Bool  init not alarm
            transition audit { const x: `a node`  assume done(x) and not ready(x)  axiom alarm' }
            invariant not alarm
        }",
    );
    assert!(matches!(&inferred[..], [text] if text.contains("-> ready(")), "{inferred:?}");
}

/// The sum of the first odd numbers is a square, which no linear invariant says.
const SQUARES: &str = "system squares {
    state n, sum: Int  init n = 0 and sum = 0
    transition add { axiom sum' = sum + 2*n + 1 and n' = n + 1 }
    invariant round: sum != 1000003
}";

#[test]
fn at_the_time_limit_the_counterexample_to_induction_is_left() {
    let run = lore("verify --infer --json --timeout 3 -", SQUARES);
    assert_eq!(last_line(run.exits(3))["result"], "unknown");
    run.says(r#""transition":"add","invariant":"round","result":"counterexample""#);
}

#[test]
fn outside_the_fragment_invariants_are_still_checked_and_bugs_found() {
    let table = "const t: Array(Int, Int)";
    for (declarations, guard, obstacle) in [
        ("scope Int = 8  const k: Int", "k > 0", "finite integers"),
        ("sort C  scope C <= 3  fun r(C, C): Bool", "exists c. closure(r, c, c)", "closures"),
        ("datatype Box { empty, full(n: Int) }  const x: Box", "x is full", "the sorts of `x`"),
        ("fun f(Real): Real", "f(0) > 0", "the sorts of `f`"),
        ("const k: Real", "forall x: Real. x > k -> x > 0", "a quantifier over Real"),
        (table, "exists u: Array(Int, Int). u[0] > t[0]", "the sorts of `u`"),
        (&format!("{table}  fun p(Array(Int, Int)): Bool"), "p(t)", "the sorts of `p`"),
    ] {
        let verify = |seconds: f32, more: &str| {
            let system = format!(
                "{declarations}
                system s {{
                  state a, b: Bool
                  init not a and not b
                  transition copy {{ b := a  assume {guard} }}
                  invariant not b
                  {more}
                }}"
            );
            lore(&format!("verify --infer --timeout {seconds} -"), &system)
        };
        verify(0.3, "").exits(3).says(&format!("inferred for a system with {obstacle}"));
        verify(60.0, "invariant not a").exits(0).says("the given invariants are inductive");
        verify(60.0, "transition raise { a := true }").exits(1).says("violated after 2 steps");
    }
}

#[test]
fn a_vacuous_proof_keeps_its_warning() {
    let system =
        "system s { state x: Int  init x < x  transition t { axiom x' = x + 1 }  invariant x < 5 }";
    lore("verify --infer -", system)
        .exits(0)
        .says("warning: no state satisfies the initial condition");
}

#[test]
fn a_trace_shows_its_inputs_and_culprits() {
    let trace =
        &last_line(lore(&format!("verify --infer --json {BROKEN_TRACK}"), "").exits(1))["trace"];
    let inputs = trace["inputs"].as_array().unwrap().iter();
    let counts: Vec<usize> = inputs.map(|inputs| inputs.as_object().unwrap().len()).collect();
    assert_eq!(counts, [0, 1, 1, 1, 1, 1]);
    assert_eq!(trace["values"].as_object().unwrap().len(), 5, "two trains are enough");
    assert_ne!(trace["culprits"]["s"], trace["culprits"]["t"]);
}

#[test]
fn a_trace_is_drawn_with_its_names_as_text() {
    let system = r#"system s {
        state `a"b`: Int  init `a"b` = 0  transition up { axiom `a"b'` = `a"b` + 1 }  invariant `a"b` < 1
    }"#;
    let run = lore("verify --depth 3 --trace-dot - -", system);
    run.exits(1).says(r#"label="1: up\l`a\"b` = 1 *\l""#).says("n0 -> n1");
}

#[test]
fn one_invariant_is_safe_only_by_itself() {
    let system = "system s {
        state x, y: Int  init x = 0 and y = 0
        transition t { axiom x' = x + 1 and y' = y - x }
        invariant rising: x >= 0  invariant still: x = 0  invariant flat: y = 0
    }";
    lore("verify --invariant rising -", system).exits(0).says("\nsafe: 2 of 2");
    lore("verify --invariant flat -", system)
        .says("relatively inductive: 2 of 2 obligations hold, assuming rising, still");
    lore("verify --invariant flat --infer -", system).answers("flat is violated after 2 steps");
    lore("verify --invariant steep -", system).exits(2).says("there are: rising, still, flat");
}

#[test]
fn a_scope_is_part_of_the_result() {
    for mode in ["--infer", "--depth 6", ""] {
        let run = lore(&format!("verify --scope 1 --json {mode} {BROKEN_TRACK}"), "");
        assert_eq!(last_line(run.exits(0))["bound"], "|Train| <= 1");
        lore(&format!("verify --scope 1 {mode} {BROKEN_TRACK}"), "").says("|Train| <= 1");
    }
}

#[test]
fn several_files_each_get_their_result() {
    let run = lore(&format!("verify --infer --json {TRACK} missing.lore {BROKEN_TRACK}"), "");
    let lines: Vec<Value> =
        run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((&lines[0]["file"], &lines[0]["result"]), (&json!(TRACK), &json!("safe")));
    assert_eq!(
        (&lines[1]["file"], &lines[2]["result"]),
        (&json!("missing.lore"), &json!("violated"))
    );
    run.exits(2).says("3 files: 1 failed, 1 safe, 1 violated");
}
