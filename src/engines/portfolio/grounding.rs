//! The last step of an `unsat` whose proof the user has asked for: the search for its ground form.
//!
//! The proof that the answer has is elaborated first. If no solver gives the instances for it, our
//! own engines refute its assertions again, since their proofs consist of instances from the start.

use itertools::Itertools;

use super::race::on_one_pool;
use super::settings::{Engine, Settings};
use super::table::{Job, Row, row};
use crate::backend::{Context, Mode, Quality, Run, Slice, SolverError};
use crate::engines::shared::{Effort, elaborate};
use crate::kernel::{Answer, Demands, Evidence, is_ground};
use crate::logic::{Premise, Problem, Proof};

/// The engines whose refutations are made of instances, the most general first.
const INSTANTIATING: [Engine; 5] =
    [Engine::Local, Engine::Arithmetic, Engine::Bounded, Engine::Recursion, Engine::Finite];

/// `answer` with a ground proof, if `demands` call for one and one is found. Under strict demands an
/// `unsat` that has none becomes `unknown`, so each task passes its final answers through here.
pub fn grounded(
    problem: &Problem,
    answer: Answer,
    demands: Demands,
    context: &Context,
) -> Result<Answer, SolverError> {
    let Some(proof) = answer.proof().filter(|_| demands.wants_ground_proof()) else {
        return Ok(answer);
    };
    // The entrant that answered may have a pool of its own, or one that other threads use.
    let problem = Problem { pool: proof.pool.clone(), ..problem.clone() }.fork();
    let proof = Proof { pool: problem.pool.clone(), steps: proof.steps.clone() };
    let is_finished = is_ground(&problem, &proof, &context.budget);
    if is_finished && !demands.is_strict() {
        return Ok(answer);
    }
    // Unless the demands are strict, the answer stands without this, and must not be held up long.
    let (searching, checking) = match demands.is_strict() {
        true => (context.clone(), context.clone()),
        false => {
            let optional = context.optional().all_but_reserve();
            (optional.slice(Slice::Most), optional)
        }
    };
    let rate = |found: &Run<Option<Proof>>| match found {
        Ok(None) => Quality::Nothing,
        _ => Quality::Final,
    };
    let round = |context: &Context| ground_form(&problem, &proof, answer.mode, context);
    let attempt = if is_finished { None } else { searching.persist(round, rate).ok().flatten() };
    let context = if attempt.is_some() { checking } else { searching };
    Answer::from_run(answer.with_ground_proof(&problem, attempt, demands, &context))
}

/// A ground proof of what `proof` shows. `mode` is that of the solver whose word it rests on.
fn ground_form(
    problem: &Problem,
    proof: &Proof,
    mode: Option<Mode>,
    context: &Context,
) -> Run<Option<Proof>> {
    let attempt = elaborate(problem, proof, Effort::Thorough(mode), context)?;
    if is_ground(problem, &attempt, &context.budget) {
        return Ok(Some(attempt));
    }
    let premises = attempt.steps.iter().flat_map(|step| step.rule.premises());
    let used = premises.filter_map(|premise| match *premise {
        Premise::Assertion(index) => Some(index),
        Premise::Step(_) | Premise::Scope(_) => None,
    });
    let core = problem.keeping(&used.sorted().dedup().collect_vec());
    let demands = Demands { proof: true, ..Demands::default() };
    let settings = Settings { demands, ..Settings::default() };
    for engine in INSTANTIATING {
        let Row::Search(search, _) = row(engine) else { continue };
        let refute = |context: &Context| {
            search(Job { problem: &core, settings: &settings, decide: on_one_pool, context })
        };
        // An engine that fails here costs only its own attempt.
        let report = context.attempt(Slice::Short, refute).ok().flatten();
        context.budget.check()?;
        if let Some(Evidence::Proof(other)) = report.map(|report| report.evidence) {
            let attempt = elaborate(problem, &other, Effort::Thorough(None), context)?;
            if is_ground(problem, &attempt, &context.budget) {
                return Ok(Some(attempt));
            }
        }
    }
    Ok(None)
}
