//! Sort inference: which places of a declared sort never exchange an element.
//!
//! The elements can be permuted in one class of places while they stay as they are in the others.
//! So each class has symmetries of its own to break. In `forall x, y. f(x) = f(y) -> x = y`, the
//! argument of `f` is in one class and its result in another, even if they have the same sort.

use crate::logic::rewrite::{Partition, Place};
use crate::logic::{Op, Pool, Term};

/// The classes of the places in `formulas`. Where an element is not merely passed on or compared,
/// but is named, or enters a closure or a container, it counts as standing [`Place::Elsewhere`].
pub fn infer(pool: &Pool, formulas: &[Term]) -> Partition<Place> {
    let mut classes = Partition::default();
    for term in pool.subterms(formulas.iter().copied()) {
        let (op, args) = pool.view(term);
        for (position, &part) in args.iter().chain([&term]).enumerate() {
            let sort = pool.sort(part);
            let place = match op {
                _ if !pool.is_declared(sort) => continue,
                Op::Variable(..) | Op::Forall | Op::Exists => continue,
                Op::Apply(symbol) if part == term => Place::Result(symbol),
                Op::Apply(symbol) => Place::Argument(symbol, position),
                Op::Eq | Op::Distinct => Place::Term(args[0]),
                Op::Ite => Place::Term(term),
                _ => Place::Elsewhere(sort),
            };
            classes.join(Place::Term(part), place);
        }
        if let Some(symbol) = pool.unapplied_symbol(term) {
            let info = pool.symbol(symbol);
            for (position, &sort) in info.parameters.iter().enumerate() {
                classes.join(Place::Argument(symbol, position), Place::Elsewhere(sort));
            }
            classes.join(Place::Result(symbol), Place::Elsewhere(info.result));
        }
    }
    classes
}
