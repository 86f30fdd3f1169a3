//! Successive states of a model as one table: a row per point, a column per state.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::verifier::Verifier;
use crate::backend::Slice;
use crate::kernel::{Checker, Truth};
use crate::logic::{
    Assertion, Domain, Interpretation, Map, Model, Op, Problem, Set, Sort, Symbol, Term,
};
use crate::text::write::value_order;

/// A function is shown at all elements, or without gaps between integers, if that takes at most
/// this many rows, which about fill a terminal.
const MOST_FILLED: usize = 24;

/// States that follow each other, as far as they fit into a table.
#[derive(Clone, Debug)]
pub struct Trace {
    pub model: Model,
    /// Declares what stands outside the table, such as the sorts and the parameters.
    pub background: Problem,
    /// The constants of the background and of the steps, and their values.
    pub constants: Vec<(Term, Term)>,
    /// The heading of each column.
    pub titles: Vec<String>,
    /// For each state, the constant inputs of the step that led there, and their values.
    pub inputs: Vec<Vec<(Term, Term)>>,
    /// A point such as `pos(1)`, and its value in each state.
    pub rows: Vec<(Term, Vec<Term>)>,
    /// The label of the invariant that fails in the last state.
    pub invariant: String,
    /// The outermost universal variables of that invariant, with values at which it fails.
    pub culprits: Vec<(Term, Term)>,
}

/// Where a model keeps one state, and the inputs that led there.
pub struct Column {
    pub title: String,
    /// One symbol per state symbol of the system.
    pub state: Vec<Symbol>,
    /// Each input, and the symbol that has its value.
    pub inputs: Vec<(Symbol, Symbol)>,
}

impl Trace {
    pub fn new(
        verifier: &Verifier,
        model: &Model,
        columns: &[Column],
        broken: &Assertion,
    ) -> Box<Trace> {
        let pool = &model.pool;
        let is_constant = |symbol: &Symbol| pool.symbol(*symbol).parameters.is_empty();
        let value = |symbol: Symbol| model.evaluate(pool.apply(symbol, &[]));
        let copies = columns.iter().flat_map(|column| &column.inputs).map(|input| input.1);
        let mut background = Problem { system: None, ..verifier.background.clone() };
        let constants =
            background.symbols.iter().copied().chain(copies.clone()).filter(is_constant);
        let constants = constants.map(|symbol| (pool.apply(symbol, &[]), value(symbol))).collect();

        let is_cell = |symbol: &Symbol| is_constant(symbol) && pool.is_value(value(*symbol));
        let inputs = |column: &Column| {
            let cells = column.inputs.iter().filter(|input| is_cell(&input.1));
            cells.map(|&(input, copy)| (pool.apply(input, &[]), value(copy))).collect()
        };
        background.symbols.extend(copies.filter(|copy| !is_cell(copy)));

        let culprits = culprits(verifier, model, &columns[columns.len() - 1], broken);
        // An infinite state does not fit a table, and is shown by its definitions.
        let is_tabular = model.domains.values().all(|domain| matches!(domain, Domain::Finite(_)));
        let mut rows = vec![];
        for (position, &(symbol, _)) in verifier.system.state.iter().enumerate() {
            let versions = columns.iter().map(|column| column.state[position]).collect_vec();

            if !is_tabular {
                background.symbols.extend(versions.iter().unique());
                continue;
            }
            for point in points(model, &versions, &culprits) {
                let value = |&version: &Symbol| model.evaluate(at(model, version, &point));
                rows.push((at(model, symbol, &point), versions.iter().map(value).collect()));
            }
        }

        Box::new(Trace {
            model: model.clone(),
            background,
            constants,
            titles: columns.iter().map(|column| column.title.clone()).collect(),
            inputs: columns.iter().map(inputs).collect(),
            rows,
            invariant: broken.label.clone(),
            culprits,
        })
    }
}

/// Values for the outermost variables of `broken` at which it fails in the state `last`, if a quick
/// check finds some.
fn culprits(
    verifier: &Verifier,
    model: &Model,
    last: &Column,
    broken: &Assertion,
) -> Vec<(Term, Term)> {
    let (context, state) = (verifier.context, verifier.system.state.iter().map(|&(now, _)| now));
    let names: Map<Symbol, Symbol> = state.zip(last.state.iter().copied()).collect();
    let mut checker = Checker::new(model, Some(context.budget.time_for(Slice::Glance)), context);
    match checker.check(model.pool.rename_symbols(broken.formula, &names)) {
        Ok(Truth::Fails(point)) => point,
        _ => vec![],
    }
}

/// The application of `symbol` at `point`. Coordinates beyond its arguments index into the array
/// that it returns.
fn at(model: &Model, symbol: Symbol, point: &[Term]) -> Term {
    let pool = &model.pool;
    let (args, indices) = point.split_at(pool.symbol(symbol).parameters.len());
    let select = |array, &index| pool.make(Op::Select, &[array, index]);
    indices.iter().fold(pool.apply(symbol, args), select)
}

/// The points at which some version of a state symbol matters.
fn points(model: &Model, versions: &[Symbol], culprits: &[(Term, Term)]) -> Vec<Vec<Term>> {
    let pool = &model.pool;
    let parameters = &pool.symbol(versions[0]).parameters;
    let elements = |&sort: &Sort| {
        pool.enumerate(sort)
            .or_else(|| Some((0..model.size(sort)?).map(|i| pool.element(sort, i)).collect()))
    };
    let mut points: Set<Vec<Term>> =
        versions.iter().flat_map(|&version| model.points(version)).collect();
    // A model that comes straight from a solver defines functions by terms, and has no tables. It
    // is shown at the values for which the invariant fails.
    if points.is_empty() && !parameters.is_empty() {
        let of_sort = |&sort: &Sort| {
            culprits.iter().map(|pair| pair.1).filter(move |&x| pool.sort(x) == sort)
        };
        points.extend(parameters.iter().map(of_sort).multi_cartesian_product().take(MOST_FILLED));
    }
    if let Some(ranges) = parameters.iter().map(elements).collect::<Option<Vec<_>>>()
        && points.iter().all(|point| point.len() == parameters.len())
        && ranges.iter().map(Vec::len).fold(1, usize::saturating_mul) <= MOST_FILLED
    {
        points.extend(ranges.into_iter().multi_cartesian_product());
    }
    let integers = points.iter().filter(|point| pool.sorts_of(point) == [Sort::INT]);
    let span = integers.filter_map(|point| pool.as_number(point[0])?.to_i64()).minmax();
    if let Some((low, high)) = span.into_option()
        && high.abs_diff(low) < MOST_FILLED as u64
    {
        points.extend((low..=high).map(|index| vec![pool.int(index)]));
    }
    let order = |point: &Vec<Term>| point.iter().map(|&at| value_order(pool, at)).collect_vec();
    points.into_iter().sorted_by_key(order).collect()
}
