//! An incremental solver for one step in one finite instance. It decides whether a lemma holds
//! after the step, given the live lemmas before it.
//!
//! ```text
//! asserted once     axioms, constraints of the step, s1 -> L1, s2 -> L2
//! for each query    push, not L1 after the step, check assuming s1 and s2, pop
//! ```
//!
//! An unsat core names the lemmas that the proof needs, and a model is a counterexample to
//! induction. All formulas are expanded first, so the solver sees no quantifier.

use std::sync::Arc;

use itertools::{Itertools, chain};

use super::states::{Layout, Signature, State, Value};
use super::vocabulary::MinedAtoms;
use crate::backend::{Context, Outcome, Run, Slice, SolverSession};
use crate::logic::{Map, Op, Set, Sort, Term};
use crate::tasks::machine::{Grounder, Integers, Machine, Sizes, Step};

/// The most integer terms at which lemmas are instantiated. A lemma with two integer variables has
/// the square of this number of instances.
const MOST_POINTS: usize = 14;
/// The most further index terms at which the functions of a model are read. Each distinct value
/// adds cells to the state, for every function of an integer.
const MOST_READ_TERMS: usize = 400;

/// Whether a lemma holds after a step.
pub enum Consecution {
    /// It does, given the lemmas at these positions.
    Holds(Vec<usize>),
    /// It fails after the step from this state, which includes the inputs.
    Fails(State),
    Undecided,
}

/// A solver that holds the expansion of one step, and of each lemma that it has been given.
pub struct StepSolver<'m> {
    signature: &'m Signature<'m>,
    step: &'m Step,
    grounder: Grounder<'m>,
    session: SolverSession<'m>,
    /// For each lemma, by its position, the proposition that implies it.
    switches: Map<usize, Term>,
    /// The terms that integer variables range over.
    points: Vec<Term>,
    /// Further terms at whose values the functions of a model are read.
    read: Vec<Term>,
}

impl<'m> StepSolver<'m> {
    pub fn new(
        signature: &'m Signature,
        mined: &MinedAtoms,
        step: &'m Step,
        sizes: Sizes,
        context: &Context,
    ) -> Run<Self> {
        let Signature { machine, pool, .. } = *signature;
        let (points, spares) = points(machine, mined, step);
        let integers = Integers::Points { points: vec![], spares: 0 };
        let mut grounder = Grounder::new(pool, sizes.clone(), integers, &context.budget);
        grounder.set_points(&points, spares)?;
        let limit = context.budget.time_for(Slice::Long);
        let mut session =
            SolverSession::new(pool, context).with_cores().unrivalled().with_time_limit(limit);
        for &fact in machine.axioms.iter().chain(&step.constraints) {
            session.assert(grounder.formula(fact)?);
        }
        let instances = |form: Term| {
            let free = pool.free_variables(form);
            let values =
                |&x: &Term| sizes.values(pool, pool.sort(x)).unwrap_or_else(|| points.clone());
            let choices = free.iter().map(values).multi_cartesian_product();
            choices.map(move |at| pool.assign(form, free, &at))
        };
        let forms = mined.index_terms().filter(|&form| pool.free_variables(form).len() <= 1);
        let forms = forms.flat_map(|form| [form, step.after(pool, form)]).flat_map(instances);
        let read = forms.unique().take(MOST_READ_TERMS).collect();
        let switches = Map::default();
        Ok(StepSolver { signature, step, grounder, session, switches, points, read })
    }

    pub fn end_process(&mut self) {
        self.session.end_process();
    }

    /// How many lemmas the solver holds, dropped ones included.
    pub fn load(&self) -> usize {
        self.switches.len()
    }

    /// Whether `lemma` holds after the step, if the numbered `hypotheses` do before it.
    pub fn check(&mut self, lemma: Term, hypotheses: &[(usize, Term)]) -> Run<Consecution> {
        let pool = &self.signature.pool;
        let mut switches = vec![];
        for &(number, formula) in hypotheses {
            if !self.switches.contains_key(&number) {
                let switch = pool.fresh_constant("lemma", Sort::BOOL);
                self.session.assert(pool.implies(switch, self.grounder.formula(formula)?));
                self.switches.insert(number, switch);
            }
            switches.push(self.switches[&number]);
        }
        let violation = self.grounder.violation(self.step.after(pool, lemma))?;
        let level = self.session.push();
        self.session.assert(violation);
        let consecution = match self.session.check_assuming(&switches)? {
            Outcome::Unsat if switches.is_empty() => Consecution::Holds(vec![]),
            Outcome::Unsat => {
                let core = self.session.known_core(&switches)?;
                let used = hypotheses.iter().zip(&switches).filter(|pair| core.contains(pair.1));
                Consecution::Holds(used.map(|(hypothesis, _)| hypothesis.0).collect())
            }
            Outcome::Sat => Consecution::Fails(self.state()?),
            Outcome::Unknown => Consecution::Undecided,
        };
        self.session.pop_to(level);
        Ok(consecution)
    }

