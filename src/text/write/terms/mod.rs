//! Terms as text: in SMT-LIB for solvers, and in the `.lore` notation for people.
//!
//! This is the trusted part of writing, since a solver answers about what it is given here.

pub mod control;
pub mod literals;
pub mod lore;
pub mod names;
pub mod precedence;
pub mod smtlib;
pub mod words;
