//! One writer per output format.

pub mod loc;
mod models;
mod operands;
mod queries;
mod refutation;
pub mod stab;
pub mod svg;
mod terms;
pub mod tptp;

pub use models::dot::{draw, draw_model, draw_series, graph_of};
pub use models::model::{columns, show_model, value_order};
pub use models::tables;
pub use queries::dialect::Dialect;
pub use queries::dimacs;
pub use queries::guarantee::{Converse, Guarantee};
pub use queries::query::Query;
pub use refutation::show_proof;
pub use terms::control::Control;
pub use terms::literals::Bits;
pub use terms::lore::{show, show_in, show_name};
pub use terms::names::{Entity, Style, quotable};
pub use terms::words::{counted, one_line};
pub use terms::{precedence, smtlib};
