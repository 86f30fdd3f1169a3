//! Replays a proof from the assertions of a problem.
//!
//! Given `@1: forall i. f(i) > i` and `@2: f(3) = 3`, this is a proof:
//!
//! ```text
//! (instance i @1 (3))
//! (lemma end false (i @2))
//! ```
//!
//! The kernel builds the fact `f(3) > 3` of the first step by itself. For the second, it has a
//! solver refute `f(3) > 3 and f(3) = 3`.

use std::sync::Arc;
use std::time::Duration;

use itertools::{Either, Itertools};

use super::restatement::restates;
use super::steps::Facts;
use crate::backend::{Budget, Context, Run, Slice};
use crate::kernel::answer::Replay;
use crate::kernel::models::Rejection;
use crate::kernel::oracle::{Oracle, OracleReply};
use crate::logic::{
    Domains, Features, Map, Model, Op, Pool, Premise, Problem, Proof, Role, Rule, Sort, Step, Term,
    pointwise,
};
use crate::text::write::show_name;

/// The result of checking a model or a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ruling {
    /// Every assertion, or every step, holds.
    Valid,
    /// The assertion or the step that fails, and how.
    Invalid(String),
    /// What could not be decided.
    Undecided(String),
}

impl From<Rejection> for Ruling {
    fn from(rejection: Rejection) -> Ruling {
        match rejection {
            Rejection::Fails(flaw) => Ruling::Invalid(flaw),
            Rejection::Undecided(why) => Ruling::Undecided(why),
        }
    }
}

/// What is known of a proof that has passed its check.
pub struct Replayed {
    /// The fact of each step.
    pub facts: Vec<Term>,
    pub replay: Replay,
}

/// Guesses a proof that a problem is unsatisfiable.
type Suggest<'a> = &'a dyn Fn(&Problem) -> Option<Proof>;

/// A lemma that the kernel cannot check by itself.
pub struct SolverLemma<'a> {
    pub step: &'a Step,
    /// The conjunction of its premises and its negation, which a solver must refute.
    pub denial: Term,
}

/// The fact of each step of a proof, and the lemmas that are left to a solver.
type WellFormed<'a> = (Vec<Term>, Vec<SolverLemma<'a>>);

/// The part of the check of `proof` that needs no solver.
pub fn check_form<'a>(
    problem: &Problem,
    proof: &'a Proof,
    budget: &Budget,
) -> Run<Result<WellFormed<'a>, Rejection>> {
    let (mut known, mut lemmas) = (Facts::of(problem), vec![]);
    for step in &proof.steps {
        budget.check()?;
        match known.step(&step.rule) {
            Ok(Some(denial)) if !is_restatement(proof, &known, &step.rule, denial) => {
                lemmas.push(SolverLemma { step, denial });
            }
            Ok(_) => {}
            Err(cause) => return Ok(Err(flaw_in(step, &cause))),
        }
    }
    let last = proof.steps.last().map(|step| &step.rule);
    if !matches!(last, Some(Rule::Lemma { formula: Term::FALSE, .. })) {
        return Ok(Err(Rejection::Fails("the last step is not the lemma `false`".into())));
    }
    if problem.finite_integers().is_some() {
        return Ok(Err(Rejection::Undecided("no rule covers finite integers".into())));
    }
    Ok(Ok((known.facts, lemmas)))
}

/// The fact of each step of `proof`, if all are well formed. Its lemmas are not checked.
pub fn facts_of(problem: &Problem, proof: &Proof) -> Option<Vec<Term>> {
    let mut known = Facts::of(problem);
    proof.steps.iter().try_for_each(|step| known.step(&step.rule).map(drop)).ok()?;
    Some(known.facts)
}

/// Whether `proof` is shown, within `budget`, to be well formed and to leave no lemma with a
/// quantifier to a solver.
pub fn is_ground(problem: &Problem, proof: &Proof, budget: &Budget) -> bool {
    let has_quantifier = |lemma: &SolverLemma| problem.pool.has_quantifier(lemma.denial);
    let checked = check_form(problem, proof, budget);
    matches!(checked, Ok(Ok((_, lemmas))) if !lemmas.iter().any(has_quantifier))
}

/// Checks each step of `proof`. A lemma goes to a solver, unless it only restates one fact.
pub fn check_proof(
    problem: &Problem,
    proof: &Proof,
    context: &Context,
) -> Run<Result<Replayed, Rejection>> {
    check_stored_proof(problem, proof, &|_| None, context)
}

/// Like [`check_proof`], for a proof that must be checked as it stands. Before a lemma with a
/// quantifier goes to a solver, `suggest` may offer a ground refutation of its denial.
pub fn check_stored_proof(
    problem: &Problem,
    proof: &Proof,
    suggest: Suggest,
    context: &Context,
) -> Run<Result<Replayed, Rejection>> {
    let pool = &problem.pool;
    let (facts, lemmas) = match check_form(problem, proof, &context.budget)? {
        Ok(checked) => checked,
        Err(rejection) => return Ok(Err(rejection)),
    };
    let turn = context.budget.time_for(Slice::Long);
    let mut oracles = [None, Some(turn)].map(|limit| {
        Oracle::new(pool, &Domains::default(), limit, context).expecting_refutations()
    });
    let mut replay = if proof.steps.len() == 1 { Replay::None } else { Replay::Ground };
    let mut undecided = None;
    for SolverLemma { step, denial } in lemmas {
        if pool.has_quantifier(denial)
            && is_refuted_as_suggested(problem, denial, suggest, context)?
        {
            replay = replay.max(Replay::Quantified);
            continue;
        }
        let (reply, query) = refute(problem, &mut oracles, turn, denial)?;
        match reply {
            OracleReply::Refuted if pool.has_quantifier(denial) || pool.has_quantifier(query) => {
                replay = replay.max(Replay::Quantified);
            }
            OracleReply::Refuted => {}
            OracleReply::Satisfied(_) => return Ok(Err(does_not_follow(step))),
            OracleReply::Undecided => undecided = Some(show_name(&step.name)),
        }
    }
    Ok(match undecided {
        Some(name) => Err(Rejection::Undecided(format!("the solver could not decide step {name}"))),
        None => Ok(Replayed { facts, replay }),
    })
}

