//! Tells which engine a problem is meant for, and whether that engine is a decision procedure for
//! it.

use crate::backend::{Context, Quality, Run};
use crate::engines::infinite::{self, ModelBound};
use crate::engines::local;
use crate::engines::portfolio::Engine;
use crate::engines::schema::{self, Class, Schema};
use crate::logic::Problem;

/// What is known about a problem before any search.
pub enum Analysis {
    /// The problem is a propositional schema of this class.
    Schema(Class),
    /// The problem is for this engine, which does not treat it as a chain of theory extensions.
    Elsewhere(Engine),
    /// The problem is treated as a chain of theory extensions.
    Chain {
        chain: local::Explanation,
        /// If the problem has declared sorts, this is the bound on its models in the fragment of
        /// the infinite engine, or the reason why it lies outside that fragment.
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
