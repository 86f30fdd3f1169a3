//! The search for an inductive set of clauses.
//!
//! It is the Houdini algorithm, run lazily. Enumerating all clauses that hold in the samples, as
//! DistAI and DuoAI do, gives thousands. Here a clause is made only when a counterexample to
//! induction (CTI) calls for it, as in IC3.
//!
//! ```text
//! init      x = 0, y = 0
//! step      x := x + y, y := y + 1
//! goal      x >= 0
//! samples   (0, 0), (0, 1), (1, 2), (3, 3), ...
//! CTI       x = 0, y = -1 satisfies the goal, and its successor does not
//! lemma     y >= 0 holds in all samples and fails in the CTI
//! ```
//!
//! The goal and that lemma are inductive together, so the search ends. If no clause of the grammar
//! excludes a CTI, then every invariant of the grammar admits the CTI, and so its successor too.
//! The successor becomes a sample, and the lemmas that fail in it are dropped. If a goal fails in
//! it, the grammar has no proof, and the next one is tried.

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

/// Samples are requested in multiples of this number: one for each location, up to four, and one
/// more at each of the second and the third grammar. Larger grammars have more clauses that hold in
/// few samples by chance.
const SAMPLES: usize = 3000;
/// A solver keeps the lemmas that were dropped, and they slow it down. It is replaced once it holds
/// this many more than twice the live ones, which is rare enough to pay for the restart.
const DEAD_LEMMAS: usize = 100;
/// The most solver processes that are kept alive. That is one for each step in the first two
/// instances, for a protocol with up to fifteen transitions.
const LIVE_SOLVERS: u64 = 32;
/// Under a limit on memory, one solver is kept alive for each so many megabytes. An idle Z3 holds
/// about a third of that, and other searches run beside this one.
const MEGABYTES_PER_SOLVER: u64 = 100;
/// The separator may return a clause that was tried before. After this many of those for one CTI,
/// the CTI counts as one that the grammar cannot exclude, so that the search moves on.
const REPEATED_LEMMAS: usize = 4;
/// The size of every sort in the first two instances. With two elements queries are fastest, and
/// three are the fewest for which a majority is not everyone.
const FIRST_SIZES: [usize; 2] = [2, 3];

/// A lemma as the learner hands it out. It is inductive in the finite instances, and has not been
/// checked for others.
#[derive(Clone, Debug)]
pub struct Conjecture {
    pub location: usize,
    /// The lemma as a person would write it, with the names of the user's definitions.
    pub shown: Term,
    /// The same formula with those definitions inlined.
    pub formula: Term,
}

/// The point at which a proof has got stuck.
#[derive(Clone)]
struct Impasse {
    /// The obligation that has a CTI.
    obligation: Obligation,
    /// The lemmas that the goals needed at that time.
    needed: Set<usize>,
    /// The grammar that had no clause to exclude the CTI. There is none if one was still sought.
    level: Option<usize>,
}

/// Lemmas that hold in all sampled states, and a step that breaks one of them or a goal.
pub struct NearMiss {
    /// The one that the step breaks comes first, unless that is a goal.
    pub candidates: Vec<Conjecture>,
    pub step: usize,
    /// The position of the goal that the step breaks, if it breaks no candidate.
    pub goal: Option<usize>,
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
    /// The solvers, by the positions of their instance and their step.
    solvers: Map<(usize, usize), StepSolver<'m>>,
    /// The keys of those solvers that may have a live process.
    running: Set<(usize, usize)>,
    rng: Rng,
    /// The position of the current grammar in [`LEVELS`].
    level: usize,
    /// The separator of the current grammar, for each location that has needed one.
    separators: Map<usize, Separator>,
    /// The lemmas that were made at this level, each with its location.
    tried: Set<(usize, Term)>,
    /// The first CTI that the latest grammar could not exclude, or else the latest CTI.
    impasse: Option<Impasse>,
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
            impasse: None,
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

    /// Finds clauses that make the goals inductive in all instances, and drops those that are not
    /// needed. It returns `None` when all grammars have failed.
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

    /// Where the search has got stuck, with up to `most` of the lemmas that are not settled.
    pub fn near_miss(&mut self, most: usize) -> Option<NearMiss> {
        let Impasse { obligation: Obligation { step, lemma, .. }, mut needed, .. } =
            self.impasse.clone()?;
        let settled = self.store.settled();
        needed.retain(|other| *other != lemma && !settled.contains(other));
        let mut candidates = self.conjectures([lemma].into_iter().collect());
        let goal = candidates.is_empty().then_some(lemma);
        candidates.extend(self.conjectures(needed));
        candidates.truncate(most);
        Some(NearMiss { candidates, step, goal })
    }

    /// Records that `obligation` has a CTI, which the grammar at `level` cannot exclude if that is
    /// given. Only the first such CTI of a grammar counts, since later ones rest on assumed states.
    fn note_impasse(&mut self, obligation: Obligation, level: Option<usize>) {
        let known = self.impasse.as_ref().and_then(|impasse| impasse.level);
        let is_step = self.machine.steps[obligation.step].from.is_some();
        if is_step && (known.is_none() || known < level) {
            self.impasse = Some(Impasse { obligation, needed: self.store.needed(), level });
        }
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

    /// Proves `obligation`, or else responds to its CTI by adding a lemma or dropping some. Tells
    /// whether the grammar may still have a proof.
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
        self.note_impasse(obligation, None);
        let step = &self.machine.steps[obligation.step];
        self.sampler
            .explore(SAMPLES * (self.level.min(2) + self.machine.locations.len().min(4)))?;
        if let Some(location) = step.from
            && self.exclude(location, &self.cti(obligation, &state))?
        {
            return Ok(true);
        }
        self.note_impasse(obligation, Some(self.level));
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

    /// Drops `lemma` and returns true, unless it is a goal.
    fn give_up(&mut self, lemma: usize) -> bool {
        let Lemma { location, formula, ref clause, .. } = self.store.lemmas[lemma];
        let is_ours = clause.is_some();
        if is_ours {
            self.tried.insert((location, formula));
            self.store.drop_lemma(lemma);
        }
        is_ours
    }

    /// Asks the solver for the instance and the step of `obligation` whether it holds.
    fn check(&mut self, obligation: Obligation) -> Run<Consecution> {
        let Obligation { instance, step, lemma } = obligation;
        let (key, hypotheses) = ((instance, step), self.store.hypotheses(obligation));
        let is_fit = |solver: &StepSolver| solver.load() <= 2 * hypotheses.len() + DEAD_LEMMAS;
        if !self.solvers.get(&key).is_some_and(is_fit) {
            let (step, sizes) = (&self.machine.steps[step], self.store.instances[instance].clone());
            let solver = StepSolver::new(self.signature, &self.mined, step, sizes, self.context)?;
            self.solvers.insert(key, solver);
        }
        let affordable = self.context.budget.megabytes().map(|limit| limit / MEGABYTES_PER_SOLVER);
        let most = affordable.unwrap_or(LIVE_SOLVERS).clamp(1, LIVE_SOLVERS) as usize;
        // The steps come up in a cycle, so the least recently used solver is the one that is needed
        // next. A random choice keeps most of those that will be needed soon.
        if self.running.insert(key)
            && self.running.len() > most
            && let Some(idle) = self.running.swap_remove_index(self.rng.usize(..most))
        {
            self.solvers[&idle].end_process();
        }
        self.solvers[&key].check(self.store.lemmas[lemma].formula, &hypotheses)
    }

    /// Pairs `state` with the cells of it that enable the step and make the lemma fail afterwards.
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
