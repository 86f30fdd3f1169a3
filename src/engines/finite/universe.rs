//! The finite domains of a problem, and the terms that stand for their elements.
//!
//! A sort `S` whose scope is at most 3 gets the constants `S_1`, `S_2` and `S_3`. They may coincide,
//! which is how a model can be smaller than the scope. If the scope is exactly 3, they are distinct.

use super::request::Refusal;
use crate::logic::{IntRange, Map, Op, Pool, Problem, Scopes, Size, Sort, Symbol, Term};

/// The terms for the elements of each sort that has a scope.
pub type Elements = Map<Sort, Vec<Term>>;

/// What the variables of a problem range over, within its scopes.
pub struct Universe<'p> {
    pool: &'p Pool,
    integers: Option<IntRange>,
    pub scopes: Scopes,
    /// How many of the first elements of each sort the problem names.
    pub named: Map<Sort, usize>,
    /// The elements as a solver gets them.
    pub constants: Elements,
    /// The elements during expansion. Those that are known to differ are values here, so that the
    /// equations between them fold. The others are the constants.
    pub elements: Elements,
}

impl<'p> Universe<'p> {
    /// The universe of `problem`, whose formulas have these `subterms`. There is none if they name
    /// more elements than a scope allows.
    pub fn of(problem: &'p Problem, subterms: &[Term]) -> Result<Option<Self>, Refusal> {
        let (pool, scopes): (&Pool, Scopes) = (&problem.pool, problem.sort_scopes().collect());
        let mut named: Map<Sort, usize> = Map::default();
        for &term in subterms {
            if let Op::Element(index, sort) = pool.op(term) {
                let count = named.entry(sort).or_default();
                *count = (index as usize + 1).max(*count);
            }
        }
        for (&sort, &count) in &named {
            let name = pool.sort_name(sort);
            let unscoped = format!("{count} elements of {name} are named, but it has no scope");
            if scopes.get(&sort).ok_or(Refusal::Unfit(unscoped))?.limit() < count {
                return Ok(None);
            }
        }
        let (mut constants, mut elements) = (Elements::default(), Elements::default());
        for (&sort, size) in &scopes {
            let own = fresh_elements(pool, sort, size.limit());
            let distinct = match *size {
                Size::Exactly(size) => size,
                _ => named.get(&sort).copied().unwrap_or(0),
            };
            let values = (0..distinct).map(|index| pool.element(sort, index));
            elements.insert(sort, values.chain(own[distinct..].iter().copied()).collect());
            constants.insert(sort, own);
        }
        let integers = problem.finite_integers();
        Ok(Some(Universe { pool, integers, scopes, named, constants, elements }))
    }

    /// How many values `sort` has, if they are finitely many.
    pub fn size(&self, sort: Sort) -> Option<usize> {
        match self.integers.filter(|_| sort == Sort::INT) {
            Some(range) => Some(range.count().try_into().unwrap_or(usize::MAX)),
            None if self.scopes.contains_key(&sort) => Some(self.elements[&sort].len()),
            None => Some(self.pool.enumerate(sort)?.len()),
        }
    }

    /// The values of a sort that has a [size](Universe::size).
    pub fn values(&self, sort: Sort) -> Vec<Term> {
        match (self.integers.filter(|_| sort == Sort::INT), self.elements.get(&sort)) {
            (Some(range), _) => (range.low..=range.high).map(|n| self.pool.int(n)).collect(),
            (_, Some(elements)) => elements.clone(),
            _ => self.pool.enumerate(sort).unwrap_or_default(),
        }
    }

    /// Whether `sort` is finite only because the user has bounded it.
    pub fn is_bounded(&self, sort: Sort) -> bool {
        self.scopes.contains_key(&sort) || sort == Sort::INT && self.integers.is_some()
    }

    /// How many points `symbol` has, if all its arguments have scopes.
    pub fn table_size(&self, symbol: Symbol) -> Option<usize> {
        let mut sorts = self.pool.symbol(symbol).parameters.iter();
        sorts.try_fold(1usize, |n, sort| Some(n.saturating_mul(self.elements.get(sort)?.len())))
    }

    /// The formulas that keep apart the constants of the elements that are known to differ.
    pub fn distinctness(&self) -> Vec<Term> {
        let apart = self.elements.iter().filter_map(|(sort, elements)| {
            let count = elements.iter().filter(|&&element| self.pool.is_value(element)).count();
            (count > 1).then(|| self.pool.make(Op::Distinct, &self.constants[sort][..count]))
        });
        apart.collect()
    }
}

/// The new constants `S_1` to `S_count` for the sort `S`.
pub fn fresh_elements(pool: &Pool, sort: Sort, count: usize) -> Vec<Term> {
    let name = pool.sort_name(sort);
    (1..=count).map(|number| pool.fresh_constant(&format!("{name}_{number}"), sort)).collect()
}
