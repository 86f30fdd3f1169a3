//! Bounds on the sizes of sorts, as an input or a command line states them.

use std::fmt;

use itertools::Itertools;

use crate::logic::terms::{Map, Op, Pool, Sort, Term};

/// How many elements a sort has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Size {
    /// This many.
    Exactly(usize),
    /// From one element up to this many.
    AtMost(usize),
}

/// The size of each sort that has a scope. A size on Int counts its values, which lie around zero.
pub type Scopes = Map<Sort, Size>;

impl Size {
    pub(crate) fn limit(self) -> usize {
        let (Size::Exactly(limit) | Size::AtMost(limit)) = self;
        limit
    }

    /// The sentence that says that `sort` has this size.
    pub(crate) fn sentence(self, pool: &Pool, sort: Sort) -> Term {
        let elements = pool.variables_for(&vec![sort; self.limit()]);
        let any = pool.variable("any", sort);
        let cover = pool.forall(&[any], pool.or(elements.iter().map(|&e| pool.eq(any, e))));
        let differ = match self {
            Size::Exactly(2..) => pool.make(Op::Distinct, &elements),
            _ => Term::TRUE,
        };
        pool.bind(Op::Exists, &elements, pool.and([differ, cover]))
    }

    pub(crate) fn admits(self, count: usize) -> bool {
        match self {
            Size::Exactly(size) => count == size,
            Size::AtMost(size) => (1..=size).contains(&count),
        }
    }
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntRange {
    pub low: i64,
    pub high: i64,
}

impl IntRange {
    pub fn of_size(count: usize) -> IntRange {
        let count = i64::try_from(count).unwrap_or(i64::MAX);
        IntRange { low: count / 2 - count, high: count / 2 - 1 }
    }

    /// The formula that says that the integers among `terms` lie in this range.
    pub(crate) fn contains(self, pool: &Pool, terms: &[Term]) -> Term {
        let integers = terms.iter().filter(|&&term| pool.sort(term) == Sort::INT);
        let (low, high) = (pool.int(self.low), pool.int(self.high));
        pool.and(integers.flat_map(|&term| [pool.le(low, term), pool.le(term, high)]))
    }

    pub fn count(self) -> u128 {
        u128::from(self.high.abs_diff(self.low)) + 1
    }
}

impl fmt::Display for IntRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}..{}", self.low, self.high)
    }
}

/// What becomes of a term that leaves the range of the integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum IntMode {
    /// Arithmetic is exact; only what is compared or passed to a function can overflow
    #[default]
    Opfi,
    /// Every numeral and every operation can overflow
    Nobv,
    /// Every numeral and every operation wraps around
    Ubv,
}

/// The sizes of sorts to which a verdict is limited. It displays as `|S| <= 3, Int = -8..7 (opfi)`.
///
/// Sorts are given by name, since an answer may outlive the pool of its problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SizeBound {
    /// The problem has these scopes, or finite integers, or both.
    Finite { sorts: Vec<(String, Size)>, integers: Option<(IntRange, IntMode)> },
    /// A procedure has taken this sort to be infinite, which the problem does not demand.
    Infinite(String),
}

impl fmt::Display for SizeBound {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            SizeBound::Infinite(sort) => write!(f, "the sort {sort} is infinite"),
            SizeBound::Finite { sorts, integers } => {
                let sizes = sorts.iter().map(|(sort, size)| match size {
                    Size::Exactly(count) => format!("|{sort}| = {count}"),
                    Size::AtMost(count) => format!("|{sort}| <= {count}"),
                });
                let integers = integers.map(|(range, mode)| {
                    format!("Int = {range} ({})", format!("{mode:?}").to_lowercase())
                });
                f.write_str(&sizes.chain(integers).join(", "))
            }
        }
    }
}
