//! The propositional skeleton of a formula: why it is true, and the cases of its `ite` terms.
//!
//! Where `p` is false and `q` and `r` are true, `(p or q) and (r or q)` has the implicant `q`. The
//! first disjunction needs `q`, and the second then needs nothing more.

use itertools::Itertools;

use crate::logic::terms::{Op, Pool, Set, Term, recurse};

impl Pool {
    /// The conjunction of `parts` if `op` is `and` or `forall`, and otherwise their disjunction. No
    /// part is computed after one that fails, or that decides the result.
    pub fn try_join<E>(
        &self,
        op: Op,
        parts: impl Iterator<Item = Result<Term, E>>,
    ) -> Result<Term, E> {
        let is_conjunction = matches!(op, Op::And | Op::Forall);
        parts.process_results(|parts| if is_conjunction { self.and(parts) } else { self.or(parts) })
    }

    /// True literals that together imply `formula`, which is in NNF and true under `is_true`.
    pub fn implicant(&self, formula: Term, mut is_true: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut visited, mut literals) = (Set::default(), vec![]);
        let mut pending = vec![formula];
        while let Some(part) = pending.pop() {
            match self.view(part) {
                _ if !visited.insert(part) => {}
                (Op::Bool(_), _) => {}
                (Op::And, parts) => pending.extend(parts.iter().rev()),
                (Op::Or, parts) if parts.iter().any(|part| visited.contains(part)) => {}
                (Op::Or, parts) => pending.extend(parts.iter().find(|&&part| is_true(part))),
                _ => literals.push(part),
            }
        }
        literals
    }

    /// An equivalent formula in which atoms are split into cases: `f(ite(c, a, b)) = 0` becomes
    /// `ite(c, f(a) = 0, f(b) = 0)`. `is_lifted` is given an atom and the condition of an `ite` in
    /// it, and says whether to split on that condition.
    pub fn lift_conditions(&self, formula: Term, is_lifted: &impl Fn(Term, Term) -> bool) -> Term {
        let lift = |atom: Term| {
            let ites =
                self.subterms([atom]).into_iter().rev().filter(|&term| self.op(term) == Op::Ite);
            let condition =
                ites.map(|ite| self.args(ite)[0]).find(|&condition| is_lifted(atom, condition))?;
            let (then, otherwise) = self.cofactors(atom, condition);
            let cases = self.ite(condition, then, otherwise);
            Some((atom, recurse(|| self.lift_conditions(cases, is_lifted))))
        };
        self.replace(formula, self.atoms(formula).into_iter().filter_map(lift).collect::<Vec<_>>())
    }

    /// Multiplies out each factor that only chooses among numerals, which keeps a query linear:
    /// `ite(c, 2, 3) * x` becomes `ite(c, 2 * x, 3 * x)`.
    pub fn multiply_out_choices(&self, formula: Term) -> Term {
        self.transform(formula, |term, args| match (self.op(term), args) {
            (Op::Mul, &[left, right]) => {
                (self.scale(left, right).or_else(|| self.scale(right, left)))
                    .unwrap_or_else(|| self.mul(left, right))
            }
            _ => self.rebuild(term, args),
        })
    }

    /// `factor * other` with the product moved into the branches, if all of those are numerals.
    fn scale(&self, factor: Term, other: Term) -> Option<Term> {
        match self.view(factor) {
            (Op::Ite, &[condition, then, otherwise]) => recurse(|| {
                Some(self.ite(condition, self.scale(then, other)?, self.scale(otherwise, other)?))
            }),
            _ => self.as_number(factor).map(|_| self.mul(factor, other)),
        }
    }
}
