//! The formulas that an input asks to prove.

use crate::logic::{Problem, Question, Role, Term};

/// Asks to prove all of `conjectures`, each with its label, by making their negation the goal.
pub fn deny(problem: &mut Problem, conjectures: Vec<(Term, String)>) {
    let (formulas, labels): (Vec<Term>, Vec<String>) = conjectures.into_iter().unzip();
    if !formulas.is_empty() {
        let denial = problem.pool.not(problem.pool.and(formulas));
        problem.assert(denial, labels.join(", "), Role::Goal);
        problem.question = Question::Prove;
    }
}
