//! `verify --infer`: searches for invariants that prove a system safe, and for a run that violates
//! it.
//!
//! The learner works in finite instances. Its result is printed, read back and verified like
//! invariants that the user wrote. If that fails in a larger instance, the learner continues with
//! that instance too.

use std::time::Duration;

use itertools::Itertools;

use super::lead::{MOST_CANDIDATES, Setback, lead};
use super::learner::{Conjecture, Learner, NearMiss};
use super::proof::{Strengthening, verify_with};
use super::states::Signature;
use crate::backend::race::racing;
use crate::backend::{Context, GRACE, Limit, Quality, Run, Slice, Stop};

use crate::kernel::Answer;
use crate::logic::{Interpretation, Language, Pool, System, Term};
use crate::tasks::machine::{Machine, NoMachine, Sizes};
use crate::tasks::verify::{self, Bounded, Verifier, Violation};
use crate::text::write::{counted, show_in};

const UNCONFIRMED: &str = "the invariants that were found could not be confirmed";

/// How an inference ended.
#[derive(Clone, Debug)]
pub enum Inferred {
    /// All obligations of the system with these invariants hold.
    Safe(Strengthening),
    /// Some run breaks one of the given invariants.
    Violated(Box<Violation>),
    /// Neither search succeeded.
    Open {
        /// The answer says why.
        answer: Answer,
        /// Invariants that are inductive by themselves, and the obligations of the system with them.
        partial: Strengthening,
        /// Candidates that nearly held, and the obligation that defeats them.
        lead: Option<Box<Strengthening>>,
    },
}

/// The result of whichever of the two searches has ended.
enum Finished {
    Proof(Run<Inferred>),
    Bug(Run<Bounded>),
}

/// Races the search for invariants against the search for a violation. Once the first has given
/// up, the second goes on for the slice `last_chance`, or without one until the budget ends.
pub fn infer(verifier: &Verifier, last_chance: Option<Slice>) -> Run<Inferred> {
    let budget = &verifier.context.budget;
    // The search for a proof gets a pool of its own, so that its course does not depend on timing.
    let background = verifier.background.fork();
    racing(&verifier.context.divided_among(2), |race| {
        race.start(|context| {
            let verifier = Verifier { background: &background, ..verifier.under(context) };
            Finished::Proof(prove(&verifier))
        });
        race.start(|context| {
            let head_start = budget.time_for(Slice::Most);
            Finished::Bug(verify::search(&verifier.under(context), usize::MAX, head_start))
        });
        let (mut open, mut cleared, mut ruled_out) = (Inferred::stopped(Limit::Time), 0, None);
        let (mut patience, mut waiting) = (Duration::MAX, budget.clone());
        while let Some(result) = race.next_within(patience) {
            match result {
                Finished::Proof(Ok(safe @ Inferred::Safe(_))) => return Ok(safe),
                Finished::Proof(Err(Stop::Limit(limit))) => open = Inferred::stopped(limit),
                Finished::Proof(other) => {
                    open = other?;
                    waiting = budget.share(last_chance.map(|slice| budget.time_for(slice)));
                    patience = waiting.remaining().map_or(patience, |rest| rest + GRACE);
                }
                Finished::Bug(bounded) => match bounded? {
                    Bounded::Violated(violation) => return Ok(Inferred::Violated(violation)),
                    Bounded::Safe(depth, _) => cleared = depth,
                    Bounded::Open(depth, _, instances) => (cleared, ruled_out) = (depth, instances),
                },
            }
        }
        // If the last chance has run out, this records that more time might find a violation.
        let _ = waiting.check();
        if let Inferred::Open { answer, .. } = &mut open {
            let least = (cleared > 0).then(|| counted(cleared, "step"));
            answer.reason += &match (least, ruled_out) {
                (Some(least), Some(rest)) => {
                    format!("; a violation would need at least {least}, and {rest}")
                }
                (Some(least), None) => format!("; a violation would need at least {least}"),
                (None, Some(rest)) => format!("; as for a violation, {rest}"),
                (None, None) => String::new(),
            };
        }
        Ok(open)
    })
}

impl Inferred {
    pub fn stopped(limit: Limit) -> Inferred {
        Inferred::Open {
            answer: Answer::stopped(limit),
            partial: Strengthening::default(),
            lead: None,
        }
    }
}

