//! The solver's model of the instances so far, read as a partial model of the extensions.
//!
//! solver gives values to all terms, also to those that the truth of the goal does not depend on.
//! [`RelevantPart`] marks the points that are needed to make formulas true. Only those are checked
//! against the axioms, and only those must be kept when the functions are made total.
//!
//! ```text
//! goal:       f(a) > 0 or f(b) > 0
//! values:     a = 1, b = 2, f(a) = 5, f(b) = -3
//! table of f: 1 -> 5, 2 -> -3
//! relevant:   1 -> 5, since the first disjunct makes the goal true
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{
    Environment, Evaluator, Interpretation, Map, Op, Pool, Set, Sort, Symbol, Table, Term, recurse,
};

/// The value of a function at one point, and a ground term that has it.
#[derive(Clone, Copy, Debug)]
pub struct TableEntry {
    pub value: Term,
    /// A ground application that stands at this point.
    pub witness: Term,
}

/// A model of the ground facts so far. It may violate instances that were not added yet.
#[derive(Debug, Default)]
pub struct Candidate {
    /// For each symbol, its entry at each tuple of argument values. A constant has the empty tuple.
    pub tables: Map<Symbol, Map<Vec<Term>, TableEntry>>,
    /// For each value, the smallest term that has it.
    pub witnesses: Map<Term, Term>,
    /// Values of the terms that evaluation cannot compute, such as a division by zero.
    opaque: Vec<(Term, Term)>,
    /// Some argument has no exact value, so the tables are incomplete.
    pub is_inexact: bool,
    /// The entries that the tables lack because a coordinate is irrational or an array.
    inexact: Vec<(Symbol, Vec<Term>, Term)>,
    /// The solver gave no exact value for some term, so no model can be written down.
    pub is_partial: bool,
    /// The values of divisions by zero, and of the fields of other constructors.
    pub fallbacks: Map<Op, Table>,
}

/// Whether a ground term's value must come from the solver.
pub fn is_observed(pool: &Pool, term: Term) -> bool {
    pool.is_ground(term)
        && match pool.view(term) {
            (Op::Apply(_) | Op::Select | Op::Field(..) | Op::Builtin(_), _) => true,
            (Op::Div | Op::IntDiv | Op::Mod, &[_, divisor]) => {
                pool.as_number(divisor).is_none_or(num_traits::Zero::is_zero)
            }
            _ => false,
        }
}

impl Candidate {
    /// Builds the tables from the values of the observed terms. It also returns the pairs of
    /// applications that violate congruence: their arguments are equal, but their values differ.
    pub fn new(pool: &Pool, observed: &[(Term, Option<Term>)]) -> (Candidate, Vec<(Term, Term)>) {
        let mut clashes = vec![];
        let nothing = Candidate::default();
        let mut evaluator = Evaluator::new(pool, &nothing);
        let known = || observed.iter().filter_map(|&(term, value)| Some((term, value?)));
        known().for_each(|(term, value)| evaluator.assume(term, value));
        let mut missing = observed.iter().filter(|(_, value)| value.is_none()).peekable();
        let is_partial = missing.peek().is_some();
        let is_inexact = missing.any(|&(term, _)| pool.function_head(term).is_some());
        let mut candidate = Candidate { is_inexact, is_partial, ..Candidate::default() };
        let shorter = |known: &mut Term, term: Term| {
            *known = std::cmp::min_by_key(*known, term, |&t| pool.size(t))
        };
        for (term, value) in known() {
            shorter(candidate.witnesses.entry(value).or_insert(term), term);
            let Some(symbol) = pool.head(term) else {
                candidate.opaque.push((term, value));
                if evaluator.evaluate(pool.is_unspecified(term)) == Term::TRUE {
                    let table = candidate.fallbacks.entry(pool.op(term)).or_default();
                    table.insert(vec![evaluator.evaluate(pool.args(term)[0])], value);
                }
                continue;
            };
            let point: Vec<Term> =
                pool.args(term).iter().map(|&arg| evaluator.evaluate(arg)).collect();
            if !point.iter().all(|&coordinate| pool.is_value(coordinate)) {
                candidate.is_inexact = true;
                candidate.inexact.push((symbol, point, value));
                continue;
            }
            let table = candidate.tables.entry(symbol).or_default();
            let entry = table.entry(point).or_insert(TableEntry { value, witness: term });
            if entry.value != value && pool.is_value(value) && pool.is_value(entry.value) {
                clashes.push((entry.witness, term));
                continue;
            }
            // Irrational numbers cannot be told apart by their spelling.
            candidate.is_inexact |= entry.value != value && pool.sort(value).is_numeric();
            shorter(&mut entry.witness, term);
        }
        (candidate, clashes)
    }

