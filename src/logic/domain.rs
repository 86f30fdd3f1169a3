//! What a declared sort is in a model.

use super::collections::Map;
use super::sort::Sort;
use super::term::Term;

/// The elements of a declared sort in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// The elements numbered below this size.
    Finite(usize),
    /// The values of another sort, or those for which the lambda `member` holds.
    Carried { carrier: Sort, member: Option<Term> },
}

impl Domain {
    /// Infinitely many elements, which are numbered by the integers.
    pub const INTEGERS: Domain = Domain::Carried { carrier: Sort::INT, member: None };
}

/// The domain of each declared sort.
pub type Domains = Map<Sort, Domain>;
