//! What the finite engine is asked, and why it may decline.

use super::closure::ClosureMethod;
use crate::backend::Limit;

/// How the finite engine encodes a problem.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub closure: Option<ClosureMethod>,
    pub keeps_symmetries: bool,
    /// Whether a refutation is repeated without symmetry breaking, which no proof rule covers.
    pub wants_proof: bool,
}

/// Why a problem was not reduced.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// The engine cannot express the problem, for this reason.
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Limit(#[from] Limit),
}
