//! The kernel's questions to solvers, asked only in the forms on which those are trusted.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, Session, trust};
use crate::logic::{Domains, Features, Op, Pool, SortKind, Term, recurse};

/// A solver's word on one of the kernel's questions.
pub enum Reply {
    Refuted,
    /// With the value of each wanted term that has an exact one.
    Satisfied(Vec<Option<Term>>),
    Undecided,
}

/// The solvers that the kernel asks what it cannot evaluate.
pub struct Oracle<'p> {
    pool: &'p Arc<Pool>,
    /// A session keeps the widest logic that it has met, so the plain queries have their own.
    plain: Session<'p>,
    general: Session<'p>,
    context: Context,
}

impl<'p> Oracle<'p> {
    /// A query that takes longer than `limit` is undecided.
    pub fn new(
        pool: &'p Arc<Pool>,
        domains: &Domains,
        limit: Option<Duration>,
        context: &Context,
    ) -> Self {
        let session = || {
            let session = Session::new(pool, context).with_domains(domains.clone());
            match limit {
                Some(limit) => session.with_time_limit(limit),
                None => session,
            }
        };
        Oracle { pool, plain: session(), general: session(), context: context.clone() }
    }

    /// Whether the sentence `formula` has a model.
    pub fn ask(&mut self, formula: Term, wanted: &[Term]) -> Run<Reply> {
        self.context.budget.check()?;
        if formula == Term::FALSE {
            return Ok(Reply::Refuted);
        }
        let features = Features::of(self.pool, [formula]);
        let session = if features.is_plain() { &mut self.plain } else { &mut self.general };
        if !session.reads(formula) {
            return Ok(Reply::Undecided);
        }
        session.foresee(wanted.iter().copied());
        session.assuming(formula, |session| {
            Ok(match session.check()? {
                Outcome::Unsat => Reply::Refuted,
                Outcome::Sat if trust::sat_counts(features) => {
                    Reply::Satisfied(session.values(wanted)?)
                }
                _ => Reply::Undecided,
            })
        })
    }
}

/// Compares arrays element by element, which lets evaluation get rid of their lambdas.
pub fn pointwise(pool: &Pool, formula: Term) -> Term {
    fn equal(pool: &Pool, left: Term, right: Term) -> Term {
        let SortKind::Array(index, _) = *pool.kind(pool.sort(left)) else {
            return pool.eq(left, right);
        };
        let index = pool.variable("index", index);
        let [left, right] = [left, right].map(|array| pool.make(Op::Select, &[array, index]));
        pool.forall(&[index], recurse(|| equal(pool, left, right)))
    }
    let is_array = |term: Term| matches!(pool.kind(pool.sort(term)), SortKind::Array(..));
    pool.rewrite(formula, &mut FxHashMap::default(), |term, args| match (pool.op(term), args) {
        (Op::Eq, &[left, right]) if is_array(left) => equal(pool, left, right),
        (Op::Distinct, _) if is_array(args[0]) => {
            let pairs = args.iter().tuple_combinations();
            pool.and(pairs.map(|(&left, &right)| pool.not(equal(pool, left, right))))
        }
        _ => pool.rebuild(term, args),
    })
}
