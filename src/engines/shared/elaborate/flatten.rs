//! Brings facts into a form that only needs instances: each is free of quantifiers, or has
//! universal ones at its front and no others.
//!
//! A quantifier that says that something exists gives way to its witness, and any other gets a name.
//! The fact `p or (forall x. exists y. r(x, y))` becomes `p or n`, and the name `n` brings the clause
//! `forall x. n -> r(x, y(x))`. So an instance never copies the formula around its quantifier. Each
//! result restates one fact, in a way that the kernel checks by itself.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engines::shared::derivation::{Derivation, Introductions, Premises};
use crate::logic::{Map, Note, Op, Pool, Set, Sort, Symbol, Term, nnf, recurse};

/// A formula without quantifiers that holds for all values of its variables, if it has any.
pub struct FlatFact {
    pub variables: Vec<Term>,
    pub body: Term,
    /// The whole fact as a solver is to get it, with the patterns of the input.
    pub annotated: Term,
    pub source: Source,
}

/// How the instances of a flat fact are proved.
pub enum Source {
    /// The fact restates these premises.
    Restatement(Premises),
    /// The fact follows at these `constants` from instances of other facts. Nothing is assumed of
    /// the constants, so with other terms in their place it follows at those.
    Template { constants: Vec<Term>, instances: Vec<Instance> },
}

/// A flat fact, with a term for each of its variables.
#[derive(Clone)]
pub struct Instance {
    pub fact: Rc<FlatFact>,
    pub terms: Vec<Term>,
}

impl Instance {
    pub fn formula(&self, pool: &Pool) -> Term {
        pool.assign(self.fact.body, &self.fact.variables, &self.terms)
    }

    /// Facts without quantifiers that together imply the instance.
    pub fn derivation(&self, pool: &Pool) -> Derivation {
        let FlatFact { variables, body, source, .. } = &*self.fact;
        match source {
            Source::Restatement(premises) if variables.is_empty() => {
                Derivation::lemma(*body, premises.clone())
            }
            Source::Restatement(premises) => {
                let binding = variables.iter().copied().zip(self.terms.iter().copied());
                Derivation::instance(*body, binding.collect(), premises.clone())
            }
            Source::Template { constants, instances } => {
                let mut images =
                    constants.iter().copied().zip(self.terms.iter().copied()).collect();
                let mut moved =
                    |term| pool.rewrite(term, &mut images, |t, args| pool.rebuild(t, args));
                let at_terms = |Instance { fact, terms }: &Instance| {
                    let terms = terms.iter().copied().map(&mut moved).collect();
                    Instance { fact: fact.clone(), terms }.derivation(pool)
                };
                Derivation::all(instances.iter().map(at_terms).collect())
            }
        }
    }

    /// How many instance steps its derivation has.
    pub fn cost(&self) -> usize {
        match &self.fact.source {
            Source::Restatement(_) => usize::from(!self.terms.is_empty()),
            Source::Template { instances, .. } => instances.iter().map(Instance::cost).sum(),
        }
    }
}

/// Whether a subformula is asserted, is denied, or may be either, as under an equivalence.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    fn flipped(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            Polarity::Both => Polarity::Both,
        }
    }

    fn signs(self) -> &'static [Polarity] {
        match self {
            Polarity::Positive => &[Polarity::Positive],
            Polarity::Negative => &[Polarity::Negative],
            Polarity::Both => &[Polarity::Positive, Polarity::Negative],
        }
    }

    /// Whether the quantifier `op` says here that something holds for all values.
    fn is_universal(self, op: Op) -> bool {
        matches!((op, self), (Op::Forall, Polarity::Positive) | (Op::Exists, Polarity::Negative))
    }

    fn is_existential(self, op: Op) -> bool {
        self.flipped().is_universal(op)
    }
}

/// A quantified formula that has a name, and the polarity in which the name is used.
type NameUse = (Term, Polarity);

