//! Random walks through instances of many sizes, without a solver.
//!
//! Each walk has weights of its own for the steps (swarm testing, Groce and others, 2012). With
//! equal weights, the states that need many steps of one kind would hardly ever come up.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::code::Code;
use super::evaluator::Evaluator;
use super::repair::{RandomValues, Repair};
use super::state::{Layout, Signature, State, Value};
use crate::backend::Budget;
use crate::logic::{Symbol, Term};
use crate::tasks::machine::{Sizes, Step, parameters_and_body};

/// A walk ends after this many failures in a row for each step that could be next. Local search
/// cannot tell a disabled step from bad luck, so each gets several tries.
const STEP_ATTEMPTS: usize = 8;
/// The passes of local search over the constraints of a step. They are few, since most failures are
/// due to a step that is disabled.
const STEP_REPAIRS: usize = 4;
/// The passes over axioms and initial conditions, which have many more unknowns.
const AXIOM_REPAIRS: usize = 60;
/// The size of each sort is drawn from this list. It favours three, which shows most patterns and
/// is still quick to evaluate.
const SIZES: [usize; 8] = [1, 2, 2, 3, 3, 3, 4, 4];
/// The bound on the ordinary numbers of a walk is drawn from this list. Small bounds make numbers
/// coincide often, and larger ones refute equations that hold by chance.
const SCALES: [i32; 5] = [2, 3, 4, 6, 8];
/// The weight of each step in a walk is drawn from this list. The steep rise lets a few steps
/// dominate, and zero leaves a step out until the others are stuck.
const WEIGHTS: [usize; 6] = [0, 1, 3, 3, 9, 27];
/// An instance with more cells is skipped, since each sample is a copy of them.
const MOST_CELLS: usize = 100_000;
/// Integer variables also take this value and its negative, so that no bound holds of them by
/// accident.
const FAR: Value = 10_000.0;

/// Runs a machine. The same seed gives the same walks.
pub struct Simulator<'m> {
    signature: &'m Signature<'m>,
    pub budget: &'m Budget,
    axioms: Vec<Code>,
    steps: Vec<CompiledStep>,
    random: RandomValues,
}

/// A step, ready to be run. Its inputs are chosen first, so that the guards hold. The outputs are
/// the next values that no equation defines, and are then chosen so that the effects hold.
struct CompiledStep {
    inputs: Vec<usize>,
    guards: Vec<Code>,
    outputs: Vec<usize>,
    /// For each output, the state symbol whose next value it is.
    origins: Vec<usize>,
    effects: Vec<Code>,
    updates: Vec<Update>,
}

/// The next value of a symbol, as code over one variable for each of its arguments.
struct Update {
    symbol: usize,
    sorts: Vec<usize>,
    value: Code,
}

impl CompiledStep {
    fn of(signature: &Signature, step: &Step) -> CompiledStep {
        let pool = &signature.pool;
        let (outputs, origins): (Vec<Symbol>, Vec<Symbol>) = step.outputs(pool).into_iter().unzip();
        let inputs = step.inputs.iter().filter(|input| !outputs.contains(input)).copied();
        let is_effect = |&part: &Term| pool.symbols_in([part]).iter().any(|s| outputs.contains(s));
        let (effects, guards): (Vec<Term>, Vec<Term>) =
            step.constraints.iter().copied().partition(is_effect);
        let positions =
            |symbols: &[Symbol]| symbols.iter().map(|&s| signature.position(s)).collect();
        let update = |(&symbol, &update): (&Symbol, &Term)| {
            let (variables, body) = parameters_and_body(pool, update);
            let (symbol, sorts) = (signature.position(symbol), signature.sort_positions(variables));
            Update { symbol, sorts, value: Code::of(signature, body, variables) }
        };
        CompiledStep {
            inputs: positions(&inputs.collect_vec()),
            guards: Code::of_all(signature, &guards),
            outputs: positions(&outputs),
            origins: positions(&origins),
            effects: Code::of_all(signature, &effects),
            updates: step.updates.iter().map(update).collect(),
        }
    }
}

/// A bound for large random numbers: four times the largest numeral of the machine, so that its
/// thresholds are crossed, but well below [`FAR`].
fn reach(signature: &Signature) -> i32 {
    let terms = signature.pool.subterms(signature.machine.formulas());
    let numerals = terms.into_iter().filter_map(|term| signature.value(term));
    (4.0 * numerals.map(Value::abs).fold(0.0, Value::max)).clamp(40.0, FAR / 2.0) as i32
}

impl<'m> Simulator<'m> {
    pub fn new(signature: &'m Signature, budget: &'m Budget) -> Self {
        let axioms = Code::of_all(signature, &signature.machine.axioms);
        let steps =
            signature.machine.steps.iter().map(|step| CompiledStep::of(signature, step)).collect();
        let random =
            RandomValues { rng: Rng::with_seed(0), scale: SCALES[0], reach: reach(signature) };
        Simulator { signature, budget, axioms, steps, random }
    }

