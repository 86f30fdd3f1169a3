//! What a script tells a solver beyond its meaning: patterns, labels, its logic and options.

use rustc_hash::FxHashMap;

use super::collections::Map;
use super::pool::Pool;
use super::term::{Op, Term};

/// Advice for a solver on the original problem. No engine reads it.
#[derive(Clone, Debug, Default)]
pub struct Guidance {
    pub logic: Option<String>,
    pub options: SolverOptions,
    /// The formula of each assertion that has notes, with those notes. The key is its index and its
    /// plain formula, so that an entry does not apply once the assertion has been changed.
    pub annotated: Map<(usize, Term), Term>,
}

/// The options that a script has set for Z3. A name is in lower case, with `_` for `-`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SolverOptions(Map<String, String>);

/// How far a script's options keep Z3 from instantiating its quantifiers.
///
/// Under a limit, the axioms need not be consistent as pure logic, and those of verifiers often are
/// not: `wrap(unwrap(s)) = s` is harmless as long as only its pattern brings instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstanceLimit {
    /// Any instance may be used.
    None,
    /// Z3 may take instances from models, but is held back in another way.
    Partial,
    /// Only the instances that patterns give may be used.
    Patterns,
}

impl SolverOptions {
    pub fn instance_limit(&self) -> InstanceLimit {
        let differs = |name, usual: &str| {
            self.get(name).is_some_and(|value| !value.eq_ignore_ascii_case(usual))
        };
        let is_below = |name, usual: f64| {
            self.get(name).is_some_and(|value| value.parse().is_ok_and(|value: f64| value < usual))
        };
        // A script's tactic is never passed on to Z3. So one with a parameter on instances counts
        // as the strictest limit.
        let tunes_instances = |tactic: &str| {
            ["mbqi", "ematching", "qi."].iter().any(|name| tactic.to_lowercase().contains(name))
        };
        if differs("smt.mbqi", "true")
            || differs("smt.mbqi.id", "")
            || self.get("tactic.default_tactic").is_some_and(tunes_instances)
            || is_below("smt.mbqi.max_iterations", 1.0)
        {
            InstanceLimit::Patterns
        } else if differs("smt.ematching", "true")
            || differs("smt.qi.cost", "(+ weight generation)")
            || is_below("smt.mbqi.max_iterations", 1000.0)
            || is_below("smt.mbqi.max_cexs", 1.0)
            || is_below("smt.qi.max_instances", u32::MAX.into())
            || is_below("smt.qi.lazy_threshold", 20.0)
        {
            InstanceLimit::Partial
        } else {
            InstanceLimit::None
        }
    }

    /// Allows only the instances that patterns give.
    pub fn confine_to_patterns(&mut self) {
        self.set("smt.mbqi", "false");
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// The names with their values, in the order in which they were first set.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

impl<'a> FromIterator<(&'a str, &'a str)> for SolverOptions {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(pairs: I) -> Self {
        SolverOptions(pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }
}

impl Pool {
    /// `term` without its notes. `done` remembers the results.
    pub fn without_notes(&self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if !self.has_notes() {
            return term;
        }
        self.rewrite(term, done, |term, args| match self.op(term) {
            Op::Note(_) => args[0],
            _ => self.rebuild(term, args),
        })
    }
}