/// Searches for invariants. If it gives up, the result has the lemmas that are inductive by
/// themselves.
fn prove(verifier: &Verifier) -> Run<Inferred> {
    let Verifier { background, system, context, .. } = *verifier;
    let machine = match Machine::of_system(background, system, &context.budget) {
        Ok(machine) => machine,
        Err(NoMachine::Stopped(limit)) => return Err(limit.into()),
        Err(obstacle) => {
            let reason = format!("no invariants are inferred for a system with {obstacle}");
            return conclude(verifier, vec![], Answer::unknown(reason));
        }
    };
    let (signature, mut settled, mut setback) = (Signature::of(&machine), vec![], None);
    let round = |context: &Context| {
        let searching = context.all_but_reserve();
        let mut learner = Learner::new(&signature, &searching)?;
        let outcome = search(&verifier.under(context), &mut learner);
        let proved = texts(&machine, system.language, &learner.settled());
        settled = std::cmp::max_by_key(std::mem::take(&mut settled), proved, Vec::len);
        let worded = |NearMiss { candidates, step, goal }| Setback {
            candidates: texts(&machine, system.language, &candidates),
            transition: step - 1,
            goal,
        };
        setback = learner.near_miss(MOST_CANDIDATES).map(worded).or(setback.take());
        outcome
    };
    let rate = |outcome: &_| match outcome {
        Ok(Err(_)) => Quality::Nothing,
        _ => Quality::Final,
    };
    let answer = match context.persist(round, rate) {
        Ok(Ok(strengthening)) => return Ok(Inferred::Safe(strengthening)),
        Ok(Err(reason)) => Answer::unknown(reason),
        Err(stop) => Answer::from_run(Err(stop))?,
    };
    let alone = System { invariants: vec![], ..system.clone() };
    let is_inductive =
        verify_with(&Verifier { system: &alone, ..verifier.clone() }, settled.clone())?.holds();
    let proved = if is_inductive { settled } else { vec![] };
    let half = context.share(context.budget.remaining().map(|rest| rest / 2));
    let search_lead = |setback| lead(&verifier.under(&half), proved.clone(), setback).ok()?;
    let lead = setback.and_then(search_lead).map(Box::new);
    Ok(match conclude(verifier, proved, answer)? {
        Inferred::Open { answer, partial, .. } => Inferred::Open { answer, partial, lead },
        safe => safe,
    })
}

/// Verifies the system with `invariants`, after the search has ended for the reason in `answer`.
/// They may happen to suffice.
fn conclude(verifier: &Verifier, invariants: Vec<String>, answer: Answer) -> Run<Inferred> {
    let partial = verify_with(verifier, invariants)?;
    Ok(if partial.holds() {
        Inferred::Safe(partial)
    } else {
        Inferred::Open { answer, partial, lead: None }
    })
}

/// Learns invariants in finite instances until they hold in all instances, or says why it gave up.
fn search(verifier: &Verifier, learner: &mut Learner) -> Run<Result<Strengthening, &'static str>> {
    let machine = learner.machine;
    let mut reason = "no invariant of the forms that are tried proves the system";
    let mut unconfirmed = vec![];
    while let Some(conjectures) = learner.prove()? {
        let invariants = texts(machine, verifier.system.language, &conjectures);
        if unconfirmed.contains(&invariants) {
            learner.reject();
            reason = UNCONFIRMED;
            continue;
        }
        unconfirmed.push(invariants.clone());
        verifier.context.monitor.report(format!("checking {} invariants", invariants.len()));
        // Other invariants may be easier to confirm, so these do not get all the time.
        let confirm = |context: &Context| verify_with(&verifier.under(context), invariants);
        let Some(strengthening) = verifier.context.attempt(Slice::Most, confirm)? else {
            return Ok(Err(UNCONFIRMED));
        };
        if strengthening.holds() {
            return Ok(Ok(strengthening));
        }
        verifier.context.budget.check()?;
        // The next instance is the smallest new one among the counterexamples. Four is the first
        // size that the learner does not start with.
        let models = strengthening.obligations.iter().filter_map(|settled| settled.answer.model());
        let sizes = models.map(|model| Sizes::of(machine, |sort| model.size(sort).unwrap_or(4)));
        let sizes = sizes.sorted_by_key(|sizes| sizes.0.values().sum::<usize>());
        if !sizes.chain([Sizes::of(machine, |_| 4)]).any(|sizes| learner.add_instance(sizes)) {
            learner.reject();
            reason = UNCONFIRMED;
        }
    }
    Ok(Err(reason))
}

/// Writes each of `conjectures` in `language`.
fn texts(machine: &Machine, language: Language, conjectures: &[Conjecture]) -> Vec<String> {
    let text = |conjecture: &Conjecture| {
        let formula = machine.pool.with_arrays(conjecture.shown, &machine.arrays);
        let formula =
            if language == Language::Pyv { capitalised(&machine.pool, formula) } else { formula };
        show_in(language, &machine.pool, formula)
    };
    conjectures.iter().map(text).collect()
}

/// Writes the variables in capitals, as is the custom in mypyvy.
fn capitalised(pool: &Pool, formula: Term) -> Term {
    pool.rewrite(formula, &mut Default::default(), |term, args| match pool.is_variable(term) {
        true => pool.variable(&pool.variable_name(term).to_uppercase(), pool.sort(term)),
        false => pool.rebuild(term, args),
    })
}
