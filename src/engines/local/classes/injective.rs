//! Injective functions of one argument, into a sort with enough room.
//!
//! The completion shifts the unknown points outwards, past all known values.

use std::cmp::Ordering;

use itertools::Itertools;
use num_traits::Signed;

use super::class::{Class, Instances, NeighbourOrder, Partial, SortUse};
use super::group::{Group, OrUnlike, Refusal};
use super::pairs::Pairs;
use crate::logic::{Definition, Model, Op, Sort, Symbol, Term, integer, simplify};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let pairs = Pairs::read(group)?;
    for law in &pairs.laws {
        let separates = law.conclusion == simplify(pool, pool.ne(law.points[0], law.points[1]));
        (separates && matches!(&law.orders[..], [allowed] if !allowed.is_empty() && !allowed.contains(&Ordering::Equal))).or_unlike()?;
    }
    let (domain, range) = (pool.sort(pairs.parameters[0]), pool.symbol(group.symbol()).result);
    domain.is_numeric().or_unlike()?;
    let sorts = match range {
        _ if range == Sort::REAL || range == domain => SortUse::Keeps,
        _ if pool.is_declared(range) && domain == Sort::INT => SortUse::Enlarges(range),
        _ => {
            let [domain, range] = [domain, range].map(|sort| pool.sort_name(sort));
            return Err(Refusal::NearMiss(format!(
                "{range} may be too small to hold a copy of {domain}"
            )));
        }
    };
    let instances = Instances::Neighbours(pairs.neighbours(pool, NeighbourOrder::Value));
    Ok(Class { instances, sorts, ..Class::new("injective", pairs.rules(), complete) })
}

fn complete(model: &Model, symbol: Symbol, partial: &Partial) -> Option<Definition> {
    let pool = &model.pool;
    let (parameters, range) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
    let carrier = Some(model.carrier(range)).filter(|carrier| carrier.is_numeric())?;
    let size =
        |&value: &Term| Some(pool.as_number(pool.fold(Op::Cast(carrier), &[value]))?.abs().ceil());
    let sizes = partial.table.values().map(size).collect::<Option<Vec<_>>>()?;
    let shift = pool.numeral(sizes.into_iter().max().unwrap_or_default() + integer(1), carrier);
    let x = pool.coerce(parameters.iter().copied().exactly_one().ok()?, carrier);
    let shifted = pool.ite(
        simplify(pool, pool.lt(x, pool.whole(0, carrier))),
        pool.sub(x, shift),
        pool.add(x, shift),
    );
    Some(Definition {
        parameters,
        table: partial.table.clone(),
        rule: pool.fold(Op::Cast(range), &[shifted]),
    })
}
