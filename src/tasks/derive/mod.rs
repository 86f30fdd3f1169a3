//! Derives the constraint on the parameters that makes a system or a conjecture safe.

mod alternation;
mod constraint;
mod cover;
mod expansion;
mod expression;
mod family;
mod notation;
mod optimise;
mod plot;
mod projection;
mod region;
mod request;
mod statement;
mod wording;

pub use constraint::complement_of;
pub use notation::Notation;
pub use optimise::Direction;
pub use projection::{Obstacle, Projector};
pub use region::{Shortfall, check_under};
pub use request::{Derive, Derived, derive};
