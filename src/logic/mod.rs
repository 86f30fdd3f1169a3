//! Sorts, symbols, hash-consed terms and the passes over them that every engine shares.

mod ackermann;
mod boolean;
mod bound;
mod build;
mod clause;
mod domain;
mod drawing;
mod evaluate;
mod features;
mod fold;
mod integers;
mod iteration;
mod linear;
mod model;
mod nnf;
mod numbering;
mod partial;
mod pool;
mod problem;
mod proof;
mod scopes;
mod simplify;
mod sort;
mod synthesis;
mod system;
mod term;
mod traverse;
mod typing;

pub use ackermann::Purifier;
pub use bound::{Bound, Side};
pub use clause::{Clause, clausify};
pub use domain::{Domain, Domains};
pub use drawing::{Drawing, Edge, Node, Shape};
pub use evaluate::{Environment, Evaluator, Interpretation};
pub use features::Features;
pub use integers::{IntMode, spell_out_integers};
pub use iteration::Iteration;
pub use linear::{Comparison, Polynomial, Relation};
pub use model::{Definition, Model, Sketch, Table};
pub use nnf::{Skolemiser, Visit, Witnesses, nnf};
pub use numbering::Numbering;
pub use pool::Pool;
pub use problem::{Assertion, Claim, Extension, Problem, Question, Role};
pub use proof::{Premise, Proof, Rule, Step};
pub use scopes::{IntRange, Scopes, Size};
pub use simplify::{Simplifier, simplify};
pub use sort::{Constructor, ConstructorInfo, Sort, SortKind};
pub use synthesis::{Nonterminal, Pattern, Production, Target};
pub use system::{System, Transition};
pub use term::{Number, Op, Origin, Symbol, Term};
pub use traverse::{Substitution, recurse};
pub use typing::SortError;

/// A map that iterates in insertion order, so that no hash order reaches a user or a solver.
pub type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in insertion order.
pub type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// The exact number `value`.
pub fn integer(value: impl Into<num_bigint::BigInt>) -> Number {
    Number::from_integer(value.into())
}
