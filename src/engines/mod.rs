//! The methods that search for answers, and the portfolio over them. No engine knows another.

pub mod arithmetic;
pub mod bounded;
pub mod esmt;
pub mod finite;
pub mod induction;
pub mod infinite;
pub mod local;
pub mod portfolio;
pub mod recursion;
pub mod schema;
mod shared;

pub use shared::replayable;
