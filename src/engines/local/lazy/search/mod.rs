//! Finds the instances that a candidate model violates, without listing all instances.

mod closure;
mod elements;
mod matching;
mod matrix;
mod neighbours;
mod plan;
mod saturation;
mod store;
mod structure;
mod sweep;

pub use sweep::{LevelResult, Sweep};

use crate::backend::Limit;
use crate::engines::local::classes::{Class, Instances};
use crate::logic::Symbol;

impl Sweep<'_, '_, '_> {
    /// Adds violated instances of `class`. `depth` is how far beyond the goal its elements reach.
    pub fn level(
        &mut self,
        symbols: &[Symbol],
        class: &Class,
        depth: usize,
    ) -> Result<LevelResult, Limit> {
        class.closure_terms.iter().for_each(|&term| self.add_closure_term(term));
        for triggered in &class.triggered {
            self.match_triggers(triggered, &class.rules, depth)?;
        }
        match &class.instances {
            Instances::Matching => {
                for rule in &class.rules {
                    if !self.defer(rule, symbols) {
                        self.match_own_terms(rule, symbols)?;
                    }
                }
            }
            // The orders are the lowest levels, and the last of them closes all.
            Instances::Order(ordered) if ordered.sort == self.theory.orders[0].sort => {
                return self.close_orders();
            }
            Instances::Order(_) => {}
            Instances::Neighbours(neighbours) => {
                self.compare_neighbours(&class.rules, symbols, neighbours)?
            }
            Instances::Indices(bounds) => {
                let indices = self.range_over_indices(&class.rules, symbols, bounds)?;
                return Ok(LevelResult::Indexed(indices));
            }
            Instances::Elements { nulls, .. } => return self.saturate(&class.rules, nulls, depth),
        }
        Ok(LevelResult::Checked)
    }
}
