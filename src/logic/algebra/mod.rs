//! Factors of polynomials and real algebraic numbers, which make results readable. Not trusted.

mod algebraic;
mod factors;

pub use algebraic::Algebraic;
pub use factors::Factors;
