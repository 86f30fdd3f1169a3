//! Finds models that no finite table leads to, by fitting a formula to the axioms.
//!
//! Each function that is not known to be local is replaced by a formula with unknown coefficients.
//! The ordinary search then finds those, from one counterexample to the next.
//!
//! ```text
//! problem:  f(i) < f(i + 1) for all i, and f(0) = 3
//! form:     f(i) = a*i + b
//! fitted:   a*i + b < a*(i + 1) + b for all i, and b = 3, which a = 1 satisfies
//! ```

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

/// The shape of a formula with unknown coefficients.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Constant,
    Affine,
    /// Affine, plus an offset that repeats with this period.
    Periodic(i64),
}

/// Each form, and the number of failed checks after which it is tried. A form with more
/// coefficients takes longer to fit, and so comes later.
const SCHEDULE: [(usize, Form); 5] = [
    (2, Form::Constant),
    (3, Form::Affine),
    (6, Form::Periodic(2)),
    (10, Form::Periodic(3)),
    (14, Form::Periodic(4)),
];

/// The problem's symbols that `axioms` apply to variables.
fn symbols_of(problem: &Problem, axioms: &[Rc<Axiom>]) -> Vec<Symbol> {
    // An array and the function that replaces it have the same name.
    let name = |symbol: Symbol| problem.pool.symbol(symbol).name.as_str();
    let applied = axioms.iter().flat_map(|axiom| axiom.symbols(&problem.pool));
    let names: Set<&str> = applied.map(name).collect();
    problem.symbols.iter().copied().filter(|&symbol| names.contains(name(symbol))).collect()
}

fn find_model(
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
    /// The form whose turn it is after so many failed checks. After the last, all that are left.
    pub fn due(failures: usize, is_last: bool) -> impl Iterator<Item = Form> {
        let is_due =
            move |&(turn, _): &(usize, Form)| turn == failures || is_last && turn > failures;
        SCHEDULE.into_iter().filter(is_due).map(|(_, form)| form)
    }

    /// A checked model in which the functions of `axioms` have this form, if one is found soon.
    pub fn fit(
        self,
        problem: &Problem,
        axioms: &[Rc<Axiom>],
        solve: Solve,
        context: &Context,
    ) -> Run<Option<Model>> {
        let symbols = symbols_of(problem, axioms);
        if symbols.is_empty() {
            return Ok(None);
        }
        let search = |context: &Context| find_model(problem, &symbols, self, solve, context);
        Ok(context.attempt(Slice::Short, search)?.flatten())
    }

    /// A term of this form over `parameters`, with a new constant for each coefficient.
    fn over(self, pool: &Pool, parameters: &[Term], sort: Sort) -> Term {
        let unknown = |sort: Sort| pool.fresh_constant("coefficient", sort);
        if let SortKind::Array(index, element) = *pool.kind(sort) {
            let index = pool.variable("i", index);
            let body = self.over(pool, &[parameters, &[index]].concat(), element);
            return pool.bind(Op::Comprehension, &[index], body);
        }
        let integer =
            parameters.iter().copied().find(|&parameter| pool.sort(parameter) == Sort::INT);
        let offset = match (self, integer) {
            (Form::Periodic(period), Some(x)) => {
                let phase = pool.make(Op::Mod, &[x, pool.int(period)]);
                let case = |step| (pool.eq(phase, pool.int(step)), unknown(sort));
                pool.cases(&(1..period).map(case).collect_vec(), unknown(sort))
            }
            _ => unknown(sort),
        };
        let mut numbers = parameters.iter().copied().filter(|&x| {
            pool.sort(x) == Sort::INT || pool.sort(x) == Sort::REAL && sort != Sort::INT
        });
        match (self, sort) {
            (Form::Affine, Sort::BOOL) if numbers.any(|_| true) => {
                let has_real = pool.sorts_of(parameters).contains(&Sort::REAL);
                let sort = if has_real { Sort::REAL } else { Sort::INT };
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
