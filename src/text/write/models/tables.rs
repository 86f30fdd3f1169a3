//! Models in the second version of Z3's own format, which Boogie reads: a table for each function.
//!
//! The function `f(x) = if x = 1 then 7 else 0` is written as follows.
//!
//! ```text
//! f -> {
//!   1 -> 7
//!   else -> 0
//! }
//! ```

use itertools::Itertools;

use crate::logic::{Model, Op, Pool, Symbol, Term};
use crate::text::write::terms::names::Entity;
use crate::text::write::terms::smtlib::Writer;

/// The entries for `symbols`. Z3 replies with them in one string, so quotation marks are doubled.
pub fn write(writer: &mut Writer, model: &Model, symbols: &[Symbol]) -> String {
    let pool = &model.pool;
    let entry = |&symbol: &Symbol| {
        let (name, function) = (&pool.symbol(symbol).name, model.functions[&symbol]);
        if pool.op(function) != Op::Lambda {
            return format!("{name} -> {}", writer.unshared_term(function));
        }
        let (parameters, mut body) = pool.binder(function);
        for (position, &parameter) in parameters.iter().enumerate() {
            writer.names.call(Entity::Variable(parameter), &format!("(:var {position})"));
        }
        let mut entries = String::new();
        while let (Op::Ite, &[condition, then, otherwise]) = pool.view(body)
            && let Some(points) = points(pool, condition, parameters)
            && pool.is_ground(then)
        {
            for point in points {
                let point = point.iter().map(|&value| writer.unshared_term(value)).join(" ");
                entries += &format!("  {point} -> {}\n", writer.unshared_term(then));
            }
            body = otherwise;
        }
        // Boogie reads `else` only after an entry.
        let otherwise = if entries.is_empty() { "" } else { "else -> " };
        format!("{name} -> {{\n{entries}  {otherwise}{}\n}}", writer.unshared_term(body))
    };
    symbols.iter().map(entry).join("\n").replace('"', "\"\"")
}

/// The values of `parameters` at which `condition` holds, if it is a disjunction of cases that each
/// give a value to every parameter.
fn points(pool: &Pool, condition: Term, parameters: &[Term]) -> Option<Vec<Vec<Term>>> {
    let point = |case: Term| {
        let facts = pool.conjuncts(case);
        let value = |&parameter: &Term| {
            facts.iter().find_map(|&fact| match pool.unsigned(fact) {
                (atom, is_true) if atom == parameter => Some(Term::from(is_true)),
                _ => pool.solve(fact, parameter).filter(|&value| pool.is_ground(value)),
            })
        };
        (facts.len() == parameters.len()).then(|| parameters.iter().map(value).collect())?
    };
    pool.disjuncts(condition).into_iter().map(point).collect()
}
