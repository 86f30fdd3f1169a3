//! Lazy grounding: of a formula with too many instances, only those that a model violates are made.
//!
//! The search follows the false parts of the formula, and binds one variable at a time. If `r`
//! holds everywhere but at `(b, a)`, then `forall x, y. r(x, y)` is false only at `x = b`, and
//! there only at `y = a`. So the one new instance is `r(b, a)`.

use itertools::Itertools;

use super::universe::Elements;
use crate::backend::Budget;
use crate::logic::{Domain, Evaluator, Model, Op, Pool, Term, recurse};

/// How many instances one formula contributes after each model. Fewer would take more rounds, and
/// more would make each query larger.
const INSTANCES_PER_ROUND: usize = 300;

/// Whether `formula` has only universal quantifiers over `domains`, with nothing but `and` and `or`
/// above them, and nothing else that expansion has to remove.
pub fn can_wait(pool: &Pool, formula: Term, domains: &Elements) -> bool {
    pool.subterms([formula]).into_iter().all(|term| match pool.view(term) {
        (Op::Forall, [variables @ .., _]) => {
            variables.iter().all(|&x| domains.contains_key(&pool.sort(x)))
        }
        (Op::And | Op::Or | Op::Element(..), _) => true,
        (op, _) => !op.is_binder() && !op.needs_scope() && !pool.has_quantifier(term),
    })
}

/// Ground consequences of `formulas` that are false in `model`, over its elements.
pub fn violations(formulas: &[Term], model: &Model, budget: &Budget) -> Vec<Term> {
    let budget = budget.clone();
    let evaluator = model.evaluator().until(move || budget.check().is_err());
    let mut search = InstanceSearch { model, evaluator };
    formulas.iter().flat_map(|&formula| search.violations(formula, INSTANCES_PER_ROUND)).collect()
}

struct InstanceSearch<'m> {
    model: &'m Model,
    evaluator: Evaluator<'m, Model>,
}

impl InstanceSearch<'_> {
    /// At most `wanted` ground consequences of `formula` that are false in the model.
    fn violations(&mut self, formula: Term, wanted: usize) -> Vec<Term> {
        let pool = &*self.model.pool;
        if self.evaluator.evaluate(formula) != Term::FALSE {
            return vec![];
        }
        recurse(|| match pool.view(formula) {
            _ if !pool.has_quantifier(formula) => vec![formula],
            (Op::Forall, [x, others @ .., body]) => {
                let sort = pool.sort(*x);
                let Some(&Domain::Finite(size)) = self.model.domains.get(&sort) else {
                    return vec![];
                };
                let case = |index| {
                    pool.forall(others, pool.assign(*body, &[*x], &[pool.element(sort, index)]))
                };
                self.of_each(&(0..size).map(case).collect_vec(), wanted)
            }
            (Op::And, parts) => self.of_each(parts, wanted),
            // All parts are false. A false consequence of each makes one of the disjunction.
            (Op::Or, parts) => {
                let found = parts.iter().map(|&part| self.violations(part, wanted)).collect_vec();
                let count = found.iter().map(Vec::len).max().unwrap_or(0);
                let joined = |index: usize| {
                    let parts = found.iter().map(|own| own.iter().cycle().nth(index).copied());
                    Some(pool.or(parts.collect::<Option<Vec<Term>>>()?))
                };
                (0..count).filter_map(joined).collect()
            }
            _ => vec![],
        })
    }

    /// Shares `wanted` evenly among the false `conjuncts`. Instances that differ in their outer
    /// variables rule out more models than those that differ only in the last.
    fn of_each(&mut self, conjuncts: &[Term], wanted: usize) -> Vec<Term> {
        let is_false = |part: &&Term| self.evaluator.evaluate(**part) == Term::FALSE;
        let violated = conjuncts.iter().filter(is_false).take(wanted).copied().collect_vec();
        violated.iter().flat_map(|&part| self.violations(part, wanted / violated.len())).collect()
    }
}
