//! Random systems with few states, and breadth-first search as their oracle.

use std::collections::HashSet;
use std::hash::Hash;

use crate::random::{Rng, pick};

/// The number of steps in a shortest run from `start` to a state that `is_bad`.
pub fn distance<S: Clone + Eq + Hash>(
    start: S,
    successors: impl Fn(&S) -> Vec<S>,
    is_bad: impl Fn(&S) -> bool,
) -> Option<usize> {
    let (mut seen, mut frontier, mut steps) = (HashSet::from([start.clone()]), vec![start], 0);
    while !frontier.iter().any(&is_bad) {
        let next = frontier.iter().flat_map(&successors);
        frontier = next.filter(|state| seen.insert(state.clone())).collect();
        steps += 1;
        if frontier.is_empty() {
            return None;
        }
    }
    Some(steps)
}

const NAMES: [&str; 3] = ["x", "y", "z"];
const GREATEST: i64 = 3;
type Values = [i64; NAMES.len()];

/// Three counters from 0 to [`GREATEST`], which start at 0.
pub struct Counters {
    /// A guard, the counter that changes, and its new value.
    steps: Vec<(Test, usize, Operand)>,
    /// These must not both hold.
    bad: [Test; 2],
}

struct Test(usize, &'static str, Operand);

#[derive(Clone, Copy)]
enum Operand {
    Number(i64),
    Counter(usize),
    /// One more than a counter, or 0 after the greatest value.
    Next(usize),
}

impl Operand {
    fn random(rng: &mut Rng) -> Operand {
        match rng.u8(..4) {
            0 => Operand::Number(rng.i64(1..=GREATEST)),
            1 => Operand::Counter(rng.usize(..NAMES.len())),
            _ => Operand::Next(rng.usize(..NAMES.len())),
        }
    }

    fn value(self, values: &Values) -> i64 {
        match self {
            Operand::Number(number) => number,
            Operand::Counter(counter) => values[counter],
            Operand::Next(counter) => (values[counter] + 1) % (GREATEST + 1),
        }
    }

    fn lore(self) -> String {
        match self {
            Operand::Number(number) => number.to_string(),
            Operand::Counter(counter) => NAMES[counter].to_owned(),
            Operand::Next(at) => format!("(if {0} = {GREATEST} then 0 else {0} + 1)", NAMES[at]),
        }
    }

    fn smtlib(self) -> String {
        match self {
            Operand::Next(at) => format!("(ite (= {0} {GREATEST}) 0 (+ {0} 1))", NAMES[at]),
            other => other.lore(),
        }
    }
}

impl Test {
    fn holds(&self, values: &Values) -> bool {
        let (left, right) = (values[self.0], self.2.value(values));
        match self.1 {
            "=" => left == right,
            "<=" => left <= right,
            _ => left > right,
        }
    }

    fn lore(&self) -> String {
        format!("{} {} {}", NAMES[self.0], self.1, self.2.lore())
    }

    fn smtlib(&self) -> String {
        format!("({} {} {})", self.1, NAMES[self.0], self.2.smtlib())
    }
}

impl Counters {
    pub fn random(rng: &mut Rng) -> Counters {
        let test = |rng: &mut Rng, relations| {
            Test(rng.usize(..NAMES.len()), pick(rng, relations), Operand::random(rng))
        };
        let step = |at| (test(rng, &["<=", "<=", "="]), at % NAMES.len(), Operand::random(rng));
        let steps = (0..4).map(step).collect();
        Counters { steps, bad: [test(rng, &["=", ">"]), test(rng, &["=", ">", "<="])] }
    }

    /// The length of a shortest violation.
    pub fn violation(&self) -> Option<usize> {
        let successors = |values: &Values| {
            let steps = self.steps.iter().filter(|step| step.0.holds(values));
            let after = |&(_, counter, operand): &(Test, usize, Operand)| {
                let mut next = *values;
                next[counter] = operand.value(values);
                next
            };
            steps.map(after).collect()
        };
        distance([0; 3], successors, |values| self.bad.iter().all(|test| test.holds(values)))
    }

    /// The system, with the `added` invariants.
    pub fn lore(&self, added: &[&str]) -> String {
        let mut text =
            "system s {\nstate x, y, z: Int\ninit x = 0 and y = 0 and z = 0\n".to_owned();
        for (number, (guard, counter, value)) in self.steps.iter().enumerate() {
            let (guard, name, value) = (guard.lore(), NAMES[*counter], value.lore());
            text +=
                &format!("transition t{number} {{ assume {guard}  axiom {name}' = {value} }}\n");
        }
        text += &format!("invariant not ({} and {})\n", self.bad[0].lore(), self.bad[1].lore());
        text.extend(added.iter().map(|invariant| format!("invariant {invariant}\n")));
        text + "}"
    }

    /// Implications over `x`, `y` and `z` that define `reached`, and derive `bad` from a violation.
    pub fn clauses(&self) -> Vec<String> {
        let step = |(guard, counter, value): &(Test, usize, Operand)| {
            let mut next = NAMES.map(str::to_owned);
            next[*counter] = value.smtlib();
            format!("(=> (and (reached x y z) {}) (reached {}))", guard.smtlib(), next.join(" "))
        };
        let [first, second] = self.bad.each_ref().map(Test::smtlib);
        let ends = [
            "(reached 0 0 0)".to_owned(),
            format!("(=> (and (reached x y z) {first} {second}) bad)"),
        ];
        self.steps.iter().map(step).chain(ends).collect()
    }
}
