//! The models and proofs of answers.

use std::fmt;
use std::sync::Arc;

use super::term::Term;
use crate::kernel::facts_of;
use crate::logic::{self, Pool};
use crate::tasks::error::Error;
use crate::text::read::{self, Source};
use crate::text::write::{draw_model, show_model, show_proof};
use crate::text::{model_file, proof_file};

/// A total model. It displays as `lore check --model` prints it.
#[derive(Clone, Debug)]
pub struct Model {
    model: logic::Model,
    /// The problem, with its terms in the pool of the model, which is a copy of the original pool.
    problem: logic::Problem,
    /// The original pool, in which the caller builds terms.
    origin: Arc<Pool>,
}

impl Model {
    pub(super) fn new(model: &logic::Model, problem: &logic::Problem) -> Model {
        let own = logic::Problem { pool: model.pool.clone(), ..problem.clone() };
        Model { model: model.clone(), problem: own, origin: problem.pool.clone() }
    }

    /// The value of a ground term. Both are in the `.lore` language.
    pub fn value(&self, term: &str) -> Result<String, Error> {
        let term = read::term(&self.problem, &Source::new("<term>", term)).map_err(Error::plain)?;
        Ok(Term::new(&self.model.pool, self.model.evaluate(term)).to_string())
    }

    /// The value of a term of the problem. A quantifier over an infinite sort may stay in it.
    pub fn evaluate(&self, term: &Term) -> Result<Term, Error> {
        let pool = &self.model.pool;
        let own = match Arc::ptr_eq(&term.pool, pool) {
            true => term.term,
            false => pool.import(&self.origin, term.within(&self.origin, &self.problem)?),
        };
        Ok(Term::new(pool, self.model.evaluate(own)))
    }

    /// The model file, as `lore check --model-out` writes it.
    pub fn to_smtlib(&self) -> String {
        model_file::write(&self.problem, &self.model)
    }

    /// A drawing for Graphviz. No limit applies, and a relation on n elements takes n² steps.
    pub fn to_dot(&self) -> String {
        draw_model(&self.model, &self.problem)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&show_model(&self.model, &self.problem))
    }
}

/// A refutation. It displays as the file that `lore check --proof-out` writes.
#[derive(Clone, Debug)]
pub struct Proof {
    pub(super) proof: logic::Proof,
    pub(super) problem: logic::Problem,
}

impl Proof {
    /// The proof for a person: which assertions were used at which terms, in the names and the
    /// notation of the input. The wording may change.
    pub fn to_readable(&self) -> String {
        let problem = logic::Problem { pool: self.proof.pool.clone(), ..self.problem.clone() };
        match facts_of(&problem, &self.proof) {
            Some(facts) => show_proof(&problem, &self.proof, &facts),
            None => self.to_string(),
        }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&proof_file::write(&self.problem, &self.proof))
    }
}
