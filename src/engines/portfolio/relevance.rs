//! Refutes a problem by those of its axioms that have the most to do with its goal.
//!
//! The ranking follows Meng and Paulson's filter for Sledgehammer: an axiom is relevant as far as
//! its symbols are, and a rare symbol counts for more.
//!
//! ```text
//! not p(a)                  the goal
//! forall x. p(x)            first, since all its symbols are in the goal
//! forall x. p(x) or q(x)    second, since one of them is
//! forall x. q(x) or r(x)    third
//! ```
//!
//! Axioms are ranked in batches. The symbols of each batch count as relevant for the next, so `q`
//! would lift the third axiom above those that have nothing to do with the goal.

use itertools::Itertools;

use super::settings::Settings;
use crate::backend::{Context, Mode, Run, Stop};
use crate::engines::local;
use crate::engines::shared::replayable;
use crate::kernel::{Answer, Author, DirectSolver, Evidence, Judge, Report, Verdict};
use crate::logic::{Map, Op, Problem, Role, Set, Symbol};

/// The method that tries to refute a selection of axioms.
#[derive(Clone, Copy)]
enum Prover {
    Guided,
    In(Mode),
    Local,
}

/// How many axioms are selected for each attempt, in the order of the attempts. It is not known how
/// many a proof needs, so the sizes range from a few to many.
const ATTEMPTS: [(usize, Prover); 7] = [
    (16, Prover::Guided),
    (48, Prover::Guided),
    (32, Prover::In(Mode::Enumeration)),
    (100, Prover::Guided),
    (200, Prover::Guided),
    (96, Prover::In(Mode::Enumeration)),
    (12, Prover::Local),
];

/// A symbol gets the score of the axiom that brings it in, times this. So relevance falls with the
/// distance from the goal.
const DECAY: f64 = 0.8;

pub fn refute(problem: &Problem, settings: &Settings, context: &Context) -> Run<Answer> {
    let pool = &problem.pool;
    let (ranked, given) = (ranking(problem, context)?, goals(problem));
    let is_ground = |&index: &usize| !pool.has_quantifier(problem.assertions[index].formula);
    let given = (0..problem.assertions.len()).filter(is_ground).chain(given).collect_vec();
    let is_possible = |&&(size, prover): &&(usize, Prover)| {
        size < ranked.len()
            && !matches!(prover, Prover::In(mode) if !context.solvers.offers(mode.solver()))
    };
    let attempts = ATTEMPTS.iter().filter(is_possible).collect_vec();

    for (done, &&(size, prover)) in attempts.iter().enumerate() {
        let left = context.budget.time_to_divide();
        let share = context.share(Some(left / (attempts.len() - done) as u32));
        let indices = given.iter().chain(&ranked[..size]).copied().sorted().dedup().collect_vec();
        match attempt(problem, &indices, prover, settings, &share) {
            Ok(answer) if answer.verdict() == Verdict::Unsat => return Ok(answer),
            Ok(_) | Err(Stop::Limit(_) | Stop::Solver(_)) => context.budget.check()?,
        }
    }
    Ok(Answer::unknown("no selection of the axioms was refuted"))
}

fn attempt(
    problem: &Problem,
    indices: &[usize],
    prover: Prover,
    settings: &Settings,
    context: &Context,
) -> Run<Answer> {
    let solver = match prover {
        Prover::Guided => DirectSolver::guided_once(&problem.pool, context),
        Prover::In(mode) => DirectSolver::in_mode(&problem.pool, mode, context),
        Prover::Local => {
            let judge = Judge::new(problem, settings.demands, context);
            let options =
                local::Options { wants_proof: settings.demands.proof, ..Default::default() };
            let report = local::check(&problem.keeping(indices), options, context)?;
            return match report.evidence {
                Evidence::Proof(proof) => {
                    let evidence =
                        Evidence::Proof(replayable(problem, proof, settings.demands, context));
                    judge.judge(Author::heuristic("relevance"), Report { evidence, ..report })
                }
                _ => Ok(Answer::unknown(report.reason)),
            };
        }
    };
    solver.refute_some(problem, indices, context)
}

/// The assertions that are the goal. A script does not mark them, so there they are the negated
/// assertions, or else the last one.
fn goals(problem: &Problem) -> Vec<usize> {
    let (pool, assertions) = (&problem.pool, &problem.assertions);
    let marked = assertions.iter().positions(|fact| fact.role == Role::Goal).collect_vec();
    let negated =
        assertions.iter().positions(|fact| pool.op(fact.formula) == Op::Not).collect_vec();
    let last = Vec::from_iter(assertions.len().checked_sub(1));
    [marked, negated].into_iter().find(|found| !found.is_empty()).unwrap_or(last)
}

/// The indices of the quantified assertions beside the goals, the most relevant first.
fn ranking(problem: &Problem, context: &Context) -> Run<Vec<usize>> {
    let (pool, goals) = (&problem.pool, goals(problem));
    let symbols: Vec<Set<Symbol>> = problem.formulas().map(|one| pool.symbols_in([one])).collect();
    let uses = symbols.iter().flatten().counts();
    let weight = |symbol: &Symbol| (1.0 + uses[symbol] as f64).ln().recip();
    let mut relevance: Map<Symbol, f64> =
        goals.iter().flat_map(|&goal| &symbols[goal]).map(|&symbol| (symbol, 1.0)).collect();

    let mut waiting = (0..symbols.len()).filter(|index| !goals.contains(index)).collect_vec();
    let mut ranked = vec![];
    while !waiting.is_empty() {
        context.budget.check()?;
        let score = |index: usize| {
            let known = |symbol| weight(symbol) * relevance.get(symbol).unwrap_or(&0.0);
            let whole: f64 = symbols[index].iter().map(weight).sum();
            if whole == 0.0 { 1.0 } else { symbols[index].iter().map(known).sum::<f64>() / whole }
        };
        let scored = waiting.iter().map(|&index| (index, score(index)));
        let mut scored = scored.sorted_by(|a, b| b.1.total_cmp(&a.1));
        for (index, score) in scored.by_ref().take(4 + ranked.len() / 4) {
            ranked.push(index);
            for &symbol in &symbols[index] {
                let known = relevance.entry(symbol).or_default();
                *known = known.max(DECAY * score);
            }
        }
        waiting = scored.map(|(index, _)| index).collect();
    }
    ranked.retain(|&index| pool.has_quantifier(problem.assertions[index].formula));
    Ok(ranked)
}
