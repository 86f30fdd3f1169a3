//! The strictest check of a proof: it must be ground, and two different solvers must each confirm
//! every lemma that the kernel cannot check by itself. A wrong answer then takes the same error in
//! two solvers, on a formula without quantifiers.

use std::sync::Arc;

use itertools::Itertools;

use super::proof::{SolverLemma, check_form, does_not_follow};
use crate::backend::solver::{Solver, trust};
use crate::backend::{Context, Quality, Run, Slice, Stop};
use crate::kernel::models::Rejection;
use crate::kernel::oracle::{Oracle, OracleReply};
use crate::logic::{Domains, Features, Op, Pool, Problem, Proof, Set, Term};
use crate::text::write::show_name;

/// The solvers in the order in which they are asked, the quickest to start first.
const SOLVERS: [Solver; 4] = [Solver::Yices, Solver::Z3, Solver::Cvc5, Solver::MathSat];

/// The fact of each step of a proof, and the solvers that have confirmed its lemmas.
type Confirmed = Result<(Vec<Term>, Set<Solver>), Rejection>;

/// Checks `proof` strictly. A solver that is slow on a lemma gives way to the next, and comes again.
pub fn check_strictly(problem: &Problem, proof: &Proof, context: &Context) -> Run<Confirmed> {
    let rate = |checked: &Run<Confirmed>| match checked {
        Ok(Err(Rejection::Undecided(_))) => Quality::Nothing,
        _ => Quality::Final,
    };
    context.persist(|context| confirm(problem, proof, context), rate)
}

fn confirm(problem: &Problem, proof: &Proof, context: &Context) -> Run<Confirmed> {
    let pool = &problem.pool;
    let (facts, lemmas) = match check_form(problem, proof, &context.budget)? {
        Ok(checked) => checked,
        Err(rejection) => return Ok(Err(rejection)),
    };
    let undecided = |why: String| Ok(Err(Rejection::Undecided(why)));
    let is_ground =
        |term: Term| !pool.op(term).is_quantifier() && !matches!(pool.op(term), Op::Element(..));
    if let Some(lemma) =
        lemmas.iter().find(|lemma| pool.contains(lemma.denial, |part| !is_ground(part)))
    {
        return undecided(format!("step {} is not ground", show_name(&lemma.step.name)));
    }
    let oracle_of = |solver: Solver| {
        let mut solvers = (*context.solvers).clone();
        solvers.chosen = Some(solver);
        let own = Context { solvers: Arc::new(solvers), ..context.clone() };
        let limit = Some(context.budget.time_for(Slice::Long));
        (solver, Oracle::new(pool, &Domains::default(), limit, &own))
    };
    let offered = SOLVERS.into_iter().filter(|&solver| context.solvers.offers(solver));
    let (mut oracles, mut confirmers) = (offered.map(oracle_of).collect_vec(), Set::default());
    for SolverLemma { step, denial } in lemmas {
        let name = show_name(&step.name);
        let weaker = without_array_literals(pool, denial);
        let queries = [weaker, denial].into_iter().dedup().map(|it| (it, Features::of(pool, [it])));
        let queries = queries.collect_vec();
        let read_by = |solver: Solver| {
            queries.iter().filter(move |query| trust::reads(solver, query.1)).map(|query| query.0)
        };
        let mut readers = oracles
            .iter_mut()
            .filter(|(solver, _)| read_by(*solver).next().is_some())
            .collect_vec();
        if let [] | [_] = &readers[..] {
            let only =
                readers.first().map_or("no solver".into(), |(solver, _)| format!("only {solver}"));
            return undecided(format!("of the solvers at hand, {only} reads step {name}"));
        }
        let mut confirmed = vec![];
        for (solver, oracle) in &mut readers {
            for query in read_by(*solver) {
                match oracle.ask(query, &[]) {
                    Ok(OracleReply::Refuted) => {
                        confirmed.push(*solver);
                        break;
                    }
                    Ok(OracleReply::Satisfied(_)) if query == denial => {
                        return Ok(Err(does_not_follow(step)));
                    }
                    // A solver that fails has not confirmed the lemma, and the next one still may.
                    Ok(_) | Err(Stop::Solver(_)) => {}
                    Err(limit) => return Err(limit),
                }
            }
            if confirmed.len() == 2 {
                break;
            }
        }
        if let [] | [_] = confirmed[..] {
            let only =
                confirmed.first().map_or("no solver".into(), |solver| format!("only {solver}"));
            return undecided(format!("{only} has confirmed step {name}"));
        }
        confirmers.extend(confirmed);
    }
    Ok(Ok((facts, confirmers)))
}

/// A weaker form of `formula`, for the solvers that read neither constant arrays nor lambdas. Each
/// becomes a new array, of which only the elements at the indices in the formula are stated.
fn without_array_literals(pool: &Pool, formula: Term) -> Term {
    let parts = pool.subterms([formula]);
    let index_of = |&part: &Term| match pool.view(part) {
        (Op::Select, &[_, index]) | (Op::Store, &[_, index, _]) => Some(index),
        _ => None,
    };
    let indices: Set<Term> =
        parts.iter().filter_map(index_of).filter(|&it| pool.is_ground(it)).collect();
    let (mut facts, mut stand_ins) = (vec![formula], vec![]);
    for &array in parts.iter().filter(|&&part| pool.is_ground(part)) {
        if !matches!(pool.op(array), Op::ConstArray(_) | Op::Comprehension) {
            continue;
        }
        for &index in &indices {
            let Ok(read) = pool.try_make(Op::Select, &[array, index]) else { continue };
            let element = match pool.view(array) {
                (Op::Comprehension, _) => pool.instantiate(array, &pool.args(read)[1..]),
                (_, value) => value[0],
            };
            facts.push(pool.make(Op::Eq, &[read, element]));
        }
        stand_ins.push((array, pool.fresh_constant("array", pool.sort(array))));
    }
    if stand_ins.is_empty() { formula } else { pool.replace(pool.and(facts), stand_ins) }
}
