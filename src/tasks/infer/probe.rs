//! One step in one instance, on a solver that stays alive: does the step preserve a lemma?

use std::sync::Arc;

use itertools::Itertools;

use super::states::{Layout, Signature, State, Value};
use super::vocabulary::Harvest;
use crate::backend::context::{Context, Run};
use crate::backend::slice::Slice;
use crate::backend::solver::{Outcome, SolverSession};
use crate::logic::{Map, Op, Set, Sort, Term};
use crate::tasks::machine::{Grounder, Integers, Machine, Sizes, Step};

/// The most integers at which lemmas are instantiated.
const MOST_POINTS: usize = 14;
const MOST_READ_TERMS: usize = 400;

/// What a probe found.
pub enum Finding {
    /// The step preserves the lemma, given those with these numbers.
    Preserved(Vec<usize>),
    /// From this state, with its inputs, it does not.
    Broken(State),
    Undecided,
}

/// Lemmas are expanded once, and switched on by a proposition each.
pub struct Probe<'m> {
    signature: &'m Signature,
    step: &'m Step,
    sizes: Sizes,
    grounder: Grounder<'m>,
    session: SolverSession<'m>,
    switches: Map<usize, Term>,
    /// The integers that variables take, and those at which a state is read besides.
    points: Vec<Term>,
    read: Vec<Term>,
}

impl<'m> Probe<'m> {
    pub fn new(
        machine: &'m Machine,
        signature: &'m Signature,
        harvest: &Harvest,
        step: &'m Step,
        sizes: Sizes,
        context: &Context,
    ) -> Run<Self> {
        let pool = &machine.pool;
        let (points, spares) = points(machine, harvest, step);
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
            free.iter()
                .map(values)
                .multi_cartesian_product()
                .map(move |at| pool.assign(form, free, &at))
        };
        let forms = harvest.index_terms().filter(|&form| pool.free_variables(form).len() <= 1);
        let forms = forms.flat_map(|form| [form, step.after(pool, form)]).flat_map(instances);
        let read = forms.unique().take(MOST_READ_TERMS).collect();
        Ok(Probe {
            signature,
            step,
            sizes,
            grounder,
            session,
            switches: Map::default(),
            points,
            read,
        })
    }

    pub fn end_process(&mut self) {
        self.session.end_process();
    }

    /// How many lemmas the solver holds, dropped ones included.
    pub fn load(&self) -> usize {
        self.switches.len()
    }

    /// Whether `lemma` holds after the step, if the numbered `hypotheses` do before it.
    pub fn examine(&mut self, lemma: Term, hypotheses: &[(usize, Term)]) -> Run<Finding> {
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
        let Probe { signature, sizes, grounder, session, points, read, step, .. } = self;
        session.assuming(violation, |session| match session.check_assuming(&switches)? {
            Outcome::Unsat if switches.is_empty() => Ok(Finding::Preserved(vec![])),
            Outcome::Unsat => {
                let core = session.known_core(&switches)?;
                let used = hypotheses.iter().zip(&switches).filter(|pair| core.contains(pair.1));
                Ok(Finding::Preserved(used.map(|(hypothesis, _)| hypothesis.0).collect()))
            }
            Outcome::Sat => {
                let mut reader = Reader { signature, grounder, session };
                Ok(Finding::Broken(reader.state(step, sizes, points, read)?))
            }
            Outcome::Unknown => Ok(Finding::Undecided),
        })
    }
}

