//! Eliminates real constants from polynomials, case by case, by virtual substitution.
//!
//! Written out in full, the substitution doubles the formula with each coefficient of unknown sign.
//! Here a solver picks the cases. Each is a conjunction of literals that has a model under the
//! assumptions, with parameter values that no earlier case has covered. So most test points are
//! never looked at.
//!
//! ```text
//! formula       exists x. a*x >= 1 and x <= b, where a > 0 is assumed
//! test point    x = 1/a, if a > 0
//! case          a*b >= 1, which covers all models, so a <= 0 never comes up
//! ```

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;

use super::obstacle::Obstacle;
use super::test_points::{End, TestPoint};
use crate::backend::shrink::shrink;
use crate::backend::solver::{Outcome, SolverSession, qepcad};
use crate::backend::{Context, Run, Slice};
use crate::logic::{
    Comparison, Elimination, Map, Pool, Relation, Sort, Term, nnf, recurse, simplify,
};

/// A search for the parameters with which a formula has a model.
pub struct RealSearch<'a> {
    pool: &'a Arc<Pool>,
    context: &'a Context,
    /// The constants to eliminate.
    hidden: Vec<Term>,
    assumptions: Term,
    /// A solver that holds the assumptions.
    session: SolverSession<'a>,
    /// The parameters that are known to have a model.
    covered: Term,
}

/// A conjunction of literals, of which those with a hidden constant compare polynomials.
struct Cube {
    formula: Term,
    comparisons: Vec<Comparison>,
    /// The other literals.
    rest: Term,
}

/// A way to eliminate one variable from a cube, with a case for each test point.
struct Plan {
    variable: Term,
    /// The highest degree of a comparison whose roots are needed. The cases are sure to cover the
    /// cube only if it is at most two.
    degree: usize,
    points: Vec<TestPoint>,
    /// The position of the equation whose roots the points are, if there is one. That all its
    /// coefficients vanish is then one more case.
    equation: Option<usize>,
}

impl<'a> RealSearch<'a> {
    /// Eliminates the constants `hidden` from `formula`. The result may leave out the values of the
    /// parameters for which `covered` holds, and those that violate the ground `assumptions`.
    pub fn run(
        pool: &'a Arc<Pool>,
        formula: Term,
        hidden: Vec<Term>,
        assumptions: Term,
        covered: Term,
        context: &'a Context,
    ) -> Result<Elimination, Obstacle> {
        let limit = context.budget.time_for(Slice::Long);
        let mut session =
            SolverSession::new(pool, context).for_polynomials().with_time_limit(limit);
        session.assert(assumptions);
        let lifted = pool.lift_conditions(formula, &|_, _| context.budget.check().is_ok());
        context.budget.check()?;
        let mut search = RealSearch { pool, context, hidden, assumptions, session, covered };
        let mut cases = vec![];
        search.split(lifted, &mut cases)?;
        Ok(Elimination::Step { formula, constants: vec![], cases })
    }

    /// Eliminates the hidden constants from cubes of `formula`, and adds the results to `cases`,
    /// until no model of it has parameter values that are not covered.
    fn split(&mut self, formula: Term, cases: &mut Vec<Elimination>) -> Result<(), Obstacle> {
        let pool = self.pool;
        let formula = by_factors(pool, formula);
        let (atoms, mut seen) = (pool.atoms(formula), Term::FALSE);
        loop {
            let is_done = pool.or([pool.not(formula), seen, self.covered]);
            let truths: Map<Term, Term> = match self.session.counterexample(is_done, &atoms)? {
                Ok(truths) => atoms.iter().copied().zip(truths).collect(),
                Err(Outcome::Unsat) => return Ok(()),
                Err(_) => return Err(Obstacle::Undecided),
            };
            let is_true = |part: Term| pool.replace(part, truths.clone()) == Term::TRUE;
            let literals = self.needed(pool.implicant(formula, is_true), formula)?;
            seen = pool.or([seen, pool.and(literals.iter().copied())]);
            self.context.monitor.count("nonlinear cases", 1);
            let cube = self.cube(&literals)?;
            cases.push(recurse(|| self.eliminate(&cube))?);
        }
    }

    /// A minimal subset of `literals` that implies `formula`. Large literals are dropped first.
    fn needed(&mut self, mut literals: Vec<Term>, formula: Term) -> Run<Vec<Term>> {
        let pool = self.pool;
        literals.sort_by_key(|&literal| Reverse(pool.size(literal)));
        shrink(literals, |rest| {
            self.session.proves(pool.implies(pool.and(rest.iter().copied()), formula))
        })
    }

