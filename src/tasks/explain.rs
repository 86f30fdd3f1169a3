//! Which engine a problem is for, and why that engine decides it or not.

use crate::backend::{Context, Quality, Run};
use crate::engines::infinite::{self, ModelBound};
use crate::engines::local;
use crate::engines::portfolio::Engine;
use crate::engines::schema::{self, Class, Schema};
use crate::logic::Problem;

/// What is known about a problem before any search.
pub enum Analysis {
    Schema(Class),
    /// It is for this engine, and has no chain.
    Elsewhere(Engine),
    Chain {
        chain: local::Explanation,
        /// With declared sorts: the bound of the infinite engine's fragment, or why it is outside.
        fragment: Option<Result<ModelBound, String>>,
    },
}

pub fn explain(problem: &Problem, context: &Context) -> Run<Analysis> {
    Ok(match Schema::of(problem) {
        Some(schema) => Analysis::Schema(schema::classify(schema)),
        None if problem.is_finite() => Analysis::Elsewhere(Engine::Finite),
        None if problem.is_second_order() => Analysis::Elsewhere(Engine::Esmt),
        None => Analysis::Chain {
            fragment: (!problem.sorts.is_empty()).then(|| infinite::ordered_self_cycle(problem)),
            chain: context.persist(|context| local::explain(problem, context), Quality::of)?,
        },
    })
}
