//! Iterated conjunctions and disjunctions, which are bounded quantifiers of one fixed shape.

use crate::logic::terms::{Op, Pool, Term};

/// The conjunction or disjunction of `body` for each `counter` from `low` to `high`.
#[derive(Clone, Copy, Debug)]
pub struct Iteration {
    pub is_conjunction: bool,
    pub counter: Term,
    pub low: Term,
    pub high: Term,
    pub body: Term,
}

impl Iteration {
    pub fn of(pool: &Pool, formula: Term) -> Option<Iteration> {
        let (op @ (Op::Forall | Op::Exists), &[counter, guarded]) = pool.view(formula) else {
            return None;
        };
        let &[range, body] = pool.args(guarded) else { return None };
        let &[above, below] = pool.args(range) else { return None };
        let (&[low, _], &[_, high]) = (pool.args(above), pool.args(below)) else { return None };
        Some(Iteration { is_conjunction: op == Op::Forall, counter, low, high, body })
    }

    pub fn to_term(self, pool: &Pool) -> Term {
        let bounds = [[self.low, self.counter], [self.counter, self.high]];
        let range = pool.make(Op::And, &bounds.map(|sides| pool.make(Op::Le, &sides)));
        let (quantifier, guard) =
            if self.is_conjunction { (Op::Forall, Op::Implies) } else { (Op::Exists, Op::And) };
        pool.bind(quantifier, &[self.counter], pool.make(guard, &[range, self.body]))
    }

    /// The conjunction or the disjunction of `parts`.
    pub fn join(self, pool: &Pool, parts: impl IntoIterator<Item = Term>) -> Term {
        if self.is_conjunction { pool.and(parts) } else { pool.or(parts) }
    }
}
