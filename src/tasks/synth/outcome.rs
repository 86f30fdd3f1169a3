//! How a search for programs can end.

use std::fmt;

use super::program::Program;
use crate::kernel::EvidenceKind;
use crate::logic::{Domains, Problem, Term};
use crate::text::write::Entity;
use crate::text::write::smtlib::Writer;

/// The result of synthesis.
pub enum Synthesis {
    /// One `define-fun` for each function, and the method that found them.
    Solved(Vec<String>, Method),
    Infeasible(Infeasibility),
    /// There is no program up to `depth`, and `reason` says why the search ended there.
    Open {
        depth: Option<usize>,
        reason: String,
    },
}

/// How programs were found. It displays as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Case by case, for functions that are called once.
    Cases,
    /// As the invariants of Horn clauses.
    Horn,
    /// By a solver, from the counterexamples to earlier program trees.
    Trees,
    /// By trying the programs on bit-vectors in the order of their sizes.
    Enumeration,
    /// From the model of an ESMT sentence.
    Esmt,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What came of the trees of one depth.
pub enum DepthResult {
    Solved(Vec<Program>),
    /// No tree of this depth is right, but the grammar has deeper ones.
    TooShallow,
    /// No tree of this depth is right, and the grammar has no deeper ones.
    Exhausted,
    Undecided(String),
}

/// Why there is no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Infeasibility {
    /// The kernel has refuted the constraints at one value of the universal variables.
    #[error("at one input, no results meet the constraints")]
    AtPoint,
    /// A solver has refuted them as Horn clauses, and no program can read a universal symbol.
    #[error("the constraints are Horn clauses without a solution")]
    Horn,
    /// Every program has been tried.
    #[error("the grammar is finite, and each of its programs has a counterexample")]
    Exhausted,
}

impl Infeasibility {
    /// What the result rests on.
    pub fn evidence(self) -> EvidenceKind {
        if self == Infeasibility::AtPoint { EvidenceKind::Proof } else { EvidenceKind::Procedure }
    }
}

/// Writes `programs` as definitions. A parameter keeps its name unless that would hide a symbol
/// which its program uses.
pub fn solved(problem: &Problem, programs: &[Program], method: Method) -> Synthesis {
    let pool = &problem.pool;
    let definitions = problem.targets.iter().zip(programs).map(|(target, program)| {
        let mut writer = Writer::beside(pool, problem, Domains::default());
        let used = pool.symbols_in([program.meaning]);
        let hides = |parameter: Term| {
            used.iter().any(|&symbol| pool.symbol(symbol).name == pool.variable_name(parameter))
        };
        let visible = target.parameters.iter().filter(|&&parameter| !hides(parameter));
        visible.for_each(|&parameter| writer.names.keep(parameter));
        let name = writer.names.get(Entity::Symbol(target.symbol)).to_owned();
        let (parameters, sort) =
            (writer.variables(&target.parameters), writer.sort(pool.symbol(target.symbol).result));
        format!("(define-fun {name} {parameters} {sort} {})", program.write(&mut writer))
    });
    Synthesis::Solved(definitions.collect(), method)
}
