//! Why formulas are true in a solver's model: literals that imply them, each of one theory.
//!
//! This extends [`Pool::implicant`] to the conditions inside terms, which may belong to another
//! theory. Where `r > 0` is true, `ite(r > 0, n, m) = 1` is explained by the two literals `r > 0`
//! and `n = 1`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::{Op, Pool, Set, Sort, Term, nnf, recurse, simplify};

/// True literals without an `ite`, which together make some formulas true.
pub struct Implicant<'p> {
    pool: &'p Pool,
    /// The value of each atom, and of the formulas that have been asked for.
    truths: FxHashMap<Term, Term>,
    /// Each term so far, with every `ite` in it replaced by the branch that is taken.
    resolved: FxHashMap<Term, Term>,
    pub literals: Set<Term>,
}

/// The atoms of `formulas`, with those in the conditions of terms.
pub fn atoms(pool: &Pool, formulas: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut terms = pool.subterms(formulas);
    terms.retain(|&term| pool.sort(term) == Sort::BOOL && !pool.is_connective(term));
    terms
}

impl<'p> Implicant<'p> {
    /// `truths` has a value for each of the [`atoms`] of the formulas that are to be explained.
    pub fn new(pool: &'p Pool, truths: impl IntoIterator<Item = (Term, Term)>) -> Self {
        let (resolved, literals) = Default::default();
        Implicant { pool, truths: truths.into_iter().collect(), resolved, literals }
    }

    /// Adds literals that imply `formula`, which must be true.
    pub fn explain(&mut self, formula: Term) {
        let pool = self.pool;
        let formula = nnf(pool, formula, |part| !pool.is_connective(part));
        for literal in pool.implicant(formula, |part| self.holds(part)) {
            let (atom, is_positive) = pool.unsigned(literal);
            let literal = simplify(pool, pool.signed(self.resolve(atom), is_positive));
            self.literals.extend((literal != Term::TRUE).then_some(literal));
        }
    }

    fn holds(&mut self, formula: Term) -> bool {
        let pool = self.pool;
        pool.rewrite(formula, &mut self.truths, |term, args| pool.refold(term, args)) == Term::TRUE
    }

    /// `term` with every `ite` replaced by the branch that is taken. Their conditions are explained
    /// too.
    fn resolve(&mut self, term: Term) -> Term {
        let pool = self.pool;
        if let Some(&known) = self.resolved.get(&term) {
            return known;
        }
        let result = recurse(|| match pool.view(term) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let holds = self.holds(condition);
                self.explain(pool.signed(condition, holds));
                self.resolve(if holds { then } else { otherwise })
            }
            (_, args) => {
                pool.rebuild(term, &args.iter().map(|&arg| self.resolve(arg)).collect_vec())
            }
        });
        self.resolved.insert(term, result);
        result
    }
}
