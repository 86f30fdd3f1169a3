//! Finds instances of flat facts that contradict each other without any quantifier.
//!
//! There are four sources. Most lemmas restate a fact over variables of the same names, so each
//! variable first takes the witnesses that have its name. Clauses over numbers alone take their
//! terms from [counterexamples]. Failing that, a solver refutes the facts, and its [transcript] has
//! the instances. For Horn clauses the transcript has only the derived atoms, and the instance behind
//! each is found as a model.

use std::rc::Rc;
use std::sync::Arc;

use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;

use super::counterexamples;
use super::finder::Finder;
use super::flatten::{FlatFact, Flattener, Instance, Source};
use super::transcript::{self, Transcript};
use crate::backend::race::racing;
use crate::backend::{Context, Outcome, Run, Slice, Solver, SolverSession};
use crate::logic::{Map, Op, Origin, Pool, Set, Sort, SortKind, Substitution, Term, nnf};

/// How many alternations of quantifiers are followed by the names of the variables.
const ROUNDS: usize = 4;
/// The most instances that are guessed from one binding.
const MOST_GUESSES: usize = 16;

/// How the attempt of [`InstanceSearch::by_lead`] has ended.
pub enum LeadOutcome {
    Refuted,
    /// The positions of the premises that are enough for a refutation.
    Core(Vec<usize>),
    Nothing,
}

/// The search for a refutation of one list of flat facts.
pub struct InstanceSearch<'a, 'p> {
    pool: &'p Arc<Pool>,
    flattener: &'a mut Flattener<'p>,
    session: &'a mut SolverSession<'p>,
    /// It gives counterexamples, and gives up on a hard question.
    sampler: &'a mut SolverSession<'p>,
    /// The facts that have variables.
    clauses: Vec<Rc<FlatFact>>,
    /// What is to be refuted, beside the facts.
    denial: Term,
    /// The facts without variables, and the instances so far, by their formulas.
    found: Map<Term, Instance>,
}

