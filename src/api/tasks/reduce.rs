//! A problem's reduction, as input for a solver.

use std::fmt;

use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::tasks::error::Error;
use crate::tasks::reduce::{Reduce, reduce};
use crate::text::write;

/// A problem as input for a solver, and what the solver's answer would mean. It displays as that input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    text: String,
    /// Its steps, if [they were asked for](Reduce::with_trace) and the engine has any.
    pub trace: Option<String>,
    /// When a model of it implies one of the problem. This is `None` if the problem was written as
    /// it is, and for a schema or a synthesis problem.
    pub converse: Option<Converse>,
    /// The scopes that both directions are limited to.
    pub bound: Option<String>,
}

/// If a reduction is unsatisfiable, so is its problem. This says when the converse holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Converse {
    /// The converse always holds.
    Holds,
    /// It holds if the lower levels imply these side conditions.
    HoldsIf(Vec<Term>),
    /// It may fail, for this reason.
    MayFail(String),
}

impl Problem {
    /// Writes the reduction of the engine that `options` names.
    ///
    /// ```
    /// use lore::{Converse, Format, Options, Problem, Reduce};
    ///
    /// let problem = Problem::parse("fun f(Int): Int  axiom forall i. f(i) > i  goal f(1) < 5", Format::Lore)?;
    /// let reduction = problem.reduce(&Reduce::default(), &Options::default())?;
    /// assert!(reduction.to_string().contains("(set-logic QF_LIA)"));
    /// assert_eq!(reduction.converse, Some(Converse::Holds));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn reduce(&self, request: &Reduce, options: &Options) -> Result<Reduction, Error> {
        let (problem, request) = (self.inner().fork(), request.clone());
        let (pool, settings) = (problem.pool.clone(), options.settings(&problem)?);
        let written =
            options.run_in_time(move |context| reduce(&problem, &request, &settings, context))?;
        let (converse, bound) =
            written.guarantee.map(|guarantee| (guarantee.converse, guarantee.bound)).unzip();
        let converse = converse.map(|converse| match converse {
            write::Converse::Holds => Converse::Holds,
            write::Converse::HoldsIf(all) => {
                Converse::HoldsIf(all.into_iter().map(|one| Term::new(&pool, one)).collect())
            }
            write::Converse::MayFail(why) => Converse::MayFail(why),
        });
        let bound = bound.flatten().map(|bound| bound.to_string());
        Ok(Reduction { text: written.text, trace: written.trace, converse, bound })
    }
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
