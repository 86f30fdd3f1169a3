//! The methods that search for answers, and the portfolio over them. No engine knows another.

mod derivation;
pub mod esmt;
pub mod finite;
pub mod infinite;
pub mod local;
pub mod portfolio;
pub mod schema;
