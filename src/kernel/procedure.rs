//! The complete procedures: the only engines whose word can stand without a finished check.

use crate::logic::Problem;

/// A decision procedure that the kernel takes on trust where it has no rule, or runs out of time.
///
/// The list is closed. What any other engine finds is an answer only once its check has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Procedure {
    /// The reduction of a chain of local extensions.
    Locality,
    /// The expansion of quantifiers over finite sorts.
    FiniteExpansion,
    /// The search for a contract between the theories of an ESMT sentence.
    Esmt,
    /// The procedures for bound-linear propositional schemata.
    Schemata,
}

impl Procedure {
    /// Whether the procedure can have decided `problem`, as far as that is cheap to tell.
    pub(super) fn applies_to(self, problem: &Problem) -> bool {
        match self {
            Procedure::Locality | Procedure::Esmt => !problem.is_finite(),
            Procedure::FiniteExpansion => true,
            Procedure::Schemata => problem.schema_parameter.is_some(),
        }
    }

    /// Whether the procedure can have refuted `problem` in a way that no proof rule covers.
    pub(super) fn refutes_without_proof(self, problem: &Problem) -> bool {
        match self {
            Procedure::Locality => false,
            // Without a bound, expansion rules out only the sizes that it has tried.
            Procedure::FiniteExpansion => problem.bound().is_some() || !has_declared_sort(problem),
            Procedure::Esmt | Procedure::Schemata => true,
        }
    }
}

fn has_declared_sort(problem: &Problem) -> bool {
    let pool = &problem.pool;
    pool.subterms(problem.formulas()).into_iter().any(|term| pool.is_declared(pool.sort(term)))
}

/// The engine that hands in a report.
#[derive(Clone, Copy, Debug)]
pub struct Author<'a> {
    /// The name by which a message about a fault calls the engine.
    pub name: &'a str,
    /// The complete procedure that it implements, if any.
    pub procedure: Option<Procedure>,
}

impl<'a> Author<'a> {
    /// An engine that implements no complete procedure.
    pub fn heuristic(name: &'a str) -> Author<'a> {
        Author { name, procedure: None }
    }
}
