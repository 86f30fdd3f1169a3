//! The schedule: who gets a turn on which kind of problem, in which order, and for how long.
//!
//! There are two lanes, and each runs one turn at a time. So the solvers and the engines each have
//! a core or, where there is only one, half of it.

use std::fmt;

use super::settings::Engine::{self, *};
use crate::backend::slice::Slice::{self, Glance, Long, Most, Short};
use crate::backend::solver::Mode::{self, *};
use crate::logic::{Op, Problem, Sort};
use Entrant::{Of, Solver};

/// Something that can answer a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entrant {
    Of(Engine),
    Solver(Mode),
}

/// An entrant, and the slice for its first turn. Without a slice, it keeps its lane until it ends.
pub type Turn = (Entrant, Option<Slice>);

/// The turns on one kind of problem.
pub struct Schedule {
    pub solvers: &'static [Turn],
    pub engines: &'static [Turn],
}

const GROUND: Schedule = Schedule { solvers: &[(Of(Direct), None)], engines: &[(Of(Local), None)] };

/// For a few axioms over numbers, arrays and datatypes, without declared sorts.
const INTERPRETED: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(Short)),
        (Of(Bounded), Some(Most)),
        (Of(Arithmetic), Some(Short)),
        (Of(Recursion), Some(Glance)),
        (Of(Induction), Some(Short)),
        (Of(Parts), Some(Short)),
        (Solver(Enumeration), Some(Short)),
        (Solver(ModelBased), Some(Short)),
    ],
    engines: &[(Of(Local), None)],
};

/// For a few axioms that have both declared and interpreted sorts.
const MIXED: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(Short)),
        (Of(Finite), Some(Short)),
        (Solver(Enumeration), Some(Short)),
        (Solver(FiniteModels), Some(Glance)),
        (Solver(Shallow), Some(Glance)),
        (Of(Recursion), Some(Glance)),
        (Of(Induction), Some(Glance)),
        (Of(Parts), Some(Short)),
        (Solver(EnumerationAlone), Some(Glance)),
    ],
    engines: &[(Of(Local), Some(Short)), (Of(Esmt), Some(Short)), (Of(Infinite), None)],
};

/// For a few axioms over declared sorts alone. The infinite engine needs much processor time on
/// those, so few others compete with it.
const RELATIONAL: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(Short)),
        (Of(Finite), Some(Short)),
        (Solver(Enumeration), Some(Short)),
        (Solver(FiniteModels), Some(Glance)),
        (Of(Parts), Some(Short)),
    ],
    engines: &[(Of(Local), Some(Glance)), (Of(Infinite), None)],
};

/// For what verifiers and proof assistants send, which is many axioms of which few matter.
const LIBRARY: Schedule = Schedule {
    solvers: &[
        (Of(Direct), Some(Long)),
        (Of(Relevance), Some(Long)),
        (Solver(Shallow), Some(Short)),
        (Solver(Unguided), Some(Long)),
        (Solver(Macros), Some(Short)),
    ],
    engines: &[
        (Of(Local), Some(Glance)),
        (Solver(Enumeration), Some(Long)),
        (Solver(EnumerationAlone), Some(Long)),
        (Solver(FiniteModels), Some(Glance)),
        (Solver(ModelBased), Some(Short)),
        (Of(Finite), Some(Glance)),
        (Of(Parts), Some(Glance)),
        (Of(Induction), Some(Glance)),
        (Of(Infinite), Some(Glance)),
    ],
};

/// For many axioms over declared sorts alone. If they have a model it is often tiny, so the finite
/// engine comes first.
const RELATIONAL_LIBRARY: Schedule = Schedule {
    solvers: LIBRARY.solvers,
    engines: &[
        (Of(Finite), Some(Glance)),
        (Of(Local), Some(Glance)),
        (Solver(Enumeration), Some(Long)),
        (Solver(FiniteModels), Some(Glance)),
        (Solver(EnumerationAlone), Some(Long)),
        (Solver(ModelBased), Some(Short)),
        (Of(Parts), Some(Glance)),
        (Of(Infinite), Some(Glance)),
    ],
};

/// From this many quantifiers on, a problem gets the schedule [`LIBRARY`]. So many are seldom
/// written for one goal, and most of them will not matter to it.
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
    /// Whether it is one of the methods that answer most problems. The others are side strategies:
    /// they fail on most problems, and that says nothing about the problem.
    pub fn is_main(self) -> bool {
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
