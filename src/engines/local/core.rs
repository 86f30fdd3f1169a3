//! The assertions and instances that a refutation uses.

use itertools::Itertools;

use super::theory::{FactKind, Theory};
use crate::backend::context::{Context, Run};
use crate::backend::solver::Session;
use crate::kernel::Core;
use crate::logic::{Map, Problem, Sort, Term};
use crate::text::write::show;

/// Refutes the facts of `theory` once more, with a selector on each.
pub fn find(problem: &Problem, theory: &Theory, context: &Context) -> Run<Option<Core>> {
    let pool = &problem.pool;
    let mut session = Session::new(pool, context).with_cores();
    let facts: Map<Term, _> =
        theory.facts.iter().map(|fact| (pool.fresh_constant("uses", Sort::BOOL), fact)).collect();
    session.assert_all(
        facts.iter().map(|(&selector, fact)| pool.implies(selector, theory.guarded(fact))),
    );
    let Some(used) = session.minimal_core(&facts.keys().copied().collect_vec())? else {
        return Ok(None);
    };
    let used = used.iter().map(|selector| facts[selector]).collect_vec();
    let label = |&source: &usize| problem.assertions[source].label.clone();
    let sources = used.iter().flat_map(|fact| fact.provenance.sources.iter()).sorted();
    let instances = used.iter().filter(|fact| fact.kind != FactKind::Goal);
    Ok(Some(Core {
        assertions: sources.map(label).dedup().collect(),
        instances: instances
            .map(|fact| {
                (fact.provenance.sources.iter().map(label).join(", "), show(pool, fact.formula))
            })
            .collect(),
    }))
}
