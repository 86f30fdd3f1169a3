//! Expands the quantifiers over enumerations, and over integers that their guards confine.
//!
//! One variable is bound at a time, and the formula is evaluated as far as it can be. So a guard that
//! fails early spares all the instances below it.
//!
//! In `forall i, j. 0 <= i < j <= 2 -> p(i, j)`, the variable `i` runs from 0 to 1. At 0 the formula
//! becomes `0 < j <= 2 -> p(0, j)`, in which `j` runs from 1 to 2. The instances are `p(0, 1)`,
//! `p(0, 2)` and `p(1, 2)`.

use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;

use super::derivation::{Derivation, Premises};
use super::facts::{Fact, conjuncts};
use super::ranges::integer_range;
use crate::backend::{Budget, Limit};
use crate::logic::{Environment, Evaluator, Model, Op, Pool, Term, recurse};

/// Why a formula was not expanded.
pub enum Unexpanded {
    /// A variable has no range, or too wide a one.
    Unbounded,
    Limit(Limit),
}

/// Replaces quantifiers by their instances, and counts those against the budget.
pub struct RangeExpander<'a> {
    pool: &'a Pool,
    evaluator: Evaluator<'a, Model>,
    budget: &'a Budget,
    /// An integer variable with more values than this counts as unbounded.
    most_values: usize,
    instances: usize,
    done: FxHashMap<Term, Term>,
}

impl<'a> RangeExpander<'a> {
    /// The instances are evaluated in `known`, which need not define any symbol.
    pub fn new(known: &'a Model, most_values: usize, budget: &'a Budget) -> Self {
        let (pool, evaluator, done) = (&known.pool, known.evaluator(), FxHashMap::default());
        RangeExpander { pool, evaluator, budget, most_values, instances: 0, done }
    }

    /// Facts without quantifiers that together say what `fact` does, each with its derivation.
    pub fn instances(&mut self, fact: &Fact) -> Result<Vec<Fact>, Unexpanded> {
        let (pool, mut body) = (self.pool, fact.formula);
        while pool.op(body) == Op::Forall {
            body = pool.binder(body).1;
        }
        let (mut cases, premises) = (vec![], Premises::from([fact.derivation.clone()]));
        self.add_cases(Op::Forall, &mut vec![], body, &mut cases)?;
        let instance = |(mut binding, instance): (Environment, Term)| {
            // The variables that have dropped out may have any value.
            let unbound =
                pool.free_variables(body).iter().filter(|x| binding.iter().all(|e| e.0 != **x));
            binding.extend(unbound.map(|&x| (x, pool.default_value(pool.sort(x)))).collect_vec());
            let derivation = Derivation::instance(body, binding, premises.clone());
            if !pool.has_quantifier(instance) {
                return Ok(Fact { formula: instance, derivation });
            }
            let formula = self.expand(pool.quantifier_nnf(instance))?;
            Ok(Fact { formula, derivation: Derivation::lemma(formula, [derivation]) })
        };
        cases.into_iter().map(instance).collect()
    }

    /// An equivalent of the ground `term` that has no quantifier.
    pub fn expand(&mut self, term: Term) -> Result<Term, Unexpanded> {
        let (pool, (op, args)) = (self.pool, self.pool.view(term));
        if !pool.has_quantifier(term) {
            return Ok(self.evaluator.evaluate(term));
        }
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        let result = recurse(|| match op {
            Op::Forall | Op::Exists => {
                let mut cases = vec![];
                self.add_cases(op, &mut vec![], pool.binder(term).1, &mut cases)?;
                pool.try_join(op, cases.into_iter().map(|(_, case)| self.expand(case)))
            }
            Op::And | Op::Or => pool.try_join(op, args.iter().map(|&part| self.expand(part))),
            _ if op.is_binder() => Err(Unexpanded::Unbounded),
            _ => {
                let args: Vec<Term> = args.iter().map(|&arg| self.expand(arg)).try_collect()?;
                Ok(pool.fold(op, &args))
            }
        })?;
        self.done.insert(term, result);
        Ok(result)
    }

    /// Adds to `cases` each extension of `binding` to the free variables of `body`, with what `body`
    /// becomes there. Those that cannot affect the quantifier `op` are left out.
    fn add_cases(
        &mut self,
        op: Op,
        binding: &mut Environment,
        body: Term,
        cases: &mut Vec<(Environment, Term)>,
    ) -> Result<(), Unexpanded> {
        let (pool, most_values) = (self.pool, self.most_values);
        self.budget.admit(self.instances).map_err(Unexpanded::Limit)?;
        if pool.is_ground(body) {
            cases.extend((body != Term::from(op == Op::Forall)).then(|| (binding.clone(), body)));
            return Ok(());
        }
        let guards = conjuncts(pool, pool.signed(body, op == Op::Exists));
        let with_values = |&x: &Term| match pool.enumerate(pool.sort(x)) {
            Some(values) => Some((x, Either::Left(values.into_iter()))),
            None => {
                let integers = integer_range(pool, &guards, x)?.map(|number| pool.int(number));
                (integers.size_hint().0 <= most_values).then_some((x, Either::Right(integers)))
            }
        };
        let (variable, values) =
            pool.free_variables(body).iter().find_map(with_values).ok_or(Unexpanded::Unbounded)?;
        self.instances = self.instances.saturating_add(values.size_hint().0);
        for value in values {
            binding.push((variable, value));
            let rest =
                self.evaluator.value_in(body, &mut vec![(variable, value)]).unwrap_or_else(|| {
                    let copy = pool.assign(body, &[variable], &[value]);
                    if pool.has_quantifier(copy) { copy } else { self.evaluator.evaluate(copy) }
                });
            recurse(|| self.add_cases(op, binding, rest, cases))?;
            binding.pop();
        }
        Ok(())
    }
}
