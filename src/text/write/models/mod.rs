//! Models for people and for clients: as text, as drawings, and in the format of Z3.

pub mod dot;
pub mod model;
pub mod tables;
