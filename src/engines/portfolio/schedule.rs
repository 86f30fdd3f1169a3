//! The schedule: who gets a turn on which kind of problem, in which order, and for how long.
//!
//! There are two lanes, and each runs one turn at a time. So the solvers and the engines each have
//! a core or, where there is only one, half of it.

use std::fmt;

use super::settings::Engine::{self, *};
use crate::backend::limits::{GLANCE, LONG_TURN, MOST_OF_THE_TIME, SHORT_TURN, Slice};
use crate::backend::solver::Mode::{self, *};
use crate::logic::{Op, Problem, Sort};
use Entrant::{Of, Solver};

/// Something that can answer a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entrant {
    Of(Engine),
    Solver(Mode),
}

/// An entrant, and the time of its first turn. Without one it keeps its lane for as long as it likes.
pub type Turn = (Entrant, Option<Slice>);

/// The turns on one kind of problem.
pub struct Schedule {
    pub solvers: &'static [Turn],
    pub engines: &'static [Turn],
}

const GROUND: Schedule = Schedule { solvers: &[(Of(Direct), None)], engines: &[(Of(Local), None)] };

/// A few axioms over numbers, arrays and datatypes.
const INTERPRETED: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(SHORT_TURN)),
        (Of(Bounded), Some(MOST_OF_THE_TIME)),
        (Of(Arithmetic), Some(SHORT_TURN)),
        (Of(Recursion), Some(GLANCE)),
        (Of(Induction), Some(SHORT_TURN)),
        (Of(Parts), Some(SHORT_TURN)),
        (Solver(Enumeration), Some(SHORT_TURN)),
        (Solver(ModelBased), Some(SHORT_TURN)),
    ],
    engines: &[(Of(Local), None)],
};

/// A few axioms over declared sorts and more.
const MIXED: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(SHORT_TURN)),
        (Of(Finite), Some(SHORT_TURN)),
        (Solver(Enumeration), Some(SHORT_TURN)),
        (Solver(FiniteModels), Some(GLANCE)),
        (Solver(Shallow), Some(GLANCE)),
        (Of(Recursion), Some(GLANCE)),
        (Of(Induction), Some(GLANCE)),
        (Of(Parts), Some(SHORT_TURN)),
        (Solver(EnumerationAlone), Some(GLANCE)),
    ],
    engines: &[(Of(Local), Some(SHORT_TURN)), (Of(Esmt), Some(SHORT_TURN)), (Of(Infinite), None)],
};

/// A few axioms over declared sorts alone. The infinite engine needs more than its core for them.
const RELATIONAL: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(SHORT_TURN)),
        (Of(Finite), Some(SHORT_TURN)),
        (Solver(Enumeration), Some(SHORT_TURN)),
        (Solver(FiniteModels), Some(GLANCE)),
        (Of(Parts), Some(SHORT_TURN)),
    ],
    engines: &[(Of(Local), Some(GLANCE)), (Of(Infinite), None)],
};

/// What verifiers and proof assistants send: many axioms, few of which matter.
const LIBRARY: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(LONG_TURN)),
        (Of(Relevance), Some(LONG_TURN)),
        (Solver(Shallow), Some(SHORT_TURN)),
        (Solver(Unguided), Some(LONG_TURN)),
        (Solver(Macros), Some(SHORT_TURN)),
    ],
    engines: &[
        (Of(Local), Some(GLANCE)),
        (Solver(Enumeration), Some(LONG_TURN)),
        (Solver(EnumerationAlone), Some(LONG_TURN)),
        (Solver(FiniteModels), Some(GLANCE)),
        (Solver(ModelBased), Some(SHORT_TURN)),
        (Of(Finite), Some(GLANCE)),
        (Of(Parts), Some(GLANCE)),
        (Of(Induction), Some(GLANCE)),
        (Of(Infinite), Some(GLANCE)),
    ],
};

/// Many axioms over declared sorts alone. If they have a model, it is often tiny.
const RELATIONAL_LIBRARY: Schedule = Schedule {
    solvers: LIBRARY.solvers,
    engines: &[
        (Of(Finite), Some(GLANCE)),
        (Of(Local), Some(GLANCE)),
        (Solver(Enumeration), Some(LONG_TURN)),
        (Solver(FiniteModels), Some(GLANCE)),
        (Solver(EnumerationAlone), Some(LONG_TURN)),
        (Solver(ModelBased), Some(SHORT_TURN)),
        (Of(Parts), Some(GLANCE)),
        (Of(Infinite), Some(GLANCE)),
    ],
};

/// From this many quantifiers on, a problem is a [`LIBRARY`].
const MANY_QUANTIFIERS: usize = 50;

impl Schedule {
    pub fn of(problem: &Problem) -> Schedule {
        let pool = &problem.pool;
        let terms = pool.subterms(problem.formulas());
        let is_quantifier = |term: &&_| matches!(pool.op(**term), Op::Forall | Op::Exists);
        let is_plain =
            |&term: &_| pool.sort(term) == Sort::BOOL || pool.is_declared(pool.sort(term));
        match terms.iter().filter(is_quantifier).count() {
            0 => GROUND,
            MANY_QUANTIFIERS.. if terms.iter().all(is_plain) => RELATIONAL_LIBRARY,
            MANY_QUANTIFIERS.. => LIBRARY,
            _ if problem.sorts.is_empty() => INTERPRETED,
            _ if terms.iter().all(is_plain) => RELATIONAL,
            _ => MIXED,
        }
    }
}

impl Entrant {
    /// Whether it gets turns until it gives up. The others get two, so a run without a time limit
    /// does not go on for their sake alone.
    pub fn is_persistent(self) -> bool {
        matches!(self, Of(Local | Direct | Finite | Infinite | Recursion))
    }

    /// The engine that its answers are credited to.
    pub fn engine(self) -> Engine {
        match self {
            Of(engine) => engine,
            Solver(_) => Direct,
        }
    }
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Of(engine) => engine.fmt(f),
            Solver(mode) => mode.fmt(f),
        }
    }
}
