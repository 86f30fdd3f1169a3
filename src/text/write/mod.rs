//! One writer per output format.

pub mod dimacs;
mod dot;
mod guarantee;
mod lore;
mod model;
mod names;
mod redlog;
mod script;
pub mod smtlib;
pub mod stab;
mod yices1;

pub use dot::draw_model;
pub use guarantee::{Converse, Guarantee};
pub use lore::{show, show_name};
pub use model::{columns, show_model, value_order};
pub use names::{Entity, Names, Style, quotable};
pub use script::{Dialect, Query};

/// Text for a comment that ends with its line.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `1 instance`, `2 instances`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
