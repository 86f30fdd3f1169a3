//! Decides how, and in which order, the constants of a formula are eliminated.
//!
//! Z3's `qe2` handles linear arithmetic, so products are hidden from it behind constants. An
//! integer that multiplies a parameter is fixed to its value in a model, one model after another
//! until none is left, or else to its bounds. The reals inside products go last.
//!
//! ```text
//! formula   1 <= k <= 2 and x = k*len and x > gap     with the parameters len and gap
//! x         is substituted away, which leaves k*len > gap
//! k = 1     len > gap
//! k = 2     2*len > gap, and no model is left outside these two pieces
//! ```

use std::sync::Arc;

use itertools::Itertools;

use super::obstacle::Obstacle;
use super::preparation::{
    without_aliases, without_conditional_factors, without_open_conditions, without_quotients,
};
use super::reals::RealSearch;
use crate::backend::{Context, Outcome, Slice, SolverSession};
use crate::logic::{Bound, Domain, Elimination, Op, Pool, Set, Sort, Symbol, Term, simplify};

/// The most values or bounds of multiplying integers that are tried, each at the cost of an
/// elimination. Beyond that, their products count as arbitrary numbers, and the result is an upper
/// bound.
const PROJECTION_PIECES: usize = 16;

/// What a formula says about its parameters.
pub struct Projection {
    /// It should be true for all parameter values with which the original formula has a model,
    /// other than the known ones. The caller checks that.
    pub formula: Term,
    /// The steps for the kernel to check. If they hold, the formula is true for no other values. It
    /// is `None` if the formula is only an upper bound.
    pub eliminations: Option<Vec<Elimination>>,
}

/// Projects formulas onto some parameters.
#[derive(Clone, Copy)]
pub struct Projector<'a> {
    pub pool: &'a Arc<Pool>,
    pub parameters: &'a [Symbol],
    /// What is assumed of the parameters. Where this is false, a projection may say anything.
    pub assumptions: Term,
    pub context: &'a Context,
}

