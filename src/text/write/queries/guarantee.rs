//! What a reduction promises about the problem that it came from.

use crate::logic::{Pool, SizeBound, Term};
use crate::text::write::terms::control::Control;
use crate::text::write::terms::lore::show;

/// If a reduction is unsatisfiable, so is its problem. This says when the converse holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Converse {
    #[default]
    Holds,
    /// It holds if the lower levels imply these side conditions.
    HoldsIf(Vec<Term>),
    /// Why it may not hold.
    MayFail(String),
}

/// What a solver's answer to a reduction says of the original problem.
#[derive(Clone, Debug, Default)]
pub struct Guarantee {
    pub converse: Converse,
    /// The scopes that both directions are limited to.
    pub bound: Option<SizeBound>,
}

impl Guarantee {
    /// The guarantee in words, for the comments at the top of the file.
    pub(super) fn lines(&self, pool: &Pool) -> Vec<String> {
        let within = self.bound.as_ref().map_or(String::new(), |bound| format!(" with {bound}"));
        let refutes = match &self.bound {
            None => {
                "A reduction by lore. If it is unsatisfiable, so is the original problem.".into()
            }
            Some(_) => {
                format!("If this is unsatisfiable, the original problem has no model{within}.")
            }
        };
        match &self.converse {
            Converse::Holds => {
                vec![format!("Satisfiable exactly if the original problem has a model{within}.")]
            }
            Converse::HoldsIf(conditions) => {
                let heading = format!(
                    "The converse holds under these side conditions, which {} tries:",
                    Control::Explain
                );
                let conditions =
                    conditions.iter().map(|&formula| format!("  {}", show(pool, formula)));
                [refutes, heading].into_iter().chain(conditions).collect()
            }
            Converse::MayFail(why) => vec![refutes, format!("The converse may fail: {why}.")],
        }
    }
}
