//! Which numbers of a machine measure the same thing, that is, have the same *unit*.
//!
//! Invariants compare only terms of one unit: comparing a clock with a process index would waste
//! time. From `clock(i) <= deadline` and `i < n`, the results of `clock` and `deadline` get one
//! unit. The argument of `clock` gets another, which it shares with `i` and `n`.

use crate::logic::rewrite::Partition;
pub use crate::logic::rewrite::Place;
use crate::logic::{Op, Polynomial, Pool, Term};
use crate::tasks::machine::Machine;

/// The units of a machine. Places that it compares, adds or assigns to each other share a unit, and
/// one of them stands for that unit.
#[derive(Default)]
pub struct Units {
    classes: Partition<Place>,
    /// Each numeral that some place is compared with or given.
    numerals: Vec<(Place, Term)>,
    /// The argument places of all functions that the machine applies.
    arguments: Vec<Place>,
    /// The places that stand in an inequality or a sum.
    ordered: Vec<Place>,
    /// The places that stand in a sum with a numeral.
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

    /// The place that stands for the unit of `place`.
    pub fn unit(&self, place: Place) -> Place {
        self.classes.class(place)
    }

    /// Whether some function takes an argument of this unit.
    pub fn is_index(&self, unit: Place) -> bool {
        self.has(unit, &self.arguments)
    }

    /// Whether the order of the values of this unit matters, and not only which of them are equal.
    pub fn is_ordered(&self, unit: Place) -> bool {
        self.has(unit, &self.ordered)
    }

    /// Whether the values of this unit are counted up or down.
    pub fn is_shifted(&self, unit: Place) -> bool {
        self.has(unit, &self.shifted)
    }

    fn has(&self, unit: Place, places: &[Place]) -> bool {
        places.iter().any(|&place| self.unit(place) == unit)
    }

    /// The numerals that a place of this unit is compared with or given.
    pub fn numerals(&self, unit: Place) -> impl Iterator<Item = Term> {
        self.numerals.iter().filter(move |pair| self.unit(pair.0) == unit).map(|pair| pair.1)
    }

    /// Gives `place` and the numeric `terms` one unit, and returns a place that has it. There is
    /// none if they are all numerals.
    fn join(&mut self, pool: &Pool, place: Option<Place>, terms: &[Term]) -> Option<Place> {
        let (mut is_sum, mut is_shift) = (false, false);
        let (mut places, mut numerals) = (Vec::from_iter(place), vec![]);
        let mut pending = terms.to_vec();
        while let Some(term) = pending.pop() {
            match pool.view(term) {
                _ if !pool.sort(term).is_numeric() => {}
                (Op::Numeral(..), _) => numerals.push(term),
                (Op::Apply(symbol), _) => places.push(Place::Result(symbol)),
                (Op::Variable(..), _) => places.push(Place::Term(term)),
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
        let root = *places.first()?;
        places.into_iter().for_each(|place| self.classes.join(root, place));
        self.numerals.extend(numerals.into_iter().map(|numeral| (root, numeral)));
        self.ordered.extend(is_sum.then_some(root));
        self.shifted.extend(is_shift.then_some(root));
        Some(root)
    }
}
