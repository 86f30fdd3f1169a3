//! The search for an inductive set of clauses.
//!
//! It is Houdini, run lazily. Enumerating all clauses that hold in the samples, as DistAI and DuoAI
//! do, gives thousands. Here a clause is made only when a counterexample to induction calls for it,
//! as in IC3. If no clause of the grammar excludes that state, then none excludes its successor,
//! which becomes a sample and refutes clauses in turn. Once a goal falls, the grammar has no proof.

use fastrand::Rng;
use itertools::Itertools;

use super::clauses::{Atoms, Cti, Separator, Standing};
use super::lemmas::{Lemma, LemmaStore, Obligation};
use super::levels::LEVELS;
use super::sampler::Sampler;
use super::states::{Code, Evaluator, Signature, State};
use super::step_solver::{Consecution, StepSolver};
use super::vocabulary::{AtomGenerator, MinedAtoms, SortGraph};
use super::wording::worded;
use crate::backend::{Context, Limit, Run};
use crate::logic::{Map, Set, Term};
use crate::tasks::machine::{Machine, Sizes};

/// States that are sampled for the first grammar of an inference, and again for each of the next few.
const SAMPLES: usize = 3000;
/// Dropped lemmas that a solver may hold before it is replaced.
const DEAD_LEMMAS: usize = 100;
/// The most solver processes that are kept alive. That is one for each step in the first two
/// instances, for a protocol with up to fifteen transitions.
const LIVE_SOLVERS: usize = 32;
/// Clauses for one state that turn out to be known, after which the state is conceded.
const REPEATED_LEMMAS: usize = 4;
/// The size of every sort in the instances that are looked at first.
const FIRST_SIZES: [usize; 2] = [2, 3];

/// A clause that the learner has come to believe.
#[derive(Clone, Debug)]
pub struct Conjecture {
    pub location: usize,
    /// As a person would write it, with the user's definitions.
    pub shown: Term,
    /// The same with those spelt out.
    pub formula: Term,
}

/// Looks for invariants that are inductive in some finite instances.
pub struct Learner<'m> {
    pub machine: &'m Machine,
    signature: &'m Signature<'m>,
    context: &'m Context,
    mined: MinedAtoms<'m>,
    sort_graph: SortGraph,
    atoms: Atoms<'m>,
    sampler: Sampler<'m>,
    store: LemmaStore<'m>,
    /// For an instance and a step.
    solvers: Map<(usize, usize), StepSolver<'m>>,
    /// The keys of the solvers whose solver may have a process.
    running: Set<(usize, usize)>,
    rng: Rng,
    level: usize,
    /// For each location that has needed one at this level.
    separators: Map<usize, Separator>,
    /// The lemmas that were made at this level, each with its location.
    tried: Set<(usize, Term)>,
}

impl<'m> Learner<'m> {
    pub fn new(signature: &'m Signature, context: &'m Context) -> Result<Self, Limit> {
        let (machine, budget) = (signature.machine, &context.budget);

        let mut learner = Learner {
            machine,
            signature,
            context,
            mined: MinedAtoms::of(machine, budget)?,
            atoms: Atoms::new(signature),
            sort_graph: SortGraph::of(machine),
            sampler: Sampler::new(signature, budget),
            store: LemmaStore::new(machine, budget)?,
            solvers: Map::default(),
            running: Set::default(),
            rng: Rng::with_seed(0),
            level: 0,
            separators: Map::default(),
            tried: Set::default(),
        };
        for size in FIRST_SIZES {
            learner.add_instance(Sizes::of(machine, |_| size));
        }
        Ok(learner)
    }

    /// Makes the next proof hold in this instance too. Tells whether the instance is new.
    pub fn add_instance(&mut self, sizes: Sizes) -> bool {
        let is_new = !self.store.instances.contains(&sizes);
        self.store.instances.extend(is_new.then_some(sizes));
        is_new
    }

