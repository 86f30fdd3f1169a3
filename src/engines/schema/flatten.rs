//! Removes nested iterations.
//!
//! An inner iteration is first freed of outer counters, by splitting on the propositions that have
//! one. What is left depends on those counters through its upper bound only. So it is a prefix of
//! one long iteration, and a new proposition can name all such prefixes.
//!
//! `/\i=1..n \/j=1..i P_j` becomes `/\i=1..n Prefix_i`, with the definitions `~Prefix_0` and
//! `/\j=1..n (Prefix_j <-> Prefix_j-1 \/ P_j)`.

use super::family::Schema;
use crate::backend::{Budget, Limit};
use crate::logic::{Iteration, Map, Origin, Sort, Term, recurse, simplify};

struct Flattener<'a> {
    schema: Schema<'a>,
    budget: &'a Budget,
    /// The least and the greatest value of each enclosing counter, over the parameter alone.
    ranges: Map<Term, [Term; 2]>,
    definitions: Vec<Term>,
}

pub fn flatten<'p>(schema: Schema<'p>, budget: &Budget) -> Result<Schema<'p>, Limit> {
    let mut flattener = Flattener { schema, budget, ranges: Map::default(), definitions: vec![] };
    let formula = flattener.flatten(schema.formula)?;
    let formula = schema.pool.and([formula].into_iter().chain(flattener.definitions));
    Ok(Schema { formula, ..schema })
}

impl Flattener<'_> {
    fn flatten(&mut self, formula: Term) -> Result<Term, Limit> {
        let pool = self.schema.pool;
        self.budget.admit(self.definitions.len())?;
        recurse(|| match Iteration::of(pool, formula) {
            _ if !pool.has_quantifier(formula) => Ok(formula),
            None => {
                let parts = pool.args(formula).iter().map(|&part| self.flatten(part));
                Ok(pool.rebuild(formula, &parts.collect::<Result<Vec<_>, _>>()?))
            }
            Some(iteration) => {
                let reach = self.extremes(iteration.high);
                self.ranges.insert(iteration.counter, [iteration.low, reach[1]]);
                let iteration = Iteration { body: self.flatten(iteration.body)?, ..iteration };
                self.ranges.pop();
                if self.ranges.is_empty() {
                    Ok(iteration.to_term(pool))
                } else {
                    self.name_prefixes(iteration, reach)
                }
            }
        })
    }

    /// The least and the greatest value of an upper bound.
    fn extremes(&self, bound: Term) -> [Term; 2] {
        let pool = self.schema.pool;
        let Some((counter, direction)) = self.schema.index(bound).and_then(|index| index.counter)
        else {
            return [bound; 2];
        };
        let [first, last] =
            self.ranges[&counter].map(|end| simplify(pool, pool.assign(bound, &[counter], &[end])));
        if direction > 0 { [first, last] } else { [last, first] }
    }

    /// A formula without iterations for the inner `iteration`, whose upper bound lies between
    /// `least` and `greatest`. The definitions of its new propositions are recorded.
    fn name_prefixes(
        &mut self,
        iteration: Iteration,
        [least, greatest]: [Term; 2],
    ) -> Result<Term, Limit> {
        let (pool, Iteration { counter, low, body, .. }) = (self.schema.pool, iteration);
        self.budget.admit(self.definitions.len())?;
        let is_outer = |&atom: &Term| !pool.is_ground(atom) && !pool.depends_on(atom, counter);
        if let Some(atom) = self.schema.propositions(body).into_iter().find(is_outer) {
            let (then, otherwise) = pool.cofactors(body, atom);
            let [then, otherwise] = [then, otherwise]
                .map(|body| self.name_prefixes(Iteration { body, ..iteration }, [least, greatest]));
            return Ok(pool.ite(atom, then?, otherwise?));
        }
        let symbol = pool.declare("Prefix", vec![Sort::INT], Sort::BOOL, Origin::Fresh);
        let prefix = |index: Term| pool.apply(symbol, &[index]);
        let before = |index: Term| pool.sub(index, pool.int(1));
        let is_empty = |index: Term| pool.signed(prefix(index), iteration.is_conjunction);
        let grows = pool.eq(prefix(counter), iteration.join(pool, [prefix(before(counter)), body]));
        let everywhere = |low: Term, high: Term, body: Term| {
            Iteration { is_conjunction: true, counter, low, high, body }.to_term(pool)
        };
        self.definitions.extend([
            is_empty(before(low)),
            everywhere(least, before(low), is_empty(counter)),
            everywhere(low, greatest, grows),
        ]);
        Ok(prefix(iteration.high))
    }
}
