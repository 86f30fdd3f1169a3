//! Synthesis of functions.

use std::fmt;

use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::kernel::{EvidenceKind, Replay};
use crate::logic::Definition;
use crate::tasks::error::Error;
use crate::tasks::synth::{self, Infeasibility, Method};

/// How a synthesis ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Synthesis {
    /// One program for each function. The kernel has checked their text.
    Solved(Vec<Program>),
    /// No programs can meet the specification.
    Infeasible(Infeasibility),
    /// No programs were found, but there may be some.
    Open {
        /// There is no program up to this depth.
        depth: Option<usize>,
        /// Why the search ended there.
        reason: String,
    },
}

impl Synthesis {
    /// The evidence that the programs meet the specification, or that none can.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        match self {
            Synthesis::Solved(_) => Some(EvidenceKind::Proof),
            Synthesis::Infeasible(why) => Some(why.evidence()),
            Synthesis::Open { .. } => None,
        }
    }

    /// If that is a proof, how far it was replayed. The kernel puts the programs, or the input at
    /// which none can be right, to a solver in one query.
    pub fn replay(&self) -> Option<Replay> {
        (self.evidence() == Some(EvidenceKind::Proof)).then_some(Replay::None)
    }
}

/// A synthesised function. It displays as its `define-fun`, in the words of its grammar.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    text: String,
    /// The name of the function.
    pub name: String,
    /// The variables that stand for its arguments.
    pub parameters: Vec<Term>,
    /// Its value, as a term over those.
    pub body: Term,
    /// How it was found.
    pub method: Method,
}

impl Problem {
    /// Finds programs that meet the specification. The tree search goes at most `depth` deep.
    ///
    /// The [engine](Options::engine) may be `Auto` or `Esmt`.
    ///
    /// ```
    /// use lore::{Document, Format, Options, Synthesis};
    ///
    /// let text = "synth f(x: Int): Int { rule S: Int = x | S + S }  prove forall x. f(x) = 2*x";
    /// let problem = Document::parse(text, Format::Lore)?.problem();
    /// let Synthesis::Solved(programs) = problem.synthesise(4, &Options::default())? else { panic!() };
    /// assert_eq!(programs[0].body.to_string(), "x + x");
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn synthesise(&self, depth: usize, options: &Options) -> Result<Synthesis, Error> {
        let (problem, engine) = (self.inner(), options.settings_for_any().engine);
        let (pool, own) = (&problem.pool, problem.clone());
        let (outcome, functions) =
            options.run_in_time(move |context| synth::synthesise(&own, engine, depth, context))?;
        Ok(match outcome {
            synth::Synthesis::Solved(texts, method) => {
                let programs = itertools::izip!(texts, &problem.targets, functions).map(
                    |(text, target, function)| {
                        let Definition { parameters, rule, .. } = Definition::of(pool, function);
                        let parameters =
                            parameters.into_iter().map(|parameter| self.wrap(parameter)).collect();
                        Program {
                            text,
                            name: pool.symbol(target.symbol).name.clone(),
                            parameters,
                            body: self.wrap(rule),
                            method,
                        }
                    },
                );
                Synthesis::Solved(programs.collect())
            }
            synth::Synthesis::Infeasible(why) => Synthesis::Infeasible(why),
            synth::Synthesis::Open { depth, reason } => Synthesis::Open { depth, reason },
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
