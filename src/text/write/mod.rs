//! One writer per output format.

pub mod dimacs;
mod lore;
mod names;
mod redlog;
mod script;
pub mod smtlib;
pub mod stab;
mod yices1;

pub use lore::{show, show_name};
pub use names::{Entity, Names, Style, quotable};
pub use script::{Dialect, Query};

/// Text for a comment that ends with its line.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
