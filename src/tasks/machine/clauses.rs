//! Translates linear Horn clauses into a machine. A predicate is a location, its arguments are the
//! state, and a clause is a step. One more location, with the goal `false`, stands for an error.
//!
//! ```text
//! P(0, n)                          start -> P   x := 0, y := any
//! P(x, y), x < y  =>  P(x + 1, y)  P -> P       if x < y then x := x + 1
//! P(x, y), x >= y  =>  Q(y)        P -> Q       if x >= y
//! Q(y), y < 0  =>  false           Q -> error   if y < 0
//! ```
//!
//! An argument that a clause passes on unchanged, like `y` here, is the same state symbol in both
//! predicates. An atom that is mined at one location is then a candidate at the other.

use itertools::Itertools;

use super::fragment::NoMachine;
use super::step::{Draft, Step, copied, fresh_copy};
use super::system::{Location, Machine};
use crate::backend::{Budget, Limit};
use crate::logic::rewrite::Arrays;
use crate::logic::{HornClause, Map, Origin, Pool, Problem, Set, Symbol, Term};

/// About the most steps into which one clause is split. Each disjunction can double their number,
/// and inference needs a solver for each.
const PATHS: usize = 12;

/// The machine of some clauses, and where it keeps each predicate that they can derive.
pub struct HornMachine {
    pub machine: Machine,
    /// In the order of the locations: each predicate, with the state symbol for each argument.
    pub predicates: Map<Symbol, Vec<Symbol>>,
}

struct Builder<'p> {
    pool: &'p Pool,
    budget: &'p Budget,
    arrays: Arrays<'p>,
    predicates: Map<Symbol, Vec<Symbol>>,
}

impl HornMachine {
    pub fn of(
        problem: &Problem,
        clauses: &[HornClause],
        budget: &Budget,
    ) -> Result<HornMachine, NoMachine> {
        let pool = &problem.pool;
        if clauses.iter().any(|clause| clause.body.len() > 1) {
            return Err(NoMachine::Unsupported("two predicates in one body".into()));
        }
        let by_source = clauses.iter().into_group_map_by(|clause| source_of(pool, clause));
        let mut builder =
            Builder { pool, budget, arrays: Arrays::all(pool), predicates: Map::default() };
        let mut forbidden = Set::default();
        let (mut steps, mut fatal) = (vec![], vec![]);
        // The sources are the start, and then each predicate in the order in which it is reached.
        for position in 0.. {
            let from = usize::checked_sub(position, 1);
            let source = match from.map(|from| builder.predicates.get_index(from)) {
                Some(None) => break,
                known => known.flatten().map(|(&predicate, _)| predicate),
            };
            for clause in by_source.get(&source).into_iter().flatten() {
                match clause.head {
                    Some(head) => {
                        let to = builder.place(clause, head)?;
                        let slots = builder.predicates[to].clone();
                        steps.extend(builder.steps(clause, &slots, from, to)?);
                    }
                    None if is_bare(pool, clause) => forbidden.extend(from),
                    None => fatal.extend(builder.steps(clause, &[], from, 0)?),
                }
            }
        }
        let Builder { mut arrays, predicates, .. } = builder;
        let error = predicates.len();
        steps.extend(fatal.into_iter().map(|step| Step { to: error, ..step }));
        forbidden.insert(error);
        let slots = predicates.values().map(|slots| &slots[..]).chain([&[][..]]);
        let locations = slots.enumerate().map(|(position, slots)| Location {
            symbols: slots.iter().map(|&slot| arrays.function(slot)).collect(),
            goals: Vec::from_iter(forbidden.contains(&position).then_some(Term::FALSE)),
        });
        let locations = locations.collect_vec();
        let state =
            locations.iter().flat_map(|location| &location.symbols).copied().unique().collect();
        let (pool, arrays) = (pool.clone(), arrays.functions());
        let machine = Machine { pool, state, locations, steps, arrays, ..Machine::default() };
        Ok(HornMachine { machine: machine.checked()?, predicates })
    }
}

/// The predicate in the body of `clause`, if it has one.
fn source_of(pool: &Pool, clause: &HornClause) -> Option<Symbol> {
    clause.body.first().and_then(|&call| pool.head(call))
}

/// Whether the body of `clause` is one predicate without arguments, and nothing else. As a query,
/// such a clause makes the location of that predicate an error location.
fn is_bare(pool: &Pool, clause: &HornClause) -> bool {
    clause.constraints.is_empty() && matches!(clause.body[..], [call] if pool.args(call).is_empty())
}

impl Builder<'_> {
    /// The location of the predicate in `head`. If `clause` is the first to reach it, this chooses
    /// its state symbols, and reuses those of the body that the clause copies.
    fn place(&mut self, clause: &HornClause, head: Term) -> Result<usize, Limit> {
        let pool = self.pool;
        let predicate = pool.head(head).expect("a head applies a predicate");
        if let Some(known) = self.predicates.get_index_of(&predicate) {
            return Ok(known);
        }
        let sorts = pool.symbol(predicate).parameters.iter();
        let name = |position: usize| {
            format!("{} (argument {})", pool.symbol(predicate).name, position + 1)
        };
        let slot = |(position, &sort)| pool.declare(&name(position), vec![], sort, Origin::Fresh);
        let mut slots = sorts.enumerate().map(slot).collect_vec();
        let steps = self.steps(clause, &slots, None, 0)?;
        let earlier =
            source_of(pool, clause).map_or(vec![], |source| self.predicates[&source].clone());
        for position in 0..slots.len() {
            let function = self.arrays.function(slots[position]);
            let origin = steps.first().and_then(|step| copied(pool, *step.updates.get(&function)?));
            let kept =
                earlier.iter().copied().find(|&slot| Some(self.arrays.function(slot)) == origin);
            slots[position] = kept.filter(|kept| !slots.contains(kept)).unwrap_or(slots[position]);
        }
        Ok(self.predicates.insert_full(predicate, slots).0)
    }

    /// The steps for the paths of `clause`. `slots` has the state symbol for each argument of its
    /// head.
    fn steps(
        &mut self,
        clause: &HornClause,
        slots: &[Symbol],
        from: Option<usize>,
        to: usize,
    ) -> Result<Vec<Step>, Limit> {
        let pool = self.pool;
        let next = slots.iter().map(|&slot| fresh_copy(pool, slot)).collect_vec();
        let equations = |call: Term, symbols: &[Symbol]| {
            let pairs = pool.args(call).iter().zip(symbols);
            pairs.map(|(&arg, &symbol)| pool.eq(pool.apply(symbol, &[]), arg)).collect_vec()
        };
        let before = clause.body.iter().zip(source_of(pool, clause));
        let before = before.flat_map(|(&call, source)| equations(call, &self.predicates[&source]));
        let after = clause.head.into_iter().flat_map(|call| equations(call, &next));
        let formulas = before.chain(after).chain(clause.constraints.iter().copied()).collect_vec();

        let arrays = &mut self.arrays;
        let formulas = formulas.into_iter().map(|formula| arrays.convert(formula)).collect_vec();
        let pairs = slots.iter().zip(next);
        let outputs = pairs.map(|(&a, b)| (arrays.function(a), arrays.function(b))).collect();
        let inputs = clause.locals.iter().map(|&local| arrays.function(local)).collect();
        let paths = Draft::new(pool, outputs, inputs, formulas).paths(PATHS, self.budget)?;
        paths.into_iter().map(|path| path.step(from, to, self.budget)).collect()
    }
}
