//! Constants to which the user gives a value from outside the file.

use itertools::Itertools;

use super::error::{Error, refuse};
use crate::backend::{Context, Slice};
use crate::engines::portfolio::{self, Settings};
use crate::kernel::Verdict;
use crate::logic::{Problem, Role, Symbol, Term, simplify};
use crate::text::read::{self, Source};
use crate::text::write::{Control, show};

pub fn symbol_named(problem: &Problem, name: &str) -> Result<Symbol, Error> {
    let names = || problem.symbols.iter().map(|&symbol| &problem.pool.symbol(symbol).name);
    let find = |name: &str| names().position(|known| known == name);
    let Some(position) = find(name).or_else(|| find(name.trim())) else {
        let declared = names().take(20).join(", ");
        return refuse(format!("unknown parameter `{name}`; the file declares {declared}"));
    };
    Ok(problem.symbols[position])
}

/// The constant called `name`, and the value that `text` gives it.
pub fn assignment(problem: &Problem, name: &str, text: &str) -> Result<(Symbol, Term), Error> {
    let (pool, symbol) = (&problem.pool, symbol_named(problem, name)?);
    let info = pool.symbol(symbol);
    let source = Source::new(Control::FixedValue.to_string(), text);
    let value = simplify(pool, pool.coerce(read::term(problem, &source)?, info.result));
    if !info.parameters.is_empty() || !pool.is_value(value) || pool.sort(value) != info.result {
        let (sort, flag) = (pool.sort_name(info.result), Control::FixedValue);
        let need = format!("{flag} needs a constant and a value of sort {sort}");
        return refuse(format!("cannot use `{name}={text}`: {need}"));
    }
    Ok((symbol, value))
}

/// `problem` with the value that `text` gives in the place of the constant called `name`. It is refused
/// if the assumptions are found to rule that value out.
pub fn fixed(
    problem: &Problem,
    name: &str,
    text: &str,
    context: &Context,
) -> Result<Problem, Error> {
    let (pool, (symbol, value)) = (&problem.pool, assignment(problem, name, text)?);
    let constant = pool.apply(symbol, &[]);
    let equation = format!("{} = {}", show(pool, constant), show(pool, value));
    let mut fixed = problem.map_formulas(|formula| pool.replace(formula, [(constant, value)]));
    fixed.assert(pool.eq(constant, value), &equation, Role::Assumption);
    let mut assumptions = Problem { system: None, question: Default::default(), ..fixed.fork() };
    assumptions.assertions.retain(|assertion| assertion.role != Role::Goal);
    let broken = assumptions
        .assertions
        .iter()
        .find(|one| simplify(&assumptions.pool, one.formula) == Term::FALSE);
    if let Some(broken) = broken {
        return refuse(format!(
            "cannot set {equation}: that breaks the assumption `{}`",
            broken.label
        ));
    }
    let (answer, _) =
        portfolio::check(&assumptions, &Settings::default(), &context.slice(Slice::Long))?;
    if answer.verdict() == Verdict::Unsat {
        return refuse(format!(
            "cannot set {equation}: with that, the assumptions contradict each other"
        ));
    }
    fixed.system.iter_mut().for_each(|system| system.fixed_values.push(equation.clone()));
    Ok(fixed)
}
