//! Whether a schema is regular or bound-linear, by Definitions 2.9 and 4.1 of the paper.
//!
//! `/\i=1..n P_i+1` is regular. `/\i=1..n P_2n-i` is bound-linear, since its counter runs backwards
//! through the indices, and `/\i=1..n P_2i` is neither.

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

/// An index or a bound, as `slope * n + direction * counter + offset`. The direction is 1 or -1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinearIndex {
    pub slope: i64,
    pub counter: Option<(Term, i64)>,
    pub offset: i64,
}

impl Schema<'_> {
    pub(super) fn index(self, term: Term) -> Option<LinearIndex> {
        self.linear(&Polynomial::of(self.pool, term))
    }

    pub(super) fn linear(self, polynomial: &Polynomial) -> Option<LinearIndex> {
        let mut index = LinearIndex {
            offset: polynomial.constant_part().to_i32()?.into(),
            ..LinearIndex::default()
        };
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

    /// The indexed propositions of `formula`, such as `P_i+1`.
    pub(super) fn propositions(self, formula: Term) -> Vec<Term> {
        let mut terms = self.pool.subterms([formula]);
        terms.retain(|&term| self.pool.function_head(term).is_some());
        terms
    }
}

pub fn classify(schema: Schema) -> Class {
    match (nonlinearity(schema), irregularity(schema)) {
        (Some(why), _) => Class::Neither(why),
        (_, Some(why)) => Class::BoundLinear(why),
        _ => Class::Regular,
    }
}

/// Why `schema` is not bound-linear, if it is not.
fn nonlinearity(schema: Schema) -> Option<String> {
    const RULE: &str = "may hold one counter, with the coefficient 1 or -1";
    let pool = schema.pool;
    let is_linear = |atom: Term| schema.index(pool.args(atom)[0]).is_some();
    if let Some(atom) = schema.propositions(schema.formula).into_iter().find(|&it| !is_linear(it)) {
        return Some(format!("the index of `{}` {RULE}", stab::write(pool, atom)));
    }
    let mut bodies = vec![schema.formula];
    for iteration in iterations(pool, schema.formula) {
        bodies.push(iteration.body);
        if schema.index(iteration.low).is_none_or(|low| low.counter.is_some()) {
            let low = stab::index(pool, iteration.low);
            return Some(format!("the lower bound `{low}` may hold no counter"));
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
    let constraint = stab::write(pool, constraint);
    Some(format!("the constraint `{constraint}` may hold no counter, and no number beyond 32 bits"))
}

/// Why `schema` is not regular, if it is not.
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
        let atoms = schema.propositions(iteration.body);
        if let Some(atom) = atoms.into_iter().find(|atom| !is_near(atom)) {
            let atom = stab::write(pool, atom);
            return Some(format!("the index of `{atom}` is not its counter plus a constant"));
        }
        let slope = |bound| schema.index(bound).map(|index| index.slope);
        if [iteration.low, iteration.high].map(slope) != [Some(0), Some(1)] {
            return Some(format!(
                "the bounds `{here}` do not run from a constant to the parameter plus a constant"
            ));
        }
    }
    let ranges = iterations(pool, schema.formula).map(|it| range(it.low, it.high));
    let (first, second) = ranges.unique().next_tuple()?;
    Some(format!("the bounds `{first}` and `{second}` are not aligned"))
}
