//! A schema at one size: its iterations unrolled.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::family::Schema;
use crate::backend::budget::{Budget, Limit};
use crate::logic::{Iteration, Op, Pool, Term, recurse};

struct Expander<'a> {
    pool: &'a Pool,
    budget: &'a Budget,

    done: FxHashMap<Term, Term>,
    instances: usize,
}

pub fn expand(schema: Schema, size: i64, budget: &Budget) -> Result<Term, Limit> {
    let done = FxHashMap::from_iter([(schema.parameter, schema.pool.int(size))]);
    Expander { pool: schema.pool, budget, done, instances: 0 }.expand(schema.formula)
}

impl Expander<'_> {
    fn expand(&mut self, term: Term) -> Result<Term, Limit> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        let result = recurse(|| self.expand_root(term))?;
        self.done.insert(term, result);
        Ok(result)
    }

    fn expand_root(&mut self, term: Term) -> Result<Term, Limit> {
        let pool = self.pool;
        if let Some(iteration) = Iteration::of(pool, term) {
            let mut bound = |bound: Term| {
                pool.as_number(self.expand(bound)?)
                    .and_then(ToPrimitive::to_i64)
                    .ok_or(Limit::Instances(usize::MAX))
            };
            let (low, high): (i64, i64) = (bound(iteration.low)?, bound(iteration.high)?);
            self.instances = self
                .instances
                .saturating_add(usize::try_from(high.saturating_sub(low)).unwrap_or(0));
            self.budget.admit(self.instances)?;
            let parts = (low..=high).map(|index| {
                self.expand(pool.assign(iteration.body, &[iteration.counter], &[pool.int(index)]))
            });
            return itertools::process_results(parts, |parts| iteration.join(pool, parts));
        }
        // A constraint that rules this size out should do so before anything is unrolled.
        let (op, args) = pool.view(term);
        for &part in args.iter().filter(|&&part| op == Op::And && !pool.has_quantifier(part)) {
            if self.expand(part)? == Term::FALSE {
                return Ok(Term::FALSE);
            }
        }
        let args: Vec<Term> = args.iter().map(|&arg| self.expand(arg)).collect::<Result<_, _>>()?;
        Ok(pool.refold(term, &args))
    }
}
