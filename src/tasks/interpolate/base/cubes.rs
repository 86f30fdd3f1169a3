//! An interpolant of two formulas of the base theory, as a union of cubes.
//!
//! A cube is a conjunction of literals. Each model of A that is not yet covered gives one that
//! implies A. It is projected onto the constants that B has too, and widened for as long as B refutes
//! it.
//!
//! ```text
//! A                 x <= a, 2*a + 1 <= y, z = 5        B    y <= b, b <= 2*x
//! a cube of A       x <= a, 2*a + 1 <= y               B needs no z
//! its projection    2*x + 1 <= y                       no model of A is left
//! ```
//!
//! Parts of A that share no local constant are covered one after another, since their cubes would
//! multiply. The negation of a cover of B is an interpolant too, and may be much shorter.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;

use super::projection::project;
use super::valuation::Valuation;
use crate::backend::shrink::shrink;
use crate::backend::{Context, Outcome, Run, Selectors, SolverSession};
use crate::logic::rewrite::components;
use crate::logic::{Comparison, Features, Op, Pool, Relation, Set, Term, nnf, simplify};
use crate::tasks::derive::{Obstacle, Projector};

/// The numbers of cubes that a cover may have, in successive attempts. Often one side needs a few
/// and the other very many.
const CUBE_LIMITS: [usize; 4] = [6, 24, 96, 400];

/// Two lists of formulas of the base theory that contradict each other.
pub struct BasePair<'p> {
    pub pool: &'p Arc<Pool>,
    pub sides: [Vec<Term>; 2],
    /// Formulas over shared constants that follow from either side.
    pub common: Vec<Term>,
}

/// A minimal subset of `formulas` that `session` refutes. The earlier ones are dropped first.
pub fn minimal(session: &mut SolverSession, formulas: &[Term]) -> Run<Vec<Term>> {
    let (pool, selectors) =
        (session.pool(), Selectors::new(session.pool(), formulas.iter().copied()));
    let kept = session.assuming(pool.and(selectors.guarded.iter().copied()), |session| {
        shrink(selectors.literals.clone(), |rest| {
            session.check_assuming(rest).map(|outcome| outcome == Outcome::Unsat)
        })
    })?;
    Ok(selectors.positions(&kept).into_iter().map(|position| formulas[position]).collect())
}

impl BasePair<'_> {
    /// The interpolants that the two sides give with the fewest cubes. There may be none.
    pub fn interpolants(&self, context: &Context) -> Run<Vec<Term>> {
        let pool = self.pool;
        let session = || {
            let mut session = SolverSession::new(pool, context);
            session.widen_logic(self.sides.concat());
            session.assert_all(self.common.iter().copied());
            session
        };
        let mut search = CubeSearch { pool, sampler: session(), refuter: session(), context };
        let [a, b] = &self.sides;
        for limit in CUBE_LIMITS {
            let of_a = search.cover_in_parts(a, b, &self.common, limit)?;
            let of_b = search.cover_in_parts(b, a, &self.common, limit)?;
            let normal = |formula| simplify(pool, nnf(pool, formula, |_| false));
            let found =
                [of_a, of_b.map(|cover| pool.not(cover))].into_iter().flatten().collect_vec();
            if !found.is_empty() {
                return Ok(found.into_iter().map(normal).collect());
            }
        }
        Ok(vec![])
    }
}

struct CubeSearch<'a, 'p> {
    pool: &'p Arc<Pool>,
    /// It finds models of the side that is covered.
    sampler: SolverSession<'p>,
    /// It holds the other side.
    refuter: SolverSession<'p>,
    context: &'a Context,
}

