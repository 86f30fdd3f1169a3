//! Propositional schemata: a family of formulas, decided for every size at once.
//!
//! This follows Aravantinos, Caferra and Peltier, "Decidability and undecidability results for
//! propositional schemata". [`flatten`] and [`regular`] turn a bound-linear schema into regular
//! ones, which [`reach`] or the paper's [`tableau`] decides. That transformation holds from some
//! size on, so the smaller sizes are expanded and given to a solver.
//!
//! The schema `P_0 /\ ~P_n /\ /\i=1..n (P_i-1 -> P_i)` has the parameter `n`. At size 1 it is
//! `P_0 and not P_1 and (P_0 -> P_1)`. That has no model, and neither has any other size.

mod class;
mod family;
mod flatten;
mod reach;
mod regular;
mod tableau;

use itertools::Itertools;

pub use class::{Class, classify};
pub use family::Schema;

use crate::backend::solver::{Outcome, SolverSession, tabulate};
use crate::backend::{Budget, Context, Limit, Run};
use crate::engines::shared::{RangeExpander, Unexpanded};
use crate::kernel::{Report, Warrant};
use crate::logic::rewrite::Purifier;
use crate::logic::{Domains, Map, Model, Problem, Term};
use crate::text::write::stab;
use regular::Regular;

/// How many sizes are tried for a schema outside the decidable class, where the search might never
/// end.
const SCHEMA_SIZES: i64 = 32;

/// How the schema engine decides a regular schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Procedure {
    /// Reachability over windows of propositions, with BDDs
    #[default]
    Reach,
    /// The paper's STAB tableau; the reference
    Tableau,
}

impl Schema<'_> {
    /// The propositional formula for one value of the parameter.
    pub fn at_size(self, size: i64, budget: &Budget) -> Result<Term, Limit> {
        // Folding lets a constraint rule this size out before any iteration is expanded.
        let formula = self.pool.replace(self.formula, [(self.parameter, self.pool.int(size))]);
        let empty = Model::new(self.pool, Domains::default());
        RangeExpander::new(&empty, usize::MAX, budget).expand(formula).map_err(|why| match why {
            Unexpanded::Limit(limit) => limit,
            // Each iteration has both bounds, so one of them does not fit into 64 bits.
            Unexpanded::Unbounded => Limit::Instances(usize::MAX),
        })
    }

    /// One regular schema that is satisfiable exactly if this one is, or else why this one is not
    /// bound-linear.
    pub fn to_regular(self, budget: &Budget) -> Result<Result<Term, String>, Limit> {
        match classify(self) {
            Class::Regular => return Ok(Ok(self.formula)),
            Class::Neither(why) => return Ok(Err(why)),
            Class::BoundLinear(_) => {}
        }
        let parts = regular::regularise(self, budget)?;
        let small: Vec<Term> =
            (0..first_large_size(&parts)).map(|size| self.at_size(size, budget)).try_collect()?;
        let large = parts.iter().map(|part| part.to_term(self.pool));
        Ok(Ok(self.pool.or(small.into_iter().chain(large))))
    }
}

/// The size from which on the regular `parts` stand for their schema.
fn first_large_size(parts: &[Regular]) -> i64 {
    parts.iter().map(|part| part.size_for(part.least)).max().unwrap_or(0)
}

pub fn check(problem: &Problem, procedure: Procedure, context: &Context) -> Run<Report> {
    let Some(schema) = Schema::of(problem) else {
        return Ok(Report::nothing("the problem is not a propositional schema"));
    };
    let class = classify(schema);
    let parts = match class {
        Class::Neither(_) => vec![],
        _ => regular::regularise(schema, &context.budget)?,
    };
    let mut session = SolverSession::new(&problem.pool, context);
    for size in 0..if parts.is_empty() { SCHEMA_SIZES } else { first_large_size(&parts) } {
        if let Some(answer) = at_size(problem, schema, size, &mut session, context)? {
            return Ok(answer);
        }
    }
    if let Class::Neither(why) = class {
        let undecidable = "satisfiability is undecidable outside the bound-linear schemata";
        let reason =
            format!("there is no model below size {SCHEMA_SIZES}, and {undecidable}: {why}");
        return Ok(Report::nothing(reason));
    }
    let mut sizes = vec![];
    for part in &parts {
        let least = match procedure {
            Procedure::Reach => reach::least(schema.pool, part, context)?,
            Procedure::Tableau => tableau::least(schema.pool, part, context)?,
        };
        sizes.extend(least.map(|least| part.size_for(least)));
    }
    let Some(size) = sizes.into_iter().min() else {
        return Ok(Report::unsatisfiable("a complete procedure found no model of any size"));
    };
    let answer = at_size(problem, schema, size, &mut session, context)?;
    Ok(answer.unwrap_or_else(|| {
        Report::nothing(format!("the model of size {size} was not confirmed by expansion"))
    }))
}

/// The report on one size, unless that size has no model.
fn at_size(
    problem: &Problem,
    schema: Schema,
    size: i64,
    session: &mut SolverSession,
    context: &Context,
) -> Run<Option<Report>> {
    let pool = &problem.pool;
    let (formula, mut purifier) = (schema.at_size(size, &context.budget)?, Purifier::new(pool));
    let propositional = purifier.purify(formula, |_| true);
    let constants = purifier.definitions().map(|atom| atom.constant).collect_vec();
    let values = match propositional {
        Term::TRUE => vec![],
        _ => match session.counterexample(pool.not(propositional), &constants)? {
            Ok(values) => values,
            Err(Outcome::Unsat) => return Ok(None),
            Err(_) => {
                let reason = format!("the solver could not decide size {size}");
                return Ok(Some(Report::nothing(reason)));
            }
        },
    };
    let mut values: Map<Term, Term> =
        purifier.definitions().map(|atom| atom.application).zip(values).collect();
    values.insert(schema.parameter, pool.int(size));
    let tables = tabulate(pool, values.keys().copied(), |term| *values.get(&term).unwrap_or(&term));
    let model = Model::new(pool, Domains::default()).with_tables(problem.symbols.clone(), tables);
    let parameter = stab::index(pool, schema.parameter);
    let reason = format!("the least model has {parameter} = {size}, by expansion");
    Ok(Some(Report::model(model, Warrant::Procedure, reason)))
}
