//! Successive states of a model as one table: a row per point, a column per state.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::logic::{Domain, Interpretation, Model, Op, Problem, Set, Sort, Symbol, System, Term};
use crate::text::write::value_order;

/// Up to this many points, a function is shown at all elements, or without gaps between integers.
const MOST_FILLED: usize = 24;

/// States that follow each other, as far as they fit into a table.
#[derive(Clone, Debug)]
pub struct Trace {
    pub model: Model,
    /// Declares what stands outside the table: the sorts, the parameters and the inputs.
    pub background: Problem,
    /// The constants among those, and their values.
    pub constants: Vec<(Term, Term)>,
    pub titles: Vec<String>,
    /// A point such as `pos(1)`, and its value in each state.
    pub rows: Vec<(Term, Vec<Term>)>,
}

impl Trace {
    pub fn new(
        model: &Model,
        problem: &Problem,
        system: &System,
        states: &[Vec<Symbol>],
        titles: Vec<String>,
    ) -> Trace {
        let pool = &model.pool;
        let mut rest = problem.clone();
        // An infinite state does not fit a table, and is shown by its definitions.
        let is_tabular = model.domains.values().all(|domain| matches!(domain, Domain::Finite(_)));
        rest.symbols.retain(|symbol| !is_tabular || !states.iter().flatten().contains(symbol));
        let constants =
            rest.symbols.iter().filter(|&&symbol| pool.symbol(symbol).parameters.is_empty());
        let constants = constants.map(|&symbol| pool.apply(symbol, &[]));
        let constants = constants.map(|constant| (constant, model.evaluate(constant))).collect();
        let mut rows = vec![];
        for (position, &(symbol, _)) in system.state.iter().enumerate().filter(|_| is_tabular) {
            let versions = states.iter().map(|state| state[position]).collect_vec();
            for point in points(model, &versions) {
                let value = |&version: &Symbol| model.evaluate(at(model, version, &point));
                rows.push((at(model, symbol, &point), versions.iter().map(value).collect()));
            }
        }
        Trace { model: model.clone(), background: rest, constants, titles, rows }
    }
}

/// The symbol at a point, whose further coordinates index into an array.
fn at(model: &Model, symbol: Symbol, point: &[Term]) -> Term {
    let pool = &model.pool;
    let (args, indices) = point.split_at(pool.symbol(symbol).parameters.len());
    indices
        .iter()
        .fold(pool.apply(symbol, args), |array, &index| pool.make(Op::Select, &[array, index]))
}

/// The points at which some version of a state symbol matters.
fn points(model: &Model, versions: &[Symbol]) -> Vec<Vec<Term>> {
    let pool = &model.pool;
    let parameters = &pool.symbol(versions[0]).parameters;
    let elements = |&sort: &Sort| {
        pool.enumerate(sort)
            .or_else(|| Some((0..model.size(sort)?).map(|i| pool.element(sort, i)).collect()))
    };
    let mut points: Set<Vec<Term>> =
        versions.iter().flat_map(|&version| model.points(version)).collect();
    if let Some(ranges) = parameters.iter().map(elements).collect::<Option<Vec<_>>>()
        && points.iter().all(|point| point.len() == parameters.len())
        && ranges
            .iter()
            .try_fold(1, |count, range| range.len().checked_mul(count))
            .is_some_and(|count| count <= MOST_FILLED)
    {
        points.extend(ranges.into_iter().multi_cartesian_product());
    }
    let integers = points
        .iter()
        .filter(|point| pool.sorts_of(point) == [Sort::INT])
        .filter_map(|point| pool.as_number(point[0])?.to_i64());
    if let Some((low, high)) = integers
        .minmax()
        .into_option()
        .filter(|(low, high)| high.abs_diff(*low) < MOST_FILLED as u64)
    {
        points.extend((low..=high).map(|index| vec![pool.int(index)]));
    }
    points
        .into_iter()
        .sorted_by_key(|point| point.iter().map(|&value| value_order(pool, value)).collect_vec())
        .collect()
}
