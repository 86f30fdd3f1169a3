//! Monotone functions: `R(x, y) -> f(x) <= f(y)`, into any order and for any transitive `R`.
//!
//! That covers rising and falling in any mix of arguments, ranges, blocks, and orders of tuples.
//! The completion is a [`Staircase`].
//!
//! ```text
//! axiom:  x0 <= x and y <= y0 -> f(x0, y0) <= f(x, y)
//! R:      x0 <= x and y <= y0, which is transitive because each conjunct is a comparison
//! ```

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Condition, Instances};
use crate::engines::local::classes::completions::staircase::Staircase;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pairs::Pairs;
use crate::engines::local::classes::shapes::two_points::{MonotoneLaw, PairReader};
use crate::logic::{Set, Symbol, Term, simplify};
use crate::text::write::show_name;

/// The axioms that make one function monotone.
pub struct Monotone {
    pub staircase: Staircase,
    pub rules: Vec<Rc<Axiom>>,
    pub conditions: Vec<Condition>,
    pub instances: Instances,
}

/// Accepts only what needs no side condition, so that other classes get the first try at the rest.
pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let class = recognise_with_conditions(group)?;
    class.conditions.is_empty().or_unlike()?;
    Ok(class)
}

pub fn recognise_with_conditions(group: &Group) -> Result<Class, Mismatch> {
    let Monotone { staircase, rules, conditions, instances } = Monotone::read(group)?;
    let class = Class::new("monotone", rules, move |partial| {
        partial.with_rule(&staircase.high, staircase.through(partial)?)
    });
    Ok(Class { conditions, instances, ..class })
}

/// The staircase of `symbol`, if `axiom` says just that it is monotone within one order.
pub fn plain_staircase(group: &Group, symbol: Symbol, axiom: &Rc<Axiom>) -> Option<Staircase> {
    let Monotone { staircase, .. } =
        Monotone::read(&group.with(symbol, vec![axiom.clone()])).ok()?;
    staircase.is_plain(group.pool, symbol).then_some(staircase)
}

impl Monotone {
    pub fn read(group: &Group) -> Result<Monotone, Mismatch> {
        let (pool, symbol) = (group.pool, group.symbol());
        let reader = PairReader::new(group);
        let (low, high) = (reader.low.clone(), reader.high.clone());
        let laws: Vec<MonotoneLaw> =
            group.axioms.iter().map(|axiom| reader.monotone_law(group, axiom)).try_collect()?;
        laws.iter().all(|law| !law.is_strict).or_unlike()?;
        let order = laws.iter().map(|law| &law.order).all_equal_value().ok().or_unlike()?.clone();

        let (mut rules, mut conditions) = (group.axioms.clone(), vec![]);
        let cases = match reader.joint(&laws, &order) {
            Some((premises, joint)) => {
                let relation = pool.and(premises.iter().copied());
                let is_covered = |law: &MonotoneLaw| reader.implies(&law.premises, relation);
                let covered = pool.and(laws.iter().map(is_covered));
                conditions.extend(Condition::that(pool, "its axioms share one range", covered));
                // The joint form holds only while all the laws do, so one that holds more often stays.
                rules.retain(|rule| rule.provenance.guard != joint.provenance.guard);
                rules.push(joint);
                vec![premises]
            }
            None => weakest(laws.into_iter().map(|law| law.premises).collect()),
        };
        let relation = pool.or(cases.iter().map(|case| pool.and(case.iter().copied())));
        let is_evident = matches!(&cases[..], [only] if reader.is_transitive(only));
        if !is_evident {
            let last = high.iter().map(|&x| pool.rename(x)).collect_vec();
            let step = |from: &[Term], to: &[Term]| reader.at(relation, from, to);
            let chain = pool.implies(pool.and([relation, step(&high, &last)]), step(&low, &last));
            conditions.extend(Condition::that(pool, "its premise is transitive", chain));
        }
        if order.is_tree() && !reader.has_chains_below(&cases) {
            let (name, sort) =
                (&pool.symbol(symbol).name, pool.sort_name(pool.symbol(symbol).result));
            return Err(Mismatch::NearMiss(format!(
                "the tree {sort} lacks the joins that `{}` needs above two incomparable points",
                show_name(name)
            )));
        }
        let pairs = Pairs::read(group).ok().filter(|_| is_evident);
        let instances = pairs.as_ref().map_or(Instances::Matching, |pairs| pairs.instances(pool));
        let steps = pairs.map(|pairs| (pairs.domain(pool), pairs.parameters));
        let direction = match (steps, &low[..], &high[..]) {
            (Some((domain, own)), &[x], &[y]) if pool.sort(x).is_numeric() => {
                let says = |low: Term, high: Term| {
                    let forms = [pool.le(low, high), pool.lt(low, high)];
                    forms.iter().any(|&form| cases[0].contains(&simplify(pool, form)))
                };
                let direction = says(y, x).cmp(&says(x, y));
                let domain = pool.assign(domain, &own, &high);
                (direction != Ordering::Equal).then_some((direction, domain))
            }
            _ => None,
        };
        let staircase = Staircase { order, low, high, relation, direction };
        Ok(Monotone { staircase, rules, conditions, instances })
    }
}

/// The conjunctions that do not include all conjuncts of another one.
fn weakest(cases: Vec<Set<Term>>) -> Vec<Set<Term>> {
    let mut kept: Vec<Set<Term>> = vec![];
    for case in cases.into_iter().sorted_by_key(Set::len) {
        if !kept.iter().any(|known| known.is_subset(&case)) {
            kept.push(case);
        }
    }
    kept
}
