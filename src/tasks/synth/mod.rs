//! Program synthesis. Every declared symbol is universal. The models of a synthesis problem are the
//! counterexamples to a candidate, so a solution is one that makes the problem unsatisfiable.
//!
//! The general method is to [`search`] for a program [`tree`], guided by [`examples`] or decided by
//! the [`contracts`] of the ESMT engine. Three kinds of problem have faster methods: [`cases`] for
//! a single invocation, [`horn`] for invariants, and [`words`] for bit-vectors.
//!
//! "The ESMT paper" is Madhusudan, Mathur, Saha and Viswanathan, "A decidable fragment of second
//! order logic with applications to synthesis".

mod cases;
mod confirm;
mod contracts;
mod examples;
mod express;
mod grammar;
mod horn;
mod outcome;
mod program;
mod search;
mod specification;
mod tree;
mod verifier;
mod words;

pub use contracts::encoding;
pub use outcome::{Infeasibility, Method, Synthesis};

use crate::backend::race::racing;
use crate::backend::{Context, Quality, Run, Slice, Stop};
use crate::engines::portfolio::Engine;
use crate::logic::{Features, Problem, Question, Term};
use crate::tasks::error::{Error, refuse};
use outcome::solved;
use search::Part;

/// The result of the search and, for a solution, the function that each printed program denotes.
pub fn synthesise(
    problem: &Problem,
    engine: Engine,
    most_depth: usize,
    context: &Context,
) -> Result<(Synthesis, Vec<Term>), Error> {
    if !matches!(engine, Engine::Auto | Engine::Esmt) {
        return refuse(format!("the {engine} engine does not synthesise; use auto or esmt"));
    }
    if problem.targets.is_empty() {
        return refuse(
            "the file has no function to synthesise; declare one with `synth` or `synth-fun`",
        );
    }
    if problem.question != Question::Prove {
        return refuse("the file has no specification; state it with `prove`");
    }
    let features = Features::of(&problem.pool, problem.formulas());
    if features.experimental {
        return refuse("synthesis takes no transcendental functions or special relations");
    }
    if problem.finite_integers().is_some() || features.higher_order {
        return refuse("synthesis takes no finite integers, closures or quantified functions");
    }
    let open = |reason: String| (Synthesis::Open { depth: None, reason }, vec![]);
    Ok(match find(problem, engine, most_depth, context)? {
        Synthesis::Solved(definitions, method) => {
            match confirm::printed(problem, &definitions, context)? {
                Ok(functions) => (Synthesis::Solved(definitions, method), functions),
                Err(why) => open(why),
            }
        }
        // The searches ignore scopes, so their counterexamples may be larger than the scopes allow.
        Synthesis::Infeasible(_) if problem.is_finite() => {
            open("no program is right for all sizes of the sorts".into())
        }
        other => (other, vec![]),
    })
}

/// Tries the methods that ignore the grammar, and then those that follow it.
fn find(problem: &Problem, engine: Engine, most_depth: usize, context: &Context) -> Run<Synthesis> {
    let mut skolemised = problem.clone();
    for assertion in &mut skolemised.assertions {
        assertion.formula = problem.pool.skolemise_outermost(assertion.formula);
    }
    let general = |context: &Context| {
        let search = |context: &Context| by_trees(&skolemised, engine, most_depth, context);
        let rate = |result: &_| match result {
            Ok(Synthesis::Open { .. }) => Quality::Nothing,
            _ => Quality::Final,
        };
        context.persist(search, rate)
    };
    if engine != Engine::Auto {
        return general(context);
    }
    let by_cases = |context: &Context| cases::solve(&skolemised, context);
    let by_invariants = |context: &Context| horn::solve(problem, &skolemised, context);
    with_fallback(by_cases, |context| with_fallback(by_invariants, general, context), context)
}

/// The result of `shortcut`, which ignores the grammar, or else that of `fallback`. The latter
/// starts when the former has given up or has had most of the time.
fn with_fallback(
    shortcut: impl Fn(&Context) -> Run<Option<Synthesis>> + Send,
    fallback: impl FnOnce(&Context) -> Run<Synthesis> + Send,
    context: &Context,
) -> Run<Synthesis> {
    racing(context, |race| {
        race.start(move |context| {
            let rate = |result: &_| match result {
                Ok(None) => Quality::Nothing,
                _ => Quality::Final,
            };
            match context.persist(shortcut, rate) {
                Err(Stop::Limit(_)) => Ok(None),
                result => result,
            }
        });
        let delay = context.budget.time_for(Slice::Most);
        race.start_after(delay, |context| fallback(context).map(Some));
        let mut open = Synthesis::Open { depth: None, reason: String::new() };
        while let Some(result) = race.next() {
            match result? {
                Some(unfinished @ Synthesis::Open { .. }) => open = unfinished,
                Some(decided) => return Ok(decided),
                None => race.hurry(),
            }
        }
        Ok(open)
    })
}

/// Races the searches that follow the grammar. If all give up, the result is that of the one that
/// ruled out the greatest depth.
fn by_trees(
    problem: &Problem,
    engine: Engine,
    most_depth: usize,
    context: &Context,
) -> Run<Synthesis> {
    let trees = |method, part| {
        move |context: &Context| {
            let result = search::deepen(&problem.fork(), method, part, most_depth, context);
            // Only a search of the whole grammar can tell how deep there is no program.
            let is_partial_grammar =
                part == Part::Comparisons && matches!(result, Ok(Synthesis::Open { .. }));
            (!is_partial_grammar).then_some(result)
        }
    };
    racing(context, |race| {
        let method = if engine == Engine::Esmt { Method::Esmt } else { Method::Trees };
        race.start(trees(method, Part::Whole));
        race.start(trees(method, Part::Comparisons));
        if engine == Engine::Auto {
            race.start(|context| enumerate(&problem.fork(), context));
            let delay = context.budget.time_for(Slice::Long);
            race.start_after(delay, trees(Method::Esmt, Part::Whole));
        }
        let (mut deepest, mut why) = (None, None);
        while let Some(result) = race.next() {
            match result.transpose()? {
                Some(Synthesis::Open { depth, reason }) => {
                    if why.is_none() || depth > deepest {
                        (deepest, why) = (depth, Some(reason));
                    }
                    race.hurry();
                }
                Some(decided) => return Ok(decided),
                None => {}
            }
        }
        Ok(Synthesis::Open { depth: deepest, reason: why.unwrap_or_default() })
    })
}

/// The solution that the enumeration on bit-vectors finds, if it applies and finds one.
fn enumerate(problem: &Problem, context: &Context) -> Option<Run<Synthesis>> {
    match words::solve(problem, context) {
        Ok(program) => program.map(|program| Ok(solved(problem, &[program], Method::Enumeration))),
        Err(Stop::Limit(_)) => None,
        Err(failure) => Some(Err(failure)),
    }
}
