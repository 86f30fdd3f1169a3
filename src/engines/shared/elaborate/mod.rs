//! Turns a proof whose lemmas need reasoning about quantifiers into a ground proof.
//!
//! In a ground proof each lemma either has no quantifier at all, or only restates one fact. Take a
//! solver's bare refutation of `@1: forall x. exists y. r(x, y)` and `@2: forall y. not r(a, y)`,
//! which is the one step `(lemma end false (@1 @2))`. It becomes
//!
//! ```text
//! (witness w (f) (forall (x) (exists (y) (r x y))))
//! (lemma c (forall (x) (r x (f x))) (@1 w))
//! (instance i1 c (a))
//! (instance i2 @2 ((f a)))
//! (lemma end false (i1 i2))
//! ```
//!
//! Each such lemma is treated by itself: its premises are [flattened](flatten), its formula is
//! denied, and a [search] finds instances that refute the whole. A lemma for which that fails stays
//! as it is. Nothing here is trusted, since the kernel replays the result like any other proof.

mod counterexamples;
mod finder;
mod flatten;
mod search;
mod transcript;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivation::{Derivation, Premises, cut_in, session_for_cuts};
use crate::backend::{Context, Mode, Run, Slice, SolverSession};
use crate::kernel::{Demands, facts_of, is_ground};
use crate::logic::{HornClause, Map, Op, Premise, Problem, Proof, Rule, Symbol, Term};
use finder::Finder;
use flatten::{FlatFact, Flattener, Instance, Needs, Polarity, Source, adoption_key};
use search::{InstanceSearch, LeadOutcome};

/// An instance of a lemma is replaced by the instances that prove it, if they are no more than this.
const MOST_INLINED: usize = 6;
/// With more clauses than this, the names of their variables are unlikely to lead anywhere.
const MOST_CLAUSES_BY_NAMES: usize = 24;
/// A lemma with no more premises than this gains nothing from their core.
const FEW_PREMISES: usize = 12;

/// How much work a ground proof is worth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The proof is only to be replayed. Instances are guessed, and no solver sees a quantifier.
    Quick,
    /// The same for a proof that a person will read. It is cut, and shows the input's own axioms.
    Tidy,
    /// The user has asked for the proof. Solvers look for instances, and those not needed are cut.
    /// If a solver in some mode has found the refutation, that one is asked first.
    Thorough(Option<Mode>),
}

/// `proof` in a form that the kernel can replay quickly.
pub fn replayable(problem: &Problem, proof: Proof, demands: Demands, context: &Context) -> Proof {
    if !Arc::ptr_eq(&problem.pool, &proof.pool) || is_ground(problem, &proof, &context.budget) {
        return proof;
    }
    let context = context.optional().slice(Slice::Long);
    let effort = if demands.proof { Effort::Tidy } else { Effort::Quick };
    elaborate(problem, &proof, effort, &context).unwrap_or(proof)
}

