//! What each solver can read at all. That says nothing on whether its answer counts.

use crate::backend::catalogue::Solver;
use crate::logic::Features;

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