impl<'a, 'p> InstanceSearch<'a, 'p> {
    pub fn new(
        flattener: &'a mut Flattener<'p>,
        [session, sampler]: &'a mut [SolverSession<'p>; 2],
        facts: Vec<Rc<FlatFact>>,
        denial: Term,
    ) -> Self {
        let (ground, clauses): (Vec<_>, _) =
            facts.into_iter().unique_by(Rc::as_ptr).partition(|fact| fact.variables.is_empty());
        let found = ground.into_iter().map(|fact| (fact.body, Instance { fact, terms: vec![] }));
        InstanceSearch {
            pool: session.pool(),
            flattener,
            session,
            sampler,
            clauses,
            denial,
            found: found.collect(),
        }
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// The facts and instances that have been collected, by their formulas.
    pub fn into_found(self) -> Map<Term, Instance> {
        self.found
    }

    fn is_refuted(&mut self) -> Run<bool> {
        let all = self.pool.and(self.found.keys().copied().chain([self.denial]));
        if !self.session.reads(all) {
            return Ok(false);
        }
        Ok(all == Term::FALSE
            || self.session.assuming(all, SolverSession::check)? == Outcome::Unsat)
    }

    /// Whether the facts are refuted when each variable takes the witnesses that have its name.
    pub fn by_names(&mut self) -> Run<bool> {
        let (pool, given) = (self.pool, self.found.len());
        for round in 0..ROUNDS {
            let known = self.found.len();
            let terms = pool.subterms(self.found.keys().copied().chain([self.denial]));
            let is_witness = |&term: &Term| {
                pool.head(term).is_some_and(|symbol| pool.symbol(symbol).origin == Origin::Fresh)
            };
            let witnesses = terms.into_iter().filter(is_witness).collect_vec();
            for clause in self.clauses.clone() {
                let choices = |&x: &Term| {
                    let named =
                        namesakes(pool, x, &witnesses).into_iter().map(move |term| Some((x, term)));
                    named.pad_using(1, |_| None).collect_vec()
                };
                let bindings = clause.variables.iter().map(choices).multi_cartesian_product();
                for binding in bindings.take(MOST_GUESSES) {
                    // A variable without a namesake may get one from this round's instances.
                    let others = (round > 0).then_some(&witnesses[..]);
                    self.add(&clause, binding.into_iter().flatten().collect(), others);
                }
            }
            if (round == 0 || self.found.len() > known) && self.is_refuted()? {
                return Ok(true);
            }
        }
        self.found.truncate(given);
        Ok(false)
    }

    /// Adds the instances of `clause` that extend `binding`. A variable that it lacks gets each term
    /// that an equation gives it. Failing that, it takes the `others` of its sort, if those are given.
    fn add(&mut self, clause: &Rc<FlatFact>, mut binding: Substitution, others: Option<&[Term]>) {
        let pool = self.pool;
        binding.retain(|variable, _| clause.variables.contains(variable));
        for value in binding.values_mut() {
            *value =
                pool.transform(*value, |part, args| with_stores(pool, pool.rebuild(part, args)));
        }
        let mut pending = vec![binding];
        for _ in 0..MOST_GUESSES + clause.variables.len() {
            let Some(binding) = pending.pop() else { break };
            let solutions = solved_variable(pool, pool.substitute(clause.body, &binding));
            if solutions.is_empty() {
                self.add_completions(clause, &binding, others);
            }
            let extended = |solution| binding.clone().into_iter().chain([solution]).collect();
            pending.extend(solutions.into_iter().rev().map(extended));
        }
    }

    fn add_completions(
        &mut self,
        clause: &Rc<FlatFact>,
        binding: &Substitution,
        others: Option<&[Term]>,
    ) {
        let pool = self.pool;
        let mut choices = |&variable: &Term| match (binding.get(&variable), pool.sort(variable)) {
            (Some(&term), _) => vec![term],
            (_, Sort::BOOL) => vec![Term::FALSE, Term::TRUE],
            (_, sort) => others.map_or(vec![], |others| {
                let fitting =
                    others.iter().copied().filter(|&term| pool.sort(term) == sort).collect_vec();
                if fitting.is_empty() { vec![self.any_term(variable)] } else { fitting }
            }),
        };
        let choices = clause.variables.iter().map(&mut choices).collect_vec();
        for terms in choices.into_iter().multi_cartesian_product().take(MOST_GUESSES) {
            let instance = Instance { fact: clause.clone(), terms };
            self.found.entry(instance.formula(pool)).or_insert(instance);
        }
    }

    /// A term of the sort of `variable`, about which nothing is known.
    fn any_term(&mut self, variable: Term) -> Term {
        match self.pool.sort(variable) {
            sort if sort.is_numeric() => self.pool.whole(0, sort),
            _ => self.flattener.witness(self.pool.bind(Op::Exists, &[variable], Term::TRUE)).0[0],
        }
    }

    /// Whether all clauses are about numbers alone, and the instances at their counterexamples
    /// refute the facts.
    pub fn by_counterexamples(&mut self, context: &Context) -> Run<bool> {
        let pool = self.pool;
        if !self.clauses.iter().all(|clause| counterexamples::is_arithmetic(pool, clause)) {
            return Ok(false);
        }
        let ground = pool.and(self.found.keys().copied().chain([self.denial]));
        let refute = |context: &Context| {
            counterexamples::refute(&self.clauses, ground, self.sampler, &context.budget)
        };
        let Some(instances) = context.attempt(Slice::Short, refute)?.flatten() else {
            return Ok(false);
        };
        self.found.extend(instances.into_iter().map(|one| (one.formula(pool), one)));
        Ok(true)
    }

    /// Has `lead` refute the facts. If that takes a while, it also looks for a core of `premises`,
    /// from which the facts were made, since a proof costs a solver more than a core does.
    pub fn by_lead(
        &mut self,
        lead: Finder,
        premises: &[Term],
        context: &Context,
    ) -> Run<LeadOutcome> {
        let (pool, mut origins) = (self.pool, Map::default());
        let formulas = self.formulas_for(lead.solver(), &mut origins);
        racing(context, |race| {
            race.start(|context| {
                Either::Left(transcript::refute(pool, &formulas, lead, &context.slice(Slice::Long)))
            });
            race.start_after(context.budget.time_for(Slice::Wait), |context| {
                Either::Right(lead.core(pool, premises, &context.slice(Slice::Long)))
            });
            while let Some(reply) = race.next() {
                context.budget.check()?;
                match reply {
                    Either::Left(Ok(Some(transcript))) => {
                        let is_refuted = self.is_refuted_with(transcript, &origins)?;
                        if is_refuted {
                            return Ok(LeadOutcome::Refuted);
                        }
                    }
                    Either::Right(Ok(Some(core))) => return Ok(LeadOutcome::Core(core)),
                    _ => {}
                }
                race.hurry();
            }
            Ok(LeadOutcome::Nothing)
        })
    }

    /// Whether the facts are refuted by the instances in the proofs of `lead` and the other finders.
    pub fn by_all_finders(&mut self, lead: Finder, context: &Context) -> Run<bool> {
        let (pool, mut origins) = (self.pool, Map::default());
        let [for_z3, for_cvc5] =
            [Solver::Z3, Solver::Cvc5].map(|solver| self.formulas_for(solver, &mut origins));
        let mut series = Finder::series(lead).map(Vec::into_iter);
        let mut next_turn = |lane: usize| {
            let finder = series[lane].next()?;
            let formulas = if finder.solver() == Solver::Z3 { &for_z3 } else { &for_cvc5 };
            let slice = if finder == lead { Slice::Long } else { Slice::Short };
            Some(move |context: &Context| {
                (lane, transcript::refute(pool, formulas, finder, &context.slice(slice)))
            })
        };
        racing(context, |race| {
            let wait = context.budget.time_for(Slice::Wait);
            next_turn(0).into_iter().for_each(|turn| race.start(turn));
            next_turn(1).into_iter().for_each(|turn| race.start_after(wait, turn));
            while let Some((lane, reply)) = race.next() {
                context.budget.check()?;
                // A solver that fails here costs only its own instances.
                if let Ok(Some(transcript)) = reply
                    && self.is_refuted_with(transcript, &origins)?
                {
                    return Ok(true);
                }
                race.hurry();
                next_turn(lane).into_iter().for_each(|turn| race.start(turn));
            }
            Ok(false)
        })
    }

    /// All that is to be refuted, as `solver` is to get it.
    fn formulas_for(&self, solver: Solver, origins: &mut Origins) -> Vec<Term> {
        let pool = self.pool;
        let mut formulas = vec![];
        for clause in &self.clauses {
            // cvc5 matches a conjunct better by itself. It is not to split them off, as it would
            // then lose the names of their variables.
            let closed = |part| pool.forall(pool.free_variables(part), part);
            let parts = match solver {
                Solver::Cvc5 => pool.conjuncts(clause.body).into_iter().map(closed).collect(),
                _ => vec![clause.annotated],
            };
            for part in parts {
                formulas.push(renamed_apart(pool, part, clause, origins));
            }
        }
        formulas.extend(self.found.keys().copied().chain([self.denial]));
        formulas
    }

    fn is_refuted_with(&mut self, transcript: Transcript, origins: &Origins) -> Run<bool> {
        self.adopt(transcript, origins)?;
        // A solver rewrites `forall x. x = t -> p(x)` to `p(t)`, and does not call that an instance.
        for clause in self.clauses.clone() {
            self.add(&clause, Substitution::default(), None);
        }
        self.is_refuted()
    }

    /// Adds the instances of `transcript`, in which each variable is a copy of one in `origins`.
    fn adopt(&mut self, transcript: Transcript, origins: &Origins) -> Run<()> {
        let (pool, mut images) = (self.pool, FxHashMap::default());
        for (constant, arrays) in transcript.differences {
            let arrays = arrays.map(|array| self.in_our_terms(array, &mut images));
            let index = self.add_extensionality(pool.sort(constant), arrays);
            images.insert(constant, index);
        }
        for binding in transcript.bindings {
            let bound = binding.iter().filter_map(|(copy, &term)| Some((origins.get(copy)?, term)));
            let bound = bound
                .map(|(origin, term)| (origin, self.in_our_terms(term, &mut images)))
                .collect_vec();
            if let Some(((clause, _), _)) = bound.first() {
                let binding = bound.iter().map(|&(&(_, variable), term)| (variable, term));
                self.add(clause, binding.collect(), Some(&[]));
            }
        }
        if !transcript.atoms.is_empty() {
            self.derive(&transcript.atoms)?;
        }
        Ok(())
    }

    /// `term` with the `images` of its parts, and with a new constant for each element of a model.
    fn in_our_terms(&mut self, term: Term, images: &mut FxHashMap<Term, Term>) -> Term {
        let pool = self.pool;
        pool.rewrite(term, images, |term, args| match pool.op(term) {
            Op::Element(_, sort) => self.any_term(pool.variable("some", sort)),
            _ => pool.rebuild(term, args),
        })
    }

    /// An index at which `arrays` differ if they differ at all. The fact that says so is added.
    fn add_extensionality(&mut self, sort: Sort, arrays: [Term; 2]) -> Term {
        let (pool, variable) = (self.pool, self.pool.variable("index", sort));
        let elements = arrays.map(|array| pool.make(Op::Select, &[array, variable]));
        let existential =
            pool.bind(Op::Exists, &[variable], pool.not(pool.make(Op::Eq, &elements)));
        let (index, step) = self.flattener.witness(existential);
        let body =
            pool.make(Op::Or, &[pool.instantiate(existential, &index), pool.make(Op::Eq, &arrays)]);
        let source = Source::Restatement([step].into());
        let fact = Rc::new(FlatFact { variables: vec![], body, annotated: body, source });
        self.found.insert(body, Instance { fact, terms: vec![] });
        index[0]
    }

    /// For each of `atoms` in turn, and then for `false`, adds an instance of a Horn clause that
    /// derives it from the atoms before it.
    fn derive(&mut self, atoms: &[Term]) -> Run<()> {
        let pool = self.pool;
        let mut known =
            Set::from_iter(self.found.keys().copied().filter(|&fact| pool.head(fact).is_some()));
        for &atom in atoms.iter().chain([&Term::FALSE]) {
            for clause in self.clauses.clone() {
                let constants =
                    clause.variables.iter().map(|&x| pool.fresh_witness(x, &[])).collect_vec();
                let instance = pool.assign(clause.body, &clause.variables, &constants);
                let is_idle = under_atoms(pool, instance, &constants, &known, atom);
                if let Ok(terms) = self.session.counterexample(is_idle, &constants)? {
                    self.add(&clause, clause.variables.iter().copied().zip(terms).collect(), None);
                }
            }
            known.insert(atom);
        }
        Ok(())
    }
}