/// A proof of `problem` that says what `proof` does, and is ground as far as that was achieved.
pub fn elaborate(
    problem: &Problem,
    proof: &Proof,
    effort: Effort,
    context: &Context,
) -> Run<Proof> {
    let pool = &problem.pool;
    // If a step is malformed, the kernel is to say so.
    let facts = Arc::ptr_eq(pool, &proof.pool).then(|| facts_of(problem, proof));
    let Some(facts) = facts.flatten() else { return Ok(proof.clone()) };
    let session = || SolverSession::new(pool, context);
    let mut elaborator = Elaborator {
        problem,
        effort,
        context,
        flattener: Flattener::new(pool),
        sessions: [session(), session().with_time_limit(context.budget.time_for(Slice::Short))],
        cutter: session_for_cuts(problem, context),
        known: Default::default(),
        core: None,
    };
    for step in &proof.steps {
        if let Rule::Witness { symbols, formula } = &step.rule {
            let (outer, existential) = pool.split_witness(*formula);
            if outer == pool.free_variables(existential)
                && pool.named_formula(existential).is_none()
            {
                elaborator
                    .flattener
                    .adoptable
                    .insert(adoption_key(pool, existential), symbols.clone());
            }
        }
    }
    // The assertions come first, so that their witnesses can take the place of the proof's own.
    let lemmas = proof.steps.iter().filter(|step| matches!(step.rule, Rule::Lemma { .. }));
    for &premise in lemmas.flat_map(|step| step.rule.premises()) {
        context.budget.check()?;
        if !matches!(premise, Premise::Step(_))
            && pool.has_quantifier(elaborator.get(premise).formula)
        {
            elaborator.flat(premise);
        }
    }
    elaborator.flattener.adoptable.clear();

    let Some((last, steps)) = proof.steps.split_last() else { return Ok(proof.clone()) };
    for (index, step) in steps.iter().enumerate() {
        context.budget.check()?;
        let known = elaborator.step(&step.rule, facts[index])?;
        elaborator.known.insert(Premise::Step(index), known);
    }
    let Rule::Lemma { formula: Term::FALSE, premises } = &last.rule else {
        return Ok(proof.clone());
    };
    let premises = match elaborator.refute(Term::FALSE, premises)? {
        Some(refutation) => refutation.derivations(problem),
        None => {
            let core = elaborator.core.take();
            elaborator.derivations(core.as_ref().unwrap_or(premises))
        }
    };
    Ok(elaborator.flattener.introductions.prove(problem, &premises, &Map::default()))
}

/// A fact of the original proof, as the new proof has it.
struct Known {
    formula: Term,
    derivation: Derivation,
    /// Its flat form, once that has been needed.
    flat: Option<Vec<Rc<FlatFact>>>,
}

/// Instances that imply a lemma, once its quantifiers have given way to witnesses and names.
struct Refutation {
    instances: Vec<Instance>,
    /// That form of the lemma, and the witness steps that lead to it.
    ground: Term,
    needs: Needs,
}

impl Refutation {
    fn derivations(&self, problem: &Problem) -> Vec<Derivation> {
        self.instances.iter().map(|instance| instance.derivation(&problem.pool)).collect()
    }
}

struct Elaborator<'p> {
    problem: &'p Problem,
    effort: Effort,
    context: &'p Context,
    flattener: Flattener<'p>,
    /// They decide formulas without quantifiers, for each [`InstanceSearch`] in turn.
    sessions: [SolverSession<'p>; 2],
    /// It finds the instances that are needed.
    cutter: SolverSession<'p>,
    known: FxHashMap<Premise, Known>,
    /// The premises that a solver has needed for the last lemma, if it was asked for them.
    core: Option<Vec<Premise>>,
}

impl<'p> Elaborator<'p> {
    fn get(&mut self, premise: Premise) -> &mut Known {
        let problem = self.problem;
        self.known.entry(premise).or_insert_with(|| {
            let formula = match premise {
                Premise::Assertion(index) => problem.assertions[index].formula,
                Premise::Scope(sort) => problem.scopes[&sort].sentence(&problem.pool, sort),
                Premise::Step(_) => Term::TRUE,
            };
            Known { formula, derivation: Derivation::given(premise), flat: None }
        })
    }

    fn derivations(&mut self, premises: &[Premise]) -> Vec<Derivation> {
        premises.iter().map(|&premise| self.get(premise).derivation.clone()).collect()
    }

    /// The formula of `premise`, with the patterns that the input gives it.
    fn annotated(&mut self, premise: Premise) -> Term {
        match premise {
            Premise::Assertion(index) => self.problem.annotated(index),
            _ => self.get(premise).formula,
        }
    }

    fn flat(&mut self, premise: Premise) -> Vec<Rc<FlatFact>> {
        if let Some(flat) = &self.get(premise).flat {
            return flat.clone();
        }
        let (formula, derivation) = (self.annotated(premise), self.get(premise).derivation.clone());
        let flat = self.flattener.facts(formula, &derivation);
        self.get(premise).flat.insert(flat).clone()
    }

