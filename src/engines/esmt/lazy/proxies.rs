//! Proxies: propositions that stand for the quantified parts of clauses in the ground abstraction.
//!
//! The clause `(forall i. i > n) or r > 0` is given to the abstraction as `p or r > 0`. The proxy
//! `p` may be true only if the integers can satisfy `forall i. i > n`. They cannot, and so the
//! *conflict* `not p` is learned.
//!
//! A proof has no proxies. There `p` reads `c > n`, for a Skolem constant `c` at which the part
//! fails if it does anywhere.

use itertools::Itertools;

use crate::engines::esmt::theories::{PureTheory, Theories};
use crate::engines::shared::{Derivation, Fact, Introductions};
use crate::logic::{Map, Op, Pool, Sort, Substitution, Term};

/// The literals of a clause that belong to one theory, and the proposition that stands for them.
pub struct Proxy {
    pub proposition: Term,
    pub theory: PureTheory,
    /// The sentence that the part holds for all values of its universals.
    pub sentence: Term,
    /// Whether the abstraction has a fact without quantifiers that says what the proxy requires.
    pub is_eliminated: bool,
    /// For each universal, a new constant. If the part fails anywhere, it does at these.
    pub skolem_constants: Substitution,
    /// The part at its Skolem constants, which is what the proposition means in a proof.
    meaning: Term,
    witness: Derivation,
}

/// The proxies of the clauses that have been learned so far.
pub struct Proxies<'p> {
    pool: &'p Pool,
    introductions: &'p Introductions,
    /// The proxies, by their propositions.
    all: Map<Term, Proxy>,
    /// The proposition for each part.
    propositions: Map<Term, Term>,
    /// One variable for each universal constant, so that equal parts give equal sentences.
    variables: Substitution,
}

impl<'p> Proxies<'p> {
    pub fn new(pool: &'p Pool, introductions: &'p Introductions) -> Self {
        let (all, propositions, variables) = Default::default();
        Proxies { pool, introductions, all, propositions, variables }
    }

    pub fn get(&self, proposition: Term) -> Option<&Proxy> {
        self.all.get(&proposition)
    }

    /// The propositions of the proxies whose quantifiers are not eliminated.
    pub fn open(&self) -> impl Iterator<Item = Term> {
        self.all.values().filter(|proxy| !proxy.is_eliminated).map(|proxy| proxy.proposition)
    }

    /// The proxy that says that `literals`, which have one theory, hold together at no values of
    /// `universals`.
    pub fn denying(&mut self, literals: &[Term], universals: &[Term]) -> &Proxy {
        let pool = self.pool;
        let part = pool.or(literals.iter().map(|&literal| pool.not(literal)));
        if !self.propositions.contains_key(&part) {
            let proxy = self.proxy(PureTheory::of(pool, literals[0]), part, universals);
            self.propositions.insert(part, proxy.proposition);
            self.all.insert(proxy.proposition, proxy);
        }
        &self.all[&self.propositions[&part]]
    }

    fn proxy(&mut self, theory: PureTheory, part: Term, universals: &[Term]) -> Proxy {
        let pool = self.pool;
        let name = |universal: Term| pool.head(universal).map_or("x", |it| &pool.symbol(it).name);
        let variable = |&universal: &Term| {
            let new = || pool.variable(name(universal), pool.sort(universal));
            *self.variables.entry(universal).or_insert_with(new)
        };
        let variables = universals.iter().map(variable).collect_vec();
        let body = pool.replace(part, universals.iter().copied().zip(variables.clone()));
        let constant =
            |&universal: &Term| pool.fresh_constant(name(universal), pool.sort(universal));
        let constants = universals.iter().map(constant).collect_vec();
        let failure = pool.bind(Op::Exists, &variables, pool.not(body));
        Proxy {
            proposition: pool.fresh_constant("takes", Sort::BOOL),
            theory,
            sentence: pool.forall(&variables, body),
            is_eliminated: false,
            meaning: pool.assign(body, &variables, &constants),
            witness: self.introductions.introduce(pool, failure, &constants),
            skolem_constants: universals.iter().copied().zip(constants).collect(),
        }
    }

    /// Records that the abstraction has been told what the proxy `proposition` requires.
    pub fn mark_eliminated(&mut self, proposition: Term) {
        self.all.entry(proposition).and_modify(|proxy| proxy.is_eliminated = true);
    }

    /// The quantified sentence for which `literal` is a proxy, or else `literal` itself.
    pub fn concrete(&self, literal: Term) -> Term {
        self.get(literal).map_or(literal, |proxy| proxy.sentence)
    }

    /// The clause of `literals`, which `premises` imply once its proxies have their meanings.
    pub fn clause(&self, literals: &[Term], premises: Vec<Derivation>) -> Fact {
        let pool = self.pool;
        let meaning = |&literal: &Term| {
            let (atom, is_positive) = pool.unsigned(literal);
            self.get(atom).map_or(literal, |proxy| pool.signed(proxy.meaning, is_positive))
        };
        Fact {
            formula: pool.or(literals.iter().copied()),
            derivation: Derivation::lemma(pool.or(literals.iter().map(meaning)), premises),
        }
    }

    /// The fact that `proxy` implies its sentence at `terms`.
    pub fn instance(&self, proxy: &Proxy, terms: &[Term]) -> Fact {
        let (pool, (variables, part)) = (self.pool, self.pool.binder(proxy.sentence));
        let binding = variables.iter().copied().zip(terms.iter().copied()).collect();
        let (body, witness) = (pool.implies(proxy.meaning, part), proxy.witness.clone());
        let literals = [pool.not(proxy.proposition), pool.instantiate(proxy.sentence, terms)];
        self.clause(&literals, vec![Derivation::instance(body, binding, [witness].into())])
    }

    /// The fact that `core`, which is made of proxies and formulas of one theory, cannot hold.
    pub fn conflict(&self, core: &[Term], theories: &mut Theories) -> Fact {
        let pool = self.pool;
        let valid = pool.not(pool.and(core.iter().map(|&literal| self.concrete(literal))));
        let witnesses = core.iter().filter_map(|&literal| Some(self.get(literal)?.witness.clone()));
        let denials = core.iter().map(|&literal| pool.not(literal)).collect_vec();
        self.clause(&denials, witnesses.chain([theories.lemma(valid)]).collect())
    }
}
