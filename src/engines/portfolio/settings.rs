//! The engines by name, and the options of each.

use std::fmt;

use crate::engines::{esmt, finite, infinite, local, schema};
use crate::kernel::Demands;

/// A method of deciding problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
    /// Whichever engine answers first.
    #[default]
    Auto,
    /// Reduction of local theory extensions.
    Local,
    /// Second-order sentences, by contracts between theories.
    Esmt,
    /// Finite models, with transitive closure and finite integers.
    Finite,
    /// Infinite models with a finite description.
    Infinite,
    /// Propositional schemata, for every size.
    Schema,
    /// A solver on the original problem.
    Direct,
    /// Invariants for Horn clauses, by inference and by Spacer.
    Horn,
    /// Recursive definitions and recurrences, unfolded on demand.
    Recursion,
    /// Induction over integers and datatypes, with lemmas found by testing.
    Induction,
    /// Alternating quantifiers over mixed or nonlinear arithmetic, by counterexamples.
    Arithmetic,
    /// All instances of variables over enumerations and ranges of integers.
    Bounded,
    /// Refutation from the axioms that are nearest to the goal.
    Relevance,
    /// Each independent part by itself, with definitions inlined.
    Parts,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Which engine to run, what evidence is wanted, and the options of each engine.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    pub demands: Demands,
    pub local: local::Options,
    pub finite: finite::Options,
    pub infinite: infinite::Options,
    pub procedure: schema::Procedure,
    pub contracts: esmt::Search,
    pub direct: Direct,
}

/// How a solver gets the original problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direct {
    /// It gets the bare formulas, and the solver and its tactic are chosen to suit them.
    #[default]
    Plain,
    /// It gets the formulas with the patterns and the logic of their script.
    Guided,
    /// The portfolio gives it to no solver, since the caller's own solver is working on it.
    Elsewhere,
}

impl Settings {
    pub(super) fn needs_local(&self) -> bool {
        self.local.assume_local
            || self.local.wants_core
            || self.local.instantiation == local::Instantiation::Eager
    }

    /// Whether an option selects the one engine that obeys it.
    pub fn is_specific(&self) -> bool {
        self.needs_local() || !self.infinite.shapes.is_empty()
    }
}