impl<'p> CubeSearch<'_, 'p> {
    /// A consequence of `own` that contradicts `others`, with only the constants that they or
    /// `common` have too. No independent part of `own` may take more than `limit` cubes.
    fn cover_in_parts(
        &mut self,
        own: &[Term],
        others: &[Term],
        common: &[Term],
        limit: usize,
    ) -> Run<Option<Term>> {
        let pool = self.pool;
        let constants = |formulas: &[Term]| -> Set<Term> {
            let terms = pool.subterms(formulas.iter().copied()).into_iter();
            terms.filter(|&term| pool.head(term).is_some()).collect()
        };
        let locals = &constants(own) - &constants(&[others, common].concat());
        let links = |formula: Term| Vec::from_iter(&constants(&[formula]) & &locals);
        let mut parts = components(own, links).into_iter().map(|part| pool.and(part)).collect_vec();
        for position in 0..parts.len() {
            let part = parts[position];
            if links(part).is_empty() {
                continue;
            }
            let rest = [others, &parts[..position], &parts[position + 1..]].concat();
            let levels = (self.sampler.push(), self.refuter.push());
            self.sampler.assert(part);
            self.refuter.assert_all(rest);
            let cover = self.cover(part, &locals, limit);
            self.sampler.pop_to(levels.0);
            self.refuter.pop_to(levels.1);
            let Some(cover) = cover? else { return Ok(None) };
            parts[position] = cover;
        }
        Ok(Some(pool.and(parts)))
    }

    /// At most `limit` cubes without `locals` that cover `formula`, which the sampler holds.
    fn cover(&mut self, formula: Term, locals: &Set<Term>, limit: usize) -> Run<Option<Term>> {
        let (pool, mut cubes) = (self.pool, vec![]);
        let probes = Valuation::probes(pool, [formula]);
        let is_shared = |part: Term| !pool.contains(part, |part| locals.contains(&part));
        loop {
            match self.sampler.check()? {
                Outcome::Unsat => return Ok(Some(pool.or(cubes))),
                Outcome::Sat if cubes.len() < limit => {}
                _ => return Ok(None),
            }
            let mut valuation = Valuation::read(&mut self.sampler, &probes)?;
            let needed = self.widened(valuation.cube(formula, &is_shared))?;
            let Some(projected) = self.projected(&mut valuation, needed, locals)? else {
                return Ok(None);
            };
            let halves = projected.into_iter().flat_map(|literal| halves(pool, literal)).collect();
            let cube = pool.and(self.widened(halves)?);
            if cubes.contains(&cube) {
                return Ok(None);
            }
            self.context.monitor.count("cubes", 1);
            self.sampler.assert(pool.not(cube));
            cubes.push(cube);
        }
    }

    /// Those of `literals` that the other side needs for its refutation. Large ones go first.
    fn widened(&mut self, mut literals: Vec<Term>) -> Run<Vec<Term>> {
        literals.sort_by_key(|&literal| Reverse(self.pool.size(literal)));
        Ok(minimal(&mut self.refuter, &literals)?.into_iter().rev().collect())
    }

    /// The projection of `literals`. Where the linear rules leave a constant in a product, the full
    /// elimination of `derive` takes over. In other theories the constant is fixed to its value.
    fn projected(
        &self,
        valuation: &mut Valuation<'p>,
        literals: Vec<Term>,
        locals: &Set<Term>,
    ) -> Run<Option<Vec<Term>>> {
        let (pool, context) = (self.pool, self.context);
        let (literals, left) = project(valuation, literals, locals, &context.budget)?;
        let mut formula = pool.and(literals);
        if !left.is_empty() && Features::of(pool, [formula]).nonlinear {
            let mut parameters = Vec::from_iter(pool.symbols_in([formula]));
            parameters.retain(|&symbol| !left.contains(&pool.apply(symbol, &[])));
            let projector =
                Projector { pool, parameters: &parameters, assumptions: Term::TRUE, context };
            match projector.project(formula, Term::FALSE) {
                Ok(projection) if projection.eliminations.is_some() => formula = projection.formula,
                Err(Obstacle::Stop(stop)) => return Err(stop),
                _ => {}
            }
        }
        let values = left.iter().map(|&local| (local, valuation.value(local))).collect_vec();
        let formula = simplify(pool, pool.replace(formula, values));
        let is_unfit =
            |part: Term| left.contains(&part) || matches!(pool.op(part), Op::Element(..));
        Ok((!pool.contains(formula, is_unfit)).then(|| pool.conjuncts(formula)))
    }
}

/// The two inequalities of an equation between numbers, of which one is often enough.
fn halves(pool: &Pool, literal: Term) -> Vec<Term> {
    let Some(Comparison { polynomial, relation: Relation::Eq }) = Comparison::of(pool, literal)
    else {
        return vec![literal];
    };
    [polynomial.clone().negated(), polynomial]
        .map(|side| side.compared(pool, Relation::Le))
        .to_vec()
}