/// For each copy of a variable that a solver gets, its clause and the original.
type Origins = Map<Term, (Rc<FlatFact>, Term)>;

/// `formula`, which is `clause` or a part of it, with a copy of each variable that nothing else has.
fn renamed_apart(pool: &Pool, formula: Term, clause: &Rc<FlatFact>, origins: &mut Origins) -> Term {
    let copy = |&variable: &Term| {
        let copy = pool.rename(variable);
        origins.insert(copy, (clause.clone(), variable));
        (variable, copy)
    };
    let mut copies = clause.variables.iter().map(copy).collect();
    pool.rewrite(formula, &mut copies, |term, args| pool.rebuild(term, args))
}

/// The terms among the applications of `witnesses` that are named as `variable` is, and have its sort.
fn namesakes(pool: &Pool, variable: Term, witnesses: &[Term]) -> Vec<Term> {
    let is_function = matches!(pool.kind(pool.sort(variable)), SortKind::Arrow(..));
    let namesake = |&term: &Term| {
        let symbol =
            pool.head(term).filter(|&it| pool.symbol(it).name == pool.variable_name(variable))?;
        let term = if is_function { pool.partly_apply(symbol, &[]) } else { term };
        (pool.sort(term) == pool.sort(variable)).then_some((symbol, term))
    };
    let all = witnesses.iter().filter_map(namesake);
    all.unique_by(|&(symbol, term)| (symbol, (!is_function).then_some(term)))
        .map(|one| one.1)
        .collect()
}

