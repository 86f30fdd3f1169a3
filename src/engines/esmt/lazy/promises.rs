//! Propositions that say that one theory makes its part of a clause true for all values.

use itertools::Itertools;

use crate::engines::esmt::theories::{Theories, Theory};
use crate::engines::shared::{Derivation, Fact, Introductions};
use crate::logic::{Map, Op, Pool, Sort, Substitution, Term};

/// A part of a clause, and the proposition that promises it.
pub struct Promise {
    pub proposition: Term,
    pub theory: Theory,
    /// That the part holds for all values of its universals.
    pub sentence: Term,
    /// Whether a fact says without a quantifier what the promise takes.
    pub is_settled: bool,
    /// For each universal, a new constant. If the part fails anywhere, it does at these.
    pub worst_case: Substitution,
    /// The part at its worst case, which is what the proposition means in a proof.
    meaning: Term,
    witness: Derivation,
}

/// The promises that the clauses so far ask for.
pub struct Promises<'p> {
    pool: &'p Pool,
    introductions: &'p Introductions,
    /// By their propositions.
    all: Map<Term, Promise>,
    /// The proposition for each part.
    propositions: Map<Term, Term>,
    /// One for each universal constant, so that sentences which are alike are equal.
    variables: Substitution,
}

impl<'p> Promises<'p> {
    pub fn new(pool: &'p Pool, introductions: &'p Introductions) -> Self {
        let (all, propositions, variables) = Default::default();
        Promises { pool, introductions, all, propositions, variables }
    }

    pub fn get(&self, proposition: Term) -> Option<&Promise> {
        self.all.get(&proposition)
    }

    /// The propositions of the promises that are not settled.
    pub fn open(&self) -> impl Iterator<Item = Term> {
        self.all.values().filter(|promise| !promise.is_settled).map(|promise| promise.proposition)
    }

    /// The promise that the `literals` of one theory hold together at no values of `universals`.
    pub fn against(&mut self, literals: &[Term], universals: &[Term]) -> &Promise {
        let pool = self.pool;
        let part = pool.or(literals.iter().map(|&literal| pool.not(literal)));
        if !self.propositions.contains_key(&part) {
            let promise = self.promise(Theory::of(pool, literals[0]), part, universals);
            self.propositions.insert(part, promise.proposition);
            self.all.insert(promise.proposition, promise);
        }
        &self.all[&self.propositions[&part]]
    }

    fn promise(&mut self, theory: Theory, part: Term, universals: &[Term]) -> Promise {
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
        Promise {
            proposition: pool.fresh_constant("takes", Sort::BOOL),
            theory,
            sentence: pool.forall(&variables, body),
            is_settled: false,
            meaning: pool.assign(body, &variables, &constants),
            witness: self.introductions.introduce(pool, failure, &constants),
            worst_case: universals.iter().copied().zip(constants).collect(),
        }
    }

    /// Records that a fact says what the promise of `proposition` takes.
    pub fn settle(&mut self, proposition: Term) {
        self.all.entry(proposition).and_modify(|promise| promise.is_settled = true);
    }

    /// What the theory's solver is asked for `literal`.
    pub fn spelled_out(&self, literal: Term) -> Term {
        self.get(literal).map_or(literal, |promise| promise.sentence)
    }

    /// The clause of `literals`, which `premises` imply once its promises have their meanings.
    pub fn clause(&self, literals: &[Term], premises: Vec<Derivation>) -> Fact {
        let pool = self.pool;
        let meaning = |&literal: &Term| {
            let (atom, is_positive) = pool.unsigned(literal);
            self.get(atom).map_or(literal, |promise| pool.signed(promise.meaning, is_positive))
        };
        Fact {
            formula: pool.or(literals.iter().copied()),
            derivation: Derivation::lemma(pool.or(literals.iter().map(meaning)), premises),
        }
    }

    /// The fact that `promise` implies its sentence at `terms`.
    pub fn instance(&self, promise: &Promise, terms: &[Term]) -> Fact {
        let (pool, (variables, part)) = (self.pool, self.pool.binder(promise.sentence));
        let binding = variables.iter().copied().zip(terms.iter().copied()).collect();
        let (body, witness) = (pool.implies(promise.meaning, part), promise.witness.clone());
        let literals = [pool.not(promise.proposition), pool.instantiate(promise.sentence, terms)];
        self.clause(&literals, vec![Derivation::instance(body, binding, [witness].into())])
    }

    /// The fact that `core`, which is made of promises and formulas of one theory, cannot hold.
    pub fn conflict(&self, core: &[Term], theories: &mut Theories) -> Fact {
        let pool = self.pool;
        let valid = pool.not(pool.and(core.iter().map(|&literal| self.spelled_out(literal))));
        let witnesses = core.iter().filter_map(|&literal| Some(self.get(literal)?.witness.clone()));
        let denials = core.iter().map(|&literal| pool.not(literal)).collect_vec();
        self.clause(&denials, witnesses.chain([theories.lemma(valid)]).collect())
    }
}
