//! Puts a ground proof in the place of the one that an answer has, and enforces strict demands.
//!
//! | The ground proof | Without strict demands | With them |
//! | --- | --- | --- |
//! | passes its check | `unsat`, with the replay `ground` | the same, once two solvers agree |
//! | is missing, or does not pass | the answer as it was, with a remark | `unknown`, with the cause |

use std::sync::Arc;

use itertools::Itertools;

use super::answer::{Answer, Grounds, Replay};
use super::core::Core;
use super::evidence::Demands;
use super::fingerprint::Fingerprint;
use super::models::Rejection;
use super::proofs::{check_proof, check_strictly, is_ground};
use crate::backend::{Context, Limit, Run, Stop};
use crate::logic::{Problem, Proof, Term};
use crate::text::write::counted;

impl Answer {
    /// The final form of this answer to `problem`. `attempt` is meant to be a ground proof, and is
    /// checked like any other. Without one, strict demands are put to the answer's own proof.
    pub fn with_ground_proof(
        self,
        problem: &Problem,
        attempt: Option<Proof>,
        demands: Demands,
        context: &Context,
    ) -> Run<Answer> {
        let (Some(own), Some(replay)) = (self.proof(), self.replay()) else { return Ok(self) };
        let instances_are_new = attempt.is_some() && replay == Replay::None;
        let proof = match attempt.filter(|proof| Arc::ptr_eq(&proof.pool, &problem.pool)) {
            Some(proof) => proof,
            None => own.clone(),
        };
        let problem = &Problem { pool: proof.pool.clone(), ..problem.clone() };
        let why = match check_as_ground(problem, &proof, demands, context) {
            Ok(Ok((facts, how))) => {
                let search = self.reason.strip_suffix(replay.in_words());
                let reason = match (search, instances_are_new) {
                    (Some(search), _) => format!("{search}{how}"),
                    (None, true) => {
                        let instances = counted(proof.instance_count(), "instance");
                        format!("a solver's refutation was reduced to {instances}; {how}")
                    }
                    (None, false) => format!("the assertions are refuted as they stand; {how}"),
                };
                let core = demands.core.then(|| Core::of(problem, &proof, &facts));
                let (subject, bound) = (Fingerprint::of(problem, &[]), problem.bound());
                let answer = Answer::new(subject, Grounds::Proof(proof, Replay::Ground), reason);
                return Ok(Answer { core, bound: bound.map(Box::new), ..answer });
            }
            Ok(Err(Rejection::Fails(flaw))) => format!("the ground proof fails in {flaw}"),
            Ok(Err(Rejection::Undecided(why))) => why,
            Err(stop @ Stop::Solver(_)) if demands.is_strict() => return Err(stop),
            Err(stop) => format!("the ground proof was not checked: {stop}"),
        };
        Ok(if demands.is_strict() {
            let reason = format!("the refutation is not certified strictly: {why}");
            let mut unknown = Answer::unknown(reason);
            unknown.limit = context.budget.check().err();
            unknown
        } else if replay == Replay::Ground {
            self
        } else {
            Answer { reason: format!("{}; {why}", self.reason), ..self }
        })
    }
}

/// The facts of `proof` if it is ground and passes its check, and that check in words.
fn check_as_ground(
    problem: &Problem,
    proof: &Proof,
    demands: Demands,
    context: &Context,
) -> Run<Result<(Vec<Term>, String), Rejection>> {
    let words = Replay::Ground.in_words();
    let missing = || {
        Rejection::Undecided(match context.budget.check() {
            Ok(()) => "no ground proof was found".into(),
            Err(Limit::Time) => "no ground proof was found in time".into(),
            Err(limit) => format!("no ground proof was found: {limit}"),
        })
    };
    if !is_ground(problem, proof, &context.budget) {
        return Ok(Err(missing()));
    }
    if demands.is_strict() {
        let checked = check_strictly(problem, proof, context)?;
        return Ok(checked.map(|(facts, solvers)| match solvers.iter().join(" and ") {
            names if names.is_empty() => (facts, words.to_owned()),
            names => (facts, format!("{words}, by {names}")),
        }));
    }
    Ok(check_proof(problem, proof, context)?.and_then(|checked| match checked.replay {
        // Two arrays that are given by lambdas are compared at all of their indices.
        Replay::Quantified => Err(missing()),
        Replay::Ground | Replay::None => Ok((checked.facts, words.to_owned())),
    }))
}
