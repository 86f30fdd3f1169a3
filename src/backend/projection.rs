//! Projects a formula of the base theory onto the parameters.
//!
//! Z3's `qe2` handles linear arithmetic, so products of parameters are hidden behind constants.
//! Integers that multiply a parameter, as in `(i - j)*len`, are fixed to the values of a model, one
//! model after another until none is left. What is still nonlinear then goes to QEPCAD.

use std::sync::Arc;

use itertools::Itertools;

use crate::backend::context::{Context, Run};
use crate::backend::limits;
use crate::backend::solver::{Outcome, Session, Solvers, qepcad};
use crate::logic::{Domain, Features, Map, Op, Pool, Set, Sort, Symbol, Term, simplify};

/// Why a formula could not be projected.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("Z3 left a quantifier; the base theory may have no elimination")]
    Theory,
    #[error("it is nonlinear in more than the parameters, which needs QEPCAD; install `qepcad`")]
    NoQepcad,
    #[error("it is nonlinear, and QEPCAD gave no result")]
    QepcadFailed,
}

/// What a formula says about its parameters.
pub struct Projection {
    /// True for all parameters with which the formula has a model.
    pub formula: Term,
    /// It was checked to be true for no others.
    pub is_exact: bool,
}

struct Projector<'a> {
    pool: &'a Arc<Pool>,
    context: &'a Context,
    /// The constants to eliminate.
    hidden: Set<Term>,
    session: Session<'a>,
}

pub fn project(
    pool: &Arc<Pool>,
    formula: Term,
    assumptions: Term,
    parameters: &[Symbol],
    context: &Context,
) -> Run<Result<Projection, Obstacle>> {
    let formula = without_aliases(pool, simplify(pool, formula), parameters);
    let terms = pool.subterms([formula]);
    let kept: Set<Term> = pool
        .subterms(
            terms
                .iter()
                .copied()
                .filter(|&term| pool.head(term).is_some_and(|s| parameters.contains(&s))),
        )
        .into_iter()
        .collect();
    let hidden = terms
        .iter()
        .copied()
        .filter(|term| pool.head(*term).is_some() && !kept.contains(term))
        .collect();
    // Only equality is asked of declared sorts, and the integers provide that.
    let declared = terms.iter().map(|&term| pool.sort(term)).filter(|&sort| pool.is_declared(sort));
    let domains = declared.map(|sort| (sort, Domain::INTEGERS)).collect();
    let mut projector = Projector {
        pool,
        context,
        hidden,
        session: Session::new(pool, context).with_domains(domains),
    };
    let is_multiplier =
        |term: &Term| pool.sort(*term) == Sort::INT && projector.hidden.contains(term);
    let multipliers =
        pool.subterms(products(pool, formula)).into_iter().filter(is_multiplier).collect_vec();
    if multipliers.is_empty() {
        return projector.eliminate(formula);
    }
    let mut search =
        Session::new(pool, context).with_time_limit(context.budget.time_for(limits::CONVERSE));
    search.assert_all(
        pool.conjuncts(assumptions)
            .into_iter()
            .filter(|&fact| !pool.has_quantifier(fact))
            .chain([formula]),
    );
    let mut union = Projection { formula: Term::FALSE, is_exact: true };
    for _ in 0..limits::PROJECTION_PIECES {
        let values = match search.check()? {
            Outcome::Unsat => return Ok(Ok(union)),
            Outcome::Sat => search.values(&multipliers)?,
            Outcome::Unknown => break,
        };
        let fixed = multipliers
            .iter()
            .zip(values)
            .filter_map(|(&multiplier, value)| Some((multiplier, value?)));
        let piece = match projector.eliminate(simplify(pool, pool.replace(formula, fixed)))? {
            Ok(piece) => piece,
            obstacle => return Ok(obstacle),
        };
        search.assert(pool.not(piece.formula));
        union = Projection {
            formula: pool.or([union.formula, piece.formula]),
            is_exact: union.is_exact && piece.is_exact,
        };
    }
    let is_unruly = |&product: &Term| pool.contains(product, |part| multipliers.contains(&part));
    let stand_ins = products(pool, formula)
        .into_iter()
        .filter(is_unruly)
        .map(|p| (p, pool.fresh_constant("product", pool.sort(p))))
        .collect_vec();
    projector.hidden.extend(stand_ins.iter().map(|pair| pair.1));
    Ok(projector
        .eliminate(pool.replace(formula, stand_ins))?
        .map(|wider| Projection { is_exact: false, ..wider }))
}

