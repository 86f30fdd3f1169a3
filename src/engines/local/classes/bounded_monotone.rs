//! Monotone functions with bounds that are monotone in the same way.
//!
//! The completion clamps the staircase between the bounds, which keeps it monotone.

use itertools::Itertools;

use super::class::{Class, Condition};
use super::group::{Group, OrUnlike, Refusal};
use super::monotone::Monotone;
use super::pairs::Pairs;
use super::pointwise::Pointwise;
use crate::logic::{Definition, Side, Term};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let (single, several) = group.split_by_points();
    let pairs = Pairs::read(&several)?;
    let axioms = Pointwise::over(&single, pairs.parameters.clone())?;
    let bounds = axioms.bounds(pool)?;
    let (monotone, mut rules) = Monotone::read(&several, &pairs).map_err(|refusal| match bounds
        .len()
    {
        0 => refusal,
        _ => Refusal::NearMiss(
            "bounds may leave too few values for a strictly monotone or injective function".into(),
        ),
    })?;
    // A bound must apply on the whole range, or its edge would be a step.
    let covers_range =
        |guard: Term| pool.conjuncts(guard).iter().all(|literal| pairs.domain.contains(literal));
    bounds.iter().all(|(_, bound)| bound.side != Side::Exactly).or_unlike()?;
    if bounds.iter().any(|(case, bound)| bound.is_strict || !covers_range(case.guard)) {
        return Err(Refusal::NearMiss(
            "a bound on a monotone function must be non-strict and cover its whole range".into(),
        ));
    }
    let mut conditions = axioms.consistency(pool, &bounds);
    conditions.extend(bounds.iter().map(|(_, bound)| Condition {
        purpose: "the bound is monotone too",
        formula:
            monotone.holds_for(pool, |point| pool.assign(bound.term, &axioms.parameters, point)),
        consequence_of: None,
    }));
    rules.extend(axioms.cases.iter().map(|case| case.rule.clone()));
    let clamps = bounds.iter().map(|(case, bound)| (case.guard, *bound)).collect_vec();
    let class = Class::new("monotone with bounds", rules, move |model, symbol, partial| {
        let pool = &model.pool;
        let staircase = monotone.staircase(model, &partial.table, pool.symbol(symbol).result)?;
        let rule = clamps.iter().fold(staircase, |value, &(guard, bound)| {
            let exceeds = if bound.side == Side::Lower {
                pool.lt(value, bound.term)
            } else {
                pool.lt(bound.term, value)
            };
            pool.ite(pool.and([guard, exceeds]), bound.term, value)
        });
        Some(Definition {
            parameters: monotone.range.parameters.clone(),
            table: partial.table.clone(),
            rule,
        })
    });
    Ok(Class { conditions, instances: pairs.instances(pool), ..class })
}