/// One variable of `formula`, paired with each ground term that an equation gives it.
fn solved_variable(pool: &Pool, formula: Term) -> Vec<(Term, Term)> {
    let solution = |part: Term| match (pool.op(part), pool.free_variables(part)) {
        (Op::Eq, &[variable]) if pool.depends_on(formula, variable) => {
            Some((variable, pool.solve(part, variable)?))
        }
        _ => None,
    };
    let mut solutions = pool.open_subterms([formula]).into_iter().filter_map(solution).peekable();
    let first = solutions.peek().map(|solution| solution.0);
    solutions.filter(|solution| Some(solution.0) == first).collect()
}

/// The array `value` as writes to a constant array, if it is a lambda with finitely many exceptions. Z3
/// spells one array in both ways, and only Z3 reads lambdas well enough to see that they are equal.
fn with_stores(pool: &Pool, value: Term) -> Term {
    let (Op::Comprehension, &[index, mut body]) = pool.view(value) else { return value };
    let mut writes = vec![];
    while let (Op::Ite, &[condition, then, otherwise]) = pool.view(body)
        && let Some(point) = pool.solve(condition, index)
        && pool.op(condition) == Op::Eq
        && pool.is_ground(then)
    {
        writes.push((point, then));
        body = otherwise;
    }
    if !pool.is_ground(body) {
        return value;
    }
    let everywhere = pool.make(Op::ConstArray(pool.sort(value)), &[body]);
    writes
        .into_iter()
        .rfold(everywhere, |array, (point, element)| pool.make(Op::Store, &[array, point, element]))
}

