//! A whole satisfiability query, before a dialect is chosen.

use super::guarantee::Guarantee;
use crate::logic::{Map, Symbol, Term};

/// Assertions to hand to a solver, with the comments that explain them.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// Comments for the top of the file.
    pub notes: Vec<String>,
    /// Set if the query stands for another problem.
    pub guarantee: Option<Guarantee>,
    /// What each fresh constant stands for.
    pub definitions: Map<Symbol, Term>,
    /// Assertions in groups, each under a comment.
    pub sections: Vec<(String, Vec<Term>)>,
}
