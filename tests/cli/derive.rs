//! `lore derive`.

use crate::random::{assert_varied, for_seeds, pick};
use crate::support::*;

const SPEEDS: &str = "--set dt=1,vmin=10,vmax=30";

#[test]
fn the_trains_get_the_known_constraints() {
    for model in ["simple", "variable"] {
        let run = lore(&format!("derive --set dt=1 examples/trains/{model}-unsafe.lore"), "");
        run.answers("vmin = vmax or alarm > vmax - vmin").says("// weakest");
    }
    for model in ["length", "full"] {
        let run = lore(&format!("derive examples/trains/{model}-unsafe.lore"), "");
        run.answers("vmin = vmax or alarm >= len + dt*(vmax - vmin)").says("// weakest");
    }
}

#[test]
fn models_make_up_for_an_incomplete_reduction() {
    lore("derive --format smtlib examples/local/scheduler-unsafe.lore", "")
        .answers("(< reset gain)")
        .says("; weakest");
}

#[test]
fn an_incomplete_reduction_by_itself_gives_only_a_sufficient_constraint() {
    let tied = "param f(Int): Real  const c: Real  const k: Int
        axiom forall i. f(i) <= c  prove f(k) <= 10";
    lore("derive -", tied).says("// sufficient; the reduction is not known to be complete");
}

#[test]
fn fischers_protocol_gets_its_margin_from_its_invariants() {
    let path = root().join("examples/controllers/fischer.lore");
    let invariants = "
        invariant forall i. x(i) >= 0 and (pc(i) != idle -> proc(i))
        invariant forall i, j. pc(i) = crit -> lock = i and pc(j) != req
        invariant forall j. pc(j) = req -> x(j) <= d1 and (pc(lock) = wait -> x(lock) <= x(j))
        invariant mutex";
    let system = std::fs::read_to_string(path).unwrap().replace("invariant mutex", invariants);
    lore("derive -", &system).answers("d1 < d2").says("// weakest");
}

#[test]
fn a_vacuous_proof_is_pointed_out() {
    let system = "param top: Real
        system s { state x: Real  init 0 < x < top  transition t { x := x }  invariant x < 0 }";
    for command in ["derive -", "derive --infer -"] {
        lore(command, system).answers("top <= 0").says("no state satisfies the initial condition");
    }
}

#[test]
fn a_boundary_counts_even_if_no_value_lies_on_it() {
    for (problem, constraint) in [
        ("param a, b: Real  assume a != b  prove a < b", "a < b"),
        ("param n: Int  assume n mod 2 = 0  prove n <= 4", "n <= 4"),
        ("param n: Int  assume n > 0  prove n*n <= 50", "n*n <= 50"),
    ] {
        lore("derive -", problem).answers(constraint).says("// weakest");
    }
}

#[test]
fn a_conjunct_about_the_parameters_is_an_assumption() {
    for facts in ["a > 0  assume x > 0", "a > 0 and x > 0", "0 < a < x", "x > 0 and not a <= 0"] {
        let problem = format!("param a, b: Real  const x: Real  assume {facts}  prove a*b > 0");
        lore("derive -", &problem).answers("b > 0").says("// weakest");
    }
    let system = "param a: Real  const c: Real  assume a > 0 and c > 0
        system s { state x: Real  init x = a  transition t { x := x + c }  invariant x >= 1 }";
    for command in ["derive -", "derive --infer -"] {
        lore(command, system).answers("a >= 1").says("// weakest");
    }
    let functions = "param f(Int): Int  fun g(Int): Int  const k: Int
        axiom forall i: Int. f(i) >= 0 and g(i) >= 0  prove f(k) + g(k) >= 0";
    lore("derive -", functions).answers("true");
    lore("derive -", "param a: Real  const x: Real  assume a > 0 and x > 0 and a < 0  prove x > a")
        .exits(2)
        .says("contradict each other");
}

#[test]
fn an_assumption_may_say_what_a_division_by_zero_gives() {
    lore("derive -", "param a, b: Real  assume a/b > 1  prove a/b > 0").answers("true");
    let problem = "param d, t: Real  assume d/0 <= t  prove d/0 <= 10";
    lore("derive -", problem).answers("t <= 10").says("// weakest");
    lore("derive --minimize 1/a -", "param a: Real  prove 0 <= a <= 2")
        .exits(3)
        .says("may divide by zero");
}

#[test]
fn an_integer_factor_is_tried_at_its_bounds() {
    let problem = "param n: Int  param s: Real  assume n > 0 and s > 0
        const k: Int  assume 0 <= k < n  prove (k + 1)*s <= 100";
    lore("derive -", problem).answers("n*s <= 100").says("// weakest");
}

