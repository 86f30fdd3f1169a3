//! Finds the inputs on which candidate programs go wrong.

use itertools::Itertools;

use super::program::Program;
use super::specification::{carriers, sees_sizes, violation};
use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, SolverSession};
use crate::logic::{Definition, Domains, Model, Problem};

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
        Verifier {
            problem,
            session: SolverSession::new(&problem.pool, context).with_domains(domains),
        }
    }

    pub fn check(&mut self, programs: &[Program]) -> Run<Correctness> {
        let (problem, pool) = (self.problem, &self.problem.pool);
        let violation = violation(problem, programs.iter().map(|program| program.meaning));
        let applications = pool
            .subterms([violation])
            .into_iter()
            .filter(|&term| pool.head(term).is_some() && pool.is_ground(term))
            .collect_vec();
        self.session.assuming(violation, |session| {
            match session.check()? {
                Outcome::Unsat => return Ok(Correctness::Right),
                Outcome::Unknown => return Ok(Correctness::Undecided),
                Outcome::Sat => {}
            }
            if sees_sizes(problem) {
                let universal = Problem { assertions: vec![], ..problem.clone() };
                return Ok(session
                    .total_model(&universal)?
                    .map_or(Correctness::Undecided, |model| Correctness::Wrong(Box::new(model))));
            }
            let Some(tables) = session.tables(&applications)? else {
                return Ok(Correctness::Undecided);
            };
            let mut model = Model::new(pool, carriers(problem));
            tables.into_iter().for_each(|(symbol, table)| {
                model.define(symbol, Definition::tabled(pool, symbol, table))
            });
            Ok(Correctness::Wrong(Box::new(model)))
        })
    }
}
