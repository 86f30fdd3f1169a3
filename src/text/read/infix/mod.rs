//! What the languages with infix operators share: a tree, the inference of its sorts, and its check.

mod ast;
mod inference;
mod terms;

pub use ast::{Comparator, Expr, ExprKind, SortPiece, Variable, WrittenSort};
pub use terms::{all_under, pattern, under};
