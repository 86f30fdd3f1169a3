//! Proofs by induction, over the integers and over datatypes.
//!
//! [`goals`] turns the facts about a constant into a claim about all its values. [`prover`] tries
//! one induction on a claim. Where that fails, [`conjectures`] finds small laws of the defined
//! functions by testing, and those that can be proved become lemmas for the next attempt.
//!
//! The fact `append(xs, nil) != xs` about a constant `xs` gives the claim that `append(x, nil) = x`
//! for all lists `x`. An induction on `x` proves that, and its instance at `xs` refutes the fact.

mod claim;
mod conjectures;
mod goals;
mod prover;

use super::shared::{Derivation, Recurrences, replayable};
use crate::backend::{Context, Run, Slice};
use crate::kernel::{Demands, Evidence, Rejection, Report, check_proof};
use crate::logic::{Map, Problem};
use crate::text::write::{counted, show};
use goals::Goal;
use prover::{InductionProver, StepEffort};

pub fn check(problem: &Problem, context: &Context) -> Run<Report> {
    if problem.is_second_order() {
        return Ok(Report::nothing("the problem quantifies over functions or relations"));
    }
    let recurrences = Recurrences::of(problem, context)?;
    let goals = goals::all(&problem.pool, &recurrences);
    if goals.is_empty() {
        return Ok(Report::nothing("no constant suggests an induction"));
    }
    let mut prover = InductionProver::new(problem, &recurrences, context);
    let mut laws = None;
    let mut effort = StepEffort::Quick;
    loop {
        if let Some(report) = refute(problem, &recurrences, &goals, &mut prover, effort, context)? {
            return Ok(report);
        }
        if effort == StepEffort::Thorough {
            return Ok(Report::nothing("no induction that was tried succeeded"));
        }
        let laws = match &mut laws {
            Some(laws) => laws,
            None => laws.insert(conjectures::all(problem, &recurrences, context)?),
        };
        if !prover.learn_one(laws)? {
            effort = StepEffort::Thorough;
        }
        context.monitor.report(format!("induction: {}", counted(prover.lemmas.len(), "lemma")));
    }
}

/// The refutation by the first of `goals` that can be proved. A proof that the kernel cannot replay
/// in time is passed over, since another goal may give an easier one.
fn refute(
    problem: &Problem,
    recurrences: &Recurrences,
    goals: &[Goal],
    prover: &mut InductionProver,
    effort: StepEffort,
    context: &Context,
) -> Run<Option<Report>> {
    let pool = &problem.pool;
    for Goal { claim, binding, facts } in goals {
        let Some(proved) = prover.prove(claim, effort)? else { continue };
        let instance =
            Derivation::instance(claim.body, binding.clone(), [proved.derivation].into());
        let premises = Vec::from_iter(facts.iter().cloned().chain([instance]));
        let proof = recurrences.introductions.prove(problem, &premises, &Map::default());
        let trial = replayable(problem, proof.clone(), Demands::default(), context);
        let checked =
            context.attempt(Slice::Long, |context| check_proof(problem, &trial, context))?;
        if matches!(checked, None | Some(Err(Rejection::Undecided(_)))) {
            continue;
        }
        let reason = format!("an induction shows that {:.200}", show(pool, proved.formula));
        return Ok(Some(Report::new(Evidence::Proof(proof), reason)));
    }
    Ok(None)
}
