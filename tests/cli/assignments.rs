//! Parameters of transitions, assignments and powers.

use itertools::Itertools;

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

/// One update, as an assignment and as the axiom that a person would write for it.
fn update(rng: &mut Rng, symbol: char) -> [String; 2] {
    let value = pick(rng, &["x + 1", "f(p)", "m[q] - x", "p", "r(q, p) + 1", "0"]);
    let options = match symbol {
        'x' => vec![[format!("x := {value}"), format!("x' = {value}")]],
        'f' => vec![
            [
                format!("f(p) := {value}"),
                format!("forall i. f'(i) = if i = p then {value} else f(i)"),
            ],
            ["forall j. f(j) := f(j - 1) + x".into(), "forall i. f'(i) = f(i - 1) + x".into()],
            [
                "f(p) := f(q)  f(q) := f(p) + 1".into(),
                "f'(p) = f(q) and f'(q) = f(p) + 1 and forall i. distinct(i, p, q) -> f'(i) = f(i)"
                    .into(),
            ],
        ],
        'r' => vec![
            [
                format!("forall j. r(p, j) := {value} + j"),
                format!("forall i, j. r'(i, j) = if i = p then {value} + j else r(i, j)"),
            ],
            [
                "forall j. r(j, j) := r(j, p) + 1".into(),
                "forall i, j. r'(i, j) = if i = j then r(i, p) + 1 else r(i, j)".into(),
            ],
        ],
        _ => vec![
            [format!("m[p] := {value}"), format!("m' = m[p := {value}]")],
            ["m[p] := 1  m[p + 1] := m[p]".into(), "m' = m[p := 1][p + 1 := m[p]]".into()],
            ["forall j. m[j] := f(j)".into(), "forall i. m'[i] = f(i)".into()],
        ],
    };
    let [assignment, axiom] = options[rng.usize(..options.len())].clone();
    [assignment, format!("axiom {axiom}")]
}

const STATE: &str = "state x, f(Int), r(Int, Int): Int  state m: Array(Int, Int)
    init x = 0 and forall i, j. f(i) = 0 and r(i, j) = 0 and m[i] = 0";
const GUARD: &str = "assume 0 <= p <= 1 and 0 <= q <= 2 and p != q";

/// The same text about a second copy of the state.
fn twin(text: &str) -> String {
    regex_lite::Regex::new(r"\b([xfrm])\b").unwrap().replace_all(text, "${1}2").into_owned()
}

#[test]
fn assignments_and_axioms_give_the_same_runs() {
    let results = for_seeds(24, |rng| {
        let mut transition = || {
            let symbols = "xfrm".chars().filter(|_| rng.bool()).collect_vec();
            let updates = symbols.into_iter().map(|symbol| update(rng, symbol)).collect_vec();
            [0, 1].map(|form| updates.iter().map(|update| &update[form]).join("\n"))
        };
        let transitions = [transition(), transition()];

        // Side by side, the two states stay equal in every run.
        let both = transitions.iter().map(|[assignments, axioms]| {
            format!("transition t(p, q: Int) {{ {GUARD} {assignments} {} }}", twin(axioms))
        });
        let product = format!(
            "system s {{ {STATE} {} {} invariant x = x2
                invariant forall i, j. f(i) = f2(i) and r(i, j) = r2(i, j) and m[i] = m2[i] }}",
            twin(STATE),
            both.collect::<String>()
        );
        lore("verify -", &product).exits(0);

        // Apart, and with a step that chooses, they reach the same states as soon.
        let choice = [
            ["x := *  axiom 0 <= x' <= x + 1", "axiom 0 <= x' <= x + 1"],
            ["f(p) := *", "axiom forall i. i != p -> f'(i) = f(i)"],
            ["m[p] := *  m[q] := 1", "const any: Int  axiom m' = m[p := any][q := 1]"],
        ][rng.usize(..3)];
        let property =
            pick(rng, &["x < 2", "f(2) = 0", "f(0) <= m[1]", "r(1, 1) < 2", "m[2] <= x"]);
        let verdicts = [(0, "(p, q: Int) {"), (1, "{ const p, q: Int")].map(|(form, opening)| {
            let bodies = [&transitions[0][form], &transitions[1][form], choice[form]];
            let steps = bodies.map(|body| format!("transition t {opening} {GUARD} {body} }}"));
            let system =
                format!("system s {{ {STATE} {} invariant i: {property} }}", steps.concat());
            lore("verify --depth 2 -", &system).verdict().to_owned()
        });
        assert_eq!(verdicts[0], verdicts[1]);
        verdicts[0].clone()
    });
    assert_varied(&results, &["safe up to depth 2", "i is violated after 1 step"]);
}

#[test]
fn a_bad_assignment_is_an_error_at_its_place() {
    for (body, column, message) in [
        ("f(p) := 1 f(q) := 2", 11, "may write the same cell as the assignment in line 3"),
        ("x := 1 x := *", 8, "may write the same cell"),
        ("forall i. r(p, i) := 0 r(q, 1) := 1", 24, "may write the same cell"),
        ("m := m m[p] := 1", 8, "may write the same cell"),
        ("assume p != q or x = 0 f(p) := 1 f(q) := 2", 34, "may write the same cell"),
        ("p := 1", 1, "`p` is not state"),
        ("x' := 1", 1, "leave out the prime"),
        ("forall x: Int. x := 1", 16, "`x` is not state"),
        ("x := x' + 1", 6, "cannot read the next state"),
        ("forall i. f(i + 1) := 0", 11, "must stand alone"),
        ("x := 0.5", 6, "expected Int, found Real"),
        ("x = 1", 3, "write `x := value`"),
        ("x := x^-1", 8, "not a constant natural number"),
        ("x := x^p", 8, "not a constant natural number"),
        ("x := x^1.5", 8, "not a constant natural number"),
        ("x := x^2^3", 10, "a power of a power"),
        ("x := x^101", 8, "above 100"),
    ] {
        let system =
            format!("system s {{ {STATE} transition t(p, q: Int) {{\n{body} }} invariant true }}");
        lore("verify -", &system).exits(2).says(&format!("<stdin>:3:{column}:")).says(message);
    }
}

#[test]
fn state_may_have_the_name_of_a_statement() {
    let system = "system s { state goal(Int): Int  init goal(1) = 0
        transition t { goal(1) := 1 }  invariant low: goal(1) < 1 }";
    lore("verify --depth 1 -", system).answers("low is violated after 1 step");
}

#[test]
fn powers_bind_tighter_than_signs() {
    let problem = "const x: Real  const k: Int  def two = 2
        prove -x^2 = 0 - x*x and 2*x^3 = 2*x*x*x and (k + 1)^two = k*k + 2*k + 1
        prove x^0 = 1 and x^1 = x and (2^3)^2 = 64 and k^2 mod 1 = 0";
    lore("check --input-format lore -", problem).answers("unsat");
}
