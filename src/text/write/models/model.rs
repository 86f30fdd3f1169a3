//! Models for people: the sorts, the constants, then each function as a table and a rule.
//!
//! A function with the table `{0 ↦ 5}` and the rule `if x < 0 then 1 else 2` is shown as follows. The
//! first line that applies counts.
//!
//! ```text
//! f(0) = 5
//! f(x) = 1  else if x < 0
//! f(x) = 2  otherwise
//! ```

use itertools::Itertools;

use crate::logic::{
    Definition, Domain, Interpretation, Model, Number, Op, Pool, Problem, Sort, Symbol, Term,
    simplify,
};
use crate::text::write::stab;
use crate::text::write::terms::lore::{show, show_name};

pub fn show_model(model: &Model, problem: &Problem) -> String {
    if let Some(parameter) = problem.schema_parameter {
        return bit_rows(model, parameter, &problem.symbols[1..]);
    }
    let pool = &model.pool;
    let mut blocks =
        vec![problem.sorts.iter().map(|&sort| show_domain(model, sort) + "\n").collect::<String>()];
    blocks.splice(..0, model.sketch.iter().map(|sketch| sketch.lines.join("\n") + "\n"));
    let is_shown = |&symbol: &Symbol| model.wrapped_function(symbol).is_none();
    let symbols = model.needed_symbols(problem).into_iter().filter(is_shown);
    let (constants, functions): (Vec<Symbol>, Vec<Symbol>) =
        symbols.sorted().partition(|&symbol| pool.symbol(symbol).parameters.is_empty());
    let (parameters, constants): (Vec<_>, Vec<_>) =
        constants.iter().partition(|s| problem.parameters.contains(s));
    for group in [parameters, constants] {
        let row = |&symbol: &Symbol| {
            let value = show(pool, model.definitions[&symbol].rule);
            vec![show_name(&pool.symbol(symbol).name), format!("= {value}")]
        };
        blocks.push(columns(&group.iter().map(row).collect_vec()));
    }
    blocks.extend(functions.into_iter().map(|symbol| show_function(model, symbol)));
    blocks.iter().filter(|block| !block.is_empty()).join("\n")
}

/// The model of a schema: one row of bits for each proposition, by rising index. A dot is a bit that
/// does not matter.
fn bit_rows(model: &Model, parameter: Symbol, propositions: &[Symbol]) -> String {
    let pool = &model.pool;
    let table = |symbol: &Symbol| &model.definitions[symbol].table;
    let indices = propositions.iter().flat_map(|symbol| table(symbol).keys().flatten().copied());
    let indices = indices.unique().sorted_by_key(|&index| pool.as_number(index)).collect_vec();
    let row = |symbol: &Symbol| {
        let bit = |&index: &Term| match table(symbol).get([index].as_slice()) {
            Some(&Term::TRUE) => '1',
            Some(_) => '0',
            None => '.',
        };
        vec![pool.symbol(*symbol).name.clone(), indices.iter().map(bit).collect()]
    };
    let span = indices.first().zip(indices.last()).map(|(&first, &last)| {
        format!(", indices {} to {}", stab::index(pool, first), stab::index(pool, last))
    });
    let parameter = pool.apply(parameter, &[]);
    let [name, size] = [parameter, model.evaluate(parameter)].map(|term| stab::index(pool, term));
    let rows = columns(&propositions.iter().map(row).collect_vec());
    format!("{name} = {size}{}\n{rows}", span.unwrap_or_default())
}

fn show_domain(model: &Model, sort: Sort) -> String {
    let (pool, name) = (&model.pool, model.pool.sort_name(sort));
    match model.domains.get(&sort) {
        Some(&Domain::Finite(size)) => {
            let elements = (0..size).map(|index| show(pool, pool.element(sort, index))).join(", ");
            format!("{name} = {{{elements}}}")
        }
        Some(&Domain::Carried { member: Some(member), .. }) => {
            let (variables, body) = pool.binder(member);
            format!("{name} = {{{} | {}}}", show(pool, variables[0]), show(pool, body))
        }
        _ => format!("{name} = {}", pool.sort_name(model.carrier(sort))),
    }
}