    fn step(&mut self, rule: &Rule, fact: Term) -> Run<Known> {
        let (derivation, flat) = match rule {
            Rule::Witness { symbols, formula } => self.witness(symbols, *formula),
            Rule::Induction { formula, measure } => {
                (Derivation::induction(*formula, *measure), None)
            }
            Rule::Instance { of, terms } => (self.instance(*of, terms), None),
            Rule::Lemma { formula, premises } => self.lemma(*formula, premises)?,
        };
        Ok(Known { formula: fact, derivation, flat })
    }

    fn witness(
        &mut self,
        symbols: &[Symbol],
        formula: Term,
    ) -> (Derivation, Option<Vec<Rc<FlatFact>>>) {
        let pool = &self.problem.pool;
        // Its symbols may have become the witnesses of an assertion, whose flat form says all.
        if let Some(step) = self.flattener.introductions.step_of(symbols) {
            return (step, Some(vec![]));
        }
        let named = pool.named_formula(formula).filter(|_| pool.op(formula) == Op::Exists);
        let flat = named.and_then(|named| self.flattener.adopt_name(named, symbols[0]));
        (self.flattener.introductions.record(symbols, formula), flat)
    }

    fn instance(&mut self, of: Premise, terms: &[Term]) -> Derivation {
        let (pool, known) = (&self.problem.pool, self.get(of));
        let (variables, body) = pool.binder(known.formula);
        match known.flat.as_deref() {
            Some([fact])
                if matches!(fact.source, Source::Template { .. })
                    && pool.sorts_of(terms) == pool.sorts_of(variables) =>
            {
                Instance { fact: fact.clone(), terms: terms.to_vec() }.derivation(pool)
            }
            _ => {
                let binding = variables.iter().copied().zip(terms.iter().copied()).collect();
                Derivation::instance(body, binding, [known.derivation.clone()].into())
            }
        }
    }

    fn lemma(
        &mut self,
        formula: Term,
        premises: &[Premise],
    ) -> Run<(Derivation, Option<Vec<Rc<FlatFact>>>)> {
        let pool = &self.problem.pool;
        // An axiom that is only repeated keeps its patterns, and needs no proof.
        if let [only] = *premises
            && self.get(only).formula == formula
        {
            return Ok((self.get(only).derivation.clone(), Some(self.flat(only))));
        }
        let Some(refutation) = self.refute(formula, premises)? else {
            return Ok((Derivation::lemma(formula, self.derivations(premises)), None));
        };
        let instances = refutation.derivations(self.problem);
        if !pool.has_quantifier(formula) {
            // Where the instances are few, they serve better than what follows from them.
            let is_inlined = self.effort != Effort::Quick && instances.len() <= MOST_INLINED;
            let derivation = if is_inlined {
                Derivation::all(instances)
            } else {
                Derivation::lemma(formula, instances)
            };
            return Ok((derivation, None));
        }
        let shown = Derivation::statement(refutation.ground, instances);
        let premises: Premises =
            [shown].into_iter().chain(refutation.needs.witnesses.values().cloned()).collect();
        let template = self.template(formula, refutation.instances);
        Ok((Derivation::statement(formula, premises), template.map(|fact| vec![Rc::new(fact)])))
    }

    /// The universal `lemma` as a fact whose instances are proved by those of its premises, if they
    /// are few. The proof then shows the input's own axioms at the terms that matter.
    fn template(&mut self, lemma: Term, instances: Vec<Instance>) -> Option<FlatFact> {
        let pool = &self.problem.pool;
        let (Op::Forall, [variables @ .., body]) = pool.view(lemma) else { return None };
        let cost: usize = instances.iter().map(Instance::cost).sum();
        if self.effort == Effort::Quick || pool.has_quantifier(*body) || cost > MOST_INLINED {
            return None;
        }
        let constants = self.flattener.witness_of(lemma).0;
        let used = pool.symbols_in(instances.iter().map(|instance| instance.fact.body));
        let is_arbitrary =
            |&constant: &Term| pool.head(constant).is_some_and(|symbol| !used.contains(&symbol));
        constants.iter().all(is_arbitrary).then(|| FlatFact {
            variables: variables.to_vec(),
            body: *body,
            annotated: lemma,
            source: Source::Template { constants, instances },
        })
    }

