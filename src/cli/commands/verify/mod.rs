//! `lore verify` and `lore simulate`.

mod claims;
mod command;
mod json;
mod render;
pub mod simulate;

pub use command::{Arguments, run};
