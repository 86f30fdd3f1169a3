//! The questions that the kernel puts to solvers, when it cannot decide a formula by evaluation.
//!
//! A reply counts only as far as the allow-list trusts the solver on that formula.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use crate::backend::solver::trust::SolverClaim;
use crate::backend::{Context, Mode, Outcome, Run, SolverSession};
use crate::logic::{Domains, Features, Op, Pool, Sort, Term};

/// A solver's word on one of the kernel's questions.
pub enum OracleReply {
    /// The formula has no model.
    Refuted,
    /// The formula has a model. For each wanted term there is its value, if that is exact.
    Satisfied(Vec<Option<Term>>),
    /// The solver gave up, ran out of time, or is not trusted on this formula.
    Undecided,
}

/// The solvers that the kernel asks.
///
/// A session keeps the widest logic that it has met, and a wide logic rules out the fastest solver.
/// So each kind of question has a session of its own. No process starts before it is needed.
pub struct Oracle<'p> {
    pool: &'p Arc<Pool>,
    /// For functions and linear arithmetic, without quantifiers.
    plain: SolverSession<'p>,
    /// For bit-vectors and the like, without quantifiers.
    theories: SolverSession<'p>,
    /// For all other formulas.
    general: SolverSession<'p>,
    /// For quantified formulas whose algebraic numbers have been replaced by constants.
    rootless: SolverSession<'p>,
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
            let session = SolverSession::new(pool, context).with_domains(domains.clone());
            match limit {
                Some(limit) => session.with_time_limit(limit),
                None => session,
            }
        };
        Oracle {
            pool,
            plain: session(),
            theories: session(),
            general: session(),
            rootless: session(),
            context: context.clone(),
        }
    }

    /// Prepares for questions that should be refuted, as the negations of lemmas are.
    pub fn expecting_refutations(mut self) -> Self {
        self.general.expect_refutations();
        self
    }

    /// Whether cvc5 refutes `formula`, within `limit` for each of its modes.
    pub fn refutes_in_other_modes(&self, formula: Term, limit: Duration) -> Run<bool> {
        let features = Features::of(self.pool, [formula]);
        for mode in [Mode::Enumeration, Mode::EnumerationAlone] {
            let mut session =
                SolverSession::new(self.pool, &self.context).in_mode(mode).with_time_limit(limit);
            session.assert(formula);
            let is_possible = mode.reads(features) && self.context.solvers.offers(mode.solver());
            if is_possible && matches!(session.check(), Ok(Outcome::Unsat)) {
                return Ok(true);
            }
            self.context.budget.check()?;
        }
        Ok(false)
    }

    /// Whether the sentence `formula` has a model and, if so, the values of the `wanted` terms in
    /// it.
    pub fn ask(&mut self, formula: Term, wanted: &[Term]) -> Run<OracleReply> {
        self.context.budget.check()?;
        if formula == Term::FALSE {
            return Ok(OracleReply::Refuted);
        }
        let rootless =
            match self.pool.has_quantifier(formula).then(|| without_roots(self.pool, formula)) {
                // A definition that nothing meets would refute any formula.
                Some(Some((definitions, _)))
                    if self.rootless.assuming(definitions, SolverSession::check)?
                        != Outcome::Sat =>
                {
                    return Ok(OracleReply::Undecided);
                }
                rootless => {
                    rootless.flatten().map(|(definitions, rest)| self.pool.and([definitions, rest]))
                }
            };
        let formula = rootless.unwrap_or(formula);
        let features = Features::of(self.pool, [formula]);
        let session = match rootless {
            Some(_) => &mut self.rootless,
            None if features.is_plain() => &mut self.plain,
            None if features.theories && !features.quantifiers => &mut self.theories,
            None => &mut self.general,
        };
        if !session.reads(formula) {
            return Ok(OracleReply::Undecided);
        }
        session.widen_logic(wanted.iter().copied());
        session.assuming(formula, |session| {
            Ok(match session.check()? {
                Outcome::Unsat => OracleReply::Refuted,
                Outcome::Sat if session.unlisted(SolverClaim::Sat).is_none() => {
                    OracleReply::Satisfied(session.values(wanted)?)
                }
                _ => OracleReply::Undecided,
            })
        })
    }
}

/// Replaces each algebraic number in `formula` by a new constant, since solvers eliminate no
/// quantifiers beside one. It returns the definitions of those constants and the new formula, or
/// `None` if there is no such number.
///
/// For the second root of `p`, the definition says of two constants `a < b` that `p(a) = p(b) = 0`,
/// and that `p` has no other root below `b`.
fn without_roots(pool: &Pool, formula: Term) -> Option<(Term, Term)> {
    let is_open = |part| {
        matches!(pool.op(part), Op::Apply(_) | Op::Builtin(_))
            || pool.is_unspecified(part) != Term::FALSE
    };
    let (mut names, mut facts) = (vec![], vec![]);
    for root in pool.subterms([formula]) {
        let Op::Root(count) = pool.op(root) else { continue };
        if !(1..=pool.size(root)).contains(&count)
            || !pool.is_ground(root)
            || pool.contains(root, is_open)
        {
            continue;
        }
        let is_root = |x: Term| pool.eq(pool.instantiate(root, &[x]), pool.whole(0, Sort::REAL));
        let roots = (0..count).map(|_| pool.fresh_constant("root", Sort::REAL)).collect_vec();
        let (last, x) = (roots[roots.len() - 1], pool.variable("x", Sort::REAL));
        let is_listed = pool.or(roots.iter().map(|&one| pool.eq(x, one)));
        let is_complete = pool.implies(pool.and([is_root(x), pool.lt(x, last)]), is_listed);
        facts.extend(roots.iter().map(|&one| is_root(one)));
        facts.extend(roots.iter().tuple_windows().map(|(&low, &high)| pool.lt(low, high)));
        facts.push(pool.forall(&[x], is_complete));
        names.push((root, last));
    }
    (!names.is_empty()).then(|| (pool.and(facts), pool.replace(formula, names)))
}
