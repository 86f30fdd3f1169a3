//! Sentences of arithmetic with alternating quantifiers, where solvers fail: over integers and
//! reals together, or nonlinear with free constants.
//!
//! A solver chooses the constants, and the kernel's check of that choice gives a point at which an
//! axiom fails. The instance at that point constrains the next choice.
//!
//! Take `c > 0` and `forall x. exists y. y*y = x*x - c` over the reals. The choice `c = 1` fails at
//! `x = 0`. The instance there, `exists y. y*y = -c`, contradicts `c > 0`.

use itertools::Itertools;

use super::shared::{Derivation, Fact, Facts};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::kernel::{Checker, Evidence, Report, Truth, Warrant};
use crate::logic::{Features, Map, Model, Op, Problem, Sort, Term};
use crate::text::write::counted;

/// The engine gives up after this many choices, since they may approach a limit for ever.
const GUESSES: usize = 64;

pub fn check(problem: &Problem, context: &Context) -> Run<Report> {
    let pool = &problem.pool;
    let features = Features::of(pool, problem.formulas());
    if features.functions || features.declared_sorts || features.arrays || features.higher_order {
        return Ok(Report::nothing("the problem has more than numbers and constants"));
    }
    let Facts { all, introductions, witnesses } = Facts::of(problem, context)?;
    let (axioms, mut known): (Vec<Fact>, Vec<Fact>) =
        all.into_iter().partition(|fact| pool.op(fact.formula) == Op::Forall);
    let mut session = SolverSession::new(pool, context);
    session.assert_all(known.iter().map(|fact| fact.formula));

    for round in 0..GUESSES {
        let points = counted(round, "counterexample");
        match session.check()? {
            Outcome::Sat => {}
            Outcome::Unknown => break,
            Outcome::Unsat => {
                let premises = known.into_iter().map(|fact| fact.derivation).collect_vec();
                let proof = introductions.prove(problem, &premises, &Map::default());
                let reason = format!("no values survive {points}");
                return Ok(Report::new(Evidence::Proof(proof), reason));
            }
        }
        let Some(mut model) = session.tabled_model(problem)? else { break };
        // Counterexamples alone can approach the right values without ever reaching them, so every
        // other choice prefers whole numbers.
        if round % 2 == 1 && !features.nonlinear {
            model = whole_values(&mut session, problem)?.unwrap_or(model);
        }
        model.witnesses = witnesses.clone();
        model.complete_with(pool.symbols_in(axioms.iter().map(|axiom| axiom.formula)));
        let Some(instances) = failures(&model, &axioms, context)? else { break };
        if instances.is_empty() {
            let reason = format!("values were found after {points}");
            return Ok(Report::model(model, Warrant::Guess, reason));
        }
        session.assert_all(instances.iter().map(|fact| pool.skolemise_outermost(fact.formula)));
        known.extend(instances);
    }
    Ok(Report::nothing("the counterexamples did not lead to values or to a contradiction"))
}

/// A model of the assertions in which the real constants of `problem` are integers.
fn whole_values(session: &mut SolverSession, problem: &Problem) -> Run<Option<Model>> {
    let pool = &problem.pool;
    let constants = problem.symbols.iter().filter(|&&symbol| {
        pool.symbol(symbol).result == Sort::REAL && pool.symbol(symbol).parameters.is_empty()
    });
    let whole = || pool.coerce(pool.fresh_constant("whole", Sort::INT), Sort::REAL);
    let are_whole = pool.and(constants.map(|&symbol| pool.eq(pool.apply(symbol, &[]), whole())));
    session.assuming(are_whole, |session| match session.check()? {
        Outcome::Sat => session.tabled_model(problem),
        _ => Ok(None),
    })
}

/// A false instance of each axiom that fails in `model`, or `None` if some axiom is undecided.
fn failures(model: &Model, axioms: &[Fact], context: &Context) -> Run<Option<Vec<Fact>>> {
    let (pool, mut checker) = (&model.pool, Checker::new(model, None, context));
    let mut instances = vec![];
    for Fact { formula, derivation } in axioms {
        let (variables, body) = pool.binder(*formula);
        match checker.check_witnesses(*formula)? {
            Truth::Holds => {}
            Truth::Undecided => return Ok(None),
            Truth::Fails(point) => {
                let value =
                    |x: &Term| point.iter().find(|entry| entry.0 == *x).map(|entry| entry.1);
                let Some(values) = variables.iter().map(value).collect::<Option<Vec<_>>>() else {
                    return Ok(None);
                };
                let binding = variables.iter().copied().zip(values.iter().copied()).collect();
                instances.push(Fact {
                    formula: pool.assign(body, variables, &values),
                    derivation: Derivation::instance(body, binding, [derivation.clone()].into()),
                });
            }
        }
    }
    Ok(Some(instances))
}
