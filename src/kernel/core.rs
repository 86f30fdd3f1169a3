//! What a refutation uses, as its replayed proof tells.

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
    /// The label of an axiom, and an instance of it.
    pub instances: Vec<(String, Term)>,
}

impl Core {
    /// The core of `proof`, which has passed its check. Its steps gave `facts`.
    pub(super) fn of(problem: &Problem, proof: &Proof, facts: &[Term]) -> Core {
        let labels = |indices: BTreeSet<usize>| {
            indices.into_iter().map(|index| problem.assertions[index].label.clone()).dedup()
        };
        let (steps, assertions) = support(proof, proof.steps.len() - 1);
        let instances = steps
            .into_iter()
            .filter(|&step| matches!(proof.steps[step].rule, Rule::Instance { .. }))
            .map(|step| (labels(support(proof, step).1).join(", "), facts[step]));
        Core {
            pool: proof.pool.clone(),
            assertions: labels(assertions).collect(),
            instances: instances.collect(),
        }
    }
}

/// The indices of the steps and of the assertions on which the step `last` depends.
fn support(proof: &Proof, last: usize) -> (BTreeSet<usize>, BTreeSet<usize>) {
    let (mut steps, mut assertions) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = proof.steps[last].rule.premises().to_vec();
    while let Some(premise) = pending.pop() {
        match premise {
            Premise::Assertion(index) => drop(assertions.insert(index)),
            Premise::Step(index) if steps.insert(index) => {
                pending.extend(proof.steps[index].rule.premises());
            }
            Premise::Step(_) | Premise::Scope(_) => {}
        }
    }
    (steps, assertions)
}
