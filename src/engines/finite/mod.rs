//! Finite models, by reduction to equality and uninterpreted functions.
//!
//! This follows Fortress, as Section 2.4 and Chapters 3 and 4 of the thesis on its transitive
//! closure and finite integers describe it. Finite integers are encoded in integer arithmetic
//! rather than bit-vectors, with the same meaning: most of them are numerals after expansion.

mod closure;
mod expand;

mod reduce;
mod symmetry;

use itertools::Itertools;

pub use closure::ClosureMethod;

use crate::backend::budget::Limit;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::solver::{Outcome, Session};
use crate::kernel::{Answer, Checker, Finding, Verdict};
use crate::logic::{
    Definition, Domain, Map, Model, Op, Problem, Set, Size, Sort, Symbol, Table, Term, integer,
};
use crate::text::write::Query;
use reduce::Reduction;

/// Without a time limit, the search for a smallest model ends at this size.
const LARGEST_SEARCHED: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub closure: Option<ClosureMethod>,
    pub keeps_symmetries: bool,
}

/// Why a problem was not reduced.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Limit(#[from] Limit),
}

pub fn check(problem: &Problem, options: &Options, context: &Context) -> Run<Answer> {
    let used: Set<Sort> = problem
        .pool
        .subterms(problem.formulas())
        .into_iter()
        .map(|term| problem.pool.sort(term))
        .collect();
    let sorts = problem.sorts.iter().copied().filter(|sort| used.contains(sort)).collect_vec();
    if problem.sort_scopes().next().is_none() && !sorts.is_empty() {
        return smallest(problem, &sorts, options, context);
    }
    Ok(Answer { bound: problem.bound(), ..decide(problem, options, context)? })
}

/// The ground problem for the stated scopes.
pub fn reduce(problem: &Problem, options: &Options, context: &Context) -> Result<Query, Refusal> {
    let unscoped = || Refusal::Unfit("the finite reduction needs scopes; give --scope N".into());
    let scopes = problem.bound().ok_or_else(unscoped)?;
    let query = reduce::reduce(problem, options, &context.budget)?.query;
    Ok(Query {
        notes: vec![format!(
            "Satisfiable exactly if the original problem has a model with {scopes}."
        )],
        ..query
    })
}

/// Grows one bound on all sorts until there is a model, and then shrinks each sort in turn.
fn smallest(
    problem: &Problem,
    sorts: &[Sort],

    options: &Options,
    context: &Context,
) -> Run<Answer> {
    let (bound, mut problem) = (problem.bound(), problem.clone());
    let (mut tried, mut reason) = (0, format!("sizes above {LARGEST_SEARCHED} are not searched"));
    let size_of = if sorts.len() == 1 { Size::Exactly } else { Size::AtMost };
    while tried < LARGEST_SEARCHED {
        context.monitor.report(format!("finite: size {}", tried + 1));
        problem.scopes.extend(sorts.iter().map(|&sort| (sort, size_of(tried + 1))));
        let mut answer = match decide(&problem, options, context) {
            Err(Stop::Limit(limit)) => Answer::unknown(limit.to_string()),
            result => result?,
        };
        match answer.verdict {
            Verdict::Unsat => tried += 1,
            Verdict::Unknown => {
                reason = answer.reason;
                break;
            }
            Verdict::Sat => {
                for &sort in sorts.iter().filter(|_| sorts.len() > 1) {
                    answer = shrink_sort(&mut problem, sort, answer, options, context)?;
                }
                return Ok(Answer { bound, ..answer });
            }
        }
    }
    let sizes = if tried == 0 {
        String::new()
    } else {
        format!("there is no model with at most {tried} elements in each sort; ")
    };
    Ok(Answer::unknown(format!("{sizes}{reason}")))
}

fn shrink_sort(
    problem: &mut Problem,
    sort: Sort,
    mut best: Answer,
    options: &Options,
    context: &Context,
) -> Run<Answer> {
    while let Some(&Domain::Finite(size)) =
        best.model.as_ref().and_then(|model| model.domains.get(&sort))
    {
        problem.scopes[&sort] = Size::AtMost(size - 1);
        match (size > 1).then(|| decide(problem, options, context)) {
            Some(Ok(smaller)) if smaller.model.is_some() => best = smaller,
            Some(Err(failure @ Stop::Solver(_))) => return Err(failure),
            _ => {
                problem.scopes[&sort] = Size::AtMost(size);
                break;
            }
        }
    }
    Ok(best)
}

