//! Checks the converse of a quantifier elimination: wherever its result holds, its formula has a
//! model.
//!
//! `derive` needs this to call a constraint the weakest. Suppose that it has eliminated `x` from `a
//! < x and x < b`, with the result `a < b`. The kernel then has a solver prove `a < b -> exists x.
//! a < x and x < b`. The result `a <= b` would fail this check, since no `x` lies between two equal
//! values.

use std::sync::Arc;

use itertools::Itertools;

use crate::backend::{Context, Run, Slice, SolverSession};
use crate::logic::{Domain, Elimination, Features, Map, Op, Pool, Sort, Symbol, Term, recurse};

/// Whether each step of `elimination` is shown to hold under `assumptions`. The assumptions and the
/// result mention only the `parameters`, which no step may eliminate. A declared sort is taken to
/// be infinite.
pub fn check_elimination(
    pool: &Arc<Pool>,
    elimination: &Elimination,
    assumptions: Term,
    parameters: &[Symbol],
    context: &Context,
) -> Run<bool> {
    let sorts = pool.sorts_of(&pool.subterms([elimination.formula(), assumptions]));
    let mut session =
        SolverSession::new(pool, context).with_domains(Domain::integers_for(pool, sorts));
    let limit = context.budget.time_for(Slice::Most);
    let is_parameter = |&term: &Term| pool.head(term).is_some_and(|s| parameters.contains(&s));

    let mut pending = vec![elimination];
    while let Some(step) = pending.pop() {
        let Elimination::Step { formula, constants, cases } = step else { continue };
        if constants.iter().any(is_parameter) {
            return Ok(false);
        }
        let is_open = |&part: &Term| pool.contains(part, |term| constants.contains(&term));
        let (open, closed): (Vec<Term>, Vec<Term>) =
            pool.conjuncts(*formula).into_iter().partition(is_open);
        let has_model = pool.exists_constants(constants, pool.and(open));
        for case in cases {
            let premise = pool.and([assumptions, case.formula()]);
            let claim = pool.implies(premise, pool.and([pool.and(closed.clone()), has_model]));
            let mut is_shown = claim == Term::TRUE;
            for form in forms(pool, claim) {
                is_shown = is_shown || session.proves_by_elimination(form, limit)?;
            }
            if !is_shown {
                return Ok(false);
            }
        }
        pending.extend(cases);
    }
    Ok(true)
}

/// Formulas of which each implies `claim` if it is valid. They hide products or integers, so that a
/// solver can decide them, and `claim` itself comes last.
fn forms(pool: &Pool, claim: Term) -> Vec<Term> {
    let linear = pool.linearised(claim).0;
    let is_linear = |form: &Term| !Features::of(pool, [*form]).nonlinear;
    let real = (!is_linear(&claim)).then(|| over_reals(pool, claim, &mut Map::default()));
    Some(linear).filter(is_linear).into_iter().chain(real).chain([claim]).unique().collect()
}

/// `term` as one of real arithmetic. Each ground part that lies outside that theory becomes a new
/// real or Boolean constant.
fn over_reals(pool: &Pool, term: Term, done: &mut Map<Term, Term>) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let (op, args) = pool.view(term);
    let is_plain = |&arg: &Term| pool.sort(arg).is_bool_or_numeric();
    let is_polynomial = matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Le | Op::Lt);
    let is_logical = pool.is_connective(term) || matches!(op, Op::Eq | Op::Ite);
    let sort = if pool.sort(term) == Sort::INT { Sort::REAL } else { pool.sort(term) };
    let mut convert = |&arg: &Term| recurse(|| over_reals(pool, arg, done));
    let result = match pool.as_number(term) {
        Some(number) => pool.numeral(number.clone(), sort),
        None if op == Op::ToReal => convert(&args[0]),
        None if op.is_quantifier() => {
            let (variables, body) = pool.binder(term);
            pool.bind(op, variables, convert(&body))
        }
        None if (is_polynomial || is_logical) && args.iter().all(is_plain) => {
            pool.make(op, &args.iter().map(convert).collect_vec())
        }
        None if pool.is_ground(term) => pool.fresh_constant("part", sort),
        // A quantified variable keeps its sort, and what depends on it keeps its meaning.
        None => pool.coerce(term, sort),
    };
    done.insert(term, result);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::solver::installed_for_tests;
    use crate::text::read::{self, Format, Source};

    /// Whether the kernel accepts that under `a > 0` some value of `gone` meets `formula` in `case`.
    fn accepts(formula: &str, gone: &str, case: &str) -> bool {
        let source = Source::new("", "param a, b: Real  param n: Int  const x: Real  const k: Int");
        let problem = read::problems(&source, Format::Lore).unwrap().remove(0);
        let term = |text: &str| read::term(&problem, &Source::new("", text)).unwrap();
        let (constants, cases) = (vec![term(gone)], vec![Elimination::Done(term(case))]);
        let step = Elimination::Step { formula: term(formula), constants, cases };
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        check_elimination(&problem.pool, &step, term("a > 0"), &problem.parameters, &context)
            .unwrap()
    }

    #[test]
    fn a_case_must_have_a_model_everywhere() {
        for (formula, gone, right, wrong) in [
            ("a*b < x < 1", "x", "a*b < 1", "a*b <= 1"),
            ("a*x*x < b", "x", "b > 0", "b >= 0"),
            ("x*x*n = a", "x", "n > 0", "n != 0"),
            ("2*k = n", "k", "n mod 2 = 0", "true"),
            ("n < k < 3 and a*a < b", "k", "n < 2 and a*a < b", "n < 3 and a*a < b"),
            ("x > a and b > 1", "x", "b > 2", "b > 0"),
        ] {
            assert!(accepts(formula, gone, right), "{formula}");
            assert!(!accepts(formula, gone, wrong), "{formula}");
        }
        assert!(!accepts("b > 1", "b", "true"));
    }
}