const COUNTERS: &str = "param gap, step: Real  assume step > 0
    system s {
        state low, high, spare: Real
        init low = 0 and high = gap and spare = 0
        transition save { spare := spare + step }
        transition spend { high := high + spare  spare := 0 }
        invariant low < high
    }";

#[test]
fn inference_finds_values_for_which_the_induction_fails() {
    lore("derive -", COUNTERS).exits(1).answers("false");
    lore("derive --infer -", COUNTERS).exits(0).answers("gap > 0").says("// weakest\ninvariant ");
    let run = lore("derive --infer --json -", COUNTERS);
    let report: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let invariants = report["invariants"].as_array().unwrap().iter();
    let pasted: String =
        invariants.map(|one| format!("invariant {} ", one.as_str().unwrap())).collect();
    let system = COUNTERS.replace("invariant ", &format!("{pasted} invariant "));
    lore("verify -", &format!("{system} assume gap > 0")).exits(0);
    lore("derive --infer --format smtlib -", COUNTERS).says("; invariant ");
    lore("derive --infer examples/controllers/braking.lore", "").exits(2).says("needs a `system`");
}

#[test]
fn ever_longer_violations_leave_a_sufficient_constraint() {
    let system = "param top, stop: Int  assume 0 <= stop
        system s { state x: Int  init x = 0  transition t { assume x < stop  x := x + 1 }  invariant x <= top }";
    lore("derive --infer -", system).answers("stop <= top").says("// sufficient; not all excluded");
}

#[test]
fn without_a_proof_only_what_is_necessary_is_told() {
    let system = "param inc, cap: Int  assume inc > 0
        system s { state x, n: Int  init x = 0 and n = 0
            transition t { assume n < 3  x := x + inc  n := n + 1 }
            invariant x <= cap }";
    let run = lore("derive --infer --timeout 8 -", system);
    assert_eq!(run.exits(3).says("the system is unsafe unless cap >= 3*inc").out, "");
}

#[test]
fn optima_are_exact() {
    let least = |arguments: &str| {
        lore(&format!("derive {SPEEDS}{arguments}-unsafe.lore --minimize alarm"), "")
    };
    least(",len=200 examples/trains/system-length").says("minimum of alarm: 220, attained");
    least(" examples/trains/system").says("minimum of alarm: 20, not attained");
    lore(&format!("derive {SPEEDS} --maximize alarm examples/trains/simple-unsafe.lore"), "")
        .says("none, it is unbounded");
    lore("derive --maximize p -", "param c, p: Real  assume 0 < p <= c  prove p <= 10")
        .says("p: 10, attained");
    lore("derive --maximize n -", "param n: Int  const x: Int  prove x > 0 -> 3*x > 2*n - 6")
        .says("maximum of n: 4, attained");
    lore(
        "derive --set dt=1/3,vmin=0,alarm=1 --maximize vmax examples/trains/simple-unsafe.lore",
        "",
    )
    .says("vmax: 3, not attained");
}

#[test]
fn the_safe_region_is_drawn() {
    let run = lore("derive --set dt=1,vmin=10 --plot - examples/trains/simple-unsafe.lore", "");
    run.says("<svg").says("alarm + 10").says(">vmax</text>");
    assert!(
        ["#7fc8a9", "#e8998d", "#eeeeee"].iter().all(|colour| run.out.matches(colour).count() > 20)
    );
    lore("derive --plot - examples/trains/simple-unsafe.lore", "").exits(2).says("exactly two");
}

#[test]
fn each_failure_has_its_message() {
    lore("derive --params speed examples/trains/simple-unsafe.lore", "")
        .exits(2)
        .says("unknown parameter `speed`");
    lore("derive examples/monotone.lore", "").exits(2).says("no parameters");
    lore("derive --set dt=0 examples/trains/simple-unsafe.lore", "").exits(2).says("contradict");
    lore("derive -", "param a: Real  const x: Real  prove x < a")
        .exits(1)
        .answers("false")
        .says("safe region is empty");
}

#[test]
fn random_constraints_are_equivalent_to_the_quantified_question() {
    let results = for_seeds(40, |rng| {
        let sort = pick(rng, &["Int", "Real"]);
        let mut literal = || {
            let [x, y, z] =
                [["x", "y", "a"], ["a", "b", "y"], ["0", "2", "b"]].map(|names| pick(rng, &names));
            format!("({} {x} (+ {y} {z}))", pick(rng, &["<", "<=", ">", ">=", "="]))
        };
        let goal = format!(
            "(and (or {} {}) {} {} {} (< x y))",
            literal(),
            literal(),
            literal(),
            literal(),
            literal()
        );
        let parameters = format!("(declare-const a {sort}) (declare-const b {sort})");
        let run = lore(
            "derive --params a,b --format smtlib -",
            &format!(
                "{parameters} (declare-const x {sort}) (declare-const y {sort}) (assert {goal})"
            ),
        );
        let question = format!("(forall ((x {sort}) (y {sort})) (not {goal}))");
        let query = format!(
            "{parameters} (assert (distinct {} {question})) (check-sat-using (then qe smt))",
            run.says("; weakest").verdict()
        );
        assert_eq!(z3(&query), "unsat", "{goal}");
        if run.verdict().starts_with('(') { "constraint".into() } else { run.verdict().to_owned() }
    });
    assert_varied(&results, &["constraint", "true"]);
}