fn decide(problem: &Problem, options: &Options, context: &Context) -> Run<Answer> {
    let reduction = match reduce::reduce(problem, options, &context.budget) {
        Ok(reduction) => reduction,
        Err(Refusal::Unfit(why)) => return Ok(Answer::unknown(why)),
        Err(Refusal::Limit(limit)) => return Err(limit.into()),
    };
    let mut session = Session::new(&problem.pool, context);
    session.assert_all(reduction.query.assertions());
    session.foresee(reduction.elements.values().flatten().copied());
    match session.check()? {
        Outcome::Unsat => return Ok(Answer::unsat("a solver refuted the expanded problem")),
        Outcome::Unknown => {
            return Ok(Answer::unknown("the solver could not decide the expanded problem"));
        }
        Outcome::Sat => {}
    }
    if let Some(model) = read_model(problem, &reduction, &mut session)?
        && Checker::new(&model, context).check_problem(&reduction.bounded)?.0 == Finding::Holds
    {
        return Ok(Answer::sat(
            "a finite model passed a check against the original assertions",
            Some(model),
        ));
    }
    Ok(match reduction.is_exact {
        true => Answer::sat("a solver satisfied the expanded problem", None),
        false => Answer::unknown("the solver's model of the expanded problem failed the check"),
    })
}

fn read_model(
    problem: &Problem,
    reduction: &Reduction,

    session: &mut Session,
) -> Run<Option<Model>> {
    let pool = &problem.pool;
    let symbols: Set<Symbol> = problem.symbols.iter().copied().collect();
    let is_wanted = |&term: &Term| {
        pool.is_ground(term) && pool.head(term).is_some_and(|symbol| symbols.contains(&symbol))
    };
    let applications =
        pool.subterms(reduction.query.assertions()).into_iter().filter(is_wanted).collect_vec();
    let parts = applications.iter().flat_map(|&term| pool.args(term).iter().copied().chain([term]));
    let wanted: Set<Term> = reduction.elements.values().flatten().copied().chain(parts).collect();
    // Values are numbered as they first occur, so the elements keep their order.
    let Some(values) = session
        .values(&wanted.iter().copied().collect_vec())?
        .into_iter()
        .collect::<Option<Vec<Term>>>()
    else {
        return Ok(None);
    };
    let value = |term: &Term| wanted.get_index_of(term).map(|index| values[index]);
    let elements = pool
        .subterms(values.iter().copied())
        .into_iter()
        .filter(|&part| matches!(pool.op(part), Op::Element(..)));
    let sizes = elements.counts_by(|element| pool.sort(element));
    let domain = |&sort: &Sort| (sort, Domain::Finite(sizes.get(&sort).copied().unwrap_or(1)));
    let mut model = Model::new(pool, problem.sorts.iter().map(domain).collect());
    if reduction.elements.iter().any(|(sort, elements)| sizes[sort] > elements.len()) {
        return Ok(None);
    }
    // Points outside the range are never relied on, so nothing has kept their values inside it.
    let is_in_range = |value: &Term| match (problem.finite_integers(), pool.as_number(*value)) {
        (Some(range), Some(number)) if pool.sort(*value) == Sort::INT => {
            (integer(range.low)..=integer(range.high)).contains(number)
        }
        _ => true,
    };
    let mut tables: Map<Symbol, Table> =
        problem.symbols.iter().map(|&symbol| (symbol, Table::default())).collect();
    for (symbol, term) in applications.iter().filter_map(|term| Some((pool.head(*term)?, term))) {
        tables[&symbol].extend(
            value(term)
                .filter(is_in_range)
                .map(|result| (pool.args(*term).iter().filter_map(value).collect(), result)),
        );
    }
    for (symbol, table) in tables {
        let mut definition = match table.get([].as_slice()) {
            Some(&value) => Definition::constant(value),
            None => Definition::tabled(pool, symbol, table.clone()),
        };
        if let Some(range) = problem.finite_integers().filter(|_| definition.rule == pool.int(0)) {
            definition.rule = pool.int(0.clamp(range.low, range.high));
        }
        model.define(symbol, definition);
    }
    Ok(Some(model))
}