/// What the flat form of a formula depends on.
#[derive(Clone, Default)]
pub struct Needs {
    /// The witness steps, by the formula that each is for.
    pub witnesses: Map<Term, Derivation>,
    pub names: Set<NameUse>,
    done: FxHashMap<(Term, Polarity), Term>,
}

/// Flattens the facts of one proof. Equal subformulas share their witnesses and their names.
pub struct Flattener<'p> {
    pool: &'p Pool,
    pub introductions: Introductions,
    /// The symbols that the original proof has as witnesses, by the [key](adoption_key) of their
    /// existential formula. Taking them over keeps that proof's instances useful.
    pub adoptable: Map<Term, Vec<Symbol>>,
    /// For the formula of each witness step so far, the terms that it introduces.
    witnesses: FxHashMap<Term, Vec<Term>>,
    /// The clause that gives each use of a name its meaning, and the names that it uses in turn.
    meanings: FxHashMap<NameUse, (Rc<FlatFact>, Set<NameUse>)>,
    /// The variable of the witness step that names each formula.
    truths: FxHashMap<Term, Term>,
    bare: FxHashMap<Term, Term>,
}

impl<'p> Flattener<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        let (introductions, adoptable, witnesses, meanings, truths, bare) = Default::default();
        Flattener { pool, introductions, adoptable, witnesses, meanings, truths, bare }
    }

    fn bare(&mut self, term: Term) -> Term {
        self.pool.without_notes(term, &mut self.bare)
    }

    /// Flat facts that together say all that `formula` does, which may have notes.
    pub fn facts(&mut self, formula: Term, derivation: &Derivation) -> Vec<Rc<FlatFact>> {
        let pool = self.pool;
        let (mut facts, mut names, mut seen) = (vec![], Set::default(), Set::default());
        let mut pending = vec![(formula, Polarity::Positive, Needs::default())];
        while let Some((formula, polarity, mut needs)) = pending.pop() {
            let (op, args) = pool.view(formula);
            let is_positive = polarity == Polarity::Positive;
            let parts = match (op, args) {
                _ if !seen.insert((formula, polarity)) => continue,
                _ if !pool.has_quantifier(formula) => vec![],
                (Op::Note(_), _) => vec![(args[0], polarity)],
                (Op::Not, _) => vec![(args[0], polarity.flipped())],
                (Op::And | Op::Or, _) if (op == Op::And) == is_positive => {
                    args.iter().map(|&part| (part, polarity)).collect()
                }
                (Op::Implies, &[premise, conclusion]) if !is_positive => {
                    vec![(premise, Polarity::Positive), (conclusion, polarity)]
                }
                _ if polarity.is_existential(op) => {
                    vec![(self.skolemised(formula, &mut needs), polarity)]
                }
                _ => vec![],
            };
            if parts.is_empty() {
                facts.push(self.clause(formula, polarity, None, derivation, &mut needs));
                names.extend(needs.names.drain(..));
            }
            pending.extend(parts.into_iter().rev().map(|(part, sign)| (part, sign, needs.clone())));
        }
        facts.extend(self.meanings_of(names));
        facts
    }

    /// The clauses that give `names` their meanings, and those for the names in these.
    pub fn meanings_of(&mut self, mut names: Set<NameUse>) -> Vec<Rc<FlatFact>> {
        let mut clauses = vec![];
        while let Some(&(formula, polarity)) = names.get_index(clauses.len()) {
            if !self.meanings.contains_key(&(formula, polarity)) {
                let (name, step) = self.name(formula);
                let mut needs = Needs::default();
                let clause = self.clause(formula, polarity, Some(name), &step, &mut needs);
                self.meanings.insert((formula, polarity), (clause, needs.names));
            }
            let (clause, further) = &self.meanings[&(formula, polarity)];
            names.extend(further);
            clauses.push(clause.clone());
        }
        clauses
    }

    /// The flat form of `formula`, or of its negation. If the formula has a `name`, the result holds
    /// only where that has the same truth value.
    fn clause(
        &mut self,
        formula: Term,
        polarity: Polarity,
        name: Option<Term>,
        derivation: &Derivation,
        needs: &mut Needs,
    ) -> Rc<FlatFact> {
        let pool = self.pool;
        let (mut own, mut inner, mut notes) = (vec![], formula, vec![]);
        while notes.is_empty() && polarity.is_universal(pool.op(inner)) {
            // An inner quantifier may bind a variable again, and that must be a different one.
            let variables = pool.binder(inner).0.iter();
            let is_taken = |x: &Term| own.contains(x) || pool.depends_on(formula, *x);
            let variables =
                variables.map(|x| if is_taken(x) { pool.rename(*x) } else { *x }).collect_vec();
            inner = pool.instantiate(inner, &variables);
            own.extend(variables);
            while let (Op::Note(id), [below, terms @ ..]) = pool.view(inner) {
                notes.extend(
                    pool.note(id)
                        .filter(|note| !matches!(note, Note::Label(..)))
                        .map(|note| (note, terms)),
                );
                inner = *below;
            }
        }
        let signed =
            |term| if polarity == Polarity::Positive { term } else { pool.make(Op::Not, &[term]) };
        let matrix = signed(self.ground(inner, polarity, needs));
        let guarded =
            |term| name.map_or(term, |name| pool.make(Op::Implies, &[signed(name), term]));
        let outer = name.map_or(&[][..], |name| pool.args(name));

        // A solver is to match an inner quantifier only where the outer one has an instance.
        let trigger = name.filter(|_| !outer.is_empty());
        let annotate = |body, &(note, terms): &(&Note, &[Term])| {
            let more = trigger.filter(|_| *note == Note::Pattern);
            pool.annotate(body, note.clone(), &terms.iter().copied().chain(more).collect_vec())
        };
        let variables = [outer, &own].concat();
        let annotated = match trigger {
            None => {
                guarded(pool.quantify_all(Op::Forall, &own, notes.iter().rfold(matrix, annotate)))
            }
            Some(name) if own.is_empty() => {
                pool.bind(Op::Forall, outer, pool.annotate(guarded(matrix), Note::Pattern, &[name]))
            }
            Some(_) => {
                pool.bind(Op::Forall, &variables, notes.iter().rfold(guarded(matrix), annotate))
            }
        };
        let premises = [derivation].into_iter().chain(needs.witnesses.values()).cloned().collect();
        let (body, source) = (guarded(matrix), Source::Restatement(premises));
        let variables = variables.into_iter().filter(|&x| pool.depends_on(body, x)).collect();
        Rc::new(FlatFact { variables, body, annotated, source })
    }

    /// An equivalent of `term` without quantifiers or notes.
    pub fn ground(&mut self, term: Term, polarity: Polarity, needs: &mut Needs) -> Term {
        let pool = self.pool;
        if !pool.has_quantifier(term) {
            return self.bare(term);
        }
        if let Some(&known) = needs.done.get(&(term, polarity)) {
            return known;
        }
        let result = recurse(|| match pool.view(term) {
            (Op::Note(_), args) => self.ground(args[0], polarity, needs),
            (op, _) if polarity.is_existential(op) => {
                let body = self.skolemised(term, needs);
                self.ground(body, polarity, needs)
            }
            (Op::Forall | Op::Exists, _) => {
                let (name, step) = self.name(term);
                needs.witnesses.insert(name, step);
                needs.names.extend(polarity.signs().iter().map(|&sign| (term, sign)));
                name
            }
            (op, args) => {
                let inner = |position: usize| match (op, position) {
                    (Op::Not, _) | (Op::Implies, 0) => polarity.flipped(),
                    (Op::And | Op::Or | Op::Implies, _) | (Op::Ite, 1..) => polarity,
                    _ => Polarity::Both,
                };
                let args = args.iter().enumerate();
                let args = args.map(|(position, &arg)| self.ground(arg, inner(position), needs));
                pool.make(op, &args.collect_vec())
            }
        });
        *needs.done.entry((term, polarity)).or_insert(result)
    }

    /// The body of a quantified formula at the witnesses that make it true if it is existential,
    /// and false if it is universal.
    fn skolemised(&mut self, quantified: Term, needs: &mut Needs) -> Term {
        let (terms, step) = self.witness_of(quantified);
        needs.witnesses.insert(quantified, step);
        self.pool.instantiate(quantified, &terms)
    }

    pub fn witness_of(&mut self, quantified: Term) -> (Vec<Term>, Derivation) {
        let (pool, bare) = (self.pool, self.bare(quantified));
        let (variables, body) = pool.binder(bare);
        self.witness(match pool.op(bare) {
            Op::Exists => bare,
            _ => pool.bind(Op::Exists, variables, pool.make(Op::Not, &[body])),
        })
    }

    /// The name of `formula`, applied to its free variables, and the step that introduces it.
    fn name(&mut self, formula: Term) -> (Term, Derivation) {
        let (pool, bare) = (self.pool, self.bare(formula));
        let truth = *self.truths.entry(bare).or_insert_with(|| pool.variable("holds", Sort::BOOL));
        let (terms, step) =
            self.witness(pool.bind(Op::Exists, &[truth], pool.make(Op::Eq, &[truth, bare])));
        (terms[0], step)
    }

    /// Takes `symbol` for the name of `formula`, unless that has one already.
    pub fn adopt_name(&mut self, formula: Term, symbol: Symbol) -> Option<Vec<Rc<FlatFact>>> {
        let pool = self.pool;
        if self.truths.contains_key(&formula)
            || !pool.is_ground(formula)
            || !pool.op(formula).is_quantifier()
        {
            return None;
        }
        let truth = *self.truths.entry(formula).or_insert(pool.variable("holds", Sort::BOOL));
        let existential = pool.bind(Op::Exists, &[truth], pool.make(Op::Eq, &[truth, formula]));
        self.witnesses.insert(existential, vec![pool.apply(symbol, &[])]);
        Some(self.meanings_of(Polarity::Both.signs().iter().map(|&sign| (formula, sign)).collect()))
    }

    /// The witnesses of `existential`, as terms over its free variables, and their step.
    pub fn witness(&mut self, existential: Term) -> (Vec<Term>, Derivation) {
        let pool = self.pool;
        let (variables, free) = (pool.binder(existential).0, pool.free_variables(existential));
        let terms = self.witnesses.entry(existential).or_insert_with(|| {
            let normal = (!self.adoptable.is_empty()).then(|| adoption_key(pool, existential));
            let fits = |symbols: &Vec<Symbol>| {
                let signature = |(&symbol, &x)| {
                    pool.signature(Op::Apply(symbol)) == Some(pool.witness_signature(x, free))
                };
                symbols.len() == variables.len() && symbols.iter().zip(variables).all(signature)
            };
            match normal.and_then(|normal| self.adoptable.swap_remove(&normal)).filter(fits) {
                Some(symbols) => {
                    symbols.iter().map(|&symbol| pool.partly_apply(symbol, free)).collect()
                }
                None => variables.iter().map(|&x| pool.fresh_witness(x, free)).collect(),
            }
        });
        (terms.clone(), self.introductions.introduce(pool, existential, terms))
    }
}

/// A term that two existential formulas share only if a witness of one is a witness of the other.
/// It keeps their variables as they are, since the NNF would drop those that are not used.
pub fn adoption_key(pool: &Pool, existential: Term) -> Term {
    let (variables, body) = pool.binder(existential);
    let normal = pool.bind(Op::Exists, variables, nnf(pool, body, |_| false));
    pool.quantify_all(Op::Forall, pool.free_variables(existential), normal)
}
