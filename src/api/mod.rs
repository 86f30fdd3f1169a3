//! The library's interface: one entry per task. All that is `pub` here must stay compatible.
//!
//! Results wrap the types of the lower layers, so that those stay free to change. Enums without such
//! parts are exported as they are. What is `pub(crate)` here serves only the command line.

mod answer;
mod document;
mod model;
mod options;
mod problem;
mod session;
mod solvers;
mod tasks;
mod term;

pub use answer::{Answer, Core, Szs};
pub use document::Document;
pub use model::{Model, Proof};
pub use options::{Canceller, Options};
pub use problem::Problem;
pub use session::Session;
pub use solvers::Qepcad;
pub use tasks::{
    BoundedSearch, Chain, Condition, Constraint, Converse, Explanation, Exploration, Fragment,
    Inference, Interpolant, Interpolation, Invariant, Level, Locality, Obligation, Program,
    Reachability, Reduction, Safety, Simulation, Strengthening, Synthesis, Trace, Verification,
};
pub use term::{Operator, Sort, Term};

pub use crate::backend::budget::Limit;
pub(crate) use crate::backend::children::kill_all as kill_all_children;
pub use crate::backend::monitor::{Event, Warning};
pub(crate) use crate::backend::parallel::in_order;
pub(crate) use crate::backend::resources::{address_space_limit, on_shortage};
pub use crate::backend::solver::{Solver, SolverError};
pub use crate::engines::esmt::Search as ContractSearch;
pub use crate::engines::finite::ClosureMethod;
pub use crate::engines::infinite::{Method as TemplateSearch, Shape as Template};
pub use crate::engines::local::{Instantiation, Status as ConditionStatus};
pub use crate::engines::portfolio::Engine;
pub use crate::engines::schema::{Class as SchemaClass, Procedure as SchemaProcedure};
pub use crate::kernel::{EvidenceKind, Replay, Ruling, Verdict};
pub use crate::logic::{IntMode, Optimum, Remark, Size};
pub use crate::tasks::certificates::Certificate;
pub use crate::tasks::derive::{Derive, Direction, Notation, Shortfall};
pub use crate::tasks::error::Error;
pub use crate::tasks::interpolate::Interpolate;
pub use crate::tasks::reduce::Reduce;
pub(crate) use crate::tasks::session::Channel;
pub use crate::tasks::session::Reply;
pub use crate::tasks::synth::{Infeasibility, Method as SynthesisMethod};
pub(crate) use crate::text::read::Decoder;
pub use crate::text::read::{Format, LocatedError};
pub use crate::text::write::Dialect;
pub(crate) use crate::text::write::{Control, columns, counted, one_line, show_name};