/// The integers that matter in `step`, and how many of the first are spare constants.
fn points(machine: &Machine, harvest: &Harvest, step: &Step) -> (Vec<Term>, usize) {
    let pool = &machine.pool;
    if !machine.has_indices() {
        return (vec![], 0);
    }
    let goals = machine.locations.iter().flat_map(|location| location.goals.iter().copied());
    let facts = goals.chain(machine.axioms.clone()).chain(step.constraints.clone());
    let is_existential = |part: Term| {
        pool.op(part) == Op::Exists && pool.sorts_of(pool.binder(part).0).contains(&Sort::INT)
    };
    let is_wide = |part: Term| {
        pool.sorts_of(pool.binder(part).0).iter().filter(|&&sort| sort == Sort::INT).count() > 2
    };
    let facts = pool.subterms(facts.map(|fact| pool.quantifier_nnf(fact)));
    let spares =
        2 + usize::from(facts.into_iter().any(|part| is_existential(part) || is_wide(part)));

    let visible = step.from.iter().flat_map(|&from| &machine.locations[from].symbols);
    let constants = step.inputs.iter().chain(visible).chain(&machine.rigid);
    let constants = constants.filter(|&&symbol| harvest.is_index(symbol));
    let constants = constants.map(|&symbol| pool.apply(symbol, &[]));
    let is_busy = |constant: &Term| {
        harvest.counters.contains(constant)
            || pool.head(*constant).is_some_and(|symbol| step.inputs.contains(&symbol))
    };
    let (busy, idle): (Vec<Term>, Vec<Term>) = constants.partition(is_busy);
    let indices = pool.subterms(step.terms()).into_iter().flat_map(|term| match pool.view(term) {
        (Op::Apply(_), args) => args.to_vec(),
        (Op::Eq, sides) if sides.iter().any(|&side| pool.is_variable(side)) => sides.to_vec(),
        _ => vec![],
    });
    let indices = indices.filter(|&term| {
        pool.sort(term) == Sort::INT && pool.is_ground(term) && !pool.has_quantifier(term)
    });
    let fresh = (0..spares).map(|_| pool.fresh_constant("spare", Sort::INT));
    // A lemma about `a(i)` needs, before the step, what is known of the next `i`.
    let next = harvest.counters.iter().copied().filter(|counter| busy.contains(counter));
    let next = next
        .chain(harvest.index_terms())
        .filter(|&term| pool.is_ground(term) && harvest.is_visible(term, step.to));
    let next = next.map(|term| step.after(pool, term)).filter(|&term| !pool.has_quantifier(term));
    let points =
        fresh.chain(busy.clone()).chain(indices).chain(next).chain(idle).chain([pool.int(0)]);
    (points.unique().take(MOST_POINTS).collect(), spares)
}

/// Reads a solver's model as a state.
struct Reader<'a, 'm> {
    signature: &'m Signature,
    grounder: &'a mut Grounder<'m>,
    session: &'a mut SolverSession<'m>,
}

impl Reader<'_, '_> {
    fn state(&mut self, step: &Step, sizes: &Sizes, points: &[Term], read: &[Term]) -> Run<State> {
        let (signature, pool) = (self.signature, &self.signature.pool);
        let values = self.grounder.values(self.session, &[points, read].concat())?;
        let sorted = |values: &[Option<Term>]| -> Set<Term> {
            values.iter().flatten().copied().sorted_by_key(|&value| pool.as_number(value)).collect()
        };
        let numbers = |terms: &Set<Term>| {
            terms.iter().map(|&term| signature.value(term).unwrap_or(Value::NAN)).collect()
        };
        let (ranged, integers) = (sorted(&values[..points.len()]), sorted(&values));
        let budget = &self.grounder.budget;
        let layout = Layout::new(signature, sizes, numbers(&ranged), numbers(&integers), budget);
        budget.admit(layout.size())?;
        let mut state = State::blank(Arc::new(layout));

        let symbols = signature.symbols.iter().enumerate();
        let symbols =
            symbols.filter(|&(at, symbol)| at < signature.lasting || step.inputs.contains(symbol));
        let (mut addresses, mut terms) = (vec![], vec![]);
        for (at, &symbol) in symbols {
            addresses.extend(state.layout.cells(at));
            terms.extend(self.grounder.points(symbol, &integers)?);
        }
        for (address, value) in
            addresses.into_iter().zip(self.grounder.values(self.session, &terms)?)
        {
            state.cells[address] =
                value.and_then(|value| signature.value(value)).unwrap_or(Value::NAN);
        }
        Ok(state)
    }
}
