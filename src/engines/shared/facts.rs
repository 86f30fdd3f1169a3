//! A problem as a list of sentences, none of which is a conjunction or starts with `exists`.

use itertools::Itertools;

use super::derivation::{Derivation, Introductions};
use super::normaliser::Normaliser;
use crate::backend::{Context, Run};
use crate::logic::{Existentials, Op, Pool, Premise, Problem, Role, Term, Witnesses, recurse};

/// A sentence, and how it follows from the assertions.
#[derive(Clone)]
pub struct Fact {
    pub formula: Term,
    pub derivation: Derivation,
}

/// Sentences that have a model just if the problem does, and the constants made up for them.
pub struct Facts {
    pub all: Vec<Fact>,
    pub introductions: Introductions,
    pub witnesses: Witnesses,
}

impl Facts {
    /// The equations of recursive functions stay as they are.
    pub fn of(problem: &Problem, context: &Context) -> Run<Facts> {
        let (pool, mut normaliser) = (&*problem.pool, Normaliser::new(&problem.pool));
        let mut all = vec![];
        for (index, assertion) in problem.assertions.iter().enumerate() {
            context.budget.check()?;
            let given = Derivation::given(Premise::Assertion(index));
            if let Role::Recursion(_) = assertion.role {
                all.push(Fact { formula: assertion.formula, derivation: given });
                continue;
            }
            let (formula, premises) = normaliser.skolemise(
                Existentials::Outermost,
                assertion.formula,
                &[given.clone()].into(),
            );
            for part in conjuncts(pool, formula) {
                let derivation = match part == assertion.formula {
                    true => given.clone(),
                    false => Derivation::lemma(part, premises.clone()),
                };
                all.push(Fact { formula: part, derivation });
            }
        }
        Ok(Facts {
            all,
            witnesses: normaliser.witnesses(),
            introductions: normaliser.introductions,
        })
    }
}

/// The conjuncts of a formula, also where a negation hides them.
pub fn conjuncts(pool: &Pool, formula: Term) -> Vec<Term> {
    let parts = pool.conjuncts(formula).into_iter().flat_map(|part| {
        let (atom, is_positive) = pool.unsigned(part);
        let inner = match pool.view(atom) {
            (Op::Or, cases) if !is_positive => pool.and(cases.iter().map(|&case| pool.not(case))),
            (Op::Implies, &[premise, conclusion]) if !is_positive => {
                pool.and([premise, pool.not(conclusion)])
            }
            _ => return vec![part],
        };
        recurse(|| conjuncts(pool, inner))
    });
    parts.unique().collect()
}
