//! The claims of a system that something can happen, or that it cannot.
//!
//! A state with F is reachable exactly if `not F` is no invariant. So inference decides a `reachable`
//! statement, with its two results the other way round. A scenario has a fixed number of steps, and is
//! one query about that unrolling.

use itertools::{Either, Itertools};

use crate::backend::{Context, Run, Slice, Stop};
use crate::kernel::{Answer, Verdict};
use crate::logic::{Assertion, Scenario, System, Term};
use crate::tasks::infer::{Inferred, infer_or_exhaust};
use crate::tasks::verify::{End, Unrolling, Verifier, Violation};

/// A claim with what was found.
#[derive(Clone, Debug)]
pub struct Finding {
    pub label: String,
    pub is_claimed_possible: bool,
    pub reach: Reach,
}

/// Whether some run does what a claim describes.
#[derive(Clone, Debug)]
pub enum Reach {
    /// This run does, and the kernel has replayed it.
    Reached(Box<Violation>),
    Unreachable,
    /// The answer says why it is not known.
    Open(Answer),
}

/// Decides the `reachable` statements of the system, and then its scenarios.
pub fn check_claims(verifier: &Verifier) -> Run<Vec<Finding>> {
    let Verifier { system, context, .. } = *verifier;
    let mut findings = vec![];
    for (position, claim) in system.reachable.iter().enumerate() {
        let waiting = (system.reachable.len() - position) as u32;
        let share = context.share(context.budget.remaining().map(|rest| rest / waiting));
        let reach = settled(statement(&verifier.under(&share), claim))?;
        findings.push(Finding { label: claim.label.clone(), is_claimed_possible: true, reach });
    }
    // Scenarios are many and mostly easy, and a hard one is not to hold up the rest.
    let decide = |scenario: &Scenario, context: &Context| {
        settled(outline(&verifier.under(&context.optional().slice(Slice::Long)), scenario))
    };
    let mut reaches = vec![];
    context.in_order(&system.scenarios, decide, |_, reach| reaches.push(reach));
    for (Scenario { label, is_claimed_possible, .. }, reach) in system.scenarios.iter().zip(reaches)
    {
        findings.push(Finding {
            label: label.clone(),
            is_claimed_possible: *is_claimed_possible,
            reach: reach?,
        });
    }
    Ok(findings)
}

/// `reach`, or an open result if a limit has stopped the search.
fn settled(reach: Run<Reach>) -> Run<Reach> {
    match reach {
        Err(Stop::Limit(limit)) => Ok(Reach::Open(Answer::stopped(limit))),
        other => other,
    }
}

fn statement(verifier: &Verifier, claim: &Assertion) -> Run<Reach> {
    let background = &verifier.background.fork();
    let system = &verifier
        .system
        .with_only(background.pool.not(claim.formula), &format!("not {}", claim.label));
    Ok(match infer_or_exhaust(&Verifier { background, system, ..verifier.clone() })? {
        Either::Left(Inferred::Safe(_)) => Reach::Unreachable,
        Either::Left(Inferred::Violated(run)) => Reach::Reached(run),
        Either::Left(Inferred::Open { answer, .. }) => Reach::Open(answer),
        Either::Right(exhaustion) => match exhaustion.end {
            End::Safe => Reach::Unreachable,
            End::Violated(run) => Reach::Reached(run),
            End::Open(answer) => Reach::Open(answer),
        },
    })
}

fn outline(verifier: &Verifier, scenario: &Scenario) -> Run<Reach> {
    let system = &System {
        initial: scenario.start.clone(),
        transitions: scenario.steps.concat(),
        ..verifier.system.with_only(Term::FALSE, &scenario.label)
    };
    let verifier = Verifier { system, ..verifier.clone() };
    let (mut run, mut first) = (Unrolling::new(&verifier), 0);
    for options in &scenario.steps {
        run.add_step(&(first..first + options.len()).collect_vec())?;
        first += options.len();
    }
    let problem = run.violating(0);
    let answer = verifier.grounded(&problem, verifier.check(&problem)?)?;
    if answer.verdict() == Verdict::Unsat {
        return Ok(Reach::Unreachable);
    }
    Ok(Violation::of(&run, answer, 0)?
        .map_or_else(Reach::Open, |run| Reach::Reached(Box::new(run))))
}
