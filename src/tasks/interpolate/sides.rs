//! One interpolation problem: two lists of formulas that contradict each other, given a background.

use std::sync::Arc;

use itertools::Itertools;

use crate::logic::rewrite::{Arrays, clausify};
use crate::logic::{Existentials, Op, Pool, Problem, Role, Set, Skolemiser, Symbol, Term};

/// One of the two sides. The interpolant follows from A, and contradicts B.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    A,
    B,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::A, Side::B];

    pub fn other(self) -> Side {
        if self == Side::A { Side::B } else { Side::A }
    }
}

/// The formulas between which an interpolant is sought.
#[derive(Clone)]
pub struct Sides<'p> {
    pub pool: &'p Arc<Pool>,
    /// The formulas of A and of B. Each side includes the background.
    pub formulas: [Vec<Term>; 2],
    /// The symbols that the interpolant may have. They include all that both sides have.
    pub shared: Set<Symbol>,
}

impl<'p> Sides<'p> {
    pub fn of(&self, side: Side) -> &[Term] {
        &self.formulas[side as usize]
    }

    /// The formulas of both sides, each once.
    pub fn together(&self) -> Vec<Term> {
        self.formulas.iter().flatten().copied().unique().collect()
    }

    pub fn is_shared(&self, term: Term) -> bool {
        self.pool.symbols_in([term]).is_subset(&self.shared)
    }

    /// The problem that asserts `formulas`.
    pub fn problem(&self, formulas: &[Term]) -> Problem {
        let pool = self.pool;
        let sorts = pool.sorts_of(&pool.subterms(formulas.iter().copied())).into_iter().unique();
        let sorts = sorts.flat_map(|sort| pool.component_sorts(sort)).unique().collect_vec();
        let mut problem = Problem {
            pool: pool.clone(),
            symbols: pool.symbols_in(formulas.iter().copied()).into_iter().collect(),
            sorts: sorts.iter().copied().filter(|&sort| pool.is_declared(sort)).collect(),
            datatypes: sorts
                .into_iter()
                .filter(|&sort| !pool.constructors(sort).is_empty())
                .collect(),
            ..Problem::default()
        };
        formulas.iter().for_each(|&formula| problem.assert(formula, "a side", Role::Fact));
        problem
    }

    /// The same sides with functions for their arrays, and with each formula either ground or
    /// universal. The witnesses of a side are local to it, also those of the background.
    pub fn flattened(&self, arrays: &mut Arrays) -> Sides<'p> {
        let pool = self.pool;
        let formulas = Side::BOTH.map(|side| {
            let (mut skolemiser, mut flat) = (Skolemiser::new(pool), vec![]);
            for &formula in self.of(side) {
                let formula = skolemiser.remove(Existentials::All, arrays.convert(formula));
                for part in pool.conjuncts(formula) {
                    let body = if pool.op(part) == Op::Forall { pool.binder(part).1 } else { part };
                    match pool.has_quantifier(body) {
                        true => {
                            flat.extend(clausify(pool, part).iter().map(|one| one.formula(pool)))
                        }
                        false => flat.push(part),
                    }
                }
            }
            flat
        });
        let functions: Set<Symbol> =
            self.shared.iter().map(|&symbol| arrays.function(symbol)).collect();
        Sides { pool, formulas, shared: &self.shared | &functions }
    }
}
