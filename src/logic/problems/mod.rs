//! What a reader produces: assertions, scopes, systems, Horn clauses and synthesis problems.

mod assertion;
mod clause;
mod horn;
mod integers;
mod iteration;
mod order;
mod problem;
mod recursion;
mod remark;
mod scopes;
mod special;
mod step;
mod synthesis;
mod system;

pub use assertion::{Assertion, Role};
pub use clause::Clause;
pub use horn::HornClause;
pub use integers::{numerals_out_of_range, spell_out_integers};
pub use iteration::Iteration;
pub use order::{Extremum, Law, OrderSignature};
pub use problem::{Claim, Extension, Problem, Question};
pub use recursion::Call;
pub use remark::Remark;
pub use scopes::{IntMode, IntRange, Scopes, Size, SizeBound};
pub use synthesis::{Nonterminal, Pattern, Production, Target};
pub use system::{Language, Scenario, System, Transition};
