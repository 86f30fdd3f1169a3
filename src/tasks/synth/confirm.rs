//! Has the kernel check the results of a synthesis: the text of a solution, or an input that has no
//! right result.

use super::specification::specification;
use crate::backend::{Context, Run, Warning};
use crate::kernel::{Answer, Demands, DirectQuery, DirectSolver, Verdict};
use crate::logic::{Map, Problem, Role, Scopes, Symbol, Target, Term};
use crate::text::read::smtlib::{Reader, Superset};
use crate::text::read::{Binding, sexpr};

/// Reads the definitions back, and returns their functions if those meet the specification.
pub fn printed(
    problem: &Problem,
    definitions: &[String],
    context: &Context,
) -> Run<Result<Vec<Term>, String>> {
    let pool = &problem.pool;
    let cause = match read_back(problem, definitions) {
        None => "the printed program cannot be read back",
        Some(functions) => {
            let violation =
                pool.inline(pool.and(problem.formulas()), |symbol| functions.get(&symbol).copied());
            let answer = consult(problem, violation, context)?;
            match answer.verdict() {
                Verdict::Unsat => return Ok(Ok(functions.into_values().collect())),
                Verdict::Unknown => {
                    return Ok(Err(format!("a program could not be checked: {}", answer.reason)));
                }
                Verdict::Sat => "the printed program has a counterexample",
            }
        }
    };
    context.monitor.warn(Warning::Fault { culprit: "the synthesis".into(), cause: cause.into() });
    Ok(Err(cause.into()))
}

/// Whether no functions at all meet the specification where the universal symbols satisfy `point`.
pub fn impossible_at(problem: &Problem, point: Term, context: &Context) -> Run<bool> {
    let formula = problem.pool.and([point, specification(problem)]);
    Ok(consult(problem, formula, context)?.verdict() == Verdict::Unsat)
}

/// Parses `definitions`, and returns the function for each target if it has the declared sort.
fn read_back(problem: &Problem, definitions: &[String]) -> Option<Map<Symbol, Term>> {
    let (pool, mut reader) = (&problem.pool, Reader::over(problem));
    reader.superset = Superset::Sygus;
    let read = |(target, text): (&Target, &String)| {
        let command = sexpr::parse(text).next()?.ok()?;
        let ("define-fun", [name, parameters, sort, body]) = command.form()? else { return None };
        let function = reader.function(parameters, sort, body).ok()?;
        reader.scope.globals.insert(name.symbol().ok()?.to_owned(), Binding::Value(function));
        let declared =
            pool.lambda(&target.parameters, pool.apply(target.symbol, &target.parameters));
        (pool.sort(function) == pool.sort(declared)).then_some((target.symbol, function))
    };
    problem.targets.iter().zip(definitions).map(read).collect()
}

/// The answer for `formula` alone, over sorts of any size.
fn consult(problem: &Problem, formula: Term, context: &Context) -> Run<Answer> {
    let mut question = Problem { assertions: vec![], scopes: Scopes::default(), ..problem.clone() };
    question.assert(formula, "the specification", Role::Goal);
    let query = DirectQuery::of(&question);
    DirectSolver::new(&question.pool, context).consult(query, Demands::default(), context)
}
