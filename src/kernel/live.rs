//! One solver for a series of problems that share most of their assertions.

use std::sync::Arc;
use std::time::Duration;

use super::answer::Answer;
use super::consult::refuted;
use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Pool, Problem, Term};

/// Refutes problems as they stand, and keeps all but the last assertion of each for the next.
pub struct Refuter<'p> {
    session: Session<'p>,
    /// What the session holds.
    kept: Vec<Term>,
}

/// What came of an attempt at a refutation.
pub enum Attempt {
    Refuted(Answer),
    /// The solver suggests that there is a model. That is no verdict.
    Doubted,
    Undecided,
}

impl<'p> Refuter<'p> {
    /// A problem that takes longer than `limit` is undecided.
    pub fn new(pool: &'p Arc<Pool>, limit: Duration, context: &Context) -> Self {
        Refuter { session: Session::new(pool, context).with_time_limit(limit), kept: vec![] }
    }

    /// A problem that does not start with the kept assertions is undecided.
    pub fn refute(&mut self, problem: &Problem) -> Run<Attempt> {
        let (pool, mut shared) = (&problem.pool, Vec::from_iter(problem.formulas()));
        let last = shared.pop().unwrap_or(Term::TRUE);
        let is_fit = Arc::ptr_eq(pool, self.session.pool())
            && shared.starts_with(&self.kept)
            && !problem.is_finite()
            && !problem.is_second_order();
        if !is_fit {
            return Ok(Attempt::Undecided);
        }
        if shared.contains(&pool.not(last)) {
            return Ok(Attempt::Refuted(refuted(problem)));
        }
        self.session.assert_all(shared[self.kept.len()..].iter().copied());
        self.kept = shared;
        Ok(match self.session.assuming(last, Session::check)? {
            Outcome::Unsat => Attempt::Refuted(refuted(problem)),
            Outcome::Sat => Attempt::Doubted,
            Outcome::Unknown => Attempt::Undecided,
        })
    }
}