    /// Every point that the solver gave a value.
    pub fn all_tables(&self) -> Map<Symbol, Table> {
        let exact = self.tables.iter().flat_map(|(&symbol, table)| {
            table.iter().map(move |(point, entry)| (symbol, point.clone(), entry.value))
        });
        let mut tables: Map<Symbol, Table> = Map::default();
        for (symbol, point, value) in exact.chain(self.inexact.iter().cloned()) {
            tables.entry(symbol).or_default().insert(point, value);
        }
        tables
    }

    /// A term that the solver knows and that has `value`.
    pub fn term_for(&self, pool: &Pool, value: Term) -> Option<Term> {
        let is_literal = !pool.contains(value, |part| {
            matches!(pool.op(part), Op::Element(..) | Op::Root(_) | Op::Cast(_))
        });
        if is_literal { Some(value) } else { self.witnesses.get(&value).copied() }
    }

    /// The smallest term that has `value`, or else the value itself.
    pub fn witness(&self, value: Term) -> Term {
        self.witnesses.get(&value).copied().unwrap_or(value)
    }

    /// All values of a finite sort, or else those values of `sort` that some term has.
    pub fn values_of(&self, pool: &Pool, sort: Sort) -> Vec<Term> {
        pool.enumerate(sort).unwrap_or_else(|| {
            self.witnesses.keys().copied().filter(|&value| pool.sort(value) == sort).collect()
        })
    }
}

impl Interpretation for Candidate {
    fn apply(&self, _: &Pool, symbol: Symbol, args: &[Term]) -> Option<Term> {
        Some(self.tables.get(&symbol)?.get(args)?.value)
    }
}

/// A candidate, and the part of it that has been relied on.
pub struct RelevantPart<'c> {
    pub pool: &'c Pool,
    pub candidate: &'c Candidate,
    pub evaluator: Evaluator<'c, Candidate>,
    /// For each symbol, the positions of the relevant points in its table.
    relevant: FxHashMap<Symbol, Set<usize>>,
    /// The ground terms whose values the relevant points already fix.
    justified: FxHashSet<Term>,
}

impl<'c> RelevantPart<'c> {
    pub fn new(pool: &'c Pool, candidate: &'c Candidate) -> Self {
        let mut evaluator = Evaluator::new(pool, candidate);
        candidate.opaque.iter().for_each(|&(term, value)| evaluator.assume(term, value));
        let (relevant, justified) = Default::default();
        RelevantPart { pool, candidate, evaluator, relevant, justified }
    }

    pub fn include_everything(&mut self) {
        for (&symbol, table) in &self.candidate.tables {
            self.relevant.insert(symbol, (0..table.len()).collect());
        }
    }

    pub fn value(&mut self, term: Term, environment: &mut Environment) -> Option<Term> {
        self.evaluator.value_in(term, environment)
    }

    /// The relevant points of `symbol`.
    pub fn points(&self, symbol: Symbol) -> Vec<(&'c [Term], TableEntry)> {
        let Some(table) = self.candidate.tables.get(&symbol) else { return vec![] };
        let positions = self.relevant.get(&symbol).into_iter().flatten();
        let entries = positions.filter_map(|&position| table.get_index(position));
        entries.map(|(point, &entry)| (&point[..], entry)).collect()
    }

