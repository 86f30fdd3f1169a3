//! The array property fragment of Bradley, Manna and Sipma, for arrays and functions alike.
//!
//! Guards compare an index with a ground term, or say `i <= j`; elsewhere an index occurs only as
//! a direct argument. The instances range over the ground indices and the guards' bounds, and the
//! completion copies the nearest of those from below.
//!
//! ```text
//! axiom:    l <= i and i <= u -> a(i) = 0
//! goal:     a(k) = 1
//! indices:  k, l and u
//! ```

use itertools::Itertools;

use crate::engines::local::classes::class::{Class, Instances, Partial};
use crate::engines::local::classes::completions::curves::piecewise;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Bound, Definition, Op, Pool, Set, Sort, Symbol, Term, simplify};
use crate::text::write::show;

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let is_indexed =
        |&symbol: &Symbol| pool.symbol(symbol).parameters.iter().all(|&sort| sort == Sort::INT);
    group.symbols.iter().all(is_indexed).or_unlike()?;
    let mut indices = Set::default();
    for axiom in &group.axioms {
        axiom.clause.variables.iter().all(|&x| pool.sort(x) == Sort::INT).or_unlike()?;
        for read in axiom.clause.open_applications(pool) {
            let (variables, ground): (Vec<Term>, Vec<Term>) =
                pool.args(read).iter().partition(|&&arg| pool.is_variable(arg));
            (ground.iter().all(|&arg| pool.is_ground(arg)) && !variables.is_empty()).or_unlike()?;
            indices.extend(ground);
        }
        for &literal in &axiom.clause.literals {
            (!pool.has_quantifier(literal)).or_unlike()?;
            let has_bare_variable = |part: Term| {
                pool.head(part).is_none()
                    && pool.args(part).iter().any(|&arg| pool.is_variable(arg))
            };
            if pool.contains(literal, has_bare_variable) {
                indices.extend(guard_indices(pool, pool.complement(literal))?);
            }
        }
    }
    let instances =
        Instances::Indices(indices.into_iter().map(|index| simplify(pool, index)).collect());
    Ok(Class { instances, ..Class::new("array property", group.axioms.clone(), nearest_point) })
}

/// The terms that must be indices for the nearest index to satisfy `guard` whenever a point does.
fn guard_indices(pool: &Pool, guard: Term) -> Result<Vec<Term>, Mismatch> {
    let is_about_indices =
        !pool.open_subterms([guard]).iter().any(|&part| pool.head(part).is_some());
    is_about_indices.or_unlike()?;
    match *pool.free_variables(guard) {
        [i, j] if [pool.le(i, j), pool.le(j, i)].contains(&guard) => Ok(vec![]),
        [_, _] => Err(Mismatch::NearMiss(format!(
            "the guard `{}` separates two indices; only `i <= j` may relate them",
            show(pool, guard)
        ))),
        [i] => match pool.view(guard) {
            (Op::Not, &[equation]) => {
                let excluded = pool.solve(equation, i).or_unlike()?;
                Ok(vec![pool.sub(excluded, pool.int(1)), pool.add(excluded, pool.int(1))])
            }
            _ => Ok(vec![Bound::of(pool, guard, i).or_unlike()?.term]),
        },
        _ => Err(Mismatch::Unlike),
    }
}

/// Each numeric argument moves to the nearest index below it, or else to the least one.
pub fn nearest_point(partial: &Partial) -> Option<Definition> {
    let (pool, definition) = (partial.pool, partial.with_default()?);
    let entries = partial.table.iter().map(|(point, &value)| (&point[..], value)).collect_vec();
    let rule = project(pool, &definition.parameters, &entries, &partial.indices, definition.rule);
    Some(Definition { rule, ..definition })
}

fn project(
    pool: &Pool,
    parameters: &[Term],
    entries: &[(&[Term], Term)],
    indices: &[Term],
    default: Term,
) -> Term {
    let (Some((&x, rest)), Some(_)) = (parameters.split_first(), entries.first()) else {
        return entries.first().map_or(default, |entry| entry.1);
    };
    let rows =
        entries.iter().map(|&(point, value)| (point[0], (&point[1..], value))).into_group_map();
    let keys = entries.iter().map(|(point, _)| point[0]).chain(indices.iter().copied()).unique();
    let row = |key: Term| {
        (key, project(pool, rest, rows.get(&key).map_or(&[], Vec::as_slice), indices, default))
    };
    let pieces = keys.sorted_by_key(|&key| pool.as_number(key)).map(row).collect_vec();
    if pool.sort(x).is_numeric() {
        piecewise(pool, x, pieces[0].1, pieces[1..].iter().copied())
    } else {
        let cases = pieces.iter().map(|&(key, value)| (pool.eq(x, key), value));
        pool.cases(&cases.collect_vec(), pieces[0].1)
    }
}
