//! Tests of a model itself: `simulate`, `reachable`, `--deadlock`, mypyvy's traces, and warnings.

use serde_json::Value;

use crate::support::*;

fn run(command: &str, text: &str) -> Run {
    lore(&format!("{command} --input-format lore -"), text)
}

/// A tank with more statements at the end of its system.
fn tank(rest: &str) -> String {
    format!(
        "system tank {{ state level: Int  init level = 0
          transition fill(amount: Int) {{ assume 1 <= amount <= 3 - level  level := level + amount }}
          transition drain {{ assume level > 3  level := 0 }}
          invariant level >= 0
          {rest} }}"
    )
}

#[test]
fn a_simulation_names_the_transitions_that_it_never_takes() {
    let first = run("simulate --seed 3", &tank(""));
    first
        .exits(0)
        .answers("no invariant fails in 1000 random runs")
        .says("never taken in these runs: drain\n");
    assert_eq!(first.out, run("simulate --seed 3", &tank("")).out);
    let json: Value =
        serde_json::from_str(&run("simulate --json --steps 1", &tank("")).out).unwrap();
    assert_eq!(json["taken"], serde_json::json!({"fill": 1000, "drain": 0}));
}

#[test]
fn a_simulation_reports_a_violation_and_a_system_without_a_start() {
    run("simulate", &tank("invariant low: level < 3")).exits(1).says("low is violated after");
    run("simulate", &tank("init level = 1")).exits(3).says("no run was found");
}

#[test]
fn a_deadlock_is_a_state_without_a_successor() {
    run("verify --infer --deadlock", &tank(""))
        .exits(1)
        .answers("no_deadlock is violated after 1 step");
    run("verify --infer --deadlock", &tank("transition rest { assume level = 3 }")).exits(0);
    let havoc = "state a(Int): Int  transition noise { a(level) := * }";
    run("verify --deadlock", &tank(havoc)).exits(0);
    let relational = "transition leak { axiom 3 < level' < level }";
    run("verify --infer --deadlock", &tank(relational)).exits(1).says("no_deadlock is violated");
    let function = "transition t { fun f(Int): Int  assume f(0) > level }";
    run("verify --deadlock", &tank(function)).exits(2).says("chooses the function `f`");
}

#[test]
fn reachable_statements_are_decided_by_every_method() {
    let text = tank("reachable full: level = 3  reachable over: level = 4");
    for options in ["", "--infer", "--depth 1", "--exhaust"] {
        let result = run(&format!("verify {options}"), &text);
        result
            .exits(1)
            .says("full: reachable in 1 step\n")
            .says("over: unreachable, against its claim\n");
    }
    run("verify", &text).says("obligations hold; 1 false claim about what is reachable\n");
    run("verify", &tank("reachable level = 3")).exits(0);
    let json: Value = serde_json::from_str(&run("verify --infer --json", &text).out).unwrap();
    assert_eq!(
        (&json["result"], &json["reachable"][1]["result"]),
        (&"safe".into(), &"unreachable".into())
    );
    run("verify", &tank("reachable level' = 1")).exits(2).says("cannot mention the primed symbol");
}

#[test]
fn reachable_is_no_reserved_word() {
    let text = "system s { state reachable: Bool  init reachable  invariant reachable  reachable reachable }";
    run("verify", text).exits(0).says("reachable in 0 steps");
}

#[test]
fn mypyvy_s_traces_are_answered() {
    let system = "sort node  immutable constant boss: node  mutable relation has(node)
        derived relation busy: busy <-> exists N. has(N)  init !has(N)  safety has(N) & has(M) -> N = M
        transition take(n: node) modifies has !busy & (new(has(N)) <-> N = n)
        transition give(n: node) modifies has has(n) & !new(has(N))\n";
    for (trace, is_possible) in [
        ("", true),
        ("take give take", true),
        ("take take", false),
        ("take | give assert busy", true),
        ("take(boss) assert !has(boss)", false),
        ("take(*) assert !has(boss)", true),
        ("any transition assert !busy", true),
        ("assert has(boss) give(boss)", true),
        ("assert init assert busy", false),
        ("assert busy & !has(N)", false),
    ] {
        for (claim, status) in [("sat", i32::from(!is_possible)), ("unsat", i32::from(is_possible))]
        {
            let result = lore(
                "verify --input-format pyv -",
                &format!("{system}{claim} trace {{ {trace} }}"),
            );
            let word = if is_possible { "reachable" } else { "unreachable" };
            result.exits(status).says(&format!("the {claim} trace on line 5: {word}"));
        }
    }
    let unread = lore("verify --input-format pyv -", &format!("{system}sat trace {{ steal }}"));
    unread.exits(0).says("there is no transition `steal`").says("traces on line 5");
}

#[test]
fn inferred_invariants_can_show_that_a_transition_is_dead() {
    let text = "system s { state open, inside: Bool  init not open and not inside
        transition unlock { open := false }  transition enter { assume open  inside := true }
        invariant not inside }";
    run("verify --infer", text).exits(0).says("`enter` can never be taken");
}

#[test]
fn a_statement_that_a_command_ignores_gets_a_warning() {
    let text = tank("") + " prove wrong: 1 = 2";
    run("verify", &text).exits(0).says("stands outside the system and is ignored");
    for command in ["check", "reduce"] {
        run(command, &text).says("warning: the system is ignored");
    }
}

#[test]
fn a_failed_inference_gives_a_lead() {
    // The proof needs `x mod 7 = 0`, which is in no grammar.
    let text = "system s { state x: Int  init x = 0
        transition up { x := x + 7 }  transition down { x := x - 14 }  invariant never: x != 3 }";
    let result = run("verify --infer --timeout 6", text);
    result.exits(3).says("counterexample to induction").says("there is none within");
}

#[test]
fn a_simulation_stops_before_a_state_that_it_cannot_judge() {
    let text =
        "system s { state x: Real  init x = 1  transition t { x := x / 11 }  invariant x > 0.01 }";
    let result = run("simulate", text);
    assert!(!result.says("1000 of them met a value that cannot be computed").out.contains("1/121"));
}
