//! The allow-list: where the word of a solver counts, for `unsat` as for `sat`.
//!
//! It goes by [operator and sort](constructs), for each [solver](solvers), and by Z3's [logics],
//! [options] and [tactics]. A logic or an option that is not listed never reaches the solver. A
//! refutation that has an operator which is not listed must be repeated on a [rewritten](rewrite)
//! query.

mod constructs;
mod logics;
mod options;
mod reading;
mod rewrite;
mod solvers;
mod tactics;

pub use constructs::{Construct, Constructs};
pub use logics::logic_covers;
pub use options::option_command;
pub use reading::{reads, unread};
pub use rewrite::rewritten;
pub use solvers::{SolverClaim, Standing, Unlisted, unlisted};
pub use tactics::Tactic;
