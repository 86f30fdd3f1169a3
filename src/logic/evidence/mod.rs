//! Models, proofs and eliminations as data, and the evaluation of terms in a model.

mod domain;
mod drawing;
mod elimination;
mod evaluate;
mod lookup;
mod model;
mod optimum;
mod pointwise;
mod proof;
mod rows;

pub use domain::{Domain, Domains};
pub use drawing::{Direction, Drawing, Edge, Node, Shape};
pub use elimination::Elimination;
pub use evaluate::{Environment, Evaluator, Interpretation};
pub use model::{Definition, Model, Sketch, Table};
pub use optimum::Optimum;
pub use pointwise::pointwise;
pub use proof::{Premise, Proof, Rule, Step};
