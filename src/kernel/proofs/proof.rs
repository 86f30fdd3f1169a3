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

use std::time::Duration;

use itertools::Itertools;

use super::steps::Facts;
use crate::backend::{Context, Run, Slice};
use crate::kernel::answer::Replay;
use crate::kernel::models::Rejection;
use crate::kernel::oracle::{Oracle, OracleReply};
use crate::logic::{
    Domains, Existentials, Features, Map, Model, Op, Pool, Premise, Problem, Proof, Rule,
    Skolemiser, Sort, Step, Term, Visit, pointwise,
};
use crate::text::write::show_name;

/// How many alternations of quantifiers [`weakened`] follows.
const ROUNDS: usize = 4;
/// The most instances that it takes of one quantifier.
const MOST_INSTANCES: usize = 16;
/// The most that it takes in all, since nested quantifiers multiply their instances.
const MOST_IN_ALL: usize = 20_000;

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

/// Checks each step of `proof`: a lemma by a solver, and the other rules by their form.
pub fn check_proof(
    problem: &Problem,
    proof: &Proof,
    context: &Context,
) -> Run<Result<Replayed, Rejection>> {
    let pool = &problem.pool;
    let mut known = Facts::of(problem);
    let mut lemmas = vec![];
    for step in &proof.steps {
        context.budget.check()?;
        match known.step(&step.rule) {
            Ok(None) => {}
            Ok(Some(denial)) => lemmas.push((step, denial)),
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

    let turn = context.budget.time_for(Slice::Long);
    let mut oracles = [None, Some(turn)].map(|limit| {
        Oracle::new(pool, &Domains::default(), limit, context).expecting_refutations()
    });
    let mut replay = if proof.steps.len() == 1 { Replay::None } else { Replay::Ground };
    let mut undecided = None;
    for (step, denial) in lemmas {
        let (reply, query) = refute(problem, &mut oracles, turn, denial)?;
        let is_ground = !pool.has_quantifier(query)
            && (!pool.has_quantifier(denial) || restates_one_fact(proof, step));
        match reply {
            OracleReply::Refuted if is_ground => {}
            OracleReply::Refuted => replay = replay.max(Replay::Quantified),
            OracleReply::Satisfied(_) => {
                return Ok(Err(flaw_in(step, "it does not follow from the facts that it names")));
            }
            OracleReply::Undecided => undecided = Some(show_name(&step.name)),
        }
    }
    Ok(match undecided {
        Some(name) => Err(Rejection::Undecided(format!("the solver could not decide step {name}"))),
        None => Ok(Replayed { facts: known.facts, replay }),
    })
}

fn flaw_in(step: &Step, cause: &str) -> Rejection {
    Rejection::Fails(format!("step {}: {cause}", show_name(&step.name)))
}

/// Whether `lemma` names at most one fact besides witnesses, and is more than the final `false`.
fn restates_one_fact(proof: &Proof, lemma: &Step) -> bool {
    let is_witness = |premise: &&Premise| match **premise {
        Premise::Step(index) => matches!(proof.steps[index].rule, Rule::Witness { .. }),
        Premise::Assertion(_) | Premise::Scope(_) => false,
    };
    !matches!(lemma.rule, Rule::Lemma { formula: Term::FALSE, .. })
        && lemma.rule.premises().iter().filter(|premise| !is_witness(premise)).count() <= 1
}

/// What the solvers say of `formula`, and the query that they were asked. That may be a weaker one
/// without quantifiers.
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
    let instances = weakened(pool, formula);
    if matches!(oracle.ask(instances, &[])?, OracleReply::Refuted) {
        return Ok((OracleReply::Refuted, instances));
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

/// A formula without quantifiers that has a model if `formula` does.
///
/// Most lemmas restate a fact over variables of the same names. So each existential variable
/// becomes a constant, and each universal one takes the constants of its name. That spares the
/// start of a solver for quantifiers.
fn weakened(pool: &Pool, formula: Term) -> Term {
    let (mut formula, mut skolemiser) = (pool.quantifier_nnf(formula), Skolemiser::new(pool));
    let mut constants: Map<Sort, Vec<(&str, Term)>> = Map::default();
    constants.insert(Sort::BOOL, vec![("", Term::FALSE), ("", Term::TRUE)]);
    let mut left = MOST_IN_ALL;
    for round in 1..=ROUNDS {
        formula = skolemiser.remove(Existentials::Outermost, formula);
        for &removed in &skolemiser.removed {
            for (&x, &constant) in
                pool.binder(removed).0.iter().zip(&skolemiser.witnesses[&removed])
            {
                constants.entry(pool.sort(x)).or_default().push((pool.variable_name(x), constant));
            }
        }
        // If no constant has its name, a variable takes all constants of its sort, but only once a
        // round has brought no new ones.
        let takes_any = |x: Term| skolemiser.removed.is_empty() || pool.sort(x) == Sort::BOOL;
        formula = pool.map_quantifiers(formula, |part| {
            let namesakes = |&x: &Term| {
                let all = constants.get(&pool.sort(x)).into_iter().flatten();
                let named = all.clone().filter(|(name, _)| *name == pool.variable_name(x));
                let chosen = if takes_any(x) && named.clone().next().is_none() {
                    all.collect_vec()
                } else {
                    named.collect()
                };
                // No sort is empty, so in the end a new constant serves where there is none.
                let new = || pool.fresh_witness(x, &[]);
                let last_resort = (chosen.is_empty() && round == ROUNDS).then(new);
                chosen.into_iter().map(|constant| constant.1).chain(last_resort)
            };
            let tuples = pool.binder(part).0.iter().map(namesakes).multi_cartesian_product();
            let instances =
                tuples.take(MOST_INSTANCES.min(left)).map(|terms| pool.instantiate(part, &terms));
            match if pool.op(part) == Op::Forall { instances.collect_vec() } else { vec![] } {
                instances if instances.is_empty() => Visit::Keep,
                instances => {
                    left -= instances.len();
                    Visit::Replace(pool.and(instances))
                }
            }
        });
    }
    pool.map_quantifiers(formula, |_| Visit::Replace(Term::TRUE))
}
