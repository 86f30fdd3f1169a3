//! A solver's model of formulas of the base theory, and the literals that make a formula true in it.
//!
//! ```text
//! values     x = 1, y = 3
//! formula    x != y and (y < 0 or ite(x > 0, x, y) < 2)
//! cube       x < y, 0 < x, x < 2
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::{Run, SolverSession};
use crate::logic::{Features, Number, Op, Pool, SortKind, Term, nnf, simplify};

/// The values of the constants of some formulas, from which those of their other terms follow.
#[derive(Clone)]
pub struct Valuation<'p> {
    pub pool: &'p Pool,
    values: FxHashMap<Term, Term>,
}

impl<'p> Valuation<'p> {
    /// The subterms of `roots` whose values must come from a solver, since folding does not give them.
    pub fn probes(pool: &Pool, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut terms = pool.subterms(roots);
        // Nothing is folded over the algebraic numbers that a nonlinear model may have.
        let is_nonlinear = Features::of(pool, terms.iter().copied()).nonlinear;
        let is_probe = |term: Term| match pool.view(term) {
            _ if matches!(pool.kind(pool.sort(term)), SortKind::Array(..)) => false,
            (Op::Apply(_) | Op::Select | Op::Builtin(_) | Op::Field(..), _) => true,
            (Op::Div | Op::IntDiv | Op::Mod, _) => pool.is_unspecified(term) != Term::FALSE,
            (Op::Eq | Op::Le | Op::Lt, &[left, _]) => {
                is_nonlinear || matches!(pool.kind(pool.sort(left)), SortKind::Array(..))
            }
            _ => false,
        };
        terms.retain(|&term| pool.is_ground(term) && is_probe(term));
        terms
    }

    /// The model that `session` has just found.
    pub fn read(session: &mut SolverSession<'p>, probes: &[Term]) -> Run<Self> {
        let values = probes.iter().zip(session.values(probes)?);
        let values = values.filter_map(|(&probe, value)| Some((probe, value?))).collect();
        Ok(Valuation { pool: session.pool(), values })
    }

    /// The value of `term`, or what is left of it if a part has none.
    pub fn value(&mut self, term: Term) -> Term {
        let pool = self.pool;
        pool.rewrite(term, &mut self.values, |term, args| pool.refold(term, args))
    }

    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula) == Term::TRUE
    }

    pub fn number(&mut self, term: Term) -> Option<Number> {
        self.pool.as_number(self.value(term)).cloned()
    }

    /// A new constant that has the value of `term`.
    pub fn constant_for(&mut self, term: Term) -> Term {
        let (constant, value) =
            (self.pool.fresh_constant("part", self.pool.sort(term)), self.value(term));
        self.values.insert(constant, value);
        constant
    }

    /// True formulas that together imply `formula`, which is true. Those that pass `is_kept` are not
    /// taken apart. The others are literals, with no conditional and no disequality of numbers.
    pub fn cube(&mut self, formula: Term, is_kept: &impl Fn(Term) -> bool) -> Vec<Term> {
        let (pool, mut pending, mut cube) = (self.pool, vec![formula], vec![]);
        while let Some(formula) = pending.pop() {
            let normal = |formula| nnf(pool, formula, |_| false);
            let parts = match pool.view(normal(formula)) {
                _ if formula == Term::TRUE => continue,
                (Op::And, parts) => Some(parts.to_vec()),
                _ if is_kept(formula) => None,
                (Op::Or, parts) => {
                    let (kept, others): (Vec<Term>, Vec<Term>) =
                        parts.iter().partition(|&&part| is_kept(part));
                    let mut options = [pool.or(kept)].into_iter().chain(others);
                    options.find(|&part| self.holds(part)).map(|part| vec![part])
                }
                _ => self.cases_of(normal(formula)),
            };
            match parts {
                Some(parts) => pending.extend(parts.into_iter().rev()),
                None => cube.push(simplify(pool, normal(formula))),
            }
        }
        cube.into_iter().filter(|&part| part != Term::TRUE).unique().collect()
    }

    /// True formulas that imply `literal` and have one case distinction less, if it has any.
    fn cases_of(&mut self, literal: Term) -> Option<Vec<Term>> {
        let pool = self.pool;
        let is_choice =
            |term: Term| matches!(pool.op(term), Op::Ite | Op::Abs) && pool.is_ground(term);
        if let Some(&choice) = pool.outermost([literal], is_choice).first() {
            let [condition, then, otherwise] = match *pool.args(choice) {
                [condition, then, otherwise] => [condition, then, otherwise],
                [value] => {
                    let zero = pool.whole(0, pool.sort(value));
                    [pool.le(zero, value), value, pool.fold(Op::Neg, &[value])]
                }
                _ => return None,
            };
            let is_then = self.holds(condition);
            let branch = if is_then { then } else { otherwise };
            let rest = pool.replace(literal, [(choice, branch)]);
            return Some(vec![pool.signed(condition, is_then), rest]);
        }
        let (atom, false) = pool.unsigned(literal) else { return None };
        let (Op::Eq, &[left, right]) = pool.view(atom) else { return None };
        let sides =
            pool.sort(left).is_numeric().then(|| [pool.lt(left, right), pool.lt(right, left)])?;
        sides.into_iter().find(|&side| self.holds(side)).map(|side| vec![side])
    }
}
