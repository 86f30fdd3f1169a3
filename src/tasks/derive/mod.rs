//! Derives the constraint on the parameters that makes a system or a conjecture safe.

mod arrays;
mod constraint;
mod cover;
mod notation;
mod optimise;
mod plot;
mod request;
mod wording;

pub use constraint::Shortfall;
pub use notation::Notation;
pub use optimise::{Direction, Optimum};
pub use request::{Derive, Derived, derive};
