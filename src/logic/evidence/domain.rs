//! What a declared sort is in a model.

use crate::logic::terms::{Map, Pool, Sort, Term};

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

    /// [`Domain::INTEGERS`] for each declared sort among `sorts`.
    pub fn integers_for(pool: &Pool, sorts: impl IntoIterator<Item = Sort>) -> Domains {
        let declared = sorts.into_iter().filter(|&sort| pool.is_declared(sort));
        declared.map(|sort| (sort, Domain::INTEGERS)).collect()
    }
}

/// The domain of each declared sort.
pub type Domains = Map<Sort, Domain>;
