//! Which theories a set of terms uses, and the SMT-LIB logic that covers them.

use num_traits::Zero;
use rustc_hash::FxHashSet;

use crate::logic::terms::{Op, Pool, Sort, SortKind, Term, Theory};

/// The theories that some formulas use, which decide their logic and who can solve them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    pub quantifiers: bool,
    pub functions: bool,
    pub declared_sorts: bool,
    pub arrays: bool,
    pub datatypes: bool,
    pub integers: bool,
    pub reals: bool,
    pub nonlinear: bool,
    /// Whether the logic `ALL` is needed, for constant arrays, algebraic numbers, or one of the
    /// features below.
    pub extensions: bool,
    /// Arrays that are given by a formula.
    pub lambdas: bool,
    /// Closures, or variables for functions and relations.
    pub higher_order: bool,
    /// Sorts or operators that only a solver interprets, such as bit-vectors and strings.
    pub theories: bool,
    /// Operators of [`Theory::Experimental`].
    pub experimental: bool,
}

impl Features {
    pub fn of(pool: &Pool, terms: impl IntoIterator<Item = Term>) -> Features {
        let mut features = Features::default();
        features.add(pool, &pool.subterms(terms));
        features
    }

    /// Adds the features of the operator and the sort of each of `terms`, without looking at its
    /// arguments.
    pub fn add(&mut self, pool: &Pool, terms: &[Term]) {
        let mut sorts = FxHashSet::default();
        for &term in terms {
            sorts.insert(pool.sort(term));
            match pool.view(term) {
                (Op::Forall | Op::Exists, _) => self.quantifiers = true,
                (Op::Apply(_), [_, ..]) => self.functions = true,
                _ if pool.is_nonlinear(term) => self.nonlinear = true,
                (Op::Comprehension, _) => (self.extensions, self.lambdas) = (true, true),
                (Op::Lambda | Op::Root(_) | Op::ConstArray(_), _) => self.extensions = true,
                (Op::Builtin(id), _) => {
                    (self.extensions, self.theories) = (true, true);
                    self.experimental |= pool.builtin(id).theory == Theory::Experimental;
                }
                _ => {}
            }
        }
        for sort in sorts {
            self.add_sort(pool, sort);
        }
    }

    pub fn add_sort(&mut self, pool: &Pool, sort: Sort) {
        for part in pool.component_sorts(sort) {
            match pool.kind(part) {
                SortKind::Bool => {}
                SortKind::Int => self.integers = true,
                SortKind::Real => self.reals = true,
                SortKind::Declared(_) => self.declared_sorts = true,
                SortKind::Datatype(..) => self.datatypes = true,
                SortKind::Array(..) => self.arrays = true,
                SortKind::Arrow(..) => (self.extensions, self.higher_order) = (true, true),
                SortKind::BitVec(_)
                | SortKind::Float(..)
                | SortKind::RoundingMode
                | SortKind::Char
                | SortKind::Sequence(_)
                | SortKind::Regex(_) => (self.extensions, self.theories) = (true, true),
            }
        }
    }

    /// Whether there is no more than functions and linear arithmetic, without quantifiers.
    pub fn is_plain(&self) -> bool {
        !(self.quantifiers || self.arrays || self.datatypes || self.extensions || self.nonlinear)
    }

    /// The name of the smallest SMT-LIB logic that has these features.
    pub fn logic(&self) -> String {
        if self.extensions {
            return "ALL".into();
        }
        let part = |is_used: bool, letters: &'static str| if is_used { letters } else { "" };
        let has_numbers = self.integers || self.reals;
        let is_bare = !has_numbers && !self.arrays && !self.datatypes;
        let has_functions = self.functions || self.declared_sorts || is_bare;
        [
            part(!self.quantifiers, "QF_"),
            part(self.arrays, "A"),
            part(self.arrays && !has_numbers && !has_functions && !self.datatypes, "X"),
            part(has_functions, "UF"),
            part(self.datatypes, "DT"),
            part(has_numbers, if self.nonlinear { "N" } else { "L" }),
            part(self.integers, "I"),
            part(self.reals, "R"),
            part(has_numbers, "A"),
        ]
        .concat()
    }
}

impl Pool {
    /// Whether the root of `term` multiplies two unknowns, or divides by one or by zero.
    pub fn is_nonlinear(&self, term: Term) -> bool {
        match self.view(term) {
            (Op::Mul, factors) => {
                factors.iter().filter(|&&factor| self.as_number(factor).is_none()).count() > 1
            }
            (Op::Div | Op::IntDiv | Op::Mod, &[_, divisor]) => {
                self.as_number(divisor).is_none_or(Zero::is_zero)
            }
            _ => false,
        }
    }
}
