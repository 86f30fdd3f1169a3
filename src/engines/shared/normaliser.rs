//! Skolem form and clause form, each with the steps by which it follows from the problem.
//!
//! The assertion `exists a. forall x. p(a) and (exists y. r(x, y))` has the Skolem form
//! `forall x. p(a) and r(x, y(x))`, and the clauses `p(a)` and `r(x, y(x))`. Each clause follows from
//! three premises: the assertion, and the witness steps that introduce `a` and `y`.

use super::derivation::{Derivation, Introductions, Premises};
use crate::logic::rewrite::clausify;
use crate::logic::{Clause, Existentials, Pool, Problem, Skolemiser, Term, Witnesses};

/// Brings sentences into normal form, and keeps the witness step of each symbol that it makes up.
#[derive(Clone)]
pub struct Normaliser<'p> {
    pool: &'p Pool,
    skolemiser: Skolemiser<'p>,
    pub introductions: Introductions,
}

impl<'p> Normaliser<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Normaliser { pool, skolemiser: Skolemiser::new(pool), introductions: Default::default() }
    }

    /// The Skolem form of `formula`, and what it follows from: `premises`, which imply `formula`,
    /// and after them a witness step for each existential that was removed.
    pub fn skolemise(
        &mut self,
        which: Existentials,
        formula: Term,
        premises: &Premises,
    ) -> (Term, Premises) {
        let formula = self.skolemiser.remove(which, formula);
        let Skolemiser { removed, witnesses, .. } = &self.skolemiser;
        if removed.is_empty() {
            return (formula, premises.clone());
        }
        let step = |one: &Term| self.introductions.introduce(self.pool, *one, &witnesses[one]);
        (formula, premises.iter().cloned().chain(removed.iter().map(step)).collect())
    }

    /// Clauses without existentials, which have a model just if `formula` does, and their premises.
    pub fn clausify(&mut self, formula: Term, premises: &Premises) -> (Vec<Clause>, Premises) {
        let (formula, premises) = self.skolemise(Existentials::All, formula, premises);
        (clausify(self.pool, formula), premises)
    }

    /// The clauses of all assertions, each with its premises.
    pub fn clauses(&mut self, problem: &Problem) -> impl Iterator<Item = (Clause, Premises)> {
        problem.formulas().enumerate().flat_map(|(index, formula)| {
            let (clauses, premises) = self.clausify(formula, &Derivation::assertion(index));
            clauses.into_iter().map(move |clause| (clause, premises.clone()))
        })
    }

    pub fn witnesses(&self) -> Witnesses {
        self.skolemiser.witnesses.clone()
    }
}
