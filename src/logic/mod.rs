//! Terms, problems and evidence as data, and the passes over them. Nothing here knows of files or
//! solvers.
//!
//! All that this module exports directly is trusted code. [`rewrite`] and [`algebra`] are not.

pub mod algebra;
mod arithmetic;
mod evidence;
mod problems;
pub mod rewrite;
mod terms;
#[cfg(test)]
pub mod testing;
mod theories;

pub use arithmetic::{Bound, Comparison, Polynomial, Relation, Side, Simplifier, simplify};
pub use evidence::{
    Definition, Direction, Domain, Domains, Drawing, Edge, Elimination, Environment, Evaluator,
    Interpretation, Model, Node, Optimum, Premise, Proof, Rule, Shape, Sketch, Step, Table,
    pointwise,
};
pub use problems::{
    Assertion, Call, Claim, Clause, Extension, Extremum, HornClause, IntMode, IntRange, Iteration,
    Language, Law, Nonterminal, OrderSignature, Pattern, Problem, Production, Question, Remark,
    Role, Scenario, Scopes, Size, SizeBound, System, Target, Transition, numerals_out_of_range,
    spell_out_integers,
};
pub use terms::{
    Builtin, Constructor, Existentials, Guidance, InstanceLimit, Map, Note, Number, Op, Origin,
    Pool, Set, Skolemiser, SolverOptions, Sort, SortError, SortKind, Substitution, Symbol, Term,
    Visit, WIDEST, Witnesses, integer, nnf, recurse,
};
pub use theories::{Features, FloatBits, LAST_CHARACTER, Misfit, ROUNDING_MODES};
