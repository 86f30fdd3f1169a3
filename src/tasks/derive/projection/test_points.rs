//! Virtual substitution (Weispfenning, "Quantifier elimination for real algebra: the quadratic case
//! and beyond", 1997).
//!
//! If some value of a variable satisfies a conjunction of comparisons, then one does at the lower
//! end of an interval of solutions: at minus infinity, at a root, or just above a root. No term
//! names such a point, but what a comparison says there can be written with polynomials alone.
//!
//! ```text
//! exists x. x > a and x <= b
//! at minus infinity   x > a is false
//! just above a        x > a is true, and x <= b becomes a < b
//! result              a < b
//! ```

use crate::logic::{Comparison, Polynomial, Pool, Relation, Term};

/// One end of an interval of solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Lower,
    Upper,
}

/// A value for one variable in terms of the others. It may be infinite, or lie infinitely close to
/// a root.
#[derive(Clone, Debug)]
pub struct TestPoint {
    /// The condition under which the point exists.
    pub guard: Term,
    variable: Term,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    Infinity(End),
    At(Surd),
    /// Infinitely close to a number, within an interval of which that is the open end.
    Inside(End, Surd),
}

/// `(rational + multiple*sqrt(radicand)) / denominator`, with a positive denominator.
#[derive(Clone, Debug, Default)]
struct Surd {
    rational: Polynomial,
    multiple: Polynomial,
    radicand: Polynomial,
    denominator: Polynomial,
}

impl End {
    pub const BOTH: [End; 2] = [End::Lower, End::Upper];

    /// The slope of `polynomial` in the direction from this end into the interval.
    fn inward_slope(self, polynomial: &Polynomial, variable: Term) -> Polynomial {
        self.oriented(polynomial.derivative(variable))
    }

    fn oriented(self, polynomial: Polynomial) -> Polynomial {
        if self == End::Lower { polynomial } else { polynomial.negated() }
    }
}

impl TestPoint {
    pub fn infinity(variable: Term, end: End) -> TestPoint {
        TestPoint { guard: Term::TRUE, variable, place: Place::Infinity(end) }
    }

    /// The places where an interval of solutions of `comparison` can have this end. There are none
    /// for a degree above two.
    pub fn ends(pool: &Pool, comparison: &Comparison, variable: Term, end: End) -> Vec<TestPoint> {
        let Comparison { polynomial, relation } = comparison;
        let is_ordering = matches!(relation, Relation::Le | Relation::Lt);
        // An inequality starts to hold only where its polynomial falls.
        let directions = End::BOTH.into_iter().filter(|&other| !is_ordering || other == end);
        let roots = directions.flat_map(|end| falling_roots(pool, polynomial, variable, end));
        let point = |(guard, root)| {
            let is_strict = matches!(relation, Relation::Lt | Relation::Ne);
            let place = if is_strict { Place::Inside(end, root) } else { Place::At(root) };
            TestPoint { guard, variable, place }
        };
        roots.filter(|root| root.0 != Term::FALSE).map(point).collect()
    }

    /// The condition that the polynomial of `comparison` rises in the direction from `end` into the
    /// interval, or for a strict inequality does not fall. If that holds at all solutions of a
    /// cube, this comparison causes no such end of an interval of them, and its degree does not
    /// matter.
    pub fn tightens(pool: &Pool, comparison: &Comparison, variable: Term, end: End) -> Term {
        let fall = end.inward_slope(&comparison.polynomial, variable).negated();
        match comparison.relation {
            Relation::Le => fall.compared(pool, Relation::Lt),
            Relation::Lt => fall.compared(pool, Relation::Le),
            Relation::Eq | Relation::Ne => Term::FALSE,
        }
    }

    /// The minimum of a quadratic polynomial, which is where its inequality holds with the widest
    /// margin.
    pub fn vertex(pool: &Pool, comparison: &Comparison, variable: Term) -> Option<TestPoint> {
        let [_, b, a] = &comparison.polynomial.coefficients(variable)[..] else { return None };
        let (guard, vertex) = fraction(pool, b.clone().negated(), a.times(&Polynomial::whole(2)));
        Some(TestPoint { guard, variable, place: Place::At(vertex) })
    }

    /// Whether the point is given with a square root, which doubles degrees when it is substituted.
    pub fn is_irrational(&self) -> bool {
        matches!(&self.place, Place::At(root) | Place::Inside(_, root) if !root.multiple.is_zero())
    }

