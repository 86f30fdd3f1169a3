//! The explicit-state search: `--exhaust`, deep violations, and fixed instances.

use serde_json::Value;

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

fn verify(options: &str, text: &str) -> Run {
    lore(&format!("verify --input-format lore {options} -"), text)
}

fn summary(options: &str, text: &str) -> Value {
    let run = verify(&format!("--json {options}"), text);
    serde_json::from_str(run.out.lines().last().unwrap_or_else(|| panic!("{text}\n{run:?}")))
        .unwrap()
}

/// A literal about the state, which may use the element `n`.
fn literal(rng: &mut Rng) -> String {
    let atom = pick(
        rng,
        &[
            "on(n)",
            "on(next(n))",
            "on(owner)",
            "phase(n) = red",
            "phase(owner) = blue",
            "n = owner",
            "next(n) = n",
            "next(owner) = n",
            "count = 2",
            "count < limit",
            "cell(count) = 1",
            "cell(0) < cell(1)",
            "half = 1.5",
            "forall m. on(m) or m = n",
            "exists m. phase(m) = green",
            "exists i, j. 0 <= i < j < 3 and cell(i) > cell(j)",
        ],
    );
    format!("{}({atom})", pick(rng, &["", "not "]))
}

/// A system with finitely many states, some of whose cells start with any value.
fn random_system(rng: &mut Rng) -> String {
    let writes: [&[&str]; 7] = [
        &[
            "on(n) := true",
            "on(next(n)) := not on(n)",
            "forall m. on(m) := on(next(m))",
            "on(n) := *",
        ],
        &["phase(n) := green", "phase(n) := blue", "phase(next(n)) := blue"],
        &["owner := n", "owner := next(owner)", "owner := *"],
        &["next(n) := owner", "next(owner) := next(n)"],
        &["count := (count + k) mod 3", "count := k - 1"],
        &["cell(count) := k mod 2", "cell(k) := cell(k - 1)"],
        &["half := if half < 1.5 then half + 0.5 else 0", "half := half / 2 * 2"],
    ];
    let transition = |number: usize| {
        let chosen = writes.map(|options| (pick(rng, options), rng.bool()));
        let body: Vec<_> = chosen.iter().filter(|write| write.1).map(|write| write.0).collect();
        let guard = literal(rng);
        format!(
            "transition t{number}(n: Node, k: Int) {{ assume 0 < 2 * k <= 5 and {guard}  {} }}",
            body.join("  ")
        )
    };
    let transitions: Vec<_> = (0..3).map(transition).collect();
    let start =
        pick(rng, &["forall n. not on(n)", "not on(owner)", "forall n. next(n) = n and not on(n)"]);
    let bad: Vec<_> = (0..2).map(|_| literal(rng)).collect();
    format!(
        "sort Node  enum Colour {{ red, green, blue }}  const limit: Int  assume 1 <= limit <= 2
        system random {{
          state on(Node): Bool  state phase(Node): Colour  state owner, next(Node): Node
          state count, cell(Int): Int  state half: Real
          init count = 0 and half = 0 and forall n. phase(n) = red
          init forall i. 0 <= i < 3 -> cell(i) = 0
          init {start}
          {}
          invariant forall n. not (phase(n) != red and {})
        }}",
        transitions.join("\n"),
        bad.join(" and ")
    )
}

/// The same system without quantifiers over the integers, on which a solver may not end.
fn expanded(system: &str) -> String {
    system
        .replace(
            "forall i. 0 <= i < 3 -> cell(i) = 0",
            "cell(0) = 0 and cell(1) = 0 and cell(2) = 0",
        )
        .replace(
            "exists i, j. 0 <= i < j < 3 and cell(i) > cell(j)",
            "cell(0) > cell(1) or cell(0) > cell(2) or cell(1) > cell(2)",
        )
        .replace("state count, cell(Int): Int", "state count: Int  state cell: Array(Int, Int)")
        .split("cell(")
        .map(String::from)
        .reduce(|before, after| format!("{before}cell[{}", after.replacen(')', "]", 1)))
        .unwrap()
}

#[test]
fn a_solver_agrees_on_random_finite_systems() {
    const DEPTH: u64 = 3;
    let results = for_seeds(40, |rng| {
        let (text, size) = (random_system(rng), format!("-S Node={}", rng.u8(2..=3)));
        let found = summary(&format!("--exhaust {size}"), &text);
        // A named engine turns the searches in small instances off, so this is a solver's word alone.
        let oracle = summary(
            &format!("--depth {DEPTH} --timeout 60 --engine finite {size}"),
            &expanded(&text),
        );
        let length = |result: &Value| {
            assert_ne!(result["result"], "unknown", "{text}\n{result}");
            result["depth"]
                .as_u64()
                .filter(|&steps| result["result"] == "violated" && steps <= DEPTH)
        };
        assert_eq!(length(&found), length(&oracle), "{size}\n{text}");
        found["result"].as_str().unwrap().to_owned()
    });
    assert_varied(&results, &["safe", "violated"]);
}

