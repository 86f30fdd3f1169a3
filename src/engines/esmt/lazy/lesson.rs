//! What there is to learn from a violation: a clause of the CNF, and an instance.
//!
//! The literals of a violation fall into components that share no universal. The clause says that
//! one of those cannot be, for any values. The paper splits by theories, which is coarser.

use itertools::Itertools;

use super::candidate::Candidate;
use super::conjunct::Conjunct;
use super::promises::Promises;
use super::violation::Violation;
use crate::engines::esmt::fragment::Sentence;
use crate::engines::esmt::theories::{Theory, unknowns};
use crate::engines::shared::Fact;
use crate::logic::rewrite::components;
use crate::logic::{Features, Op, Pool, Sort, Substitution, Term, simplify};

/// Consequences of a sentence that a candidate violates.
pub struct Lesson {
    /// There are only finitely many of these, so the search ends.
    pub clause: Fact,
    /// The whole conjunct at the values of the violation. It rules out many other candidates.
    pub instance: Option<Fact>,
    /// A background sort that has to be infinite for the lesson to hold.
    pub infinite: Option<Sort>,
}

/// Draws the lessons from the violations of one conjunct by one candidate.
pub struct Teacher<'a> {
    pub pool: &'a Pool,
    pub sentence: &'a Sentence,
    pub conjunct: &'a Conjunct<'a>,
    pub candidate: &'a Candidate,
}

impl Teacher<'_> {
    pub fn lesson(&self, violation: Violation, promises: &mut Promises) -> Lesson {
        let (pool, Violation { values, literals }) = (self.pool, violation);
        let Some(literals) = literals else {
            let clause = self.conjunct.instance(&values, |arg| arg);
            return Lesson { clause, instance: None, infinite: None };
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
            if let Theory::Of(sort) = Theory::of(pool, component[0])
                && self.sentence.is_infinite(pool, sort)
                && !universals.is_empty()
            {
                infinite = Some(sort);
            }
            let is_closed = universals.len() == unknowns(pool, whole).len()
                && universals.iter().all(|universal| pool.is_value(values[universal]));
            if universals.is_empty() || is_closed {
                let own = universals.iter().map(|&universal| (universal, values[&universal]));
                chosen.extend(own.clone());
                clause.push(simplify(pool, pool.not(pool.replace(whole, own))));
            } else {
                let promise = promises.against(&component, &universals);
                chosen.extend(promise.worst_case.clone());
                clause.push(promise.proposition);
            }
        }
        // A contract takes the first literal that holds, and a promise is the dearest to keep.
        clause.sort_by_key(|&literal| promises.get(literal).is_some());

        for (&constant, &value) in &values {
            if cube.terms[&constant] == constant {
                chosen.entry(constant).or_insert_with(|| self.any(value));
            }
        }
        let terms = cube.terms.iter().map(|(&constant, &term)| {
            (constant, pool.replace(term, chosen.iter().map(|(&from, &to)| (from, to))))
        });
        let general = self.conjunct.instance(&terms.collect(), |arg| arg);
        let is_usable =
            |&value: &Term| self.is_portable(value) || infinite.is_some() && pool.is_value(value);
        Lesson {
            clause: promises.clause(&clause, vec![general.derivation]),
            instance: values.values().all(is_usable).then(|| self.instance_at(&values)),
            infinite,
        }
    }

    /// The conjunct at `values`, with the points of its functions as the candidate has them.
    /// Points that moved with the next candidate would reason_unknown it more often.
    fn instance_at(&self, values: &Substitution) -> Fact {
        let mut evaluator = self.candidate.model.evaluator();
        self.conjunct.instance(values, |arg| {
            let value = self.candidate.name(evaluator.evaluate(arg));
            if self.is_portable(value) { value } else { arg }
        })
    }

    fn universals(&self, formula: Term) -> Vec<Term> {
        let mut found = unknowns(self.pool, formula);
        found.retain(|unknown| self.conjunct.constants.contains(unknown));
        found
    }

    /// Whether a proof may have `value`, as it may not an element of an infinite sort.
    fn is_portable(&self, value: Term) -> bool {
        let pool = self.pool;
        match pool.op(value) {
            Op::Apply(_) => true,
            Op::Cast(_) => false,
            _ => pool.is_value(value),
        }
    }

    /// A term in the place of `value`, where any will do.
    fn any(&self, value: Term) -> Term {
        match self.is_portable(value) {
            true => value,
            false => {
                self.sentence.origins.introductions.inhabitant(self.pool, self.pool.sort(value))
            }
        }
    }
}

/// Literals from which universal constants disappear one by one.
struct Cube<'p> {
    pool: &'p Pool,
    literals: Vec<Term>,
    /// What has become of each universal constant.
    terms: Substitution,
}

impl<'p> Cube<'p> {
    fn new(pool: &'p Pool, literals: Vec<Term>, values: &Substitution) -> Self {
        Cube {
            pool,
            literals,
            terms: values.keys().map(|&constant| (constant, constant)).collect(),
        }
    }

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
        // A factor stays, or a product of existentials would make the search itself nonlinear.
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
