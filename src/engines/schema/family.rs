//! A schema as the family of formulas that it stands for.

use std::sync::Arc;

use crate::logic::{Iteration, Polynomial, Pool, Problem, Sort, Term};

/// A schema and its parameter.
#[derive(Clone, Copy)]
pub struct Schema<'p> {
    pub(super) pool: &'p Arc<Pool>,
    pub(super) formula: Term,
    pub(super) parameter: Term,
}

/// The iterations of a schema, outer ones first.
pub fn iterations(pool: &Pool, formula: Term) -> impl Iterator<Item = Iteration> {
    pool.subterms([formula]).into_iter().rev().filter_map(|term| Iteration::of(pool, term))
}

impl<'p> Schema<'p> {
    pub fn of(problem: &'p Problem) -> Option<Self> {
        let (pool, formula) = (&problem.pool, problem.formulas().last()?);
        problem.schema_parameter?;
        // Indices are normalised. A definition may be called so that a counter cancels out, as in
        // `i - i`, and that counter must then not seem to occur.
        let formula = pool.rewrite(formula, &mut Default::default(), |term, args| {
            match pool.rebuild(term, args) {
                index if pool.sort(index) == Sort::INT => {
                    Polynomial::of(pool, index).to_term(pool, Sort::INT)
                }
                other => other,
            }
        });
        Some(Schema { pool, formula, parameter: pool.apply(problem.schema_parameter?, &[]) })
    }
}
