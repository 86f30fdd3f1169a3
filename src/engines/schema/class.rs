//! Regular and bound-linear schemata (Definitions 2.9 and 4.1).

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::family::{Schema, iterations};
use crate::logic::{Comparison, Polynomial, Term};
use crate::text::write::stab;

/// How much can be decided about a propositional schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// It is decided as it stands.
    Regular,
    /// It is decided after a transformation. The text says why it is not regular.
    BoundLinear(String),
    /// Only small sizes are searched. The text says why it is not bound-linear.
    Neither(String),
}

/// `slope * n + direction * counter + offset`, where the direction is 1 or -1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Index {
    pub slope: i64,
    pub counter: Option<(Term, i64)>,
    pub offset: i64,
}

impl Schema<'_> {
    pub(super) fn index(self, term: Term) -> Option<Index> {
        self.linear(&Polynomial::of(self.pool, term))
    }

    pub(super) fn linear(self, polynomial: &Polynomial) -> Option<Index> {
        let mut index =
            Index { offset: polynomial.constant_part().to_i32()?.into(), ..Index::default() };
        for (atoms, factor) in polynomial.monomials() {
            match (atoms, i64::from(factor.to_i32()?)) {
                (&[atom], slope) if atom == self.parameter => index.slope = slope,
                (&[counter], direction @ (1 | -1))
                    if index.counter.is_none() && self.pool.is_variable(counter) =>
                {
                    index.counter = Some((counter, direction))
                }
                _ => return None,
            }
        }
        Some(index)
    }

    pub(super) fn propositions(self, formula: Term) -> Vec<Term> {
        self.pool
            .subterms([formula])
            .into_iter()
            .filter(|&term| self.pool.function_head(term).is_some())
            .collect()
    }
}

pub fn classify(schema: Schema) -> Class {
    match (nonlinearity(schema), irregularity(schema)) {
        (Some(why), _) => Class::Neither(why),
        (_, Some(why)) => Class::BoundLinear(why),
        _ => Class::Regular,
    }
}

fn nonlinearity(schema: Schema) -> Option<String> {
    const RULE: &str = "may hold one counter, with the coefficient 1 or -1";
    let pool = schema.pool;
    if let Some(atom) = schema
        .propositions(schema.formula)
        .into_iter()
        .find(|&atom| schema.index(pool.args(atom)[0]).is_none())
    {
        return Some(format!("the index of `{}` {RULE}", stab::write(pool, atom)));
    }
    let mut bodies = vec![schema.formula];
    for iteration in iterations(pool, schema.formula) {
        bodies.push(iteration.body);
        if schema.index(iteration.low).is_none_or(|low| low.counter.is_some()) {
            return Some(format!(
                "the lower bound `{}` may hold no counter",
                stab::index(pool, iteration.low)
            ));
        }
        if schema.index(iteration.high).is_none() {
            return Some(format!("the upper bound `{}` {RULE}", stab::index(pool, iteration.high)));
        }
    }
    let is_about_size = |atom: &Term| {
        let sum = Comparison::of(pool, *atom).map(|comparison| comparison.polynomial);
        sum.is_none_or(|sum| schema.linear(&sum).is_some_and(|index| index.counter.is_none()))
    };
    let constraint =
        bodies.into_iter().flat_map(|body| pool.atoms(body)).find(|atom| !is_about_size(atom))?;
    Some(format!(
        "the constraint `{}` may hold no counter, and no number beyond 32 bits",
        stab::write(pool, constraint)
    ))
}

fn irregularity(schema: Schema) -> Option<String> {
    let pool = schema.pool;
    let range =
        |low: Term, high: Term| format!("{}..{}", stab::index(pool, low), stab::index(pool, high));
    for iteration in iterations(pool, schema.formula) {
        let here = range(iteration.low, iteration.high);
        if pool.has_quantifier(iteration.body) {
            return Some(format!("the iteration over `{here}` holds another one"));
        }
        let is_near = |&atom: &Term| {
            schema.index(pool.args(atom)[0]).is_some_and(|index| {
                index.slope == 0 && index.counter == Some((iteration.counter, 1))
            })
        };
        if let Some(atom) =
            schema.propositions(iteration.body).into_iter().find(|atom| !is_near(atom))
        {
            return Some(format!(
                "the index of `{}` is not its counter plus a constant",
                stab::write(pool, atom)
            ));
        }
        if [iteration.low, iteration.high].map(|bound| schema.index(bound).map(|index| index.slope))
            != [Some(0), Some(1)]
        {
            return Some(format!(
                "the bounds `{here}` do not run from a constant to the parameter plus a constant"
            ));
        }
    }
    let (first, second) = iterations(pool, schema.formula)
        .map(|iteration| range(iteration.low, iteration.high))
        .unique()
        .next_tuple()?;
    Some(format!("the bounds `{first}` and `{second}` are not aligned"))
}