/// The table of a function, and then its rule unless the table covers all arguments.
fn show_function(model: &Model, symbol: Symbol) -> String {
    let pool = &model.pool;
    let Definition { parameters, table, rule } = &model.definitions[&symbol];
    // A long table leaves out the points that have the default value.
    let omits_default = pool.is_value(*rule) && table.len() > 8;
    let points = table.iter().filter(|(_, value)| !omits_default || *value != rule);
    let order = |point: &[Term]| point.iter().map(|&value| value_order(pool, value)).collect_vec();
    let row = |(point, &value): (&Vec<Term>, &Term)| {
        vec![show(pool, pool.apply(symbol, point)), format!("= {}", show(pool, value))]
    };
    let mut rows = points.sorted_by_key(|(point, _)| order(point)).map(row).collect_vec();
    let times = |count: usize, &parameter| count.checked_mul(cardinality(model, parameter)?);
    if parameters.iter().try_fold(1, times) == Some(rows.len()) {
        return columns(&rows);
    }
    let head = show(pool, pool.apply(symbol, parameters));
    let mut is_first = rows.is_empty();
    for (condition, value) in cases(pool, *rule) {
        let place = match condition {
            Term::TRUE if is_first => String::new(),
            Term::TRUE => "otherwise".to_owned(),
            _ if is_first => format!("if {}", show(pool, condition)),
            _ => format!("else if {}", show(pool, condition)),
        };
        rows.push(vec![head.clone(), format!("= {}", show(pool, value)), place]);
        is_first = false;
    }
    columns(&rows)
}

/// How many values `variable` can take, if they are finitely many.
fn cardinality(model: &Model, variable: Term) -> Option<usize> {
    let sort = model.pool.sort(variable);
    model.size(sort).or_else(|| Some(model.pool.enumerate(sort)?.len()))
}

/// A key that sorts numbers by size, and elements by their index.
pub fn value_order(pool: &Pool, value: Term) -> (Option<Number>, usize) {
    let index =
        if let Op::Element(index, _) = pool.op(value) { index as usize } else { value.index() };
    (pool.as_number(value).cloned(), index)
}

/// Flattens a tree of `ite` into pairs of a condition and a value, of which the first that applies
/// counts. So `ite(a, ite(b, 1, 2), 3)` gives `(a and b, 1)`, `(a, 2)` and `(true, 3)`.
fn cases(pool: &Pool, rule: Term) -> Vec<(Term, Term)> {
    const LARGEST_UNFOLDED: u32 = 100_000;
    let mut cases = vec![];
    let mut pending = vec![(vec![], rule)];
    while let Some((conditions, term)) = pending.pop() {
        match pool.view(term) {
            (Op::Ite, &[condition, then, otherwise]) if pool.size(rule) < LARGEST_UNFOLDED => {
                let is_implied =
                    |outer: &Term| pool.exclude_each_other(condition, pool.complement(*outer));
                let needed = conditions.iter().copied().filter(|outer| !is_implied(outer));
                let inner = needed.chain([condition]).collect();
                pending.extend([(conditions, otherwise), (inner, then)]);
            }
            _ => cases.push((pool.and(conditions), simplify(pool, term))),
        }
    }
    cases
}

/// Lines whose cells are aligned. A very long cell does not widen its column.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        let lengths =
            rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count());
        lengths.filter(|&length| length <= 48).max().unwrap_or(0)
    };
    let widths = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect_vec();
    let line = |row: &Vec<String>| {
        let mut line = String::new();
        for (cell, &width) in row.iter().zip(&widths) {
            let gap = match cell.starts_with("= ") {
                _ if line.is_empty() => "",
                true => " ",
                false => "  ",
            };
            line += &format!("{gap}{cell:width$}");
        }
        line.trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