impl Projector<'_> {
    /// The projection of `formula`, which may leave out the parameters for which `known` holds.
    pub fn project(&self, formula: Term, known: Term) -> Result<Projection, Obstacle> {
        let (pool, budget) = (self.pool, &self.context.budget);
        let formula =
            without_quotients(pool, without_open_conditions(pool, formula, budget), budget)?;
        let formula = without_aliases(pool, simplify(pool, formula), self.parameters, budget)?;
        let formula = without_conditional_factors(pool, formula, budget);
        let multipliers = self.multipliers(formula);
        if multipliers.is_empty() {
            return Ok(self.union(vec![self.eliminate(formula, known)?]));
        }
        if let Some(pieces) = self.by_values(formula, known, &multipliers)? {
            return Ok(self.union(pieces));
        }
        if let Some(pieces) = self.by_bounds(formula, known)? {
            return Ok(self.union(pieces));
        }
        let mut products = pool.products(formula);
        products.retain(|&product| pool.contains(product, |part| multipliers.contains(&part)));
        let stand_in = |product| (product, pool.fresh_constant("product", pool.sort(product)));
        let wider = pool.replace(formula, products.into_iter().map(stand_in).collect_vec());
        Ok(Projection { eliminations: None, ..self.union(vec![self.eliminate(wider, known)?]) })
    }

    /// The assumptions that have no quantifier.
    pub fn ground_assumptions(&self) -> Term {
        let facts = self.pool.conjuncts(self.assumptions).into_iter();
        self.pool.and(facts.filter(|&fact| !self.pool.has_quantifier(fact)))
    }

    fn union(&self, pieces: Vec<Elimination>) -> Projection {
        let formula = self.pool.or(pieces.iter().map(|piece| piece.result(self.pool)));
        Projection { formula, eliminations: Some(pieces) }
    }

    /// The ground applications that are to be eliminated: all but the parameters and the terms in
    /// their arguments.
    fn hidden_in(&self, formula: Term) -> Set<Term> {
        let pool = self.pool;
        let mut named = pool.subterms([formula]);
        named.retain(|&term| pool.head(term).is_some() && pool.is_ground(term));
        let is_parameter =
            |&term: &Term| pool.head(term).is_some_and(|head| self.parameters.contains(&head));
        let kept = Set::from_iter(pool.subterms(named.iter().copied().filter(is_parameter)));
        named.into_iter().filter(|term| !kept.contains(term)).collect()
    }

    /// The integers to eliminate that occur in nonlinear products.
    fn multipliers(&self, formula: Term) -> Vec<Term> {
        let (pool, hidden) = (self.pool, self.hidden_in(formula));
        let mut factors = pool.subterms(pool.products(formula));
        factors.retain(|term| pool.sort(*term) == Sort::INT && hidden.contains(term));
        factors
    }

    /// The eliminations with each multiplier at one of its bounds, unless a solver finds a model
    /// that they miss.
    fn by_bounds(&self, formula: Term, known: Term) -> Result<Option<Vec<Elimination>>, Obstacle> {
        let (pool, mut pending, mut pieces) = (self.pool, vec![formula], vec![]);
        while let Some(corner) = pending.pop().filter(|_| pieces.len() < PROJECTION_PIECES) {
            self.context.budget.check()?;
            match self.multipliers(corner).first() {
                _ if corner == Term::FALSE => {}
                None => pieces.push(self.eliminate(corner, known)?),
                Some(&multiplier) => {
                    let literals = pool.conjuncts(corner).into_iter();
                    let bounds =
                        literals.filter_map(|literal| Bound::of(pool, literal, multiplier));
                    let at = |bound: Bound| pool.replace(corner, [(multiplier, bound.term)]);
                    pending.extend(bounds.map(|bound| simplify(pool, at(bound))));
                }
            }
        }
        let mut search = self.search(formula, known);
        search.assert_all(pieces.iter().map(|piece| pool.not(piece.result(pool))));
        Ok((search.check()? != Outcome::Sat).then_some(pieces))
    }

    /// A solver for the models of `formula` whose parameters lie outside `known`.
    fn search(&self, formula: Term, known: Term) -> SolverSession<'_> {
        let limit = self.context.budget.time_for(Slice::Long);
        let mut search = SolverSession::new(self.pool, self.context).with_time_limit(limit);
        search.assert_all([self.ground_assumptions(), formula, self.pool.not(known)]);
        search
    }

    /// The eliminations for some values of the `multipliers`, if a few of those cover all models.
    fn by_values(
        &self,
        formula: Term,
        known: Term,
        multipliers: &[Term],
    ) -> Result<Option<Vec<Elimination>>, Obstacle> {
        let (pool, mut search, mut pieces) = (self.pool, self.search(formula, known), vec![]);
        for _ in 0..PROJECTION_PIECES {
            let values = match search.check()? {
                Outcome::Unsat => return Ok(Some(pieces)),
                Outcome::Sat => search.values(multipliers)?,
                Outcome::Unknown => break,
            };
            let fixed = multipliers.iter().zip(values);
            let fixed = fixed.filter_map(|(&multiplier, value)| Some((multiplier, value?)));
            let piece = self.eliminate(simplify(pool, pool.replace(formula, fixed)), known)?;
            search.assert(pool.not(piece.result(pool)));
            pieces.push(piece);
        }
        Ok(None)
    }

    /// The outermost quantifiers whose real variables stand in products, each with its elimination.
    fn inner_quantifiers(&self, formula: Term) -> Result<Vec<(Term, Term)>, Obstacle> {
        let (pool, mut eliminated) = (self.pool, vec![]);
        for atom in pool.atoms(formula).into_iter().filter(|&atom| pool.op(atom).is_quantifier()) {
            let (variables, is_existential) = (pool.binder(atom).0, pool.op(atom) == Op::Exists);
            let is_real = variables.iter().all(|&variable| pool.sort(variable) == Sort::REAL);
            if !is_real || pool.products(atom).iter().all(|&product| pool.is_ground(product)) {
                continue;
            }
            let constants = variables.iter().map(|_| pool.fresh_constant("inner", Sort::REAL));
            let body =
                pool.signed(pool.instantiate(atom, &constants.collect_vec()), is_existential);
            let parameters = &Vec::from_iter(pool.symbols_in([atom]));
            let result = Projector { parameters, ..*self }.project(body, Term::FALSE)?.formula;
            eliminated.push((atom, pool.signed(result, is_existential)));
        }
        Ok(eliminated)
    }

    /// Eliminates the constants outside products by Z3, and then those inside by [`RealSearch`].
    fn eliminate(&self, formula: Term, known: Term) -> Result<Elimination, Obstacle> {
        let pool = self.pool;
        let inner = self.inner_quantifiers(formula)?;
        if !inner.is_empty() {
            let rest = self.eliminate(simplify(pool, pool.replace(formula, inner)), known)?;
            return Ok(Elimination::Step { formula, constants: vec![], cases: vec![rest] });
        }
        let (linear, meanings) = pool.linearised(formula);
        let inside = Set::from_iter(pool.subterms(meanings.values().copied()));
        let (nonlinear, constants): (Vec<Term>, Vec<Term>) =
            self.hidden_in(formula).into_iter().partition(|constant| inside.contains(constant));

        // Only equality is asked of declared sorts, and the integers provide that.
        let result = SolverSession::new(pool, self.context)
            .with_domains(Domain::integers_for(pool, pool.sorts_of(&pool.subterms([formula]))))
            .eliminate(pool.exists_constants(&constants, linear))?;
        let result = simplify(pool, pool.replace(result.ok_or(Obstacle::Theory)?, meanings));

        let rest = match pool.contains(result, |term| nonlinear.contains(&term)) {
            false => Elimination::Done(result),
            true => {
                let assumptions = self.ground_assumptions();
                RealSearch::run(pool, result, nonlinear, assumptions, known, self.context)?
            }
        };
        Ok(Elimination::Step { formula, constants, cases: vec![rest] })
    }
}