    /// Clauses that make the goals inductive in all instances, none of which can be left out.
    pub fn prove(&mut self) -> Run<Option<Vec<Conjecture>>> {
        while self.level < LEVELS.len() {
            let Some(obligation) = self.store.open_obligation() else {
                self.minimise()?;
                return Ok(Some(self.conjectures(self.store.needed())));
            };
            let lemmas = self.store.needed().len();
            let (level, levels) = (self.level + 1, LEVELS.len());
            let progress = format!("inferring: {lemmas} lemmas, grammar {level} of {levels}");
            self.context.monitor.report(progress);
            if !self.discharge(obligation)? {
                self.next_level();
            }
        }
        Ok(None)
    }

    /// Forgets the last proof, which could not be confirmed, and goes on to the next grammar.
    pub fn reject(&mut self) {
        for lemma in self.store.needed() {
            self.give_up(lemma);
        }
        self.next_level();
    }

    /// The clauses that are inductive by themselves, in all instances.
    pub fn settled(&mut self) -> Vec<Conjecture> {
        self.conjectures(self.store.settled())
    }

    fn conjectures(&mut self, lemmas: Set<usize>) -> Vec<Conjecture> {
        let conjecture = |position: usize| {
            let Lemma { location, clause, .. } = &self.store.lemmas[position];
            let (variables, disjuncts) = clause.as_ref()?.parts(&mut self.atoms);
            let shown = worded(self.machine, &variables, &disjuncts);
            Some(Conjecture { location: *location, shown, formula: self.atoms.meaning(shown) })
        };
        let pool = &self.machine.pool;
        let conjectures = lemmas.into_iter().sorted().filter_map(conjecture);
        conjectures.sorted_by_key(|conjecture| pool.size(conjecture.shown)).collect()
    }

    fn next_level(&mut self) {
        self.level += 1;
        self.separators.clear();
        self.tried.clear();
        self.sampler.samples.iter_mut().for_each(|samples| samples.forget_assumed());
    }

    /// Works on `obligation`. Tells whether the grammar may still have a proof.
    fn discharge(&mut self, obligation: Obligation) -> Run<bool> {
        let state = match self.check(obligation)? {
            Consecution::Holds(reasons) => {
                self.store.proofs.insert(obligation, reasons);
                return Ok(true);
            }
            Consecution::Undecided => return Ok(self.give_up(obligation.lemma)),
            Consecution::Fails(state) => state,
        };
        self.context.monitor.count("counterexamples to induction", 1);
        let step = &self.machine.steps[obligation.step];
        self.sampler
            .explore(SAMPLES * (self.level.min(2) + self.machine.locations.len().min(4)))?;
        if let Some(location) = step.from
            && self.exclude(location, &self.cti(obligation, &state))?
        {
            return Ok(true);
        }
        let mut successor = state;
        self.sampler.simulator.apply(obligation.step, &mut successor);
        let standing = if step.from.is_some() { Standing::Assumed } else { Standing::Reached };
        let is_safe = self.sampler.admit(step.to, successor, standing);
        for position in 0..self.store.lemmas.len() {
            self.context.budget.check()?;
            if let Lemma { location, clause: Some(clause), is_live: true, .. } =
                &self.store.lemmas[position]
                && self.sampler.samples[*location].refute(clause, &self.atoms).is_some()
            {
                self.store.drop_lemma(position);
            }
        }
        Ok(self.give_up(obligation.lemma) && is_safe)
    }

    /// Drops `lemma`, unless it is a goal.
    fn give_up(&mut self, lemma: usize) -> bool {
        let Lemma { location, formula, ref clause, .. } = self.store.lemmas[lemma];
        let is_ours = clause.is_some();
        if is_ours {
            self.tried.insert((location, formula));
            self.store.drop_lemma(lemma);
        }
        is_ours
    }

