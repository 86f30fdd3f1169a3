//! Finds the simplest clause that holds in all samples and fails in a counterexample to induction.
//!
//! For each choice of variables and of their values in that state, the disjuncts that are false
//! there are the candidates. A hitting set search then picks a few of them, such that one is true
//! in each sample under each assignment.
//!
//! ```text
//! state        holds(0), holds(1)
//! candidates   not holds(x), not holds(y), x = y    at x = 0, y = 1
//! samples      have at most one holder, so all three are needed
//! ```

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

/// The most nodes in the search for a clause that excludes one state. Showing that there is none
/// can take exponential time, and giving up only makes the state's successor a sample.
const SEPARATION_NODES: usize = 3_000_000;
/// The step solver has two spare constants for the integers at which a clause fails.
const MOST_INTEGER_VARIABLES: usize = 2;
/// The extra cost, in disjuncts, of a clause that needs cells outside [`Cti::reason`] to exclude
/// the state. Such a clause tends to leave similar counterexamples standing.
const INDIRECT_COST: usize = 2;

/// The clauses that may be used.
pub struct Grammar {
    /// Atoms, whose variables may be renamed and identified. Earlier ones are preferred.
    pub templates: Vec<Term>,
    /// The sorts of universal variables.
    pub sorts: Vec<usize>,
    /// The most universal variables.
    pub variables: usize,
    /// The most disjuncts.
    pub literals: usize,
    /// The sorts that an existential variable may have, each with the sorts that the universal
    /// variables may then have.
    pub witnesses: Vec<(usize, Vec<usize>)>,
    /// The most literals in a cube.
    pub cube_length: usize,
}

/// A counterexample to induction: a state that satisfies all lemmas, and from which a step breaks
/// one.
pub struct Cti {
    pub state: State,
    /// The cells that enable the step and make the lemma fail, with the rigid symbols. The others
    /// are unknown here. A clause that fails in this partial state excludes all states that extend
    /// it.
    pub reason: State,
}

/// Searches the clauses of one grammar, for one location.
pub struct Separator {
    grammar: Grammar,
    /// The forms of clause, the cheapest first.
    attempts: Vec<Attempt>,
    /// The disjuncts of each shape that has been tried, and the rows that the samples gave for
    /// them.
    disjuncts_by_shape: Map<Shape, (Disjuncts, Vec<FixedBitSet>)>,
}

/// A form of clause: its variables and its number of disjuncts.
struct Attempt {
    shape: Shape,
    length: usize,
    /// Whether the clause must fail in [`Cti::reason`] alone.
    is_direct: bool,
}

/// The disjuncts that are false under one assignment: in the whole CTI, and in its reason.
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

    /// The cheapest clause that holds in `samples` and fails in `cti`, if the search finds one.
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
    /// Each disjunct and each universal variable costs one, and an existential variable costs two.
    fn cost(&self) -> usize {
        let Attempt { shape: Shape { sorts, witness }, length, is_direct } = self;
        length + sorts.len() + 2 * witness.iter().len() + INDIRECT_COST * usize::from(!is_direct)
    }
}

/// The assignments of distinct values to the variables, up to permutation. The disjuncts are closed
/// under permuting variables of one sort, so one order is enough.
fn assignments(shape: &Shape, state: &State) -> impl Iterator<Item = Vec<Value>> {
    let (ranges, counts) = (&state.layout.ranges, shape.sorts.iter().dedup_with_count());
    let choices = counts.map(|(count, &sort)| ranges[sort].iter().copied().combinations(count));
    choices.multi_cartesian_product().map(|parts| parts.concat())
}
