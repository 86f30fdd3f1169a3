//! Sorts, symbols and hash-consed terms, with traversal, substitution and negation normal form.

mod build;
mod collections;
mod fold;
mod guidance;
mod nnf;
mod pool;
mod sort;
mod sort_table;
mod term;
mod traverse;
mod typing;

pub use collections::{Map, Set, reachable};
pub use fold::{add, is_huge, multiply};
pub use guidance::{Guidance, InstanceLimit, SolverOptions};
pub use nnf::{Existentials, Skolemiser, Visit, Witnesses, nnf};
pub use pool::Pool;
pub use sort::{Constructor, Sort, SortKind, Theory};
pub use sort_table::WIDEST;
pub use term::{Builtin, Note, Number, Op, Origin, Symbol, Term, integer};
pub use traverse::{Substitution, recurse};
pub use typing::SortError;