    /// What `comparison` says at this point, without the variable.
    pub fn satisfies(&self, pool: &Pool, comparison: &Comparison) -> Term {
        let (Comparison { polynomial, relation }, variable) = (comparison, self.variable);
        let coefficients = polynomial.coefficients(variable);
        let vanishes = || pool.and(coefficients.iter().map(|c| c.compared(pool, Relation::Eq)));
        match (&self.place, relation) {
            _ if coefficients.len() == 1 => comparison.to_term(pool),
            (Place::At(root), _) => root.satisfies(pool, &coefficients, *relation),
            (_, Relation::Eq) => vanishes(),
            (_, Relation::Ne) => pool.not(vanishes()),
            // The first derivative that is not zero decides.
            (Place::Inside(end, root), _) => {
                let slope = end.inward_slope(polynomial, variable);
                let falls = self.satisfies(pool, &Comparison { polynomial: slope, ..*comparison });
                let [weakly, strictly] =
                    [Relation::Le, Relation::Lt].map(|at| root.satisfies(pool, &coefficients, at));
                pool.or([pool.and([falls, weakly]), strictly])
            }
            // The highest coefficient that is not zero decides.
            (Place::Infinity(end), _) => {
                let mut holds = coefficients[0].compared(pool, *relation);
                for (degree, coefficient) in coefficients.iter().enumerate().skip(1) {
                    let trend = match degree % 2 {
                        0 => coefficient.clone(),
                        _ => end.oriented(coefficient.clone().negated()),
                    };
                    let [weakly, strictly] =
                        [Relation::Le, Relation::Lt].map(|at| trend.compared(pool, at));
                    holds = pool.or([strictly, pool.and([weakly, holds])]);
                }
                holds
            }
        }
    }
}

/// The number `rational / denominator`, after the guard that its denominator is positive.
fn fraction(pool: &Pool, rational: Polynomial, denominator: Polynomial) -> (Term, Surd) {
    let is_positive = denominator.clone().negated().compared(pool, Relation::Lt);
    (is_positive, Surd { rational, denominator, ..Surd::default() })
}

/// The roots at which `polynomial` does not rise in the direction from `end` into the interval,
/// each after its guard.
fn falling_roots(
    pool: &Pool,
    polynomial: &Polynomial,
    variable: Term,
    end: End,
) -> Vec<(Term, Surd)> {
    let linear = |c: &Polynomial, b: &Polynomial| {
        fraction(pool, end.oriented(c.clone()), end.oriented(b.clone().negated()))
    };
    match &polynomial.coefficients(variable)[..] {
        [c, b] => vec![linear(c, b)],
        [c, b, a] => {
            let radicand = b.times(b).minus(&Polynomial::whole(4).times(a).times(c));
            let is_real = radicand.clone().negated().compared(pool, Relation::Le);
            let quadratic = |orientation: i64| {
                let unit = Polynomial::whole(orientation);
                let twice = a.times(&Polynomial::whole(2 * orientation));
                let (guard, vertex) = fraction(pool, b.times(&unit).negated(), twice);
                let multiple = end.oriented(unit.negated());
                let root = Surd { multiple, radicand: radicand.clone(), ..vertex };
                (pool.and([guard, is_real]), root)
            };
            let (guard, root) = linear(c, b);
            let is_linear = a.compared(pool, Relation::Eq);
            vec![(pool.and([is_linear, guard]), root), quadratic(1), quadratic(-1)]
        }
        _ => vec![],
    }
}

impl Surd {
    /// How the polynomial with these coefficients compares with zero here.
    fn satisfies(&self, pool: &Pool, coefficients: &[Polynomial], relation: Relation) -> Term {
        // By Horner's rule, the value times a power of the denominator is `a + b*sqrt(radicand)`.
        let (mut a, mut b) = (Polynomial::default(), Polynomial::default());
        for (steps, coefficient) in coefficients.iter().rev().enumerate() {
            let carried = b.times(&self.multiple).times(&self.radicand);
            b = a.times(&self.multiple).plus(&b.times(&self.rational));
            a = a.times(&self.rational).plus(&carried);
            a = a.plus(&coefficient.times(&self.denominator.power(steps)));
        }
        if b.is_zero() {
            return a.compared(pool, relation);
        }
        let surplus = b.times(&b).times(&self.radicand).minus(&a.times(&a));
        let holds = |polynomial: &Polynomial| polynomial.compared(pool, relation);
        if let Relation::Eq | Relation::Ne = relation {
            let opposed = a.times(&b).compared(pool, Relation::Le);
            let is_zero = pool.and([opposed, surplus.compared(pool, Relation::Eq)]);
            return pool.signed(is_zero, relation == Relation::Eq);
        }
        let root_helps = b.compared(pool, Relation::Le);
        pool.or([
            pool.and([holds(&a), root_helps]),
            pool.and([holds(&a), holds(&surplus)]),
            pool.and([root_helps, holds(&surplus.clone().negated())]),
        ])
    }
}
