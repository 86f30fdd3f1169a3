//! The unsat core of a proof: the assertions and the instances that its last step depends on.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use crate::logic::{Pool, Premise, Problem, Proof, Rule, Term};

/// The assertions and the instances on which the last step of a proof depends.
#[derive(Clone, Debug)]
pub struct Core {
    pub pool: Arc<Pool>,
    /// The labels of the assertions.
    pub assertions: Vec<String>,
    /// Each instance that the proof uses, after the labels of the assertions that it comes from.
    pub instances: Vec<(String, Term)>,
}

impl Core {
    /// The core of `proof`, which has passed its check. `facts` holds the conclusion of each step.
    pub(super) fn of(problem: &Problem, proof: &Proof, facts: &[Term]) -> Core {
        let (steps, given) = support(proof, proof.steps.len() - 1);
        let instances = steps
            .into_iter()
            .filter(|&step| matches!(proof.steps[step].rule, Rule::Instance { .. }))
            .map(|step| (labels(problem, &support(proof, step).1).join(", "), facts[step]));
        Core {
            pool: proof.pool.clone(),
            assertions: labels(problem, &given),
            instances: instances.collect(),
        }
    }
}

/// All that the step with the index `last` depends on, directly or not: first the indices of the
/// other steps, and then the assertions and scopes.
fn support(proof: &Proof, last: usize) -> (BTreeSet<usize>, BTreeSet<Premise>) {
    let (mut steps, mut given) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = proof.steps[last].rule.premises().to_vec();
    while let Some(premise) = pending.pop() {
        match premise {
            Premise::Step(index) if steps.insert(index) => {
                pending.extend(proof.steps[index].rule.premises());
            }
            Premise::Step(_) => {}
            Premise::Assertion(_) | Premise::Scope(_) => drop(given.insert(premise)),
        }
    }
    (steps, given)
}

fn labels(problem: &Problem, given: &BTreeSet<Premise>) -> Vec<String> {
    let label = |premise: &Premise| match *premise {
        Premise::Assertion(index) => Some(problem.assertions[index].label.clone()),
        Premise::Scope(sort) => Some(format!("the scope of {}", problem.pool.sort_name(sort))),
        Premise::Step(_) => None,
    };
    given.iter().filter_map(label).dedup().collect()
}
