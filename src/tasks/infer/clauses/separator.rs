//! The simplest clause that holds in all samples and fails in one given state.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::atoms::Atoms;
use super::clause::Clause;
use super::disjuncts::{Disjuncts, Shape};
use super::hitting::{HittingSetSearch, Options, Reply};
use super::samples::Samples;
use crate::backend::{Budget, Limit};
use crate::logic::{Map, Term};
use crate::tasks::infer::states::{INTEGERS, State, Value};

/// Nodes in the search for a clause that excludes one state.
const SEPARATION_NODES: usize = 3_000_000;
/// A solver has only so many constants for the integers at which a clause fails.
const MOST_INTEGER_VARIABLES: usize = 2;
/// What it costs, in disjuncts, that a clause excludes the state for a reason other than its fault.
const INDIRECT_COST: usize = 2;

/// The clauses that may be used.
pub struct Grammar {
    /// Atoms, whose variables may be renamed and identified. Earlier ones are preferred.
    pub templates: Vec<Term>,
    /// The sorts of universal variables.
    pub sorts: Vec<usize>,
    pub variables: usize,
    pub literals: usize,
    /// The sorts of an existential variable, each with the sorts that may stand above it.
    pub witnesses: Vec<(usize, Vec<usize>)>,
    /// The most literals in a cube, and beside one.
    pub cube_length: usize,
}

/// A state that is to be excluded.
pub struct Cti {
    pub state: State,
    /// The part of it that leads to the fault. A clause that fails here excludes all its kind.
    pub reason: State,
}

/// Searches the clauses of one grammar, for one location.
pub struct Separator {
    grammar: Grammar,
    /// In the order of their cost.
    attempts: Vec<Attempt>,
    disjuncts_by_shape: Map<Shape, (Disjuncts, Vec<FixedBitSet>)>,
}

struct Attempt {
    shape: Shape,
    length: usize,
    /// Whether the clause must fail in the reason alone.
    is_direct: bool,
}

/// The disjuncts that fail under one assignment: in the whole cti, and in its reason.
struct Failing {
    whole: FixedBitSet,
    direct: FixedBitSet,
}

impl Separator {
    pub fn new(grammar: Grammar, budget: &Budget) -> Result<Separator, Limit> {
        let multisets = (0..=grammar.variables)
            .flat_map(|count| grammar.sorts.iter().copied().combinations_with_replacement(count))
            .filter(|sorts| {
                sorts.iter().filter(|&&sort| sort == INTEGERS).count() <= MOST_INTEGER_VARIABLES
            });
        let mut forms = vec![];
        for sorts in multisets {
            budget.admit(forms.len())?;
            let shape = |witness| Shape { sorts: sorts.clone(), witness };
            forms.extend((1..=grammar.literals).map(|length| (shape(None), length)));
            for (witness, above) in &grammar.witnesses {
                let lengths = (1..=grammar.literals).map(|length| (shape(Some(*witness)), length));
                forms.extend(lengths.filter(|_| sorts.iter().all(|sort| above.contains(sort))));
            }
        }
        let attempts = forms.into_iter().cartesian_product([true, false]);
        let attempts =
            attempts.map(|((shape, length), is_direct)| Attempt { shape, length, is_direct });
        let attempts = attempts.sorted_by_key(|attempt| (attempt.cost(), attempt.length)).collect();
        Ok(Separator { grammar, attempts, disjuncts_by_shape: Map::default() })
    }

    pub fn separate(
        &mut self,
        cti: &Cti,
        samples: &mut Samples,
        atoms: &mut Atoms,
        budget: &Budget,
    ) -> Result<Option<Clause>, Limit> {
        let nothing = Clause { sorts: vec![], literals: vec![], cube: None };
        if samples.refute(&nothing, atoms).is_none() {
            return Ok(Some(nothing));
        }
        let mut failures: Map<&Shape, Vec<Failing>> = Map::default();
        let mut fuel = SEPARATION_NODES;
        for Attempt { shape, length, is_direct } in &self.attempts {
            budget.check()?;
            let mut assignments = assignments(shape, &cti.state).peekable();
            if assignments.peek().is_none() || fuel == 0 {
                continue;
            }
            if !self.disjuncts_by_shape.contains_key(shape) {
                let Grammar { templates, cube_length, .. } = &self.grammar;
                let disjuncts =
                    Disjuncts::new(shape.clone(), templates, *cube_length, atoms, budget)?;
                let rows = vec![disjuncts.changing(atoms)];
                self.disjuncts_by_shape.insert(shape.clone(), (disjuncts, rows));
            }
            let (disjuncts, rows) = &mut self.disjuncts_by_shape[shape];
            let failures = failures.entry(shape).or_default();
            if failures.is_empty() {
                for values in assignments {
                    budget.admit(failures.len())?;
                    let whole = disjuncts.falsified(&cti.state, &values, atoms);
                    let direct = &disjuncts.falsified(&cti.reason, &values, atoms) & &whole;
                    failures.push(Failing { whole, direct });
                }
            }
            let mut judge = |bits: &[usize]| match samples.refute(&disjuncts.clause(bits), atoms) {
                None => Reply::Accepted,
                Some(_) if budget.check().is_err() => Reply::Abandoned,
                Some(sample) => {
                    let mut row = disjuncts.falsified(sample.state, &sample.values, atoms);
                    row.toggle_range(..);
                    Reply::Missed(row)
                }
            };
            let mut search = HittingSetSearch { rows, judge: &mut judge, fuel: &mut fuel };
            let sets = failures.iter().map(|set| if *is_direct { &set.direct } else { &set.whole });
            for set in sets.unique() {
                let (mut free, mut cubes) = (set.clone(), set.clone());
                free.remove_range(disjuncts.literal_count()..);
                cubes.remove_range(..disjuncts.literal_count());
                let last = shape.witness.map(|_| cubes);
                if let Some(bits) = search.find(Options { count: length - 1, free, last }) {
                    // A cell that is not known can keep the samples from refuting a clause that
                    // fails later. This row keeps it from being offered again.
                    let mut others = FixedBitSet::with_capacity(set.len());
                    others.extend((0..set.len()).filter(|bit| !bits.contains(bit)));
                    rows.push(others);
                    return Ok(Some(tightened(disjuncts.clause(&bits), samples, atoms)));
                }
            }
        }
        budget.check().map(|()| None)
    }
}

/// `clause` with `<` for `<=` and the like, wherever the samples allow it.
fn tightened(mut clause: Clause, samples: &mut Samples, atoms: &mut Atoms) -> Clause {
    for position in 0..clause.literals.len() {
        for literal in clause.stronger_literals(position, atoms) {
            let weaker = std::mem::replace(&mut clause.literals[position], literal);
            if samples.refute(&clause, atoms).is_none() {
                break;
            }
            clause.literals[position] = weaker;
        }
    }
    clause
}

impl Attempt {
    fn cost(&self) -> usize {
        let Attempt { shape: Shape { sorts, witness }, length, is_direct } = self;
        length + sorts.len() + 2 * witness.iter().len() + INDIRECT_COST * usize::from(!is_direct)
    }
}

/// Different values for the variables. The atoms of a disjuncts come in every order, so one will do.
fn assignments(shape: &Shape, state: &State) -> impl Iterator<Item = Vec<Value>> {
    let (ranges, counts) = (&state.layout.ranges, shape.sorts.iter().dedup_with_count());
    let choices = counts.map(|(count, &sort)| ranges[sort].iter().copied().combinations(count));
    choices.multi_cartesian_product().map(|parts| parts.concat())
}
