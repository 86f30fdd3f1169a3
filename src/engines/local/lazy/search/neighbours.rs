//! Finds violated instances of axioms about two points, by sorting the points.
//!
//! law such as monotonicity is transitive, so it holds of all pairs if it holds of neighbours.
//!
//! ```text
//! axiom:     x <= y -> f(x) <= f(y)
//! points:    f(1) = 2, f(4) = 7, f(6) = 5, f(9) = 8
//! compared:  (1, 4), (4, 6) and (6, 9), of which (4, 6) is violated
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::sweep::{Binding, Sweep};
use crate::backend::Limit;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::candidate::TableEntry;
use crate::engines::local::classes::{NeighbourOrder, Neighbours};
use crate::logic::{Map, Symbol, Term};

type Point<'c> = (&'c [Term], TableEntry);

impl<'c> Sweep<'_, 'c, '_> {
    pub(super) fn compare_neighbours(
        &mut self,
        rules: &[Rc<Axiom>],
        symbols: &[Symbol],
        neighbours: &Neighbours,
    ) -> Result<(), Limit> {
        let pool = self.relevant.pool;
        let rows = self.rows(symbols[0], neighbours);
        for rule in rules {
            let terms = rule.applications_of(pool, &symbols[..1]).into_iter();
            let (Some(rows), Some((first, second))) = (&rows, terms.collect_tuple()) else {
                self.match_own_terms(rule, symbols)?;
                continue;
            };
            let bind = |points: [&Point; 2]| {
                let mut binding = Binding::default();
                for (term, (point, entry)) in [first, second].into_iter().zip(points) {
                    itertools::izip!(pool.args(term), *point, pool.args(entry.witness))
                        .for_each(|(&x, &v, &t)| binding.push(x, v, t));
                }
                binding
            };
            let pairs = rows.iter().flat_map(|row| row.iter().tuple_windows());
            let mut bindings =
                pairs.flat_map(|(low, high)| [bind([low, high]), bind([high, low])]).collect_vec();
            let before = self.added;
            for binding in &mut bindings {
                self.tick()?;
                if !self.holds(rule, binding) {
                    self.require(rule, binding);
                }
            }
            // Repairing one pair tends to break the next, so the solver hears of them all at once.
            if self.added > before {
                let premises = pool.or(rule.split_literals(pool, &[first]).1);
                for binding in &mut bindings {
                    if self.relevant.value(premises, &mut binding.values) == Some(Term::FALSE) {
                        self.add(rule, &binding.terms);
                    }
                }
            }
        }
        Ok(())
    }

    /// The relevant points within the axioms' domain, in sorted rows. The points of a row agree in all
    /// other arguments, or for [`NeighbourOrder::Value`] in their value. The result is `None` if the
    /// candidate lacks a value that this needs.
    fn rows(&mut self, symbol: Symbol, neighbours: &Neighbours) -> Option<Vec<Vec<Point<'c>>>> {
        let pool = self.relevant.pool;
        let mut rows: Map<Vec<Term>, Vec<Point>> = Map::default();
        for (point, entry) in self.relevant.points(symbol) {
            let mut environment =
                neighbours.parameters.iter().copied().zip(point.iter().copied()).collect();
            let is_inside = self.relevant.value(neighbours.domain, &mut environment)? == Term::TRUE;
            self.relevant.justify(neighbours.domain, &mut environment);
            let key = match neighbours.order {
                NeighbourOrder::Argument(position) => {
                    [&point[..position], &point[position + 1..]].concat()
                }
                NeighbourOrder::Value => {
                    vec![Some(entry.value).filter(|&value| pool.is_value(value))?]
                }
            };
            if is_inside {
                rows.entry(key).or_default().push((point, entry));
            }
        }
        let position =
            if let NeighbourOrder::Argument(position) = neighbours.order { position } else { 0 };
        rows.values_mut()
            .for_each(|row| row.sort_by_key(|(point, _)| pool.as_number(point[position])));
        Some(rows.into_values().collect())
    }
}
