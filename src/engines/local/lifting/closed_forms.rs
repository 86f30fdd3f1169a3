//! Models that no finite table reaches: `f(i) < f(i + 1)` needs something like `a*i + b`.
//!
//! The doubtful functions are replaced by a formula with unknown coefficients, which are then found
//! by the ordinary search, from one counterexample to the next.

use std::rc::Rc;

use itertools::Itertools;

use crate::backend::{Context, Run, Slice};
use crate::engines::local::axiom::Axiom;
use crate::kernel::{Evidence, Report, check_model};
use crate::logic::{
    Definition, Map, Model, Op, Pool, Problem, Set, Sort, SortKind, Symbol, Term, simplify,
};

/// The search for the coefficients.
type Solve = fn(&Problem, &Context) -> Run<Report>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Constant,
    Affine,
    /// Affine, plus an offset that repeats with this period.
    Periodic(i64),
}

/// Each form, and the number of failed checks after which it is tried.
const SCHEDULE: [(usize, Form); 5] = [
    (2, Form::Constant),
    (3, Form::Affine),
    (6, Form::Periodic(2)),
    (10, Form::Periodic(3)),
    (14, Form::Periodic(4)),
];

/// Tries the form whose turn it is or, if this is the last chance, all that are left.
pub fn try_due(
    problem: &Problem,
    suspects: &[Rc<Axiom>],
    attempts: usize,
    is_last: bool,
    solve: Solve,
    context: &Context,
) -> Run<Option<Model>> {
    let pool = &problem.pool;
    // An array and the function that replaces it have the same name.
    let names: Set<&str> = suspects
        .iter()
        .flat_map(|axiom| axiom.symbols(pool))
        .map(|s| pool.symbol(s).name.as_str())
        .collect();
    let symbols = problem
        .symbols
        .iter()
        .copied()
        .filter(|&symbol| names.contains(pool.symbol(symbol).name.as_str()))
        .collect_vec();
    for (_, form) in SCHEDULE.into_iter().filter(|&(turn, _)| {
        !symbols.is_empty() && (turn == attempts || is_last && turn > attempts)
    }) {
        if let Some(model) = context
            .attempt(Slice::Short, |context| fit(problem, &symbols, form, solve, context))?
            .flatten()
        {
            return Ok(Some(model));
        }
    }
    Ok(None)
}

fn fit(
    problem: &Problem,
    symbols: &[Symbol],
    form: Form,
    solve: Solve,
    context: &Context,
) -> Run<Option<Model>> {
    let pool = &problem.pool;
    let template = |&symbol: &Symbol| {
        let parameters = pool.parameters_of(symbol);
        (symbol, pool.lambda(&parameters, form.over(pool, &parameters, pool.symbol(symbol).result)))
    };
    let templates: Map<Symbol, Term> = symbols.iter().map(template).collect();
    let mut fitted = problem.clone();
    fitted.symbols.retain(|symbol| !templates.contains_key(symbol));
    fitted.symbols.extend(pool.symbols_in(templates.values().copied()));
    for assertion in &mut fitted.assertions {
        assertion.formula =
            pool.inline(assertion.formula, |symbol| templates.get(&symbol).copied());
    }
    let report = solve(&fitted, context)?;
    let Evidence::Model(found, _) = report.evidence else { return Ok(None) };
    let mut model = Model::clone(&found);
    for (&symbol, &template) in &templates {
        model.define(symbol, Definition::of(pool, simplify(pool, found.evaluate(template))));
    }
    Ok(check_model(problem, &model, context)?.ok())
}

impl Form {
    fn over(self, pool: &Pool, parameters: &[Term], sort: Sort) -> Term {
        let unknown = |sort: Sort| pool.fresh_constant("coefficient", sort);
        if let SortKind::Array(index, element) = *pool.kind(sort) {
            let index = pool.variable("i", index);
            return pool.bind(
                Op::Comprehension,
                &[index],
                self.over(pool, &[parameters, &[index]].concat(), element),
            );
        }
        let integer =
            parameters.iter().copied().find(|&parameter| pool.sort(parameter) == Sort::INT);
        let offset = match (self, integer) {
            (Form::Periodic(period), Some(x)) => {
                let phase = pool.make(Op::Mod, &[x, pool.int(period)]);
                pool.cases(
                    &(1..period)
                        .map(|step| (pool.eq(phase, pool.int(step)), unknown(sort)))
                        .collect_vec(),
                    unknown(sort),
                )
            }
            _ => unknown(sort),
        };
        let mut numbers = parameters.iter().copied().filter(|&x| {
            pool.sort(x) == Sort::INT || pool.sort(x) == Sort::REAL && sort != Sort::INT
        });
        match (self, sort) {
            (Form::Affine, Sort::BOOL) if numbers.any(|_| true) => {
                let sort = pool
                    .sorts_of(parameters)
                    .into_iter()
                    .filter(|sort| sort.is_numeric())
                    .max()
                    .unwrap_or(Sort::INT);
                pool.lt(pool.whole(0, sort), self.over(pool, parameters, sort))
            }
            (Form::Affine | Form::Periodic(_), Sort::INT | Sort::REAL) => numbers
                .fold(offset, |sum, x| {
                    pool.add(pool.mul(unknown(sort), pool.coerce(x, sort)), sum)
                }),
            _ => offset,
        }
    }
}
