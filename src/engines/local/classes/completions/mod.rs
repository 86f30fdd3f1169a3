//! Ways to extend a finite table to a total function, which several classes share.

pub mod curves;
pub mod generated;
pub mod staircase;