/// A formula over `constants` that is false just if the Horn clause `instance` derives `atom` from
/// the `known` atoms.
fn under_atoms(
    pool: &Pool,
    instance: Term,
    constants: &[Term],
    known: &Set<Term>,
    atom: Term,
) -> Term {
    let is_one_of = |application: Term, atoms: &mut dyn Iterator<Item = &Term>| {
        let namesakes = atoms.filter(|&&atom| pool.head(atom) == pool.head(application));
        pool.or(namesakes.map(|&atom| pool.all_equal(pool.args(application), pool.args(atom))))
    };
    let is_predicate = |term: Term| pool.head(term).is_some() && !constants.contains(&term);
    let normal = nnf(pool, instance, |part| !pool.contains(part, is_predicate));
    let mut has_head = false;
    let replace = |literal: Term| match pool.unsigned(literal) {
        (application, _) if !is_predicate(application) => None,
        (premise, false) => Some((literal, pool.not(is_one_of(premise, &mut known.iter())))),
        (head, true) => {
            has_head = true;
            Some((literal, pool.not(is_one_of(head, &mut [atom].iter()))))
        }
    };
    let mut literals = vec![];
    pool.subterms_where([normal], |part| {
        literals.push(part);
        matches!(pool.op(part), Op::And | Op::Or)
    });
    let replacements = literals.into_iter().filter_map(replace).collect_vec();
    if has_head || atom == Term::FALSE { pool.replace(normal, replacements) } else { Term::TRUE }
}
