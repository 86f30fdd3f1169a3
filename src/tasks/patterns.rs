//! Tells whether a refutation of a script is one that the script's patterns allow.
//!
//! `check` gives every script its logical meaning. But a verifier's axioms are often contradictory
//! in that sense, and then its `unsat` says nothing about the program.

use crate::backend::race::racing;
use crate::backend::{Context, Limit, Slice, Solver, SolverError, Warning};
use crate::engines::portfolio::{Engine, Settings};
use crate::kernel::{Answer, Demands, DirectQuery, DirectSolver, Verdict};
use crate::logic::{InstanceLimit, Problem, SolverOptions};

type Attempt = Result<(Answer, Engine), SolverError>;

/// The options of `problem`, if they limit the instances of its quantifiers.
pub fn limiting_options(problem: &Problem) -> Option<&SolverOptions> {
    let options = &problem.guidance.as_ref()?.options;
    let is_quantified = problem.formulas().any(|formula| problem.pool.has_quantifier(formula));
    (is_quantified && options.instance_limit() != InstanceLimit::None).then_some(options)
}

enum Arrival {
    ByPatterns(Answer),
    Logical(Attempt),
}

/// The answer of `solve`, beside which Z3 runs under the script's `options`. There is a warning if
/// only the former refutes the problem.
pub fn decide(
    problem: &Problem,
    options: &SolverOptions,
    settings: &Settings,
    solve: impl FnOnce(&Context) -> Attempt + Send,
    context: &Context,
) -> Attempt {
    let takes_any_engine = settings.engine == Engine::Auto && !settings.is_specific();
    let own = problem.fork();
    racing(&context.divided_among(2), |race| {
        race.start(|context| Arrival::ByPatterns(by_patterns(&own, options, context)));
        race.start(|context| Arrival::Logical(solve(context)));
        let (mut logical, mut warning) = (None, Some(Warning::PatternsUndecided));
        for arrival in race {
            match arrival {
                Arrival::ByPatterns(answer) => match answer.verdict() {
                    Verdict::Unsat if takes_any_engine && logical.is_none() => {
                        return Ok((answer, Engine::Direct));
                    }
                    Verdict::Unsat => warning = None,
                    _ if answer.limit.is_none() => warning = Some(Warning::BeyondPatterns),
                    _ => {}
                },
                Arrival::Logical(Ok(found)) if found.0.verdict() == Verdict::Unsat => {
                    logical = Some(found);
                }
                Arrival::Logical(other) => return other,
            }
        }
        warning.into_iter().for_each(|warning| context.monitor.warn(warning));
        Ok(logical.unwrap_or_else(|| (Answer::unknown("no engine has answered"), Engine::Auto)))
    })
}

fn by_patterns(problem: &Problem, options: &SolverOptions, context: &Context) -> Answer {
    let unfinished = Answer::stopped(Limit::Time);
    if !context.solvers.offers(Solver::Z3) {
        return unfinished;
    }
    let context = context.slice(Slice::Long);
    let mut solver = DirectSolver::guided_once(&problem.pool, &context);
    solver.set_options(options.clone());
    solver.consult(DirectQuery::of(problem), Demands::default(), &context).unwrap_or(unfinished)
}