    fn cube(&self, literals: &[Term]) -> Result<Cube, Obstacle> {
        let pool = self.pool;
        let is_open = |&term: &Term| pool.contains(term, |part| self.hidden.contains(&part));
        let is_plain = |atom: Term| match self.hidden.contains(&atom) {
            true => pool.sort(atom) == Sort::REAL,
            false => !is_open(&atom),
        };
        let read = |literal: Term| {
            let comparison = Comparison::of(pool, literal);
            let is_polynomial = |one: &Comparison| one.polynomial.atoms().all(is_plain);
            comparison.filter(is_polynomial).ok_or(Obstacle::NotPolynomial)
        };
        let (open, closed): (Vec<Term>, Vec<Term>) = literals.iter().copied().partition(is_open);
        Ok(Cube {
            formula: pool.and(literals.iter().copied()),
            comparisons: open.into_iter().map(read).try_collect()?,
            rest: pool.and(closed),
        })
    }

    /// Eliminates the hidden constants from `cube`. QEPCAD takes over if the test points do not
    /// cover it.
    fn eliminate(&mut self, cube: &Cube) -> Result<Elimination, Obstacle> {
        let (pool, formula) = (self.pool, cube.formula);
        let atoms = cube.comparisons.iter().flat_map(|one| one.polynomial.atoms());
        let variables = atoms.unique().filter(|atom| self.hidden.contains(atom)).collect_vec();
        let Some(Plan { variable, degree, points, equation }) = self.choose(cube, &variables)?
        else {
            self.cover(formula)?;
            return Ok(Elimination::Done(formula));
        };
        let (mut cases, mut is_complete) = (vec![], degree <= 2);
        let degenerate =
            equation.into_iter().map(|at| cube.with_zero_coefficients(pool, variable, at));
        for case in points.iter().map(|point| cube.at(pool, point)).chain(degenerate) {
            match self.split(case, &mut cases) {
                Err(Obstacle::Undecided) => is_complete = false,
                result => result?,
            }
            if self.session.proves(pool.implies(formula, self.covered))? {
                is_complete = true;
                break;
            }
        }
        let substituted = Elimination::Step { formula, constants: vec![variable], cases };
        if is_complete {
            return Ok(substituted);
        }
        let result =
            qepcad::eliminate(pool, &cube.comparisons, &variables, self.assumptions, self.context)?;
        let result = pool.and([cube.rest, result]);
        self.cover(result)?;
        let cases = vec![substituted, Elimination::Done(result)];
        Ok(Elimination::Step { formula, constants: variables, cases })
    }

    /// Adds `piece` to what is covered. Pieces inside it would only slow down each later query.
    fn cover(&mut self, piece: Term) -> Run<()> {
        let (pool, mut kept) = (self.pool, vec![piece]);
        for earlier in pool.disjuncts(self.covered) {
            if !self.session.proves(pool.implies(earlier, piece))? {
                kept.push(earlier);
            }
        }
        self.covered = pool.or(kept);
        Ok(())
    }

    /// The plan of the least degree that has the fewest cases. There is none if no variable is
    /// left.
    fn choose(&mut self, cube: &Cube, variables: &[Term]) -> Run<Option<Plan>> {
        let by_equations = variables.iter().flat_map(|&x| cube.by_equations(self.pool, x));
        let mut plans = by_equations.collect_vec();
        if plans.iter().all(|plan| plan.degree > 1) {
            let (linear, curved): (Vec<Term>, Vec<Term>) =
                variables.iter().partition(|&&x| cube.degree_in(x) == 1);
            for variable in if linear.is_empty() { curved } else { linear } {
                plans.push(self.by_ends(cube, variable)?);
            }
        }
        Ok(plans.into_iter().min_by_key(Plan::cost))
    }

    /// The cheaper of the plans for the lower and the upper ends. If it is not linear, the vertices
    /// and the rational points of the other side are added. They go before the points with a square
    /// root, for which they often leave nothing to cover.
    fn by_ends(&mut self, cube: &Cube, variable: Term) -> Run<Plan> {
        let mut sides =
            [self.side(cube, variable, End::Lower)?, self.side(cube, variable, End::Upper)?];
        sides.sort_by_key(Plan::cost);
        let [mut plan, other] = sides;
        if plan.degree > 1 {
            let vertices = cube.comparisons.iter();
            let vertices = vertices.filter_map(|one| TestPoint::vertex(self.pool, one, variable));
            plan.points.extend(self.possible(cube, vertices.collect())?);
            plan.points.extend(other.points.into_iter().filter(|point| !point.is_irrational()));
            plan.points.sort_by_key(TestPoint::is_irrational);
        }
        Ok(plan)
    }

    /// The plan whose points are the places where an interval of solutions can have this `end`.
    fn side(&mut self, cube: &Cube, variable: Term, end: End) -> Run<Plan> {
        let (pool, mut degree, mut points) = (self.pool, 1, vec![]);
        for comparison in &cube.comparisons {
            let own = comparison.polynomial.degree_in(variable);
            let tightens = || TestPoint::tightens(pool, comparison, variable, end);
            if own < 2 || !self.session.proves(pool.implies(cube.formula, tightens()))? {
                degree = degree.max(own);
                points.extend(TestPoint::ends(pool, comparison, variable, end));
            }
        }
        let mut points = self.possible(cube, points)?;
        let infinity = TestPoint::infinity(variable, end);
        if cube.comparisons.iter().all(|one| infinity.satisfies(pool, one) != Term::FALSE) {
            points.push(infinity);
        }
        Ok(Plan { variable, degree, points, equation: None })
    }

