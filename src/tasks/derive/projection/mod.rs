//! Projects a formula of the base theory onto the parameters: Z3 removes the constants that occur
//! linearly, virtual substitution those of low degree, and QEPCAD what remains.

mod obstacle;
mod preparation;
mod project;
mod reals;
mod test_points;

pub use obstacle::Obstacle;
pub use project::{Projection, Projector};
