//! `lore verify`.

use serde_json::Value;

use crate::support::*;

const COUNTER: &str = "system counter {
    state a, b: Int
    init a = 0 and b = 0
    transition left { axiom a' = a + 1 }
    transition right { const step: Int  assume 1 <= step <= 2 and a >= 2  axiom b' = b + step }";

#[test]
fn the_safe_systems_are_proved_without_warnings() {
    for name in [
        "trains/system",
        "trains/system-length",
        "trains/system-variable",
        "trains/system-full",
        "systems/scheduler",
    ] {
        assert_eq!(
            lore(&format!("verify examples/{name}.lore"), "").exits(0).says("\nsafe: ").err,
            ""
        );
    }
}

#[test]
fn a_counterexample_to_induction_is_called_that() {
    let run = lore("verify -", &format!("{COUNTER} invariant odd: a != -5 }}"));
    run.exits(1)
        .says("left preserves odd: counterexample to induction")
        .says("before  after")
        .says("a  -6      -5 *");
    run.says("right preserves odd: proved");
    lore("verify --depth 4 -", &format!("{COUNTER} invariant odd: a != -5 }}")).exits(0);
}

#[test]
fn the_trace_is_a_shortest_one() {
    let run = lore("verify --depth 9 -", &format!("{COUNTER} invariant small: b < 4 }}"));
    run.exits(1)
        .answers("small is violated after 4 steps")
        .says("1: left  2: left  3: right  4: right");
}

#[test]
fn the_collision_follows_the_transition_axioms() {
    let run = lore("verify --depth 3 --json examples/trains/system-unsafe.lore", "");
    let report: Value = serde_json::from_str(&run.exits(1).out).unwrap();
    let number = |value: &Value| match value.as_str().unwrap().split_once('/') {
        Some((numerator, denominator)) => format!("(/ {numerator} {denominator})"),
        None => value.as_str().unwrap().to_owned(),
    };
    let trace = &report["trace"];
    let [dt, vmin, vmax, alarm, n] =
        ["dt", "vmin", "vmax", "alarm", "n"].map(|name| number(&trace["constants"][name]));
    let pos = |train: i64, step: usize| {
        Some(number(&trace["values"].get(format!("pos({train})"))?[step]))
    };
    let (mut moves, mut collisions) = (vec![format!("(< 0 {dt}) (<= 0 {vmin} {vmax})")], vec![]);
    let trains = trace["values"]
        .as_object()
        .unwrap()
        .keys()
        .map(|key| key[4..key.len() - 1].parse::<i64>().unwrap());
    for train in trains.filter(|train| (0..n.parse().unwrap()).contains(train)) {
        let (old, new) = (pos(train, 0).unwrap(), pos(train, 1).unwrap());
        let (slow, fast) =
            (format!("(+ {old} (* {dt} {vmin}))"), format!("(+ {old} (* {dt} {vmax}))"));
        let any_speed = format!("(<= {slow} {new} {fast})");
        if train == 0 {
            moves.push(any_speed);
        } else if let Some((ahead, ahead_next)) = pos(train - 1, 0).zip(pos(train - 1, 1)) {
            let follows =
                format!("(ite (>= (- {ahead} {old}) {alarm}) {any_speed} (= {new} {slow}))");
            moves.push(format!("(> {ahead} {old}) (ite (> {ahead} 0) {follows} (= {new} {old}))"));
            collisions.push(format!("(<= {ahead_next} {new})"));
        }
    }
    assert_eq!(
        z3(&format!(
            "(assert (and {} (or false {})))(check-sat)",
            moves.join(" "),
            collisions.join(" ")
        )),
        "sat"
    );
}

#[test]
fn vacuous_proofs_come_with_a_warning() {
    let system = |init: &str, step: &str| {
        format!(
            "system s {{ state x: Int init {init} transition t {{ axiom {step} }} invariant x = 0 }}"
        )
    };
    lore("verify -", &system("x < x", "x' = x"))
        .exits(0)
        .says("warning: no state satisfies the initial condition");
    lore("verify -", &system("x = 0", "x' < x'"))
        .exits(0)
        .says("warning: the transition `t` can never be taken");
    lore("verify -", &format!("assume 1 < 0 {}", system("true", "true")))
        .says("warning: the assumptions contradict");
}

#[test]
fn unknown_is_never_proved() {
    // The known counterexample has numbers of sixteen digits.
    let system = "system s { state x, y, z: Int  init true  invariant x^3 + y^3 + z^3 != 33 }";
    let run = lore("verify --timeout 1 -", system);
    assert!(!run.exits(3).says("unknown: 0 of 1").out.contains("proved"));
}

#[test]
fn a_limit_that_leaves_a_flood_of_obligations_ends_the_list() {
    let counter = |k| {
        format!(
            "state x{k}: Int  init x{k} = 0  transition t{k} {{ x{k} := x{k} + 1 }}
            invariant x{k} >= 0\n"
        )
    };
    let system = format!("system s {{ {} }}", (0..400).map(counter).collect::<String>());
    let run = lore("verify --memory 100 -", &system);
    run.exits(3).says("the memory limit of 100 MB was reached");
    assert!(run.out.lines().count() < 400 * 400);
}

#[test]
fn a_symbol_with_very_many_points_does_not_hold_up_the_search() {
    let (sorts, point) = (["N"; 40].join(", "), ["c"; 40].join(", "));
    let system = format!(
        "sort N  const c: N
        system s {{
          state r({sorts}): Bool  state a, b: Bool  init not a and not b and not r({point})
          transition t {{ assume r({point})  a := true }}  transition u {{ b := a }}
          invariant not b
        }}"
    );
    lore("verify --depth 2 -", &system).answers("safe up to depth 2");
}

#[test]
fn primes_belong_in_transitions() {
    lore("verify -", "system s { state x: Int  invariant x' > 0 }")
        .exits(2)
        .says("1:36: an invariant cannot mention the primed");
    lore("verify -", "system s { state x: Int  init x' > 0 }")
        .exits(2)
        .says("an initial condition cannot mention");
    lore("verify examples/monotone.lore", "").exits(2).says("no `system` block");
    lore("check examples/trains/system.lore", "").exits(2).says("use `lore verify`");
}

#[test]
fn an_invariant_that_is_preserved_does_not_hide_one_that_fails_later() {
    let text = "system s { state a, b: Int  init a = 0 and b = 0
        transition step { a := a + 1  b := if a < 6 then 0 else 1 }
        invariant follows: b = 0  invariant leads: a < 6 }";
    let verify = |depth: usize| {
        lore(&format!("verify --depth {depth} --engine direct --input-format lore -"), text)
    };
    verify(5).answers("safe up to depth 5");
    verify(9).answers("leads is violated after 6 steps");
}
