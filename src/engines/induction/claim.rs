//! What an induction is to show, and the measures along which it may descend.
//!
//! The claim `n >= 3 -> f(n) > 0` has the measure `n - 3`. Its hypotheses are the claim at `n - 1`,
//! if that measure is at least 1, and the claim at `n - 2`, if it is at least 2.

use itertools::Itertools;

use crate::logic::{Bound, Op, Pool, Side, Sort, Term};

/// The claim that `body` holds for all values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InductiveClaim {
    pub body: Term,
    /// The variables on which an induction is worth trying.
    pub subjects: Vec<Term>,
}

/// One way to descend from a value of the subject, along which `measure` falls.
pub struct Descent {
    pub measure: Term,
    /// The values just below, each with the condition that it is smaller in the kernel's sense.
    pub predecessors: Vec<(Term, Term)>,
}

/// Whether there is an induction over `sort`.
pub fn is_inductive(pool: &Pool, sort: Sort) -> bool {
    let fields = pool.constructors(sort).iter().flat_map(|&one| &pool.constructor(one).fields);
    sort == Sort::INT || fields.into_iter().any(|field| field.1 == sort)
}

impl InductiveClaim {
    pub fn formula(&self, pool: &Pool) -> Term {
        pool.forall(pool.free_variables(self.body), self.body)
    }

    /// The descents that are worth trying on `subject`. An integer moves towards each bound that
    /// the claim assumes, or down to 0. A value of a datatype moves to its fields.
    pub fn descents(&self, pool: &Pool, subject: Term) -> Vec<Descent> {
        if pool.sort(subject) != Sort::INT {
            return vec![structural(pool, subject)];
        }
        let premises = pool.conjuncts(pool.not(self.body));
        let bounds = premises.into_iter().filter_map(|premise| Bound::of(pool, premise, subject));
        let bounds = bounds.filter(|bound| bound.side != Side::Exactly);
        let ends = bounds.map(|bound| (bound.side == Side::Upper, bound.term));
        let towards = |(is_upper, end): (bool, Term)| {
            let measure = if is_upper { pool.sub(end, subject) } else { pool.sub(subject, end) };
            let stride = |steps: i32| pool.int(if is_upper { steps } else { -steps });
            // A recurrence such as Fibonacci's reaches back further than one step.
            let back =
                |steps| (pool.le(pool.int(steps), measure), pool.add(subject, stride(steps)));
            Descent { measure, predecessors: [1, 2].map(back).into() }
        };
        let ends = ends.chain([(false, pool.int(0))]).unique();
        ends.sorted_by_key(|end| end.0).map(towards).collect()
    }
}

/// The descent from a value of a datatype to its fields of the same sort.
fn structural(pool: &Pool, subject: Term) -> Descent {
    let sort = pool.sort(subject);
    let predecessors = pool.constructors(sort).iter().flat_map(|&constructor| {
        let fields = pool.constructor(constructor).fields.iter();
        fields.positions(move |field| field.1 == sort).map(move |position| {
            let field = Op::Field(constructor, position as u32);
            (pool.make(Op::Is(constructor), &[subject]), pool.make(field, &[subject]))
        })
    });
    Descent { measure: subject, predecessors: predecessors.collect() }
}
