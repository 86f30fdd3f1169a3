//! What ties an answer to the problem that it is about.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::logic::{Problem, Term};

/// A hash of all that decides whether a problem has a model: its formulas and its bounds.
///
/// A problem and its forks have the same one. Engines get answers to problems of their own making,
/// such as one part of the whole, and this keeps those from passing for answers to the user's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    /// That of `problem` with `assumptions` as its last assertions.
    pub fn of(problem: &Problem, assumptions: &[Term]) -> Fingerprint {
        let mut hasher = DefaultHasher::new();
        (problem.pool.lineage(), problem.bound()).hash(&mut hasher);
        // A session does this at each check, and one slice is hashed much faster than its elements.
        let formulas = problem.formulas().chain(assumptions.iter().copied());
        Vec::from_iter(formulas.map(|formula| formula.index() as u32)).hash(&mut hasher);
        Fingerprint(hasher.finish())
    }
}
