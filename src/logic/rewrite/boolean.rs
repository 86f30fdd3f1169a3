//! The propositional skeleton of a formula: why it is true, and the cases of its `ite` terms.

use crate::logic::terms::{Op, Pool, Set, Term, recurse};

impl Pool {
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

    /// An equivalent formula in which no atom holds an `ite` whose condition passes `is_lifted`.
    pub fn lift_conditions(&self, formula: Term, is_lifted: &impl Fn(Term, Term) -> bool) -> Term {
        let lift = |atom: Term| {
            let ites =
                self.subterms([atom]).into_iter().rev().filter(|&term| self.op(term) == Op::Ite);
            let condition =
                ites.map(|ite| self.args(ite)[0]).find(|&condition| is_lifted(atom, condition))?;
            let (then, otherwise) = self.cofactors(atom, condition);
            Some((
                atom,
                recurse(|| self.lift_conditions(self.ite(condition, then, otherwise), is_lifted)),
            ))
        };
        self.replace(formula, self.atoms(formula).into_iter().filter_map(lift).collect::<Vec<_>>())
    }

    /// Multiplies out each factor that only chooses among numerals, which keeps a query linear.
    pub fn multiply_out_choices(&self, formula: Term) -> Term {
        self.rewrite(formula, &mut Default::default(), |term, args| match (self.op(term), args) {
            (Op::Mul, &[left, right]) => {
                (self.scale(left, right).or_else(|| self.scale(right, left)))
                    .unwrap_or_else(|| self.mul(left, right))
            }
            _ => self.rebuild(term, args),
        })
    }

    fn scale(&self, factor: Term, other: Term) -> Option<Term> {
        match self.view(factor) {
            (Op::Ite, &[condition, then, otherwise]) => recurse(|| {
                Some(self.ite(condition, self.scale(then, other)?, self.scale(otherwise, other)?))
            }),
            _ => self.as_number(factor).map(|_| self.mul(factor, other)),
        }
    }
}
