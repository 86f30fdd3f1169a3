//! Which numbers are of one kind. Comparing a clock with a process index would only waste time.

use rustc_hash::FxHashMap;

use crate::logic::{Op, Polynomial, Pool, Symbol, Term};
use crate::tasks::machine::Machine;

/// Something that has a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Result(Symbol),
    Argument(Symbol, usize),
    Variable(Term),
}

/// Places that the machine compares, adds or assigns share a unit. One of them stands for it.
#[derive(Default)]
pub struct Units {
    parents: FxHashMap<Place, Place>,
    /// Each numeral that some place is compared with or given.
    numerals: Vec<(Place, Term)>,
    arguments: Vec<Place>,
    /// Places that stand in an inequality or a sum, and in a sum with a numeral.
    ordered: Vec<Place>,
    shifted: Vec<Place>,
}

impl Units {
    pub fn of(machine: &Machine) -> Units {
        let (pool, mut units) = (&machine.pool, Units::default());
        for term in pool.subterms(machine.formulas()) {
            match pool.view(term) {
                (Op::Eq | Op::Distinct, sides) => drop(units.join(pool, None, sides)),
                (Op::Le | Op::Lt, sides) => {
                    let unit = units.join(pool, None, sides);
                    units.ordered.extend(unit);
                }
                (Op::Apply(symbol), args) => {
                    for (position, &arg) in args.iter().enumerate() {
                        units.join(pool, Some(Place::Argument(symbol, position)), &[arg]);
                        units.arguments.push(Place::Argument(symbol, position));
                    }
                }
                _ => {}
            }
        }
        for (&symbol, &update) in machine.steps.iter().flat_map(|step| &step.updates) {
            let (variables, body) = pool.binder(update);
            units.join(pool, Some(Place::Result(symbol)), &[body]);
            for (position, &variable) in variables.iter().enumerate() {
                units.join(pool, Some(Place::Argument(symbol, position)), &[variable]);
            }
        }
        units
    }

    pub fn unit(&self, mut place: Place) -> Place {
        while let Some(&parent) = self.parents.get(&place) {
            place = parent;
        }
        place
    }

    /// Whether some function takes an argument of this unit.
    pub fn is_index(&self, unit: Place) -> bool {
        self.has(unit, &self.arguments)
    }

    /// Whether more matters of its values than which are equal.
    pub fn is_ordered(&self, unit: Place) -> bool {
        self.has(unit, &self.ordered)
    }

    /// Whether its values are counted up or down.
    pub fn is_shifted(&self, unit: Place) -> bool {
        self.has(unit, &self.shifted)
    }

    fn has(&self, unit: Place, places: &[Place]) -> bool {
        places.iter().any(|&place| self.unit(place) == unit)
    }

    pub fn numerals(&self, unit: Place) -> impl Iterator<Item = Term> {
        self.numerals.iter().filter(move |pair| self.unit(pair.0) == unit).map(|pair| pair.1)
    }

    /// The common unit, unless there are only numerals.
    fn join(&mut self, pool: &Pool, place: Option<Place>, terms: &[Term]) -> Option<Place> {
        let (mut is_sum, mut is_shift) = (false, false);
        let (mut places, mut numerals) = (Vec::from_iter(place), vec![]);
        let mut pending = terms.to_vec();
        while let Some(term) = pending.pop() {
            match pool.view(term) {
                _ if !pool.sort(term).is_numeric() => {}
                (Op::Numeral(..), _) => numerals.push(term),
                (Op::Apply(symbol), _) => places.push(Place::Result(symbol)),
                (Op::Variable(..), _) => places.push(Place::Variable(term)),
                (Op::Ite, args) => pending.extend(&args[1..]),
                _ => {
                    let polynomial = Polynomial::of(pool, term);
                    is_sum = true;
                    is_shift |= polynomial.monomials().any(|(factors, _)| factors.is_empty());
                    let linear = polynomial.monomials().filter(|(factors, _)| factors.len() == 1);
                    pending
                        .extend(linear.map(|(factors, _)| factors[0]).filter(|&part| part != term));
                }
            }
        }
        let root = self.unit(*places.first()?);
        for place in places {
            if self.unit(place) != root {
                self.parents.insert(self.unit(place), root);
            }
        }
        self.numerals.extend(numerals.into_iter().map(|numeral| (root, numeral)));
        self.ordered.extend(is_sum.then_some(root));
        self.shifted.extend(is_shift.then_some(root));
        Some(root)
    }
}
