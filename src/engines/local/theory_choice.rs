//! Chooses how to read the axioms: as they stand, or with some sorts as ordered structures.
//!
//! A chain that is local as it stands is left so. That keeps the finite models of a stratified
//! problem, whose axioms often have an order among them.

use super::axiomatisation::{self, Axiomatisation};
use super::chain::Chain;
use super::theory::{BaseQuantifiers, Theory};
use crate::backend::{Context, Run};
use crate::logic::Problem;

/// The reading of the axioms that the engine works with, and the one that it passed over.
pub struct TheoryChoice<'p> {
    pub theory: Theory<'p>,
    /// The theory with ordered sorts, if it has a level in no class and was passed over for that.
    pub ordered: Option<Theory<'p>>,
    /// Why some axioms that nearly define an order do not.
    pub near_misses: Vec<String>,
}

impl<'p> TheoryChoice<'p> {
    pub fn of(problem: &'p Problem, context: &Context) -> Run<Self> {
        let pool = &problem.pool;
        let mut plain = Theory::new(problem, BaseQuantifiers::Solver);
        let chain_of = |theory: &mut Theory| Chain::of(theory, &context.budget);
        let mut variables = plain.axioms.iter().flat_map(|axiom| &axiom.clause.variables);
        let is_local = !variables.any(|&x| pool.is_declared(pool.sort(x))) || {
            let chain = chain_of(&mut plain)?;
            chain.is_recognised() && chain.conflict(&plain).is_none()
        };
        if is_local {
            return Ok(TheoryChoice { theory: plain, ordered: None, near_misses: vec![] });
        }
        let Axiomatisation { theory: mut ordered, near_misses } =
            axiomatisation::recognise(problem, &plain, context)?;
        let chain = ordered.as_mut().map(chain_of).transpose()?;
        let theory = ordered.take_if(|_| chain.is_some_and(|chain| chain.is_recognised()));
        Ok(TheoryChoice { theory: theory.unwrap_or(plain), ordered, near_misses })
    }

    /// Whether each level of the theory is in a class.
    pub fn is_recognised(&self, context: &Context) -> Run<bool> {
        Ok(Chain::of(&mut self.theory.clone(), &context.budget)?.is_recognised())
    }
}
