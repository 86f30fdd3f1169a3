//! The allow-list: where the result of a solver counts.
//!
//! An `unsat` of a solver's default search counts on all that the solver reads. Everything else
//! counts only on what is listed here. These are the errors of Z3 5.5 that keep the lists short:
//!
//! - `qe2` gives wrong answers of both kinds once a datatype or an enumeration is in the query.
//! - It says `sat` without a model on `(_ transitive-closure r)` under quantifiers, and on a
//!   `define-fun-rec` that has no solution.
//! - Under `(set-logic HORN)` it takes a declared sort to have several elements.
//! - It can take two different lambdas to be equal, and misreads a write to one.

use crate::backend::catalogue::Solver;
use crate::logic::Features;

/// A Z3 tactic that replaces its default search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    LinearElimination,
    RealElimination,
    /// Eliminates only the variables that equations define.
    LightElimination,
    /// The decision procedure for real polynomials without quantifiers.
    Polynomials,
    /// The default search by patterns alone, without the instances that stem from long chains.
    Shallow,
    /// Spacer.
    Horn,
    /// Spacer with quantified lemmas. Its result never counts unchecked.
    QuantifiedHorn,
}

impl Tactic {
    /// The tactic for quantified arithmetic with these features, if one is trusted.
    pub fn eliminating(features: Features) -> Option<Tactic> {
        [Tactic::LinearElimination, Tactic::RealElimination, Tactic::LightElimination]
            .into_iter()
            .find(|tactic| tactic.admits(features))
    }

    pub fn admits(self, features: Features) -> bool {
        let Features { quantifiers, functions, integers, reals, nonlinear, arrays, .. } = features;
        let none = Features { quantifiers, ..Features::default() };
        features
            == match self {
                Tactic::LinearElimination => Features { integers, reals, ..none },
                Tactic::RealElimination => Features { reals, nonlinear, ..none },
                Tactic::Polynomials => Features { reals, nonlinear, ..Features::default() },
                Tactic::LightElimination => Features { integers, reals, nonlinear, ..none },
                Tactic::Shallow => features,
                Tactic::Horn | Tactic::QuantifiedHorn => {
                    let Features { datatypes, extensions, theories, .. } = features;
                    let base = Features { integers, reals, nonlinear, arrays, datatypes, ..none };
                    Features { functions, extensions, theories, ..base }
                }
            }
    }

    pub(super) fn text(self) -> &'static str {
        match self {
            Tactic::LinearElimination => "(then simplify qe2 smt)",
            Tactic::RealElimination => "(then simplify nlqsat)",
            Tactic::LightElimination => "(then simplify qe-light smt)",
            Tactic::Polynomials => "qfnra-nlsat",
            Tactic::Shallow => "(! smt :mbqi false :qi.eager_threshold 3 :qi.lazy_threshold 3)",
            Tactic::Horn => "horn",
            // Without slicing and inlining, the model defines each predicate as it was written.
            Tactic::QuantifiedHorn => {
                "(! horn :spacer.q3.use_qgen true :spacer.ground_pobs false :spacer.mbqi false \
                 :spacer.use_euf_gen true :xform.slice false :xform.inline_linear false \
                 :xform.inline_eager false)"
            }
        }
    }
}

/// Whether `solver` can be given a query with these features at all.
pub fn reads(solver: Solver, features: Features) -> bool {
    unread(solver, features).is_none()
}

/// One of the features that keep a query from `solver`.
pub fn unread(solver: Solver, features: Features) -> Option<&'static str> {
    match solver {
        _ if features.higher_order => Some("functions as values"),
        Solver::Cvc5 if features.lambdas => Some("lambdas"),
        Solver::Z3 | Solver::Cvc5 => None,
        Solver::Yices | Solver::MathSat => {
            let obstacles = [
                (features.quantifiers, "quantifiers"),
                (features.datatypes, "datatypes"),
                (features.extensions, "operators beyond arithmetic, `select` and `store`"),
            ];
            obstacles.into_iter().find_map(|(is_used, what)| is_used.then_some(what))
        }
    }
}

/// Whether a solver's `sat` counts on terms with these features.
pub fn sat_counts(features: Features) -> bool {
    !features.lambdas && !features.higher_order && !features.experimental
}
