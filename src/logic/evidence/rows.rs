//! Evaluates a formula for all values of one variable at once, as a row of bits.
//!
//! An atom that lacks one of the outer variables has the same row for all values of that one. So
//! transitivity over n elements takes n² look-ups, and not n³.
//!
//! Suppose that `r` is `<` on the elements 0 to 3, that `x` is 0 and that `y` is 2. The bits are
//! for `z` from 0 to 3.
//!
//! ```text
//! r(y, z)                0001
//! r(x, z)                0111
//! r(y, z) -> r(x, z)     1111    so this holds for all z
//! ```

use fixedbitset::FixedBitSet;

use super::evaluate::{Environment, Evaluator, Interpretation};
use crate::logic::terms::{Op, Sort, Term, recurse};

/// Shorter rows save less than they cost.
const SHORTEST_ROW: usize = 24;

impl<I: Interpretation> Evaluator<'_, I> {
    /// The truth of the quantifier `op` over `variable`, whose sort has just these `values`.
    pub(super) fn by_rows(
        &mut self,
        op: Op,
        (variable, values): (Term, &[Term]),
        body: Term,
        environment: &mut Environment,
    ) -> Option<Term> {
        if values.len() < SHORTEST_ROW {
            return None;
        }
        let row = self.row(body, (variable, values), environment)?;
        Some(Term::from(if op == Op::Forall { row.is_full() } else { !row.is_clear() }))
    }

    fn row(
        &mut self,
        formula: Term,
        along @ (variable, values): (Term, &[Term]),
        environment: &mut Environment,
    ) -> Option<FixedBitSet> {
        let pool = self.pool;
        self.take_step()?;
        let mut row = FixedBitSet::with_capacity(values.len());
        if !pool.depends_on(formula, variable) {
            row.set_range(.., self.walk(formula, environment)?.as_bool()?);
            return Some(row);
        }
        let (op, parts) = pool.view(formula);
        if op == Op::Eq && pool.sort(parts[0]) == Sort::BOOL {
            row.toggle_range(..);
            for &side in parts {
                row ^= recurse(|| self.row(side, along, environment))?;
            }
            return Some(row);
        }
        // Each other connective is a disjunction of signed parts, or the negation of one.
        let sign = |position: usize| op == Op::Or || op == Op::Implies && position == 1;
        if !matches!(op, Op::And | Op::Or | Op::Implies | Op::Not) {
            return self.row_of_atom(formula, along, environment);
        }
        for (position, &part) in parts.iter().enumerate() {
            let mut own = recurse(|| self.row(part, along, environment))?;
            if !sign(position) {
                own.toggle_range(..);
            }
            row.union_with(&own);
            if row.is_full() {
                break;
            }
        }
        if op == Op::And {
            row.toggle_range(..);
        }
        Some(row)
    }

    fn row_of_atom(
        &mut self,
        atom: Term,
        (variable, values): (Term, &[Term]),
        environment: &mut Environment,
    ) -> Option<FixedBitSet> {
        let others = self.pool.free_variables(atom).iter().filter(|&&other| other != variable);
        let value_of = |other: &Term| Some(environment.iter().rfind(|entry| entry.0 == *other)?.1);
        let point: Vec<Term> = others.map(value_of).collect::<Option<_>>()?;
        // If the atom has all the outer variables, its row would never be needed again.
        if point.len() >= environment.len() {
            return None;
        }
        let key = (atom, variable, point);
        if let Some(known) = self.rows.get(&key) {
            return Some(known.clone());
        }
        let mut row = FixedBitSet::with_capacity(values.len());
        for (position, &value) in values.iter().enumerate() {
            environment.push((variable, value));
            let truth = self.walk(atom, environment);
            environment.pop();
            row.set(position, truth?.as_bool()?);
        }
        self.rows.insert(key, row.clone());
        Some(row)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use itertools::{Itertools, iproduct};

    use super::*;
    use crate::logic::{Definition, Domain, Domains, Model, Origin, Pool, Table};

    #[test]
    fn rows_agree_with_a_loop_over_all_triples() {
        let (pool, size) = (Arc::new(Pool::default()), SHORTEST_ROW + 1);
        let sort = pool.declare_sort("S");
        let relation = pool.declare("r", vec![sort, sort], Sort::BOOL, Origin::User);
        let [x, y, z] = ["x", "y", "z"].map(|name| pool.variable(name, sort));
        let r = |from, to| pool.apply(relation, &[from, to]);
        let transitive =
            pool.forall(&[x, y, z], pool.implies(pool.and([r(x, y), r(y, z)]), r(x, z)));
        let beyond = pool.and([
            pool.eq(r(z, x), r(z, y)),
            pool.or([pool.not(r(z, y)), pool.eq(z, x)]),
            pool.not(r(y, z)),
        ]);
        let unbounded = pool.forall(&[x, y], pool.implies(r(x, y), pool.exists(&[z], beyond)));

        let mut outcomes = vec![];
        for seed in 0..40 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let flipped = (rng.usize(..2 * size), rng.usize(..size));
            let holds = |from: usize, to: usize| (from < to) != ((to, from) == flipped);
            let pairs = || iproduct!(0..size, 0..size).filter(|&(from, to)| holds(from, to));
            let entry = |(from, to)| ([from, to].map(|i| pool.element(sort, i)).into(), Term::TRUE);
            let mut model = Model::new(&pool, Domains::from_iter([(sort, Domain::Finite(size))]));
            let table = Table::from_iter(pairs().map(entry));
            model.define(relation, Definition::tabled(&pool, relation, table));

            let expected = [
                pairs().all(|(x, y)| (0..size).all(|z| !holds(y, z) || holds(x, z))),
                pairs().all(|(x, y)| {
                    (0..size).any(|z| {
                        holds(z, x) == holds(z, y) && (!holds(z, y) || z == x) && !holds(y, z)
                    })
                }),
            ];
            assert_eq!(
                [transitive, unbounded].map(|f| model.evaluate(f)),
                expected.map(Term::from)
            );
            outcomes.push(expected);
        }
        assert!((0..2).all(|formula| !outcomes.iter().map(|both| both[formula]).all_equal()));
    }
}
