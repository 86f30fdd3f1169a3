//! Derives the constraint on the parameters under which some problems have no model.
//!
//! It is the negation of the region where one has. A parameter may be a function: the constants in
//! its arguments then stay, and become universally quantified. The constraint is printed and read
//! back, and the kernel must then find each problem unsatisfiable under it.

use itertools::Itertools;

use super::cover;
use super::notation::Notation;
use super::region::{Region, Shortfall, Space, check_under, constrained};
use super::wording::{self, Division};
use crate::backend::context::{Context, Run};
use crate::backend::monitor::Warning;
use crate::backend::slice::Slice;
use crate::backend::solver::{Outcome, SolverSession};
use crate::kernel::{Answer, Demands, EvidenceKind, Replay, Verdict, check_elimination};
use crate::logic::rewrite::Arrays;
use crate::logic::{Elimination, Problem, Symbol, System, Term};
use crate::tasks::error::{Error, refuse};
use crate::tasks::infer::Strengthening;
use crate::tasks::verify;

/// A constraint under which the kernel has found no counterexample.
#[derive(Clone, Debug)]
pub struct DerivedConstraint {
    pub constraint: Term,
    /// The constraint as it was read back.
    pub text: String,
    /// The same under the assumptions, without division.
    pub checked: Term,
    /// The weakest evidence that it suffices.
    pub evidence: EvidenceKind,
    /// If that is a proof, how far the least replayed one was replayed.
    pub replay: Option<Replay>,
    /// The conjunction of the assertions that mention parameters only.
    pub assumptions: Term,
    /// Why the constraint is not known to be the weakest.
    pub shortfall: Option<Shortfall>,
    /// The invariants that were inferred under it.
    pub strengthening: Strengthening,
}

/// The negation of a region in two forms, neither of which has been checked.
#[derive(Clone, Copy, Debug)]
pub struct Worded {
    /// Comparisons of polynomials, which solvers prefer.
    pub plain: Term,
    /// It may divide by what the assumptions keep from zero.
    pub solved: Term,
}

/// The constraint under which the invariants of `system` are inductive.
pub fn for_system(
    background: &Problem,
    system: &System,
    parameters: &[Symbol],
    notation: Notation,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    let problems = verify::all_obligations(background, system, &context.budget)?;
    let derived = derive(&problems, parameters, notation, context)?;
    if derived.checked != Term::FALSE {
        verify::warn_of_vacuity(&constrained(background, derived.checked), system, context);
    }
    Ok(derived)
}

/// The constraint that makes all of `problems` unsatisfiable. They share one pool and their
/// assumptions.
pub fn derive(
    problems: &[Problem],
    parameters: &[Symbol],
    notation: Notation,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    // As a function, an array that is a parameter stays one symbol through the reduction.
    let (pool, mut flat) = (&problems[0].pool, vec![]);
    let mut arrays = Arrays::all(pool);
    let parameters = parameters.iter().map(|&symbol| arrays.function(symbol)).collect_vec();
    for problem in problems {
        context.budget.check()?;
        problem.all_symbols().into_iter().for_each(|symbol| _ = arrays.function(symbol));
        let symbols = problem.symbols.iter().map(|&symbol| arrays.function(symbol)).collect();
        let converted = problem.map_formulas(|formula| arrays.as_lambdas(formula));
        flat.push(Problem { symbols, parameters: parameters.clone(), ..converted });
    }
    let space = Space::of(&flat, &parameters);
    expect_values(&problems[0], &space, context)?;

    let mut region = Region::EMPTY;
    for (done, problem) in flat.iter().enumerate() {
        context.monitor.report(format!("eliminating from problem {} of {}", done + 1, flat.len()));
        region = space.extend(region, problem, context)?;
    }
    let Worded { plain, solved } = negate(&problems[0], &space, region.formula, context)?;
    let [plain, solved, assumptions] = [plain, solved, space.domain(pool)]
        .map(|formula| pool.with_arrays(formula, &arrays.functions()));
    let printed = print(&problems[0], &space, Worded { plain, solved }, notation, context)?;

    let mut answers = vec![];
    let check = |problem: &Problem, context: &Context| confirm(problem, printed.checked, context);
    context.in_order(problems, check, |_, answer| answers.push(answer));
    let answers: Vec<Answer> = answers.into_iter().try_collect()?;
    let (evidence, replay) = weakest_grounds(&answers);
    let mut shortfall = shortfall(&problems[0], &space, region, printed.checked, context)?;
    if shortfall.is_none() && excludes_in_vain(problems, assumptions, printed.checked, context)? {
        let cause = format!("no values outside `{}` have a counterexample", printed.text);
        context.monitor.warn(Warning::Fault { culprit: "the derivation".into(), cause });
        shortfall = Some(Shortfall::Reduction);
    }
    let (Printed { text, constraint, checked }, strengthening) =
        (printed, Strengthening::default());
    Ok(DerivedConstraint {
        constraint,
        text,
        checked,
        evidence,
        replay,
        assumptions,
        shortfall,
        strengthening,
    })
}

