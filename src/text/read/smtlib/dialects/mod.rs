//! The formats that extend SMT-LIB with commands of their own.

pub mod fortress;
pub mod sygus;