    fn check(&mut self, obligation: Obligation) -> Run<Consecution> {
        let Obligation { instance, step, lemma } = obligation;
        let (key, hypotheses) = ((instance, step), self.store.hypotheses(obligation));
        let is_fit = |solver: &StepSolver| solver.load() <= 2 * hypotheses.len() + DEAD_LEMMAS;
        if !self.solvers.get(&key).is_some_and(is_fit) {
            let (step, sizes) = (&self.machine.steps[step], self.store.instances[instance].clone());
            let solver = StepSolver::new(self.signature, &self.mined, step, sizes, self.context)?;
            self.solvers.insert(key, solver);
        }
        // The steps come up in a cycle, so the least recently used solver is the one that is needed
        // next. A random choice keeps most of those that will be needed soon.
        if self.running.insert(key)
            && self.running.len() > LIVE_SOLVERS
            && let Some(idle) = self.running.swap_remove_index(self.rng.usize(..LIVE_SOLVERS))
        {
            self.solvers[&idle].end_process();
        }
        self.solvers[&key].check(self.store.lemmas[lemma].formula, &hypotheses)
    }

    fn cti(&self, obligation: Obligation, state: &State) -> Cti {
        let (signature, step) = (self.signature, &self.machine.steps[obligation.step]);
        let mut reason = State::blank(state.layout.clone());
        let rigid = ..state.layout.offset(signature.rigid);
        reason.cells[rigid].copy_from_slice(&state.cells[rigid]);
        let broken = step.after(signature.pool, self.store.lemmas[obligation.lemma].formula);
        for &formula in step.constraints.iter().chain([&broken]) {
            Evaluator { state, bound: &mut vec![] }
                .justify(&Code::of(signature, formula, &[]), &mut reason);
        }
        Cti { state: state.clone(), reason }
    }

    /// Adds a lemma that excludes `cti`, if the grammar has one.
    fn exclude(&mut self, location: usize, cti: &Cti) -> Run<bool> {
        let (level, samples) = (LEVELS[self.level], &mut self.sampler.samples[location]);
        let budget = &self.context.budget;
        if !self.separators.contains_key(&location) {
            let states = samples.states().collect_vec();
            let templates = AtomGenerator::new(&self.mined, location, level.richness)
                .templates(&self.atoms, &states)?;
            let grammar = level.grammar(templates, self.signature, &self.sort_graph);
            self.separators.insert(location, Separator::new(grammar, budget)?);
        }
        let separator = &mut self.separators[&location];
        for _ in 0..REPEATED_LEMMAS {
            let Some(clause) = separator.separate(cti, samples, &mut self.atoms, budget)? else {
                break;
            };
            let formula = clause.formula(&mut self.atoms);
            // Rounding, or a cell that is not known, can make a lemma seem to do what it does not.
            if self.tried.insert((location, formula)) {
                self.context.monitor.count("lemmas", 1);
                self.store.add(location, formula, Some(clause));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Drops each lemma that the others can do without, the longest first, in half the time left.
    fn minimise(&mut self) -> Run<()> {
        let (pool, needed) = (&self.machine.pool, self.store.needed());
        for lemma in (0..self.store.lemmas.len()).filter(|lemma| !needed.contains(lemma)) {
            self.store.drop_lemma(lemma);
        }
        let budget = &self.context.budget;
        let share = budget.share(budget.remaining().map(|rest| rest / 2));
        let ours = needed.into_iter().filter(|&lemma| self.store.lemmas[lemma].clause.is_some());
        for lemma in ours.sorted_by_key(|&lemma| pool.size(self.store.lemmas[lemma].formula)).rev()
        {
            if share.check().is_err() {
                break;
            }
            let whole = self.store.clone();
            self.store.drop_lemma(lemma);
            while let Some(obligation) = self.store.open_obligation() {
                let Consecution::Holds(reasons) = self.check(obligation)? else {
                    self.store = whole;
                    break;
                };
                self.store.proofs.insert(obligation, reasons);
            }
        }
        self.tried.clear();
        self.separators.clear();
        Ok(())
    }
}