    /// Those of `points` whose guard is not shown to contradict the cube.
    fn possible(&mut self, cube: &Cube, points: Vec<TestPoint>) -> Run<Vec<TestPoint>> {
        let (pool, mut kept) = (self.pool, vec![]);
        for point in points {
            let never = pool.not(pool.and([cube.formula, point.guard]));
            if point.guard == Term::TRUE || !self.session.proves(never)? {
                kept.push(point);
            }
        }
        Ok(kept)
    }
}

impl Plan {
    /// A lower degree is better, and then fewer cases are.
    fn cost(&self) -> (usize, usize) {
        (self.degree, self.points.len() + self.equation.iter().len())
    }
}

impl Cube {
    fn degree_in(&self, variable: Term) -> usize {
        self.comparisons.iter().map(|one| one.polynomial.degree_in(variable)).max().unwrap_or(0)
    }

    /// A plan for each equation of degree one or two in `variable`, whose points are its roots.
    fn by_equations(&self, pool: &Pool, variable: Term) -> impl Iterator<Item = Plan> {
        self.comparisons.iter().enumerate().filter_map(move |(position, equation)| {
            let degree = equation.polynomial.degree_in(variable);
            (equation.relation == Relation::Eq && (1..=2).contains(&degree)).then(|| {
                let points = TestPoint::ends(pool, equation, variable, End::Lower);
                Plan { variable, degree, points, equation: Some(position) }
            })
        })
    }

    /// What the cube says at `point`.
    fn at(&self, pool: &Pool, point: &TestPoint) -> Term {
        let holds = |comparison| pool.and([point.guard, point.satisfies(pool, comparison)]);
        pool.and(self.comparisons.iter().map(holds).chain([self.rest]))
    }

    /// The cube in the case that the comparison at `equation` holds for all values of `variable`.
    fn with_zero_coefficients(&self, pool: &Pool, variable: Term, equation: usize) -> Term {
        let literal = |(position, comparison): (usize, &Comparison)| match position == equation {
            // An equation holds at infinity only if it holds everywhere.
            true => TestPoint::infinity(variable, End::Lower).satisfies(pool, comparison),
            false => comparison.to_term(pool),
        };
        pool.and(self.comparisons.iter().enumerate().map(literal).chain([self.rest]))
    }
}

/// `formula` in negation normal form, with comparisons of irreducible polynomials as its atoms.
fn by_factors(pool: &Pool, formula: Term) -> Term {
    let normal = |formula: Term| simplify(pool, nnf(pool, formula, |_| false));
    let formula = normal(formula);
    let split = |atom: Term| Some((atom, Comparison::of(pool, atom)?.by_factors(pool)));
    normal(pool.replace(formula, pool.atoms(formula).into_iter().filter_map(split).collect_vec()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::solver::installed_for_tests;
    use crate::logic::{Polynomial, integer};

    #[test]
    fn some_test_point_is_a_solution_exactly_if_a_solver_finds_one() {
        let pool = &Arc::new(Pool::default());
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        let mut solver = SolverSession::new(pool, &context).for_polynomials();
        let [x, a] = ["x", "a"].map(|name| pool.fresh_constant(name, Sort::REAL));
        let mut solvable = 0;
        for seed in 0..150 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut comparison = || {
                let mut polynomial = Polynomial::default();
                for atoms in [vec![], vec![a], vec![x], vec![x, a], vec![x, x], vec![x, x, a]] {
                    polynomial.add_monomial(atoms, &integer(rng.i32(-2..3) * rng.i32(0..2)));
                }
                let relations = [Relation::Le, Relation::Lt, Relation::Eq, Relation::Ne];
                Comparison { polynomial, relation: relations[rng.usize(..6) % 4] }
            };
            let cube = [comparison(), comparison(), comparison()];
            let eliminated = End::BOTH.map(|end| {
                let ends = cube.iter().flat_map(|one| TestPoint::ends(pool, one, x, end));
                pool.or(ends.chain([TestPoint::infinity(x, end)]).map(|point| {
                    let holds = cube.iter().map(|one| point.satisfies(pool, one));
                    pool.and(holds.chain([point.guard]))
                }))
            });
            let formula = pool.and(cube.iter().map(|one| one.to_term(pool)).collect_vec());
            for value in -1..2 {
                let at = |formula| pool.replace(formula, [(a, pool.whole(value, Sort::REAL))]);
                let outcome = solver.assuming(at(formula), SolverSession::check).unwrap();
                let expected = Term::from(outcome == Outcome::Sat);
                assert_eq!(eliminated.map(at), [expected; 2], "seed {seed}, a = {value}");
                solvable += usize::from(outcome == Outcome::Sat);
            }
        }
        assert!((100..350).contains(&solvable), "{solvable}");
    }
}
