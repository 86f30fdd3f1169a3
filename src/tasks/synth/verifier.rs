//! Finds the inputs on which candidate programs go wrong.

use itertools::Itertools;

use super::program::Program;
use super::specification::{carriers, sees_sizes, violation};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::logic::{Domains, Model, Problem};

/// Whether programs meet the specification, by a solver. The kernel checks them again.
pub enum Correctness {
    Right,
    /// Values for all universal symbols.
    Wrong(Box<Model>),
    Undecided,
}

/// A live solver that tries one candidate after another.
pub struct Verifier<'p> {
    problem: &'p Problem,
    session: SolverSession<'p>,
}

impl<'p> Verifier<'p> {
    pub fn new(problem: &'p Problem, context: &Context) -> Self {
        let domains = if sees_sizes(problem) { Domains::default() } else { carriers(problem) };
        let session = SolverSession::new(&problem.pool, context).with_domains(domains);
        Verifier { problem, session }
    }

    pub fn check(&mut self, programs: &[Program]) -> Run<Correctness> {
        let (problem, pool) = (self.problem, &self.problem.pool);
        let violation = violation(problem, programs.iter().map(|program| program.meaning));
        let mut applications = pool.subterms([violation]);
        applications.retain(|&term| pool.head(term).is_some() && pool.is_ground(term));
        self.session.assuming(violation, |session| {
            match session.check()? {
                Outcome::Unsat => return Ok(Correctness::Right),
                Outcome::Unknown => return Ok(Correctness::Undecided),
                Outcome::Sat => {}
            }
            let model = match sees_sizes(problem) {
                true => session.total_model(&Problem { assertions: vec![], ..problem.clone() })?,
                false => session.tables(&applications)?.map(|tables| {
                    let symbols = tables.keys().copied().collect_vec();
                    Model::new(pool, carriers(problem)).with_tables(symbols, tables)
                }),
            };
            Ok(model.map_or(Correctness::Undecided, |model| Correctness::Wrong(Box::new(model))))
        })
    }
}
