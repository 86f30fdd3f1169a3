//! `lore verify`.

mod command;
mod json;
mod render;

pub use command::{Arguments, run};
