//! Step 4 as the ESMT paper has it: the whole CNF of a first-order sentence, and every contract for
//! it.
//!
//! The theories share no variables, so a clause holds for all values exactly if the part of one
//! theory does. A contract gives each clause to one theory. For an integer `i` and a real `x`, the
//! clause `i > n or x > r` thus has two contracts: one asks for `forall i. i > n`, and the other
//! for `forall x. x > r`. Neither can be met, so there is no model.

use std::cell::Cell;
use std::sync::Arc;

use itertools::Itertools;

use super::fragment::Prenex;
use super::theories::{Contract, ContractResult, PureTheory, Theories, Values};
use crate::backend::solver::{Outcome, tabulate};
use crate::backend::{Context, Run};
use crate::logic::rewrite::Distributor;
use crate::logic::{Domain, Map, Model, Pool, Term, Visit, nnf, simplify};

/// Tries each contract for the first-order `sentence`, until all theories meet one.
pub fn search(pool: &Arc<Pool>, sentence: &Prenex, context: &Context) -> Run<ContractResult> {
    let is_foreign = |atom: Term, condition: Term| {
        pool.atoms(condition)
            .iter()
            .any(|&inner| PureTheory::of(pool, inner) != PureTheory::of(pool, atom))
    };
    let pure = pool.lift_conditions(simplify(pool, sentence.matrix), &is_foreign);
    let clauses = clauses_of(pool, nnf(pool, pure, |_| false), context)?;
    let clauses = clauses.into_iter().map(|clause| split(pool, sentence, clause)).collect_vec();

    let mut theories = Theories::new(pool, sentence.carriers(pool), context);
    let mut conclusion = ContractResult::Refuted { infinite: sentence.infinite_universal(pool) };
    for choice in clauses.into_iter().multi_cartesian_product() {
        context.budget.check()?;
        let mut contract = Contract::default();
        for (theory, part) in choice {
            contract.entry(theory).or_default().push(part);
        }
        match solve_contract(pool, contract, &mut theories)? {
            Ok(values) => return Ok(ContractResult::Met(model(pool, sentence, &values).into())),
            Err(Outcome::Unsat) => {}
            Err(_) => conclusion = ContractResult::Undecided,
        }
    }
    Ok(conclusion)
}

fn clauses_of(pool: &Pool, formula: Term, context: &Context) -> Run<Vec<Vec<Term>>> {
    let most = Cell::new(0);
    let admits = |count: usize| {
        most.set(count.max(most.get()));
        context.budget.admit(most.get()).is_ok()
    };
    let clauses = Distributor { pool, visit: &|_, _| Visit::Enter, admits: &admits }.cnf(formula);
    // Past a limit, some of the literals would be whole subformulas.
    context.budget.admit(most.get())?;
    Ok(clauses)
}

/// For each theory, the sentence that says that one of its literals always holds.
fn split(pool: &Pool, sentence: &Prenex, clause: Vec<Term>) -> Vec<(PureTheory, Term)> {
    let mut parts: Map<PureTheory, Vec<Term>> = Map::default();
    for literal in clause {
        parts.entry(PureTheory::of(pool, literal)).or_default().push(literal);
    }
    let close = |(theory, literals)| (theory, sentence.close(pool, pool.or(literals)));
    parts.into_iter().map(close).collect()
}

/// The values at which all theories meet `contract`, or else the outcome of the first that does
/// not.
fn solve_contract(
    pool: &Pool,
    contract: Contract,
    theories: &mut Theories,
) -> Run<Result<Values, Outcome>> {
    let mut values = Values::default();
    for (theory, parts) in contract {
        let plain = |part| Run::Ok(theories.eliminate(theory, part)?.unwrap_or(part));
        let parts: Vec<Term> = parts.into_iter().map(plain).try_collect()?;
        match theories.solve(theory, pool.and(parts))? {
            Ok(own) => values.extend(own),
            refusal => return Ok(refusal),
        }
    }
    Ok(Ok(values))
}

/// The model with these `values`. Its foreground has just the elements that are among them.
fn model(pool: &Arc<Pool>, sentence: &Prenex, values: &Values) -> Model {
    let mut domains = sentence.carriers(pool);
    if let Some(foreground) = sentence.foreground {
        let elements = values.values().filter(|&&value| pool.sort(value) == foreground);
        domains.insert(foreground, Domain::Finite(elements.unique().count().max(1)));
    }
    let tables = tabulate(pool, values.keys().copied(), |constant| values[&constant]);
    Model::new(pool, domains).with_tables(sentence.existentials(pool), tables)
}
