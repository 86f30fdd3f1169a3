//! What the `.lore` and `.pyv` readers share: a tree for terms with infix operators, the inference
//! of the sorts of its variables, and the sort check that turns it into a term.

mod ast;
mod inference;
mod terms;

pub use ast::{Comparator, Expr, ExprKind, SortPiece, Variable, WrittenSort};
pub use terms::{all_under, pattern, under};