    /// A state with random sizes, in which only the rigid symbols have values. They satisfy the
    /// axioms, and there is no result if a short search finds no such values.
    pub fn random_instance(&mut self) -> Option<State> {
        let (signature, random) = (self.signature, &mut self.random);
        let sizes = Sizes::of(signature.machine, |_| SIZES[random.rng.usize(..SIZES.len())]);
        random.scale = SCALES[random.rng.usize(..SCALES.len())];
        let near = (-2..=2 * random.scale + 1).map(Value::from);
        let window = [-FAR].into_iter().chain(near).chain([FAR]).collect_vec();
        let layout = Layout::new(signature, &sizes, window.clone(), window, self.budget);
        let mut state = (layout.size() <= MOST_CELLS).then(|| State::blank(Arc::new(layout)))?;
        let free = (0..signature.rigid).collect_vec();
        free.iter().for_each(|&symbol| random.randomise(signature, &mut state, symbol));
        let mut repair =
            Repair { signature, state: &mut state, free: &free, random, bound: vec![] };
        repair.satisfy(&self.axioms, AXIOM_REPAIRS).then_some(state)
    }

    /// Takes up to `length` random steps from `state`, and stops when `visit` returns false. A walk
    /// without a `location` starts with an initial step.
    pub fn walk(
        &mut self,
        mut location: Option<usize>,
        mut state: State,
        length: usize,
        mut visit: impl FnMut(usize, &State) -> bool,
    ) {
        let steps = &self.signature.machine.steps;
        let mut weight = |_| WEIGHTS[self.random.rng.usize(..WEIGHTS.len())];
        let weights = steps.iter().map(&mut weight).collect_vec();
        state.cells.resize(state.layout.size(), Value::NAN);
        let mut failures = 0;
        for _ in 0..length {
            let options = steps.iter().positions(|step| step.from == location).collect_vec();
            let step = loop {
                let is_stuck = options.is_empty() || failures > STEP_ATTEMPTS * options.len();
                if is_stuck || self.budget.check().is_err() {
                    return;
                }
                // After repeated failures all steps get about the same weight.
                let floor = usize::from(failures > 2 * options.len()) * WEIGHTS[5];
                let ticket = |&step: &usize| self.random.rng.f64() * (weights[step] + floor) as f64;
                let tickets = options.iter().map(ticket);
                let step = options[tickets.position_max_by(f64::total_cmp).unwrap_or(0)];
                if self.choose_inputs(step, &mut state) && self.apply(step, &mut state) {
                    break step;
                }
                failures += 1;
            };
            (failures, location) = (0, Some(steps[step].to));
            if !visit(steps[step].to, &state) {
                return;
            }
        }
    }

    /// Gives the inputs of `step` random values that satisfy its constraints, and tells whether
    /// that succeeded.
    fn choose_inputs(&mut self, step: usize, state: &mut State) -> bool {
        let (signature, random) = (self.signature, &mut self.random);
        let CompiledStep { inputs, guards, outputs, origins, effects, .. } = &self.steps[step];
        inputs.iter().for_each(|&input| random.randomise(signature, state, input));
        let mut repair = Repair { signature, state, free: inputs, random, bound: vec![] };
        if !repair.satisfy(guards, STEP_REPAIRS) {
            return false;
        }
        let is_initial = signature.machine.steps[step].from.is_none();
        for (&output, &origin) in outputs.iter().zip(origins) {
            if is_initial || random.rng.bool() {
                random.randomise(signature, state, output);
            } else {
                state.cells.copy_within(state.layout.cells(origin), state.layout.offset(output));
            }
        }
        let passes = if is_initial { AXIOM_REPAIRS } else { STEP_REPAIRS };
        Repair { signature, state, free: outputs, random, bound: vec![] }.satisfy(effects, passes)
    }

    /// Makes the updates of `step`, with the inputs that `state` has. Tells if anything changed.
    pub fn apply(&self, step: usize, state: &mut State) -> bool {
        let (mut changes, mut bound) = (vec![], vec![]);
        for Update { symbol, sorts, value } in &self.steps[step].updates {
            let layout = &state.layout;
            bound.resize(sorts.len(), 0.0);
            for (mut rest, address) in layout.cells(*symbol).enumerate() {
                for (at, &sort) in bound.iter_mut().zip(sorts).rev() {
                    let coordinates = layout.coordinates(sort);
                    *at = coordinates[rest % coordinates.len()];
                    rest /= coordinates.len();
                }
                let new = Evaluator { state, bound: &mut bound }.value(value);
                let old = state.cells[address];
                if new != old && !(new.is_nan() && old.is_nan()) {
                    changes.push((address, new));
                }
            }
        }
        changes.iter().for_each(|&(address, value)| state.cells[address] = value);
        let Step { from, to, .. } = self.signature.machine.steps[step];
        !changes.is_empty() || from != Some(to)
    }
}
