//! Successive states of a model as one table: a row per point, a column per state.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::verifier::Verifier;
use crate::backend::Slice;
use crate::kernel::{Checker, Truth};
use crate::logic::{
    Assertion, Domain, Interpretation, Map, Model, Op, Pool, Problem, Role, Set, Sort, SortKind,
    Symbol, System, Term,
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
    /// For each state, the inputs of the step that led there, and their values. An input that is a
    /// function is given at the points that the rows have.
    pub inputs: Vec<Vec<(Term, Term)>>,
    /// A point such as `pos(1)`, and its value in each state.
    pub rows: Vec<(Term, Vec<Term>)>,
    /// Each state symbol, and the symbol that has its value in each state.
    pub versions: Vec<(Symbol, Vec<Symbol>)>,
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
    /// The axioms of the transition that led there.
    pub axioms: Vec<Assertion>,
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

        let last = &columns[columns.len() - 1];
        let culprits = culprits(verifier, model, last, broken);
        let read = cells_in_use(verifier.system, model, columns, broken.formula, &culprits);
        let state = verifier.system.state.iter().enumerate();
        let versions_of =
            |position: usize| columns.iter().map(|column| column.state[position]).collect_vec();
        let versions = state.map(|(position, pair)| (pair.0, versions_of(position))).collect_vec();

        // An infinite state does not fit a table, and is shown by its definitions.
        let is_tabular = model.domains.values().all(|domain| matches!(domain, Domain::Finite(_)));
        let (mut rows, mut shown) = (vec![], Set::default());
        for (symbol, versions) in &versions {
            if !is_tabular {
                background.symbols.extend(versions.iter().unique());
                continue;
            }
            let read = read.iter().filter(|cell| cell.0 == *symbol).map(|cell| cell.1.clone());
            for point in points(model, versions, read.collect(), &culprits) {
                let value = |&version: &Symbol| model.evaluate(at(model, version, &point));
                rows.push((at(model, *symbol, &point), versions.iter().map(value).collect()));
                shown.insert(point);
            }
        }
        let mut inputs = vec![];
        for column in columns {
            let mut cells = vec![];
            for &(input, copy) in &column.inputs {
                let sorts = &pool.symbol(copy).parameters;
                let fitting = shown.iter().filter(|point| pool.sorts_of(point) == *sorts).cloned();
                let points = if sorts.is_empty() {
                    vec![vec![]]
                } else {
                    points(model, &[copy], fitting.collect(), &culprits)
                };
                let cell = |point: &Vec<Term>| {
                    (at(model, input, point), model.evaluate(at(model, copy, point)))
                };
                let values = points.iter().map(cell).collect_vec();
                if !values.is_empty()
                    && values.iter().all(|cell| pool.is_value(cell.1))
                    && (is_tabular || sorts.is_empty())
                {
                    cells.extend(values);
                } else {
                    background.symbols.push(copy);
                }
            }
            inputs.push(cells);
        }
        Box::new(Trace {
            model: model.clone(),
            background,
            constants,
            titles: columns.iter().map(|column| column.title.clone()).collect(),
            inputs,
            rows,
            versions,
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

/// The cells of the state that some step reads or writes at a closed term, and those that `invariant`
/// reads in the last state when its variables are `culprits`.
fn cells_in_use(
    system: &System,
    model: &Model,
    columns: &[Column],
    invariant: Term,
    culprits: &[(Term, Term)],
) -> Vec<(Symbol, Vec<Term>)> {
    let pool = &model.pool;
    let names_in =
        |column: &Column| system.state.iter().map(|pair| pair.0).zip(column.state.clone());
    let invariant =
        pool.substitute(without_prefix(pool, invariant), &culprits.iter().copied().collect());
    let mut uses = vec![(
        vec![invariant],
        columns.last().into_iter().flat_map(names_in).collect::<Map<_, _>>(),
    )];
    for (before, after) in columns.iter().tuple_windows() {
        let primed = system.state.iter().map(|pair| pair.1).zip(after.state.clone());
        let formulas = after.axioms.iter().flat_map(|axiom| at_written_cells(pool, axiom));
        uses.push((
            formulas.collect(),
            names_in(before).chain(primed).chain(after.inputs.clone()).collect(),
        ));
    }
    let cell = |term: Term, names: &Map<Symbol, Symbol>| {
        let (mut array, mut indices) = (term, vec![]);
        while let (Op::Select, &[inner, index]) = pool.view(array) {
            array = inner;
            indices.insert(0, index);
        }
        let head = pool.head(array).filter(|_| pool.is_ground(term))?;
        let &(symbol, _) = system.state.iter().find(|&&(now, next)| head == now || head == next)?;
        let value = |&argument: &Term| {
            Some(model.evaluate(pool.rename_symbols(argument, names)))
                .filter(|&value| pool.is_value(value))
        };
        let point = pool.args(array).iter().chain(&indices).map(value).collect::<Option<_>>()?;
        (!matches!(pool.kind(pool.sort(term)), SortKind::Array(..))).then_some((symbol, point))
    };
    let cells = |(formulas, names): (Vec<Term>, _)| {
        pool.subterms(formulas).into_iter().filter_map(move |term| cell(term, &names))
    };
    uses.into_iter().flat_map(cells).collect()
}

/// The body of `formula` below its leading universal quantifiers.
fn without_prefix(pool: &Pool, mut formula: Term) -> Term {
    while pool.op(formula) == Op::Forall {
        formula = pool.binder(formula).1;
    }
    formula
}

/// The formula of `axiom` and, if it is an assignment, its instances at the cells that it writes.
fn at_written_cells(pool: &Pool, axiom: &Assertion) -> Vec<Term> {
    let (variables, body) = pool.binder(axiom.formula);
    let tests =
        pool.subterms([body]).into_iter().filter(|_| axiom.role == Role::Assignment).collect_vec();
    let written = |&variable: &Term| {
        let point = |&test: &Term| match pool.view(test) {
            (Op::Eq, &[side, point] | &[point, side]) if side == variable => Some(point),
            _ => None,
        };
        tests.iter().filter_map(point).filter(|&point| pool.is_ground(point)).collect_vec()
    };
    let points = variables.iter().map(written).multi_cartesian_product().take(MOST_FILLED);
    points.map(|point| pool.assign(body, variables, &point)).chain([axiom.formula]).collect()
}

/// The application of `symbol` at `point`. Coordinates beyond its arguments index into the array
/// that it returns.
fn at(model: &Model, symbol: Symbol, point: &[Term]) -> Term {
    let pool = &model.pool;
    let (args, indices) = point.split_at(pool.symbol(symbol).parameters.len());
    let select = |array, &index| pool.make(Op::Select, &[array, index]);
    indices.iter().fold(pool.apply(symbol, args), select)
}

/// The points at which some version of a symbol matters. They include those that are `wanted`.
fn points(
    model: &Model,
    versions: &[Symbol],
    wanted: Vec<Vec<Term>>,
    culprits: &[(Term, Term)],
) -> Vec<Vec<Term>> {
    let pool = &model.pool;
    let parameters = &pool.symbol(versions[0]).parameters;
    let elements = |&sort: &Sort| {
        pool.enumerate(sort)
            .or_else(|| Some((0..model.size(sort)?).map(|i| pool.element(sort, i)).collect()))
    };
    let mut points: Set<Vec<Term>> =
        versions.iter().flat_map(|&version| model.points(version)).collect();
    // A constant array that is shown whole has no further rows.
    let is_whole = |point: &Vec<Term>| point.len() == parameters.len();
    let is_indexed = !points.iter().any(is_whole);
    points.extend(wanted.into_iter().filter(|point| is_indexed || is_whole(point)));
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