#[test]
fn states_that_differ_only_in_the_names_of_elements_count_once() {
    let text = "sort Node  system lamps {
        state on(Node): Bool  init forall n. not on(n)
        transition flip(n: Node) { on(n) := not on(n) }  invariant true or forall n. on(n) }";
    assert_eq!(summary("--exhaust -S Node=12", text)["states"], 13);
}

#[test]
fn the_number_of_states_is_exact_across_threads() {
    let text = "system odometer {
        state a, b, c: Int  init a = 0 and b = 0 and c = 0
        transition first { a := (a + 1) mod 40 }  transition second { b := (b + 1) mod 40 }
        transition third { c := (c + 7) mod 40 }  invariant a + b + c < 118 }";
    assert_eq!(summary("--exhaust", text)["states"], 64_000);
}

#[test]
fn a_search_that_leaves_something_out_is_never_safe() {
    for (body, cause) in [
        (
            "transition t(k: Int) { assume k > 0  x := if k = 1000 then 1 else 0 }",
            "`k` has too many values",
        ),
        ("transition t(d: Real) { assume 0 < d < 0.0000001  x := 1 }", "`d` has too many values"),
        ("transition t { x := if exists i: Int. i * i = 1000000 then 1 else 0 }", "lacks a bound"),
        ("transition t { assume 7 div x = 3  x := 1 }", "a division by zero"),
        ("transition t { x := if x > 4000000000000000000 then 1 else 2 * x + 2 }", "a huge number"),
        (
            "state r: Real  init r = 1  transition t { r := r / 11  x := if r < 0.001 then 1 else 0 }",
            "no multiple of",
        ),
    ] {
        let text = format!("system s {{ state x: Int  init x = 0  {body}  invariant x != 1 }}");
        let run = verify("--exhaust", &text);
        assert!(
            run.verdict().contains("is violated") || run.exits(3).out.contains(cause),
            "{body}\n{run:?}"
        );
    }
}

#[test]
fn a_search_that_fills_its_memory_says_how_far_it_got() {
    let text = "system s { state a, b, c: Int  init a = 0 and b = 0 and c = 0
        transition x { a := a + 1 }  transition y { b := b + 1 }  transition z { c := c + 1 }
        invariant a >= 0 }";
    verify("--exhaust --memory 60", text)
        .exits(3)
        .says("memory")
        .says("reachable states found, up to depth");
}

#[test]
fn exhausting_needs_scopes_and_gives_no_proof() {
    let text = "sort Node  system s { state n: Node  invariant n = n or false }";
    verify("--exhaust", text).exits(2).says("the sort Node needs a scope");
    verify("--exhaust --scope 2 --certify", text).exits(2).says("cannot be certified");
    assert_eq!(summary("--exhaust --scope 2", text)["evidence"], "procedure");
}

#[test]
fn inference_finds_a_violation_that_is_too_deep_for_a_solver() {
    let text = "sort Node  system s {
        state turns(Node): Int  init forall n. turns(n) = 0
        transition turn(n: Node) { turns(n) := (5 * turns(n) + 1) mod 256 }
        invariant apart: forall n. turns(n) != 51 }";
    verify("--infer --timeout 60", text).exits(1).says("apart is violated after 255 steps");
}

const BOUNDED: &str = "const n: Int  assume positive: n > 0  system s {
    state a(Int), at: Int  init at = 0 and forall i. a(i) = 0
    transition mark { assume at < n  a(at) := 1  at := at + 1 }
    invariant forall i. 0 <= i < at -> a(i) = 1 }";

#[test]
fn a_result_states_the_values_that_were_set() {
    verify("--exhaust --set n=40", BOUNDED)
        .answers("safe for n = 40: the invariants hold in the 41 reachable states");
    verify("--set n=3", BOUNDED).says("safe: 2 of 2 obligations hold for n = 3");
    for options in ["--depth 2", "--infer"] {
        assert_eq!(summary(&format!("{options} --set n=3"), BOUNDED)["bound"], "n = 3");
    }
}

#[test]
fn a_bad_setting_is_an_error() {
    verify("--set m=1", BOUNDED).exits(2).says("unknown parameter `m`");
    verify("--set n=0", BOUNDED).exits(2).says("breaks the assumption `positive`");
    verify("--set n=true", BOUNDED).exits(2).says("a value of sort Int");
    verify("--set n=1,n=2", BOUNDED).exits(2).says("cannot set n = 2");
    let hidden = format!("const m: Int  assume m > 5  {}", BOUNDED.replace("n > 0", "n > m"));
    verify("--set n=2", &hidden).exits(2).says("the assumptions contradict each other");
}

#[test]
fn inference_falls_back_on_a_visit_to_all_states() {
    let run = lore(
        "verify --infer --scope 4 --set most=3 --timeout 20 examples/systems/readers-writers.lore",
        "",
    );
    assert!(run.exits(0).verdict().starts_with("safe for |Thread| <= 4, most = 3"), "{run:?}");
}

#[test]
fn a_violation_in_the_only_instance_is_a_shortest_one() {
    let text =
        "system s { state x: Int  init x = 0  transition t { x := x + 1 }  invariant low: x < 2 }";
    verify("--exhaust", text).answers("low is violated after 2 steps");
}
