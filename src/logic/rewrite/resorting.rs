//! Puts other sorts in the place of some declared ones, and terms in the place of some symbols.
//!
//! With Int in the place of the sort `U`, and with `<=` as the meaning of `below`, the function `f`
//! gets a copy over the integers:
//!
//! ```text
//! forall x: U. below(x, f(x))    becomes   forall x: Int. x <= f(x)
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::terms::{Map, Op, Origin, Pool, Sort, Symbol, Term, recurse};

/// Translates terms. The sorts that it replaces must not stand inside arrays or datatypes.
pub struct Resorter<'p> {
    pool: &'p Pool,
    sorts: Map<Sort, Sort>,
    /// A lambda over the new sorts for each symbol that goes away. It may use others of them.
    pub meanings: Map<Symbol, Term>,
    /// The copy of each other symbol that has a replaced sort.
    pub copies: Map<Symbol, Symbol>,
    done: FxHashMap<Term, Term>,
}

impl<'p> Resorter<'p> {
    pub fn new(pool: &'p Pool, sorts: Map<Sort, Sort>, meanings: Map<Symbol, Term>) -> Self {
        Resorter { pool, sorts, meanings, copies: Map::default(), done: FxHashMap::default() }
    }

    fn sort(&self, sort: Sort) -> Sort {
        self.sorts.get(&sort).copied().unwrap_or(sort)
    }

    /// `symbol` over the new sorts, which is itself unless it has one of the old.
    pub fn symbol(&mut self, symbol: Symbol) -> Symbol {
        let (pool, info) = (self.pool, self.pool.symbol(symbol));
        let parameters = info.parameters.iter().map(|&sort| self.sort(sort)).collect_vec();
        let result = self.sort(info.result);
        if parameters == info.parameters && result == info.result {
            return symbol;
        }
        let copy = || pool.declare(&info.name, parameters, result, Origin::Fresh);
        *self.copies.entry(symbol).or_insert_with(copy)
    }

    pub fn term(&mut self, term: Term) -> Term {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let (pool, (op, args)) = (self.pool, self.pool.view(term));
        let args = recurse(|| args.iter().map(|&arg| self.term(arg)).collect_vec());
        let result = match op {
            Op::Variable(_, sort) if self.sort(sort) != sort => {
                pool.variable(pool.variable_name(term), self.sort(sort))
            }
            Op::Cast(sort) => pool.fold(Op::Cast(self.sort(sort)), &args),
            Op::Apply(symbol) => match self.meanings.get(&symbol) {
                Some(&meaning) => pool.instantiate(recurse(|| self.term(meaning)), &args),
                None => pool.apply(self.symbol(symbol), &args),
            },
            _ => pool.rebuild(term, &args),
        };
        self.done.insert(term, result);
        result
    }
}