    /// Instances of `premises` that imply `formula`, unless there is no quantifier to remove or none
    /// are found.
    fn refute(&mut self, formula: Term, premises: &[Premise]) -> Run<Option<Refutation>> {
        let pool = &self.problem.pool;
        self.core = None;
        let formulas = premises.iter().map(|&premise| self.get(premise).formula).collect_vec();
        if !formulas.iter().chain([&formula]).any(|&one| pool.has_quantifier(one)) {
            return Ok(None);
        }
        let mut needs = Needs::default();
        let ground = self.flattener.ground(formula, Polarity::Negative, &mut needs);
        let denial = pool.not(ground);
        let Some(found) = self.instances_against(formula, denial, &needs, premises)? else {
            return Ok(None);
        };
        let used = match self.effort != Effort::Quick && found.len() > 1 {
            true => cut_in(&mut self.cutter, &found.keys().copied().chain([denial]).collect_vec()),
            false => (0..found.len()).collect(),
        };
        let instances =
            used.into_iter().filter_map(|index| Some(found.get_index(index)?.1.clone()));
        Ok(Some(Refutation { instances: instances.collect(), ground, needs }))
    }

    /// Instances of `premises` that contradict `denial`, which is the flat negation of `formula`.
    fn instances_against(
        &mut self,
        formula: Term,
        denial: Term,
        needs: &Needs,
        premises: &[Premise],
    ) -> Run<Option<Map<Term, Instance>>> {
        let (effort, context, lead) = (self.effort, self.context, self.lead(formula));
        let mut originals = premises.iter().map(|&premise| self.annotated(premise)).collect_vec();
        originals.push(self.problem.pool.not(formula));
        let mut search = self.search(premises, needs, denial);
        let is_bare = formula == Term::FALSE && search.clause_count() > MOST_CLAUSES_BY_NAMES;
        if !is_bare && search.by_names()? {
            return Ok(Some(search.into_found()));
        } else if !matches!(effort, Effort::Thorough(_)) {
            return Ok(None);
        }
        if search.by_counterexamples(context)? {
            return Ok(Some(search.into_found()));
        }
        if premises.len() > FEW_PREMISES && lead != Finder::Spacer {
            match search.by_lead(lead, &originals, context)? {
                LeadOutcome::Refuted => return Ok(Some(search.into_found())),
                LeadOutcome::Core(core) => {
                    let core = core.into_iter().filter_map(|position| premises.get(position));
                    let core = self.core.insert(core.copied().collect()).clone();
                    search = self.search(&core, needs, denial);
                }
                LeadOutcome::Nothing => {}
            }
        }
        Ok(search.by_all_finders(lead, context)?.then(|| search.into_found()))
    }

    fn search(
        &mut self,
        premises: &[Premise],
        needs: &Needs,
        denial: Term,
    ) -> InstanceSearch<'_, 'p> {
        let mut facts = premises.iter().flat_map(|&premise| self.flat(premise)).collect_vec();
        facts.extend(self.flattener.meanings_of(needs.names.clone()));
        InstanceSearch::new(&mut self.flattener, &mut self.sessions, facts, denial)
    }

    /// The finder that is most likely to prove the lemma `formula`.
    fn lead(&self, formula: Term) -> Finder<'p> {
        let options = self.problem.guidance.as_ref().map(|guidance| &guidance.options);
        match self.effort {
            Effort::Thorough(Some(mode)) => Finder::In(mode),
            Effort::Thorough(None)
                if formula == Term::FALSE && HornClause::all_of(self.problem).is_some() =>
            {
                Finder::Spacer
            }
            _ => Finder::Z3(options.filter(|options| options.iter().next().is_some())),
        }
    }
}
