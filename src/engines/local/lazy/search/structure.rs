//! Finite structures, and the part of one that a candidate fixes.

use rustc_hash::FxHashSet;

use crate::engines::local::candidate::Candidate;
use crate::logic::{Definition, Interpretation, Map, Pool, Sort, Symbol, Term};

/// A finite model of one level.
pub struct FiniteStructure {
    pub domains: Map<Sort, Vec<Term>>,
    pub definitions: Vec<(Symbol, Definition)>,
}

/// The candidate's functions, made total and closed within the domains.
pub struct TotalFunctions<'c> {
    pub candidate: &'c Candidate,
    pub elements: FxHashSet<Term>,
    /// For each declared sort, the value of a function wherever the candidate has none in the domain.
    pub nulls: Map<Sort, Term>,
}

impl TotalFunctions<'_> {
    pub fn fallback(&self, pool: &Pool, symbol: Symbol) -> Term {
        let sort = pool.symbol(symbol).result;
        self.nulls.get(&sort).copied().unwrap_or_else(|| pool.default_value(sort))
    }

    pub fn contains(&self, pool: &Pool, value: Term) -> bool {
        self.elements.contains(&value) || !self.nulls.contains_key(&pool.sort(value))
    }
}

impl Interpretation for TotalFunctions<'_> {
    fn apply(&self, pool: &Pool, symbol: Symbol, args: &[Term]) -> Option<Term> {
        let known =
            self.candidate.apply(pool, symbol, args).filter(|&value| self.contains(pool, value));
        let is_point = args.iter().all(|&arg| pool.is_value(arg));
        is_point.then(|| known.unwrap_or_else(|| self.fallback(pool, symbol)))
    }
}