/// Substitutes for the constants that an equation defines, such as `k'` in `k' = k + 1`.
fn without_aliases(pool: &Pool, mut formula: Term, parameters: &[Symbol]) -> Term {
    let definition = |equation: Term| {
        let symbols =
            pool.symbols_in([equation]).into_iter().filter(|symbol| !parameters.contains(symbol));
        let constants = symbols.sorted().rev().map(|symbol| pool.apply(symbol, &[]));
        constants.filter_map(|constant| Some((constant, pool.solve(equation, constant)?))).next()
    };
    while let Some(alias) = pool
        .conjuncts(formula)
        .into_iter()
        .filter(|&part| pool.op(part) == Op::Eq)
        .find_map(definition)
    {
        formula = simplify(pool, pool.replace(formula, [alias]));
    }
    formula
}

/// The outermost subterms that are nonlinear, without their numeric coefficients.
fn products(pool: &Pool, formula: Term) -> Vec<Term> {
    let mut found = vec![];
    pool.subterms_where([formula], |term| {
        let mut features = Features::default();
        features.add(pool, &[term]);
        found.extend(features.nonlinear.then_some(term));
        !features.nonlinear
    });
    found
}

impl Projector<'_> {
    fn eliminate(&mut self, formula: Term) -> Run<Result<Projection, Obstacle>> {
        let pool = self.pool;
        let applications =
            pool.subterms([formula]).into_iter().filter(|&term| pool.function_head(term).is_some());
        let mut stand_ins: Map<Term, Term> = Map::default();
        let mut stand_in = |term: Term| {
            *stand_ins.entry(term).or_insert_with(|| pool.fresh_constant("kept", pool.sort(term)))
        };
        let hide = |term: Term| match pool.view(term) {
            (Op::Mul, [coefficient, factors @ ..]) if pool.as_number(*coefficient).is_some() => {
                (term, pool.mul(*coefficient, stand_in(pool.make(Op::Mul, factors))))
            }
            _ => (term, stand_in(term)),
        };
        let opaque = products(pool, formula)
            .into_iter()
            .chain(applications)
            .filter(|&term| pool.is_ground(term));
        let linear = pool.replace(formula, opaque.map(hide).collect_vec());
        let stubborn = pool
            .subterms(stand_ins.keys().copied())
            .into_iter()
            .filter(|term| self.hidden.contains(term))
            .collect_vec();
        let easy = self
            .hidden
            .iter()
            .copied()
            .filter(|constant| !stubborn.contains(constant))
            .collect_vec();

        let sentence = pool.exists_constants(&easy, linear);
        let Some(result) = self.session.eliminate(sentence)? else {
            return Ok(Err(Obstacle::Theory));
        };
        let mut is_exact = self.implies(result, sentence)?;
        let mut result = simplify(
            pool,
            pool.replace(result, stand_ins.iter().map(|(&term, &constant)| (constant, term))),
        );
        if pool.contains(result, |term| stubborn.contains(&term)) {
            let sentence = pool.exists_constants(&stubborn, result);
            let Some(path) = Solvers::locate("qepcad", "LORE_QEPCAD") else {
                return Ok(Err(Obstacle::NoQepcad));
            };
            let Some(polynomials) =
                qepcad::eliminate(pool, &path, result, &stubborn, &self.context.budget)?
            else {
                return Ok(Err(Obstacle::QepcadFailed));
            };
            result = polynomials;
            is_exact &= self.implies(result, sentence)?;
        }
        Ok(Ok(Projection { formula: result, is_exact }))
    }

    fn implies(&mut self, result: Term, sentence: Term) -> Run<bool> {
        Ok(result == Term::FALSE
            || self.session.proves_by_elimination(
                self.pool.implies(result, sentence),
                self.context.budget.time_for(limits::CONVERSE),
            )?)
    }
}