/// Whether `suggest` has a ground proof that `formula` is unsatisfiable by itself.
fn is_refuted_as_suggested(
    problem: &Problem,
    formula: Term,
    suggest: Suggest,
    context: &Context,
) -> Run<bool> {
    let mut alone = Problem { pool: problem.pool.clone(), ..Problem::default() };
    alone.assert(formula, "the denial of a lemma", Role::Goal);
    let is_usable = |proof: &Proof| {
        Arc::ptr_eq(&proof.pool, &alone.pool) && is_ground(&alone, proof, &context.budget)
    };
    match suggest(&alone).filter(is_usable) {
        Some(proof) => Ok(check_proof(&alone, &proof, context)?.is_ok()),
        None => Ok(false),
    }
}

pub(super) fn does_not_follow(step: &Step) -> Rejection {
    flaw_in(step, "it does not follow from the facts that it names")
}

fn flaw_in(step: &Step, cause: &str) -> Rejection {
    Rejection::Fails(format!("step {}: {cause}", show_name(&step.name)))
}

/// Whether `lemma`, whose `denial` has a quantifier, names at most one fact besides witnesses, and
/// is shown to restate that. The final `false` restates nothing.
fn is_restatement(proof: &Proof, known: &Facts, lemma: &Rule, denial: Term) -> bool {
    let (pool, Rule::Lemma { formula, premises }) = (&known.problem.pool, lemma) else {
        return false;
    };
    let (witnesses, others): (Vec<_>, Vec<_>) =
        premises.iter().unique().partition_map(|&premise| match premise {
            Premise::Step(index) => match &proof.steps[index].rule {
                Rule::Witness { symbols, formula } => Either::Left((&symbols[..], *formula)),
                _ => Either::Right(premise),
            },
            _ => Either::Right(premise),
        });
    let fact = others.first().and_then(|&premise| known.fact(premise).ok());
    pool.has_quantifier(denial)
        && *formula != Term::FALSE
        && others.len() <= 1
        && restates(pool, fact, &witnesses, *formula)
}

/// What the solvers say of `formula`, and the query that they were asked in its place.
///
/// The `limited` oracle gives up after the time `turn`. Each mode of cvc5 then gets as long, and
/// only after that is the unlimited `oracle` asked. So a solver that is stuck does not keep the
/// others from trying.
fn refute(
    problem: &Problem,
    [oracle, limited]: &mut [Oracle; 2],
    turn: Duration,
    mut formula: Term,
) -> Run<(OracleReply, Term)> {
    let pool = &problem.pool;
    formula = pool.refold(formula, pool.args(formula));
    if pool.contains(formula, |term| matches!(pool.op(term), Op::Element(..))) {
        return Ok((OracleReply::Undecided, formula));
    }
    let features = Features::of(pool, [formula]);
    if features.lambdas {
        formula = Model::new(pool, Domains::default()).evaluate(pointwise(pool, formula));
    }
    if !pool.has_quantifier(formula) {
        return Ok((oracle.ask(formula, &[])?, formula));
    }
    if features.higher_order {
        let skeleton = skeleton(pool, formula);
        if matches!(oracle.ask(skeleton, &[])?, OracleReply::Refuted) {
            return Ok((OracleReply::Refuted, skeleton));
        }
    }
    let reply = match limited.ask(formula, &[])? {
        OracleReply::Undecided if oracle.refutes_in_other_modes(formula, turn)? => {
            OracleReply::Refuted
        }
        OracleReply::Undecided => oracle.ask(formula, &[])?,
        reply => reply,
    };
    Ok((reply, formula))
}

/// The sentence `formula` with a proposition for each of its closed quantified parts. Parts that
/// differ only in their variables share one.
fn skeleton(pool: &Pool, formula: Term) -> Term {
    let (mut standard, mut propositions) = (Map::default(), Map::default());
    pool.rewrite(formula, &mut Default::default(), |term, args| {
        let (op, part) = (pool.op(term), pool.rebuild(term, args));
        if !op.is_quantifier() {
            return part;
        }
        let (variables, body) = pool.binder(part);
        let new = |(position, &x): (usize, &Term)| {
            let place = (pool.size(part), position, pool.sort(x));
            *standard.entry(place).or_insert_with(|| pool.rename(x))
        };
        let renamed = variables.iter().enumerate().map(new).collect_vec();
        let part = pool.bind(op, &renamed, pool.assign(body, variables, &renamed));
        if !pool.is_ground(part) {
            return part;
        }
        *propositions.entry(part).or_insert_with(|| pool.fresh_constant("part", Sort::BOOL))
    })
}
