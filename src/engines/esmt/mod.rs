//! ESMT: second-order ∃∀ sentences over a foreground sort and disjoint background theories.
//!
//! This follows Madhusudan, Mathur, Saha and Viswanathan, "A decidable fragment of second order
//! logic with applications to synthesis". [`fragment`] reads a sentence. Steps 1 to 3 of the paper,
//! in [`steps`], make it first-order. In Step 4 the [`exhaustive`] search looks for a *contract*,
//! which gives each clause to one of the [`theories`] to make true alone. The [`lazy`] search takes
//! the same steps only where a candidate model shows that they matter.
//!
//! Take `exists n: Int, r: Real. forall i: Int, x: Real. i != n or x*x > r`. The integers cannot
//! make `i != n` true for all `i`, so that contract fails. The one that gives the clause to the
//! reals is met by `r = -1`.

mod cover;
mod exhaustive;
mod fragment;
mod lazy;
mod steps;
mod theories;

use crate::backend::solver::tabulate;
use crate::backend::{Context, Run};
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{Model, Problem, Term};
use crate::text::write::{Guarantee, Query, counted, show};
use fragment::Prenex;
use lazy::LazySearch;
use steps::Images;
use theories::ContractResult;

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
    /// The verdict alone, which saves the time for a proof.
    Stated,
}

/// The sentence as it was read and after each of Steps 1 to 3, and the images of its functions.
fn first_order(problem: &Problem) -> Result<([Prenex; 4], Images), String> {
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
    let mut search = LazySearch::new(&problem.pool, &sentence, context);
    Ok(match search.search()? {
        ContractResult::Refuted { infinite: None } if refutation == Refutation::Proved => {
            Report::new(Evidence::Proof(search.proof(problem)), REFUTED)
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
        ContractResult::Met(model) => ContractResult::Met(pull_back(*model, &images).into()),
        other => other,
    };
    Ok(report(problem, &sentence, conclusion))
}

fn outside(why: &str) -> Report {
    Report::nothing(format!("the sentence is not in ESMT: {why}"))
}

fn report(problem: &Problem, sentence: &Prenex, conclusion: ContractResult) -> Report {
    let pool = &problem.pool;
    match conclusion {
        ContractResult::Undecided => {
            Report::nothing("a theory's solver could not decide its part of a contract")
        }
        ContractResult::Refuted { infinite: Some(sort) } if problem.foreground.is_none() => {
            Report::nothing(format!(
                "there is no model if the sort {} is infinite; declare the foreground sort if that is meant",
                pool.sort_name(sort)
            ))
        }
        ContractResult::Refuted { infinite } => {
            Report::new(Evidence::Unsatisfiable { infinite }, REFUTED)
        }
        ContractResult::Met(mut model) => {
            model.complete(problem);
            model.witnesses = sentence.witnesses.clone();
            // The model does not say what the solver made of a division by zero.
            let is_partial =
                pool.contains(sentence.matrix, |term| pool.is_unspecified(term) != Term::FALSE);
            let warrant = if is_partial { Warrant::Guess } else { Warrant::Procedure };
            Report::model(*model, warrant, "a contract was met by all theories")
        }
    }
}

/// Turns a model of the first-order sentence into one of the original, by defining each existential
/// function by the values of its images.
fn pull_back(model: Model, images: &Images) -> Model {
    let value = |term: Term| model.evaluate(images.get(&term).copied().unwrap_or(term));
    let tables = tabulate(&model.pool, images.keys().copied(), value);
    model.with_tables(Vec::from_iter(tables.keys().copied()), tables)
}

/// The first-order sentence that Step 4 starts from, or why there is none.
pub fn reduce(problem: &Problem) -> Result<Query, String> {
    let ([.., sentence], _) = first_order(problem)?;
    let formula = sentence.close(&problem.pool, sentence.matrix);
    let sections = vec![("the sentence after Steps 1 to 3".into(), vec![formula])];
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
    let show_stage =
        |(title, sentence): (&str, &Prenex)| format!("{title}\n{}", sentence.show(pool));
    let mut out: String = TITLES.into_iter().zip(&stages).map(show_stage).collect();
    out += "Step 4, contracts\n";
    let mut search = LazySearch::new(pool, &stages[0], context);
    if !matches!(search.search()?, ContractResult::Met(_)) {
        return Ok(out + "  no contract was met\n");
    }
    for (theory, parts) in search.contract()? {
        let count = counted(parts.len(), "clause");
        out += &format!("  {} takes {count}, and is asked\n", theory.name(pool));
        out.extend(parts.iter().map(|&part| format!("    {}\n", show(pool, part))));
    }
    Ok(out)
}
