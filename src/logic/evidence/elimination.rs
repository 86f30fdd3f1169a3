//! The record of a quantifier elimination, and the linear view of a formula that it works with.

use itertools::Itertools;

use crate::logic::terms::{Map, Op, Pool, Term};

/// How constants were removed from a formula, a few at a time and case by case.
#[derive(Clone, Debug)]
pub enum Elimination {
    /// Nothing is left to eliminate from this formula, which is over the parameters.
    Done(Term),
    /// One step, which claims that wherever the formula of one of the `cases` holds, some values of
    /// the `constants` satisfy `formula`.
    Step { formula: Term, constants: Vec<Term>, cases: Vec<Elimination> },
}

impl Elimination {
    pub fn formula(&self) -> Term {
        match *self {
            Elimination::Done(formula) | Elimination::Step { formula, .. } => formula,
        }
    }

    /// The result of the whole elimination, which is the disjunction of the formulas at its leaves.
    pub fn result(&self, pool: &Pool) -> Term {
        match self {
            Elimination::Done(formula) => *formula,
            Elimination::Step { cases, .. } => pool.or(cases.iter().map(|case| case.result(pool))),
        }
    }
}

impl Pool {
    /// The outermost subterms that are nonlinear.
    pub fn products(&self, formula: Term) -> Vec<Term> {
        self.outermost([formula], |term| self.is_nonlinear(term))
    }

    /// `formula` with a new constant for each ground product and application, and what each of
    /// those stands for.
    pub fn linearised(&self, formula: Term) -> (Term, Map<Term, Term>) {
        let mut stand_ins: Map<Term, Term> = Map::default();
        let mut stand_in = |term: Term| {
            *stand_ins.entry(term).or_insert_with(|| self.fresh_constant("kept", self.sort(term)))
        };
        let hide = |term: Term| match self.view(term) {
            (Op::Mul, [coefficient, factors @ ..]) if self.as_number(*coefficient).is_some() => {
                (term, self.mul(*coefficient, stand_in(self.make(Op::Mul, factors))))
            }
            _ => (term, stand_in(term)),
        };
        let mut applications = self.subterms([formula]);
        applications.retain(|&term| self.function_head(term).is_some());
        let opaque = self.products(formula).into_iter().chain(applications);
        let hidden = opaque.filter(|&term| self.is_ground(term)).map(hide).collect_vec();
        let meanings = stand_ins.into_iter().map(|(term, constant)| (constant, term));
        (self.replace(formula, hidden), meanings.collect())
    }
}