pub fn expect_values(problem: &Problem, space: &Space, context: &Context) -> Result<(), Error> {
    match assuming(problem, space, context).check()? {
        Outcome::Unsat => refuse("the assumptions on the parameters contradict each other"),
        _ => Ok(()),
    }
}

fn assuming<'p>(problem: &'p Problem, space: &Space, context: &Context) -> SolverSession<'p> {
    let limit = context.budget.time_for(Slice::Long);
    let mut session =
        SolverSession::new(&problem.pool, context).for_polynomials().with_time_limit(limit);
    session.assert(space.domain(&problem.pool));
    session
}

pub fn negate(problem: &Problem, space: &Space, region: Term, context: &Context) -> Run<Worded> {
    let (pool, mut session) = (&problem.pool, assuming(problem, space, context));
    let clauses = cover::clauses(pool, &mut session, region)?;
    let mut worded = |division: Division| -> Run<Term> {
        let mut formulas = vec![];
        for clause in &clauses {
            let clause = wording::clause(pool, &mut session, clause, division)?;
            formulas.push(pool.generalise(clause, |symbol| !space.parameters.contains(symbol)));
        }
        Ok(pool.and(formulas))
    };
    Ok(Worded { plain: worded(Division::Never)?, solved: worded(Division::IfShorter)? })
}

/// A constraint as text.
pub struct Printed {
    pub text: String,
    /// What the text is read as.
    pub constraint: Term,
    /// The same, or a form without division that the kernel has found equivalent.
    pub checked: Term,
}

pub fn print(
    problem: &Problem,
    space: &Space,
    Worded { plain, solved }: Worded,
    notation: Notation,
    context: &Context,
) -> Result<Printed, Error> {
    let pool = &problem.pool;
    if solved != plain && notation == Notation::Lore && !space.has_functions(pool) {
        let text = notation.write(problem, solved);
        let constraint = notation.read(problem, &text).map_err(unconfirmed)?;
        if follows(problem, space, Term::TRUE, pool.eq(constraint, plain), context)? {
            return Ok(Printed { text, constraint, checked: plain });
        }
    }
    let text = notation.write(problem, plain);
    let constraint = notation.read(problem, &text).map_err(unconfirmed)?;
    Ok(Printed { text, constraint, checked: constraint })
}

/// Why `constraint` may exclude more than values with a counterexample, which `region` is to have.
pub fn shortfall(
    problem: &Problem,
    space: &Space,
    region: Region,
    constraint: Term,
    context: &Context,
) -> Run<Option<Shortfall>> {
    let pool = &problem.pool;
    let is_inside = region.shortfall.is_some()
        || space.has_functions(pool)
        || follows(problem, space, pool.not(constraint), region.formula, context)?;
    Ok(if is_inside { region.shortfall } else { Some(Shortfall::Elimination) })
}

/// Whether the kernel shows that under the assumptions `premise` implies `formula`.
fn follows(
    problem: &Problem,
    space: &Space,
    premise: Term,
    formula: Term,
    context: &Context,
) -> Run<bool> {
    let cases = vec![Elimination::Done(premise)];
    let (pool, claim) = (&problem.pool, Elimination::Step { formula, constants: vec![], cases });
    check_elimination(pool, &claim, space.domain(pool), &space.parameters, context)
}

/// The answer that `problem` is unsatisfiable under `constraint`.
fn confirm(problem: &Problem, constraint: Term, context: &Context) -> Result<Answer, Error> {
    let answer = check_under(problem, constraint, Demands::default(), context)?;
    context.budget.check()?;
    match answer.verdict() {
        Verdict::Unsat => Ok(answer),
        Verdict::Sat => Err(unconfirmed("the problem still has a model under it".into())),
        Verdict::Unknown => Err(unconfirmed(answer.reason)),
    }
}

/// What the weakest of some refutations rests on.
pub fn weakest_grounds<'a>(
    answers: impl IntoIterator<Item = &'a Answer>,
) -> (EvidenceKind, Option<Replay>) {
    let grounds = answers.into_iter().filter_map(|one| Some((one.evidence()?, one.replay())));
    grounds.max().unwrap_or((EvidenceKind::Proof, Some(Replay::Ground)))
}

/// Whether the kernel shows that the constraint excludes some values, though all are safe.
fn excludes_in_vain(
    problems: &[Problem],
    assumptions: Term,
    constraint: Term,
    context: &Context,
) -> Run<bool> {
    let (pool, context) = (&problems[0].pool, &context.optional().slice(Slice::Short));
    let verdict = |problem, formula| {
        check_under(problem, formula, Demands::default(), context).map(|answer| answer.verdict())
    };
    if constraint == Term::TRUE {
        return Ok(false);
    }
    for problem in problems.iter().rev() {
        if verdict(problem, pool.not(constraint))? != Verdict::Unsat {
            return Ok(false);
        }
    }
    let bare = Problem { assertions: vec![], ..problems[0].clone() };
    Ok(verdict(&bare, pool.and([assumptions, pool.not(constraint)]))? == Verdict::Sat)
}

fn unconfirmed(why: String) -> Error {
    Error::Undecided(format!(
        "a constraint was found, but could not be shown to be sufficient: {why}"
    ))
}
