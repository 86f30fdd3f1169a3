//! Whole outputs, on inputs that have only one answer. `INSTA_UPDATE=always` records a change.

use insta::assert_snapshot;

use crate::support::*;

const COUNTER: &str = "system counter {
    state a, b: Int
    init a = 0 and b = 0
    transition left { axiom a' = a + 1 }
    transition right { assume a >= 2  axiom b' = b + 3 }
    invariant low: b < 3
}";

const MONOTONE: &str = "fun f(Real): Real  const a, b: Real
axiom monotone: forall x, y. x <= y -> f(x) <= f(y)
assume a <= b  prove f(a) <= f(b)";

#[test]
fn trace() {
    assert_snapshot!(lore("verify --depth 5 -", COUNTER).exits(1).out);
}

#[test]
fn model() {
    let problem = "const x: Int  const r: Real  const p: Bool  goal 2*x = -6 and 3*r = 1 and not p";
    assert_snapshot!(lore("check --model -", problem).exits(0).out);
}

#[test]
fn explanation() {
    assert_snapshot!(lore("explain -", MONOTONE).exits(0).out);
}

#[test]
fn reduction() {
    assert_snapshot!(lore("reduce -", MONOTONE).exits(0).out);
}

#[test]
fn misspelt_name() {
    assert_snapshot!(lore("check -", "const speed: Int\ngoal sped > 0").err);
}

#[test]
fn wrong_sort() {
    assert_snapshot!(lore("check -", "(declare-const p Bool)\n(assert (> p 0))").err);
}
