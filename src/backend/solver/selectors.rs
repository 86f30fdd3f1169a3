//! Unsatisfiable cores of formulas, from a solver that names cores of assumptions only.
//!
//! For the formulas `x < 0`, `y < 0` and `x > 0`, the solver gets `s0 -> x < 0`, `s1 -> y < 0` and
//! `s2 -> x > 0`, and checks them under the assumptions `s0`, `s1` and `s2`. Its core `s0, s2`
//! stands for the formulas at the positions 0 and 2.

use crate::logic::{Pool, Sort, Term};

/// A new proposition for each of some formulas, which switches that formula on.
pub struct Selectors {
    /// The propositions to assume. They are sorted, since each was made after the one before it.
    pub literals: Vec<Term>,
    /// The formulas to assert. Each says that a proposition implies its formula.
    pub guarded: Vec<Term>,
}

impl Selectors {
    pub fn new(pool: &Pool, formulas: impl IntoIterator<Item = Term>) -> Selectors {
        let select = |formula| {
            let selector = pool.fresh_constant("uses", Sort::BOOL);
            (selector, pool.implies(selector, formula))
        };
        let (literals, guarded) = formulas.into_iter().map(select).unzip();
        Selectors { literals, guarded }
    }

    /// The positions of the formulas whose selectors are in `core`.
    pub fn positions(&self, core: &[Term]) -> Vec<usize> {
        core.iter().filter_map(|selector| self.literals.binary_search(selector).ok()).collect()
    }
}
