//! Searches program trees of growing depth.

use itertools::Itertools;

use super::contracts;
use super::examples::Examples;
use super::grammar::grammar_of;
use super::outcome::{DepthResult, Infeasibility, Method, Synthesis, solved};
use super::program::Program;
use super::verifier::{Correctness, Verifier};
use crate::backend::{Context, Run, Stop};
use crate::logic::{Nonterminal, Op, Pattern, Pool, Problem, Production};

/// Which productions are used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    /// The productions without arithmetic and free constants. Such trees can be searched much
    /// deeper.
    Comparisons,
}

/// Searches the depths up to `most_depth` in turn. `method` must be [`Method::Trees`] or
/// [`Method::Esmt`].
pub fn deepen(
    problem: &Problem,
    method: Method,
    part: Part,
    most_depth: usize,
    context: &Context,
) -> Run<Synthesis> {
    let pool = &problem.pool;
    let mut grammars = problem.targets.iter().map(|target| grammar_of(pool, target)).collect_vec();
    let open =
        |depth: usize, reason: String| Ok(Synthesis::Open { depth: depth.checked_sub(1), reason });
    if part == Part::Comparisons && remove_arithmetic(pool, &mut grammars) == 0 {
        return open(0, "the grammar has no arithmetic".into());
    }
    let is_closed =
        part == Part::Whole && problem.targets.iter().all(|target| !target.grammar.is_empty());
    let (mut verifier, mut examples) =
        (Verifier::new(problem, context), Examples::new(problem, context));
    for depth in 0..=most_depth {
        context.monitor.report(format!("synth: depth {depth} by {method}"));
        let result = match method {
            Method::Esmt => contracts::at_depth(problem, &grammars, depth, context),
            _ => examples.at_depth(&grammars, depth, &mut verifier),
        };
        match result {
            Ok(DepthResult::Solved(programs)) => {
                return Ok(solved(problem, &prune(pool, programs, &mut verifier)?, method));
            }
            Ok(DepthResult::TooShallow) => {}
            Ok(DepthResult::Exhausted) if is_closed => {
                return Ok(Synthesis::Infeasible(Infeasibility::Exhausted));
            }
            Ok(DepthResult::Exhausted) => {
                return open(depth + 1, "the grammar is exhausted".into());
            }
            Ok(DepthResult::Undecided(why)) => return open(depth, why),
            Err(Stop::Limit(limit)) => return open(depth, limit.to_string()),
            Err(failure) => return Err(failure),
        }
    }
    open(most_depth.saturating_add(1), "the depth limit was reached".into())
}

/// Removes the productions for sums, differences, products and free constants, and returns their
/// number.
fn remove_arithmetic(pool: &Pool, grammars: &mut [Vec<Nonterminal>]) -> usize {
    let is_arithmetic = |production: &mut Production| match production {
        Production::Constant => true,
        Production::Pattern(Pattern { holes, meaning, .. }) => {
            !holes.is_empty() && matches!(pool.op(*meaning), Op::Add | Op::Sub | Op::Mul)
        }
    };
    let lists = grammars.iter_mut().flatten().map(|nonterminal| &mut nonterminal.productions);
    lists.map(|productions| productions.extract_if(.., is_arithmetic).count()).sum()
}

/// Replaces nodes by one of their children, for as long as the programs stay right.
fn prune(pool: &Pool, mut programs: Vec<Program>, verifier: &mut Verifier) -> Run<Vec<Program>> {
    for position in 0..programs.len() {
        let mut options = programs[position].prunings(pool, 0);
        while let Some(option) = options.pop() {
            let before = std::mem::replace(&mut programs[position], option);
            match verifier.check(&programs)? {
                Correctness::Right => options = programs[position].prunings(pool, 0),
                _ => programs[position] = before,
            }
        }
    }
    Ok(programs)
}
