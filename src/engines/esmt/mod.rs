//! ESMT: second-order ∃∀ sentences over a foreground sort and disjoint background theories.
//!
//! After Madhusudan, Mathur, Saha and Viswanathan, "A decidable fragment of second order logic with
//! applications to synthesis". [`fragment`] reads a sentence. The paper's [`steps`] make it
//! first-order, and the [`exhaustive`] search splits that among the [`theories`]. The [`lazy`]
//! search takes the same steps only where a candidate model shows that they matter.

mod cover;
mod exhaustive;
mod fragment;
mod lazy;
mod origins;
mod steps;
mod theories;

use crate::backend::context::{Context, Run};
use crate::backend::solver::tabulate;
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{Model, Problem, Term};
use crate::text::write::{Guarantee, Query, counted, show};
use fragment::Sentence;
use lazy::Learner;
use steps::Images;
use theories::Conclusion;

const REFUTED: &str = "no contract can be met by all theories";

/// How the ESMT engine looks for a contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Search {
    /// Propose contracts by SAT, and learn from refusals
    #[default]
    Lazy,
    /// Build the whole CNF and try every contract; for comparison
    Enumerate,
}

/// What the lazy search hands in for a sentence without a model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refutation {
    /// A proof, if the rules allow one.
    Proved,
    /// Its word alone.
    Stated,
}

/// The sentence after each of the first three steps, and what became of its functions.
fn first_order(problem: &Problem) -> Result<([Sentence; 4], Images), String> {
    let pool = &problem.pool;
    let original = fragment::read(problem)?;
    let functional = steps::relations_to_functions(pool, &original);
    let (universal, images) = steps::eliminate_existential_functions(pool, &functional)?;
    let flat = steps::eliminate_universal_functions(pool, &universal);
    Ok(([original, functional, universal, flat], images))
}

pub fn check(problem: &Problem, search: Search, context: &Context) -> Run<Report> {
    match search {
        Search::Lazy => check_lazily(problem, Refutation::Proved, context),
        Search::Enumerate => check_exhaustively(problem, context),
    }
}

pub fn check_lazily(problem: &Problem, refutation: Refutation, context: &Context) -> Run<Report> {
    let sentence = match fragment::read(problem) {
        Ok(sentence) => sentence,
        Err(why) => return Ok(outside(&why)),
    };
    let mut learner = Learner::new(&problem.pool, &sentence, context);
    Ok(match learner.search()? {
        Conclusion::Refuted { infinite: None } if refutation == Refutation::Proved => {
            Report::new(Evidence::Proof(learner.proof(problem)), REFUTED)
        }
        conclusion => report(problem, &sentence, conclusion),
    })
}

fn check_exhaustively(problem: &Problem, context: &Context) -> Run<Report> {
    let ([.., sentence], images) = match first_order(problem) {
        Ok(stages) => stages,
        Err(why) => return Ok(outside(&why)),
    };
    let conclusion = match exhaustive::search(&problem.pool, &sentence, context)? {
        Conclusion::Met(model) => Conclusion::Met(pull_back(*model, &images).into()),
        other => other,
    };
    Ok(report(problem, &sentence, conclusion))
}

fn outside(why: &str) -> Report {
    Report::nothing(format!("the sentence is not in ESMT: {why}"))
}

fn report(problem: &Problem, sentence: &Sentence, conclusion: Conclusion) -> Report {
    let pool = &problem.pool;
    match conclusion {
        Conclusion::Undecided => {
            Report::nothing("a theory's solver could not decide its part of a contract")
        }
        Conclusion::Refuted { infinite: Some(sort) } if problem.foreground.is_none() => {
            Report::nothing(format!(
                "there is no model if the sort {} is infinite; declare the foreground sort if that is meant",
                pool.sort_name(sort)
            ))
        }
        Conclusion::Refuted { infinite } => {
            Report::new(Evidence::Unsatisfiable { infinite }, REFUTED)
        }
        Conclusion::Met(mut model) => {
            model.complete(problem);
            model.witnesses = sentence.witnesses.clone();
            // The witness does not say what the solver made of a division by zero.
            let is_partial =
                pool.contains(sentence.matrix, |term| pool.is_unspecified(term) != Term::FALSE);
            let warrant = if is_partial { Warrant::Guess } else { Warrant::Procedure };
            Report::model(*model, warrant, "a contract was met by all theories")
        }
    }
}

/// Defines each existential function by the values of its images.
fn pull_back(model: Model, images: &Images) -> Model {
    let value = |term: Term| model.evaluate(images.get(&term).copied().unwrap_or(term));
    let tables = tabulate(&model.pool, images.keys().copied(), value);
    model.with_tables(Vec::from_iter(tables.keys().copied()), tables)
}

/// The first-order sentence that Step 4 starts from, or why there is none.
pub fn reduce(problem: &Problem) -> Result<Query, String> {
    let ([.., sentence], _) = first_order(problem)?;
    let sections = vec![(
        "the sentence after Steps 1 to 3".into(),
        vec![sentence.close(&problem.pool, sentence.matrix)],
    )];
    Ok(Query { guarantee: Some(Guarantee::default()), sections, ..Query::default() })
}

/// Each step, the contract, and the query that each theory's solver gets under it.
pub fn trace(problem: &Problem, context: &Context) -> Run<String> {
    const TITLES: [&str; 4] = [
        "the sentence",
        "Step 1, relations to functions",
        "Step 2, existential functions to images",
        "Step 3, Ackermann's reduction",
    ];
    let pool = &problem.pool;
    let Ok((stages, _)) = first_order(problem) else { return Ok(String::new()) };
    let mut out: String = TITLES
        .iter()
        .zip(&stages)
        .map(|(title, sentence)| format!("{title}\n{}", sentence.show(pool)))
        .collect();
    out += "Step 4, contracts\n";
    let mut learner = Learner::new(pool, &stages[0], context);
    if !matches!(learner.search()?, Conclusion::Met(_)) {
        return Ok(out + "  no contract was met\n");
    }
    for (theory, parts) in learner.contract()? {
        let count = counted(parts.len(), "clause");
        out += &format!("  {} takes {count}, and is asked\n", theory.name(pool));
        out.extend(parts.iter().map(|&part| format!("    {}\n", show(pool, part))));
    }
    Ok(out)
}
