//! A declared sort as a datatype: leaves for the known elements, and nodes for all that the
//! level's functions make of them. The classes that need infinitely many elements share this.
//!
//! ```text
//! function:  pair(S, S): S
//! datatype:  S.term = S.leaf(Int) | pair.node(S.term, S.term)
//! ```

use itertools::Itertools;

use crate::engines::local::classes::class::SortUse;
use crate::logic::{Constructor, Domain, Model, Op, Pool, Sort, Term};

/// The datatype that carries one declared sort.
#[derive(Clone)]
pub struct Generated {
    pub sort: Sort,
    pub carrier: Sort,
    pub leaf: Constructor,
    pub nodes: Vec<Constructor>,
}

impl Generated {
    /// `nodes` gives the name and the sorts of the fields of each. Another declared sort stands in
    /// a field by its numbers, so none may be within an array or a datatype.
    pub fn new(pool: &Pool, sort: Sort, nodes: &[(&str, Vec<Sort>)]) -> Option<Generated> {
        let name = pool.sort_name(sort);
        let carrier = pool.declare_datatype(&format!("{name}.term"));
        let field = |own: Sort| match own {
            _ if own == sort => Some(carrier),
            _ => stored(pool, own),
        };
        let mut variants =
            vec![(format!("{name}.leaf"), vec![(format!("{name}.number"), Sort::INT)])];
        for (node, sorts) in nodes {
            let named = |(position, &own): (usize, &Sort)| {
                Some((format!("{node}.{}", position + 1), field(own)?))
            };
            let fields = sorts.iter().enumerate().map(named).collect::<Option<_>>()?;
            variants.push((format!("{node}.node"), fields));
        }
        pool.define_datatype(carrier, variants);
        let (&leaf, nodes) = pool.constructors(carrier).split_first()?;
        Some(Generated { sort, carrier, leaf, nodes: nodes.to_vec() })
    }

    pub fn sort_use(&self) -> SortUse {
        SortUse::Generates(self.sort, self.leaf)
    }

    /// The element that `node` makes of these values of its fields.
    pub fn build(&self, pool: &Pool, node: Constructor, fields: &[Term]) -> Term {
        pool.fold(Op::Cast(self.sort), &[pool.make(Op::Construct(node), fields)])
    }

    pub fn is(&self, pool: &Pool, node: Constructor, element: Term) -> Term {
        pool.fold(Op::Is(node), &[pool.fold(Op::Cast(self.carrier), &[element])])
    }

    pub fn field(&self, pool: &Pool, node: Constructor, position: usize, element: Term) -> Term {
        let carried = pool.fold(Op::Cast(self.carrier), &[element]);
        pool.fold(Op::Field(node, position as u32), &[carried])
    }
}

/// The sort in which a field holds values of `sort`.
pub fn stored(pool: &Pool, sort: Sort) -> Option<Sort> {
    let is_plain = pool.component_sorts(sort).iter().all(|&part| !pool.is_declared(part));
    if pool.is_declared(sort) { Some(Sort::INT) } else { is_plain.then_some(sort) }
}

/// `value` as one of the sort `into`, which is its carrier or numbers its elements.
pub fn encoded(model: &Model, value: Term, into: Sort) -> Option<Term> {
    let (pool, sort) = (&model.pool, model.pool.sort(value));
    let Some(all) = all_values(model, sort).filter(|_| into == Sort::INT) else {
        return (model.carrier(sort) == into).then(|| pool.fold(Op::Cast(into), &[value]));
    };
    let cases =
        all.iter().enumerate().skip(1).map(|(index, &one)| (pool.eq(value, one), pool.int(index)));
    Some(pool.cases(&cases.collect_vec(), pool.int(0)))
}

/// The opposite of [`encoded`].
pub fn decoded(model: &Model, code: Term, sort: Sort) -> Option<Term> {
    let pool = &model.pool;
    let Some(all) = all_values(model, sort).filter(|_| pool.sort(code) == Sort::INT) else {
        return (model.carrier(sort) == pool.sort(code))
            .then(|| pool.fold(Op::Cast(sort), &[code]));
    };
    let cases =
        all.iter().enumerate().skip(1).map(|(index, &one)| (pool.eq(code, pool.int(index)), one));
    Some(pool.cases(&cases.collect_vec(), *all.first()?))
}

/// The values of `sort`, if they are few in `model`.
pub fn all_values(model: &Model, sort: Sort) -> Option<Vec<Term>> {
    match model.domains.get(&sort) {
        Some(&Domain::Finite(size)) => {
            Some((0..size).map(|index| model.pool.element(sort, index)).collect())
        }
        _ => model.pool.enumerate(sort),
    }
}