#[test]
fn parameters_that_are_elements_count_towards_the_size_of_their_sort() {
    for (assumption, constraint) in [
        ("n < -5 -> a != b", "a != b or n > 0"),
        ("a = b or n < -5", "a != b or n > 0"),
        ("true", "a != b or n > 0"),
        ("a != b", "true"),
        ("a = b", "n > 0"),
    ] {
        let problem = format!(
            "sort U  param a, b: U  param n: Int  assume {assumption}
            const c: U  axiom forall x: U. x = c  prove n > 0"
        );
        let run = lore("derive -", &problem);
        let mut cases: Vec<&str> = run.says("// weakest").verdict().split(" or ").collect();
        cases.sort();
        assert_eq!(cases.join(" or "), constraint, "{assumption}");
    }
}

#[test]
fn a_parameter_that_holds_elements_leaves_the_constraint_sufficient() {
    let problem = "sort U  datatype Pair { pair(left: U, right: U) }  param p: Pair  param n: Int
        const c: U  axiom forall x: U. x = c  prove n > 0";
    lore("derive -", problem).answers("n > 0").says("// sufficient");
}

#[test]
fn a_conditional_in_a_product_is_lifted() {
    let text = "param rate, period, room: Real  assume rate > 0 and period > 0
        const open: Bool  const t: Real  assume 0 <= t <= period
        prove (if open then 0 else rate)*t <= room";
    assert_eq!(lore("derive -", text).out, "room >= rate*period\n// weakest\n");
}

#[test]
fn a_product_of_an_input_function_and_a_parameter_can_be_weakest() {
    let text = "param dt, vmin, vmax, alarm: Real  assume dt > 0 and 0 <= vmin < vmax and alarm > 0
        const n: Int
        system fleet {
          state pos(Int): Real
          init forall i. 0 < i < n -> pos(i) < pos(i - 1)
          transition run {
            fun speed(Int): Real
            assume forall i. vmin <= speed(i) <= vmax
            assume forall i. 0 < i < n and pos(i - 1) - pos(i) < alarm -> speed(i) = vmin
            forall i. pos(i) := pos(i) + speed(i)*dt
          }
          invariant forall i. 0 < i < n -> pos(i) < pos(i - 1)
        }";
    assert_eq!(lore("derive -", text).out, "alarm > dt*(vmax - vmin)\n// weakest\n");
}

#[test]
fn inference_gives_a_universal_constraint_on_a_function() {
    let walk = |parameter: &str, read: &str, guard: &str| {
        let at = |index: &str| read.replace('_', index);
        let text = format!(
            "param {parameter}
            system walk {{
              state i, x, y: Int
              init i = 0 and x = {} and y = {}
              transition go {{ assume {guard}  i := i + 1  x := y  y := {} }}
              invariant x <= y
            }}",
            at("0"),
            at("1"),
            at("i + 2")
        );
        lore("derive --infer -", &text)
    };
    walk("f(Int): Int", "f(_)", "true")
        .says("forall i: Int. i < 0 or f(i) <= f(i + 1)\n// weakest");
    walk("a: Array(Int, Int)", "a[_]", "true")
        .says("forall i: Int. i < 0 or a[i] <= a[i + 1]\n// weakest");
    // A run ends at a value of 7, so a descent behind that is harmless.
    walk("f(Int): Int", "f(_)", "x != 7")
        .says("// sufficient; not all excluded values have a known violation");

    let refilled = "param cost(Int): Real  param full: Real  assume full > 0 and forall i. cost(i) >= 0
        system drone {
          state leg, flown: Int  state charge: Real
          init leg = 0 and flown = 0 and charge = full
          transition fly { assume flown < 2  charge := charge - cost(leg)  leg := leg + 1  flown := flown + 1 }
          transition land { charge := full  flown := 0 }
          invariant charge >= 0
        }";
    lore("derive --infer -", refilled).says("cost(leg - 1) <= full - cost(leg - 2))\n// weakest");

    let chosen = "param cap(Int): Int
        system tanks { state at, level: Int  init at = 0 and level = cap(0)
          transition fill(k: Int) { assume k > 0  at := k  level := 5 }
          invariant level <= cap(at) }";
    lore("derive --infer -", chosen).says("cap(k) >= 5\n// weakest");
}