    /// Reads the solver's model as a state, with the inputs of the step.
    fn state(&mut self) -> Run<State> {
        let StepSolver { signature, step, grounder, session, points, read, .. } = self;
        let values = grounder.values(session, &[&points[..], read].concat())?;
        let sorted = |values: &[Option<Term>]| -> Set<Term> {
            let values = values.iter().flatten().copied();
            values.sorted_by_key(|&value| signature.pool.as_number(value)).collect()
        };
        let number =
            |value: Option<Term>| value.and_then(|it| signature.value(it)).unwrap_or(Value::NAN);
        let (ranged, integers) = (sorted(&values[..points.len()]), sorted(&values));
        let [range, cells] = [&ranged, &integers]
            .map(|terms| terms.iter().map(|&term| number(Some(term))).collect());
        let layout = Layout::new(signature, &grounder.sizes, range, cells, &grounder.budget);
        grounder.budget.admit(layout.size())?;
        let mut state = State::blank(Arc::new(layout));

        let (mut addresses, mut terms) = (vec![], vec![]);
        for (at, symbol) in signature.symbols.iter().enumerate() {
            if at < signature.lasting || step.inputs.contains(symbol) {
                addresses.extend(state.layout.cells(at));
                terms.extend(grounder.points(*symbol, &integers)?);
            }
        }
        for (address, value) in addresses.into_iter().zip(grounder.values(session, &terms)?) {
            state.cells[address] = number(value);
        }
        Ok(state)
    }
}

/// The terms at which integer quantifiers are instantiated for `step`, the most useful first, and
/// the number of fresh constants at the start of that list.
///
/// Those spare constants witness existential quantifiers, such as the negation of a lemma has. Two
/// suffice for an inferred lemma. There is a third if a formula of the machine has an existential
/// integer variable, or binds more than two integer variables at once.
fn points(machine: &Machine, mined: &MinedAtoms, step: &Step) -> (Vec<Term>, usize) {
    let pool = &machine.pool;
    if !machine.has_indices() {
        return (vec![], 0);
    }
    let facts = chain!(machine.goals(), machine.axioms.clone(), step.constraints.clone());
    let needs_third_spare = |part: Term| {
        let sorts = pool.sorts_of(pool.binder(part).0);
        let integers = sorts.into_iter().filter(|&sort| sort == Sort::INT).count();
        integers > 2 || integers > 0 && pool.op(part) == Op::Exists
    };
    let facts = pool.subterms(facts.map(|fact| pool.quantifier_nnf(fact)));
    let spares = 2 + usize::from(facts.into_iter().any(needs_third_spare));

    let visible = step.from.iter().flat_map(|&from| &machine.locations[from].symbols);
    let constants = step.inputs.iter().chain(visible).chain(&machine.rigid);
    let constants = constants.filter(|&&symbol| mined.is_index(symbol));
    let constants = constants.map(|&symbol| pool.apply(symbol, &[]));
    let is_active = |constant: &Term| {
        mined.counters.contains(constant)
            || pool.head(*constant).is_some_and(|symbol| step.inputs.contains(&symbol))
    };
    let (active, passive): (Vec<Term>, Vec<Term>) = constants.partition(is_active);
    let indices = pool.subterms(step.terms()).into_iter().flat_map(|term| match pool.view(term) {
        (Op::Apply(_), args) => args.to_vec(),
        (Op::Eq, sides) if sides.iter().any(|&side| pool.is_variable(side)) => sides.to_vec(),
        _ => vec![],
    });
    let indices = indices.filter(|&term| {
        pool.sort(term) == Sort::INT && pool.is_ground(term) && !pool.has_quantifier(term)
    });
    let fresh = (0..spares).map(|_| pool.fresh_constant("spare", Sort::INT));
    // To prove a lemma about `a(i)` after the step, the hypotheses must be instantiated at the
    // value that `i` has after the step.
    let next = mined.counters.iter().copied().filter(|counter| active.contains(counter));
    let visible_after = machine.symbols_at(step.to);
    let is_usable =
        |&term: &Term| pool.is_ground(term) && pool.symbols_in([term]).is_subset(&visible_after);
    let next = next.chain(mined.index_terms()).filter(is_usable);
    let next = next.map(|term| step.after(pool, term)).filter(|&term| !pool.has_quantifier(term));
    let points = chain!(fresh, active.clone(), indices, next, passive, [pool.int(0)]);
    (points.unique().take(MOST_POINTS).collect(), spares)
}
