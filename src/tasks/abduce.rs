//! Abduction: an assumption that is consistent with the assertions, and with them implies a goal.
//!
//! That is a [constraint](super::derive) on some of the symbols. The goal itself would be one on all
//! of them, and explains nothing. So symbols of the goal are eliminated, as many as will leave a
//! consistent constraint. If that has a quantifier, an interpolant may say the same without.
//!
//! ```text
//! assertions    f is monotone, and 0 <= v <= vmax            goal    f(v) <= room
//! without v     forall v. 0 <= v <= vmax -> f(v) <= room
//! ground        f(vmax) <= room
//! ```

use itertools::Itertools;

use super::derive::{Derive, Notation, check_under, derive};
use super::error::{Error, refuse};
use super::interpolate::{Sides, ground_interpolant};
use crate::backend::{Context, Limit, Run, Slice};
use crate::kernel::{Demands, Verdict};
use crate::logic::{Problem, Role, Set, Symbol, Term, nnf, simplify};
use crate::text::formulas::{Written, round_trip};
use crate::text::read::Format;

/// How many choices of the symbols are tried, each at the cost of a derivation.
const MOST_CHOICES: usize = 8;

/// An abduct for `goal` in SMT-LIB, whose text has passed both checks. If `vocabulary` is given, it
/// has only those symbols.
pub fn abduce(
    problem: &Problem,
    goal: Term,
    vocabulary: Option<Set<Symbol>>,
    demands: Demands,
    context: &Context,
) -> Result<Written, Error> {
    let pool = &problem.pool;
    if check_under(problem, goal, Demands::default(), &context.slice(Slice::Long))?.verdict()
        == Verdict::Unsat
    {
        return refuse("the assertions contradict the goal, so it has no abduct");
    }
    let mut denied = problem.clone();
    denied.assert(pool.not(goal), "the goal", Role::Goal);
    let confirmed = |formula: Term, context: &Context| -> Result<Option<Written>, Error> {
        let Ok(written) = round_trip(Format::SmtLib, problem, formula) else { return Ok(None) };
        let has = |problem, verdict| {
            check_under(problem, written.formula, demands, context)
                .map(|answer| answer.verdict() == verdict)
        };
        Ok((has(problem, Verdict::Sat)? && has(&denied, Verdict::Unsat)?).then_some(written))
    };

    let mut quantified = None;
    let choices = vocabulary.clone().map_or_else(|| choices(problem, goal), |given| vec![given]);
    for parameters in choices {
        let attempt = |context: &Context| {
            let formula = constraint(&denied, &parameters, context)?;
            confirmed(without_impossible_cases(problem, formula, context)?, context)
        };
        match attempt(&context.slice(Slice::Long)) {
            Ok(Some(found)) if !pool.has_quantifier(found.formula) => return Ok(found),
            Ok(found) => quantified = quantified.or(found),
            Err(
                Error::Undecided(_)
                | Error::Usage(_)
                | Error::Stopped(Limit::Time | Limit::Instances(_)),
            ) => {}
            Err(error) => return Err(error),
        }
        context.budget.check()?;
    }
    let is_allowed = vocabulary.is_none_or(|given| pool.symbols_in([goal]).is_subset(&given));
    let itself = if is_allowed { confirmed(goal, context)? } else { None };
    context.budget.check()?;
    let why = "no assumption was found that is consistent with the assertions and implies the goal";
    itself.or(quantified).ok_or_else(|| Error::Undecided(why.into()))
}

/// The sets of symbols that an abduct may keep, in the order in which they are tried. Of the goal's
/// symbols that the assertions constrain, all constants go first, and then each symbol alone.
fn choices(problem: &Problem, goal: Term) -> Vec<Set<Symbol>> {
    let pool = &problem.pool;
    let (asserted, own) = (pool.symbols_in(problem.formulas()), pool.symbols_in([goal]));
    let (constants, functions): (Vec<Symbol>, Vec<Symbol>) =
        own.intersection(&asserted).partition(|&&symbol| pool.symbol(symbol).parameters.is_empty());
    let singles = constants.iter().chain(&functions).map(|&symbol| vec![symbol]);
    let eliminated = [constants.clone()].into_iter().chain(singles).unique();
    let eliminated = eliminated.filter(|gone| !gone.is_empty()).take(MOST_CHOICES);
    eliminated.map(|gone| &(&asserted | &own) - &Set::from_iter(gone)).collect()
}

/// The constraint on `parameters` under which `denied` has no model, if possible without quantifiers.
fn constraint(
    denied: &Problem,
    parameters: &Set<Symbol>,
    context: &Context,
) -> Result<Term, Error> {
    let pool = &denied.pool;
    if parameters.is_empty() {
        return Ok(Term::TRUE);
    }
    let problem = Problem { parameters: parameters.iter().copied().collect(), ..denied.clone() };
    let request = Derive::default().notation(Notation::Smtlib);
    let general = derive(&problem, &request, Demands::default(), context)?.derivation.stated;
    if !pool.has_quantifier(general.formula) {
        return Ok(general.formula);
    }
    // An interpolant follows from each counterexample, and the constraint implies its negation.
    let formulas = [denied.formulas().collect(), vec![general.assumptions, general.formula]];
    let interpolant =
        ground_interpolant(&Sides { pool, formulas, shared: parameters.clone() }, context)?;
    Ok(interpolant
        .map_or(general.formula, |found| simplify(pool, nnf(pool, pool.not(found), |_| false))))
}

/// `formula` without the disjuncts that contradict the assertions. A constraint has them, since those
/// values of its parameters are safe too.
fn without_impossible_cases(problem: &Problem, formula: Term, context: &Context) -> Run<Term> {
    let (pool, mut clauses) = (&problem.pool, vec![]);
    for clause in pool.conjuncts(formula) {
        let mut possible = vec![];
        for case in pool.disjuncts(clause) {
            let verdict = check_under(problem, case, Demands::default(), context)?.verdict();
            possible.extend((verdict != Verdict::Unsat).then_some(case));
        }
        clauses.push(pool.or(possible));
    }
    Ok(pool.and(clauses))
}
