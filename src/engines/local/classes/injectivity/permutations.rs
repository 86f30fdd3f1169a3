//! Permutations: two functions that undo each other, or one that undoes itself, on all of a sort or
//! on a range that they stay within.
//!
//! The known points form paths. The completion closes each into a cycle, and fixes all other points.
//!
//! ```text
//! table:       f(1) = 2, f(2) = 5
//! completion:  f(5) = 1, and f(x) = x elsewhere
//! ```

use itertools::Itertools;

use super::injective;
use super::selectors::SelectorAxiom;
use crate::engines::local::classes::class::{Class, Partial, Triggered};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Definition, Map, Set, Symbol, Term, simplify};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let sort = group.operator_sort().filter(|_| group.is_pair()).or_unlike()?;
    let x = pool.variable("x", sort);
    let over_x = |literals: &[Term], own: Term| -> Set<Term> {
        let premises = literals.iter().map(|&one| pool.assign(pool.not(one), &[own], &[x]));
        premises.map(|premise| simplify(pool, premise)).collect()
    };
    let (mut undone, mut ranges, mut stays) = (Set::default(), vec![], Set::default());
    let (mut triggered, mut rules) = (vec![], vec![]);
    for axiom in &group.axioms {
        let terms = group.own_terms(axiom);
        let symbol = terms.first().and_then(|&term| pool.head(term)).or_unlike()?;
        if let Some(selection) = SelectorAxiom::read(group, axiom) {
            (group.symbols.len() == 1 || pool.head(selection.built) != Some(selection.selector))
                .or_unlike()?;
            undone.insert(selection.selector);
            ranges.push(over_x(&selection.guard_literals, pool.args(selection.built)[0]));
            triggered.push(selection.triggered());
        } else if let (&[term], &[own]) = (&terms[..], &axiom.clause.variables[..]) {
            let (effects, guard_literals) = axiom.split_literals(pool, &[term]);
            let effect = *effects.iter().exactly_one().ok().or_unlike()?;
            (pool.args(term) == [own]).or_unlike()?;
            stays.insert((symbol, simplify(pool, pool.replace(effect, [(term, x)]))));
            ranges.push(over_x(&guard_literals, own));
            triggered.push(Triggered { rule: axiom.clone(), triggers: vec![term] });
        } else {
            injective::separates(group, axiom).or_unlike()?;
            rules.push(axiom.clone());
        }
    }
    let range = ranges.into_iter().all_equal_value().ok().or_unlike()?;
    (undone.len() == group.symbols.len() && (rules.is_empty() || range.is_empty())).or_unlike()?;
    let needed: Set<(Symbol, Term)> =
        group.symbols.iter().copied().cartesian_product(range.iter().copied()).collect();
    (stays == needed || !range.is_empty()).or_unlike()?;
    (stays == needed).or_near_miss(
        "a permutation must map its range into just that range, in both directions",
    )?;
    let range = pool.and(range);
    let class = Class::new("permutation", rules, move |partial| complete(partial, x, range));
    Ok(Class { triggered, ..class })
}

/// Completes the permutation within `range`, which is a formula over `x`. Each point of the inverse
/// function counts as a step too, read backwards.
fn complete(partial: &Partial, x: Term, range: Term) -> Option<Definition> {
    let (symbol, mut evaluator, mut steps) =
        (partial.symbol, partial.model.evaluator(), Map::default());
    for (&own, table) in &partial.tables {
        let is_inverse = own != symbol || partial.tables.len() == 1;
        for (point, &value) in table {
            if evaluator.value_in(range, &mut vec![(x, point[0])])? == Term::TRUE {
                steps.extend((own == symbol).then_some((point[0], value)));
                steps.extend(is_inverse.then_some((value, point[0])));
            }
        }
    }
    let mut table = partial.table.clone();
    table.extend(closed(steps).into_iter().map(|(point, value)| (vec![point], value)));
    Some(Definition { parameters: vec![x], table, rule: x })
}

/// A partial injection with one more step from the end of each path to its start.
fn closed(mut steps: Map<Term, Term>) -> Map<Term, Term> {
    let reached: Set<Term> = steps.values().copied().collect();
    for start in steps.keys().copied().filter(|point| !reached.contains(point)).collect_vec() {
        let path = std::iter::successors(Some(start), |point| steps.get(point).copied());
        let end = path.take(steps.len() + 1).last().unwrap_or(start);
        steps.entry(end).or_insert(start);
    }
    steps
}
