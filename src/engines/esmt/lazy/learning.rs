//! What is learned from a point at which a candidate fails: a clause of the CNF, and an instance.
//!
//! The literals that hold at that point fall into components that share no universal. The clause
//! says that one of those components cannot hold, at any values. The ESMT paper splits by theories,
//! which is coarser.
//!
//! Suppose that `forall i, j. i > n or j > m` fails at `i = j = 0`, because `i <= n` and `j <= m`.
//! These are two components, so the clause is `p or q`, with the proxies `p` for `forall i. i > n`
//! and `q` for `forall j. j > m`. The instance is `0 > n or 0 > m`.

use itertools::Itertools;

use super::candidate::Candidate;
use super::conjunct::Conjunct;
use super::proxies::Proxies;
use super::violation::FailingPoint;
use crate::engines::esmt::fragment::Prenex;
use crate::engines::esmt::theories::{PureTheory, unknowns};
use crate::engines::shared::Fact;
use crate::logic::rewrite::components;
use crate::logic::{Features, Op, Pool, Sort, Substitution, Term, simplify};

/// Consequences of a sentence that a candidate violates.
pub struct Learned {
    /// A clause over proxies. There are only finitely many such clauses, so the search ends.
    pub clause: Fact,
    /// The whole conjunct at the values of the violation. It rules out many other candidates.
    pub instance: Option<Fact>,
    /// A background sort that has to be infinite for these consequences to hold.
    pub infinite: Option<Sort>,
}

/// Learns from the points at which one candidate violates one conjunct.
pub struct ClauseLearner<'a> {
    pub pool: &'a Pool,
    pub sentence: &'a Prenex,
    pub conjunct: &'a Conjunct<'a>,
    pub candidate: &'a Candidate,
}

impl ClauseLearner<'_> {
    pub fn learn(&self, violation: FailingPoint, proxies: &mut Proxies) -> Learned {
        let (pool, FailingPoint { values, literals }) = (self.pool, violation);
        let Some(literals) = literals else {
            let clause = self.conjunct.instance(&values, |arg| arg);
            return Learned { clause, instance: None, infinite: None };
        };
        let mut cube = Cube::new(pool, literals, &values);
        for (&constant, &value) in &values {
            let sort = pool.sort(constant);
            if Some(sort) == self.sentence.foreground || pool.enumerate(sort).is_some() {
                cube.fix(constant, value);
            }
        }
        cube.solve_equations();

        let (mut clause, mut infinite) = (vec![], None);
        let mut chosen = Substitution::default();
        for component in components(&cube.literals, |literal| self.universals(literal)) {
            let whole = pool.and(component.iter().copied());
            let universals = self.universals(whole);
            if let PureTheory::Of(sort) = PureTheory::of(pool, component[0])
                && self.sentence.is_infinite(pool, sort)
                && !universals.is_empty()
            {
                infinite = Some(sort);
            }
            // A component that has only universals is true at their values whatever the candidate is.
            let is_closed = universals.len() == unknowns(pool, whole).len()
                && universals.iter().all(|universal| pool.is_value(values[universal]));
            if universals.is_empty() || is_closed {
                let own = universals.iter().map(|&universal| (universal, values[&universal]));
                chosen.extend(own.clone());
                clause.push(simplify(pool, pool.not(pool.replace(whole, own))));
            } else {
                let proxy = proxies.denying(&component, &universals);
                chosen.extend(proxy.skolem_constants.clone());
                clause.push(proxy.proposition);
            }
        }
        // A contract takes the first literal that holds, and a proxy costs a query with quantifiers.
        clause.sort_by_key(|&literal| proxies.get(literal).is_some());

        for (&constant, &value) in &values {
            if cube.terms[&constant] == constant {
                chosen.entry(constant).or_insert_with(|| self.any(value));
            }
        }
        let terms = cube.terms.iter().map(|(&constant, &term)| {
            (constant, pool.replace(term, chosen.iter().map(|(&from, &to)| (from, to))))
        });
        let general = self.conjunct.instance(&terms.collect(), |arg| arg);
        let is_usable = |&value: &Term| {
            self.may_be_in_proof(value) || infinite.is_some() && pool.is_value(value)
        };
        Learned {
            clause: proxies.clause(&clause, vec![general.derivation]),
            instance: values.values().all(is_usable).then(|| self.instance_at(&values)),
            infinite,
        }
    }

    /// The conjunct at `values`, with the points of its functions as the candidate has them.
    /// Such an instance rules out more candidates than one whose points move with them.
    fn instance_at(&self, values: &Substitution) -> Fact {
        let mut evaluator = self.candidate.model.evaluator();
        self.conjunct.instance(values, |arg| {
            let value = self.candidate.name(evaluator.evaluate(arg));
            if self.may_be_in_proof(value) { value } else { arg }
        })
    }

    fn universals(&self, formula: Term) -> Vec<Term> {
        let mut found = unknowns(self.pool, formula);
        found.retain(|unknown| self.conjunct.constants.contains(unknown));
        found
    }

    /// Whether a proof may mention `value`. It cannot mention an element of an infinite sort.
    fn may_be_in_proof(&self, value: Term) -> bool {
        let pool = self.pool;
        match pool.op(value) {
            Op::Apply(_) => true,
            Op::Cast(_) => false,
            _ => pool.is_value(value),
        }
    }

    /// A term that a proof may have in the place of `value`, where any term of its sort will do.
    fn any(&self, value: Term) -> Term {
        let inhabitant =
            || self.sentence.introductions.inhabitant(self.pool, self.pool.sort(value));
        if self.may_be_in_proof(value) { value } else { inhabitant() }
    }
}

/// A conjunction of literals, from which universal constants are eliminated one by one.
struct Cube<'p> {
    pool: &'p Pool,
    literals: Vec<Term>,
    /// What has become of each universal constant.
    terms: Substitution,
}

impl<'p> Cube<'p> {
    fn new(pool: &'p Pool, literals: Vec<Term>, values: &Substitution) -> Self {
        let terms = values.keys().map(|&constant| (constant, constant)).collect();
        Cube { pool, literals, terms }
    }

    /// Replaces the universal `constant` by `term` everywhere.
    fn fix(&mut self, constant: Term, term: Term) {
        let pool = self.pool;
        let update = |old: Term| pool.replace(old, [(constant, term)]);
        let literals = self.literals.iter().map(|&literal| match update(literal) {
            new if new == literal => literal,
            new => simplify(pool, new),
        });
        self.literals = literals.filter(|&literal| literal != Term::TRUE).unique().collect();
        self.terms.values_mut().for_each(|old| *old = update(*old));
    }

    /// Gets rid of the constants that an equation defines, which spares their quantifiers.
    fn solve_equations(&mut self) {
        let pool = self.pool;
        // A universal in a product stays. Replacing it could make the abstraction nonlinear.
        let products = self.literals.iter().filter(|&&it| Features::of(pool, [it]).nonlinear);
        let factors = products.flat_map(|&literal| unknowns(pool, literal)).collect_vec();
        loop {
            let definition = self.literals.iter().find_map(|&literal| {
                let mut own = unknowns(pool, literal).into_iter();
                own.find_map(|unknown| {
                    let is_free = self.terms.contains_key(&unknown) && !factors.contains(&unknown);
                    Some((unknown, is_free.then(|| pool.solve(literal, unknown))??))
                })
            });
            let Some((constant, term)) = definition else { return };
            self.fix(constant, term);
        }
    }
}