    pub fn point_count<'s>(&self, symbols: impl IntoIterator<Item = &'s Symbol>) -> usize {
        symbols.into_iter().filter_map(|symbol| self.relevant.get(symbol)).map(Set::len).sum()
    }

    /// The relevant points of the functions, and all constants.
    pub fn tables(&self) -> Map<Symbol, Table> {
        let table = |symbol: Symbol| match self.candidate.apply(self.pool, symbol, &[]) {
            Some(value) => Table::from_iter([(vec![], value)]),
            None => {
                self.points(symbol).iter().map(|(at, entry)| (at.to_vec(), entry.value)).collect()
            }
        };
        self.candidate.tables.keys().map(|&symbol| (symbol, table(symbol))).collect()
    }

    /// Whether each of a conjunction of switches is relied on to be true.
    pub fn is_on(&mut self, guard: Term) -> bool {
        let switches = self.pool.conjuncts(guard);
        switches.iter().all(|switch| self.justified.contains(switch))
            && self.evaluator.evaluate(guard) == Term::TRUE
    }

    /// Marks enough points that `term` keeps its value in any model that agrees on them.
    pub fn justify(&mut self, term: Term, environment: &mut Environment) {
        /// The walk below remembers only ground terms, so it may visit a shared open subterm many
        /// times. A term above this size is therefore instantiated first.
        const LARGEST_WALKED: u32 = 2000;
        let pool = self.pool;
        if pool.is_value(term)
            || pool.is_variable(term)
            || pool.is_ground(term) && !self.justified.insert(term)
        {
            return;
        }
        if !pool.is_ground(term) && pool.size(term) > LARGEST_WALKED {
            let instance = pool.substitute(term, &environment.iter().copied().collect());
            let parts = pool.ground_parts([instance]);
            return parts.into_iter().for_each(|part| self.justify(part, environment));
        }
        recurse(|| {
            for part in self.decisive_parts(term, environment) {
                self.justify(part, environment);
            }
        });
        if let Some(symbol) = pool.head(term) {
            let point: Option<Vec<Term>> =
                pool.args(term).iter().map(|&arg| self.value(arg, environment)).collect();
            let position =
                point.and_then(|point| self.candidate.tables.get(&symbol)?.get_index_of(&point));
            self.relevant.entry(symbol).or_default().extend(position);
        }
    }

    /// The arguments that fix the value of `term`, such as one true disjunct of a disjunction.
    fn decisive_parts(&mut self, term: Term, environment: &mut Environment) -> Vec<Term> {
        let pool = self.pool;
        let (op, args) = pool.view(term);
        let mut first_with = |parts: &[Term], value: Term| {
            let has_value =
                |&part: &Term| self.evaluator.value_in(part, environment) == Some(value);
            let mut matching = parts.iter().copied().filter(has_value);
            // A part that is justified already adds no point. An application may be a switch, which
            // would put a whole axiom in force, so any other part is preferred.
            let first = matching.next()?;
            let is_cheap =
                |part: &Term| self.justified.contains(part) || pool.head(*part).is_none();
            Some(if is_cheap(&first) { first } else { matching.find(is_cheap).unwrap_or(first) })
        };
        let decisive = match (op, args) {
            (Op::Or, _) => first_with(args, Term::TRUE).map(|part| vec![part]),
            (Op::And, _) => first_with(args, Term::FALSE).map(|part| vec![part]),
            (Op::Implies, &[premise, conclusion]) => first_with(&[premise], Term::FALSE)
                .or_else(|| first_with(&[conclusion], Term::TRUE))
                .map(|part| vec![part]),
            (Op::Ite, &[condition, then, otherwise]) => self
                .value(condition, environment)
                .map(|value| vec![condition, if value == Term::TRUE { then } else { otherwise }]),
            _ => None,
        };
        decisive.unwrap_or_else(|| args.to_vec())
    }
}
