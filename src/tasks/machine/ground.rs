//! Expands formulas about one finite instance of a machine into propositional logic and arithmetic.
//!
//! A term of a finite sort becomes one condition for each value, so the solver needs no theory for
//! it. With two nodes:
//!
//! ```text
//! owner                  [b, not b], for a fresh proposition b
//! holds(owner)           ite(not b, holds1, holds0)
//! forall n. holds(n)     holds0 and holds1
//! ```
//!
//! The finite engine keeps such terms, since it must lift models and proofs. Here only speed
//! counts.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sizes::Sizes;
use crate::backend::{Budget, Limit, Run, SolverSession};
use crate::logic::{IntRange, Map, Op, Origin, Pool, Set, Sort, Symbol, Term, recurse};

/// The user's limit counts instances of formulas, while this module counts terms. An instance is
/// taken to have this many.
const TERMS_PER_INSTANCE: usize = 8;

/// How quantifiers over the integers are made finite.
#[derive(Clone, Debug)]
pub enum Integers {
    /// A universal one is instantiated at the `points`, and an existential one is witnessed by one
    /// of the first `spares` of them. Functions stay functions.
    Points { points: Vec<Term>, spares: usize },
    /// They range over this window, and beyond either end a function keeps its value at that end.
    Window(IntRange),
}

/// A term without quantifiers and finite sorts.
#[derive(Clone, Debug)]
enum Ground {
    /// A formula or a number.
    Plain(Term),
    /// For each value of a finite sort, the condition that the term has it. Exactly one holds.
    Choice(Arc<[Term]>),
}

/// Variables with their values. The value of an integer variable may be any ground term.
type Bindings = Vec<(Term, Term)>;

/// Expands the formulas of one instance, and remembers what stands for each point of each symbol.
pub struct Grounder<'p> {
    pool: &'p Pool,
    pub sizes: Sizes,
    integers: Integers,
    pub budget: Budget,
    /// The symbols that encode a symbol at given finite arguments. A Boolean or numeric result has
    /// one. A result of a finite sort has a proposition for each value but the last. The first true
    /// one gives the value, so they need no side condition.
    cells: FxHashMap<(Symbol, Vec<Term>), Vec<Symbol>>,
    /// The expansion of each term, by the values of its free variables.
    done: FxHashMap<(Term, Vec<Term>), Ground>,
}

impl<'p> Grounder<'p> {
    pub fn new(pool: &'p Pool, sizes: Sizes, integers: Integers, budget: &Budget) -> Self {
        let (cells, done) = Default::default();
        Grounder { pool, sizes, integers, budget: budget.clone(), cells, done }
    }

    /// Takes the closed terms `points` for the integers. The first `spares` are for witnesses.
    pub fn set_points(&mut self, points: &[Term], spares: usize) -> Result<(), Limit> {
        let points = points.iter().map(|&point| self.plain(point, &mut vec![])).try_collect()?;
        self.integers = Integers::Points { points, spares };
        Ok(())
    }

    /// The expansion of the sentence `formula`.
    pub fn formula(&mut self, formula: Term) -> Result<Term, Limit> {
        self.plain(self.polarised(formula), &mut vec![])
    }

    /// The expansion of the negation of `formula`, with symmetry breaking. Elements are
    /// interchangeable, so the outermost universal variables are taken to fail at the first ones.
    pub fn violation(&mut self, formula: Term) -> Result<Term, Limit> {
        let pool = self.pool;
        let (mut variables, mut body) = (vec![], formula);
        while let (Op::Forall, [bound @ .., inner]) = pool.view(body) {
            variables.extend(bound);
            body = *inner;
        }
        let mut assignments: Vec<Bindings> = vec![vec![]];
        for variable in variables {
            let extend = |earlier: &Bindings| {
                let values = self.next_values(pool.sort(variable), earlier).into_iter();
                values.map(|value| [&earlier[..], &[(variable, value)]].concat()).collect_vec()
            };
            assignments = assignments.iter().flat_map(extend).collect();
            self.budget.admit(assignments.len())?;
        }
        let fails = self.polarised(pool.not(body));
        let cases = assignments.iter_mut().map(|bindings| self.plain(fails, bindings));
        Ok(pool.or(cases.collect::<Result<Vec<_>, _>>()?))
    }

    /// The values to try for a variable at which a formula fails, given the `earlier` variables.
    /// For a declared sort these are the elements in use and one more. With points, an integer
    /// variable gets the next spare constant while there is one.
    fn next_values(&self, sort: Sort, earlier: &Bindings) -> Vec<Term> {
        let used = earlier.iter().map(|pair| pair.1).filter(|&value| self.pool.sort(value) == sort);
        let (used, values) = (used.unique().count(), self.range(Op::Exists, sort));
        match self.integers {
            Integers::Points { .. } if sort == Sort::INT && used < values.len() => {
                vec![values[used]]
            }
            _ if self.pool.is_declared(sort) => values.into_iter().take(used + 1).collect(),
            _ => values,
        }
    }

    /// With points, universal and existential quantifiers over the integers get different ranges. A
    /// formula that has such quantifiers is then put into negation normal form.
    fn polarised(&self, formula: Term) -> Term {
        let pool = self.pool;
        let is_index = |term| pool.is_variable(term) && pool.sort(term) == Sort::INT;
        let needs_nnf =
            matches!(self.integers, Integers::Points { .. }) && pool.contains(formula, is_index);
        if needs_nnf { pool.quantifier_nnf(formula) } else { formula }
    }

    /// The values that the quantifier `op` gives to a variable of `sort`.
    pub fn range(&self, op: Op, sort: Sort) -> Vec<Term> {
        self.sizes.values(self.pool, sort).unwrap_or_else(|| match &self.integers {
            Integers::Points { points, spares } if op == Op::Exists => points[..*spares].to_vec(),
            Integers::Points { points, .. } => points.clone(),
            Integers::Window(range) => (range.low..=range.high).map(|n| self.pool.int(n)).collect(),
        })
    }

    /// The value of each closed term in the model that `session` has just found, unless the solver
    /// has no exact one.
    pub fn values(
        &mut self,
        session: &mut SolverSession,
        terms: &[Term],
    ) -> Run<Vec<Option<Term>>> {
        let grounds: Vec<Ground> =
            terms.iter().map(|&term| self.ground(term, &mut vec![])).try_collect()?;
        let asked = grounds.iter().flat_map(|ground| match ground {
            Ground::Plain(term) => std::slice::from_ref(term),
            Ground::Choice(conditions) => conditions,
        });
        let asked = asked.copied().filter(|&term| !self.pool.is_value(term)).unique().collect_vec();
        let known: Map<Term, Option<Term>> =
            asked.iter().copied().zip(session.values(&asked)?).collect();
        let value = |term: &Term| known.get(term).copied().unwrap_or(Some(*term));
        let read = |(ground, &term): (&Ground, &Term)| match ground {
            Ground::Plain(plain) => value(plain),
            Ground::Choice(conditions) => {
                let position = conditions.iter().position(|is| value(is) == Some(Term::TRUE))?;
                Some(self.range(Op::Forall, self.pool.sort(term))[position])
            }
        };
        Ok(grounds.iter().zip(terms).map(read).collect())
    }

    /// The expansion of a formula or a numeric term.
    fn plain(&mut self, term: Term, bindings: &mut Bindings) -> Result<Term, Limit> {
        match self.ground(term, bindings)? {
            Ground::Plain(plain) => Ok(plain),
            Ground::Choice(_) => unreachable!("formulas and numbers are plain"),
        }
    }

    fn ground(&mut self, term: Term, bindings: &mut Bindings) -> Result<Ground, Limit> {
        let pool = self.pool;
        let value_of =
            |&x: &Term| bindings.iter().rfind(|pair| pair.0 == x).map_or(x, |pair| pair.1);
        let values = pool.free_variables(term).iter().map(value_of).collect_vec();
        if pool.is_variable(term) && pool.sort(term).is_bool_or_numeric() {
            return Ok(Ground::Plain(values[0]));
        }
        let key = if pool.is_variable(term) { (values[0], vec![]) } else { (term, values) };
        if let Some(known) = self.done.get(&key) {
            return Ok(known.clone());
        }
        self.budget.admit(self.done.len() / TERMS_PER_INSTANCE)?;
        let result = recurse(|| self.ground_root(key.0, bindings))?;
        self.done.insert(key, result.clone());
        Ok(result)
    }

    fn ground_root(&mut self, term: Term, bindings: &mut Bindings) -> Result<Ground, Limit> {
        let pool = self.pool;
        let (op, args) = pool.view(term);
        match op {
            Op::Forall | Op::Exists => {
                let (variables, body) = pool.binder(term);
                return self.expand(op, variables, body, bindings).map(Ground::Plain);
            }
            Op::Element(..) | Op::Construct(_) => {
                let values = self.range(Op::Forall, pool.sort(term)).into_iter();
                return Ok(Ground::Choice(values.map(|value| (value == term).into()).collect()));
            }
            _ => {}
        }
        let parts: Vec<Ground> =
            args.iter().map(|&arg| self.ground(arg, bindings)).try_collect()?;
        Ok(match (op, &parts[..]) {
            (Op::Apply(symbol), _) => self.application(symbol, &parts)?,
            (Op::Eq, [left, right]) => Ground::Plain(equal(pool, left, right)),
            (Op::Distinct, _) => {
                self.budget.admit(parts.len().pow(2) / TERMS_PER_INSTANCE)?;
                let pairs = parts.iter().tuple_combinations();
                Ground::Plain(pool.and(pairs.map(|(a, b)| pool.not(equal(pool, a, b)))))
            }
            (Op::Ite, [Ground::Plain(condition), then, otherwise]) => {
                choose(pool, *condition, then, otherwise)
            }
            (Op::Is(constructor), [value]) => {
                let built = self.ground(pool.make(Op::Construct(constructor), &[]), bindings)?;
                Ground::Plain(equal(pool, value, &built))
            }
            _ => {
                let args: Vec<Term> =
                    args.iter().map(|&arg| self.plain(arg, bindings)).try_collect()?;
                Ground::Plain(pool.refold(term, &args))
            }
        })
    }

    fn expand(
        &mut self,
        op: Op,
        variables: &[Term],
        body: Term,
        bindings: &mut Bindings,
    ) -> Result<Term, Limit> {
        let Some((&variable, rest)) = variables.split_first() else {
            return self.plain(body, bindings);
        };
        let mut parts = vec![];
        for value in self.range(op, self.pool.sort(variable)) {
            bindings.push((variable, value));
            parts.push(self.expand(op, rest, body, bindings)?);
            bindings.pop();
        }
        Ok(if op == Op::Forall { self.pool.and(parts) } else { self.pool.or(parts) })
    }

    /// The application of `symbol`, as a case split over the cells that its arguments may denote.
    fn application(&mut self, symbol: Symbol, args: &[Ground]) -> Result<Ground, Limit> {
        let pool = self.pool;
        let (mut open, mut points) = (vec![], vec![(vec![], Term::TRUE)]);
        for (arg, &sort) in args.iter().zip(&pool.symbol(symbol).parameters) {
            let conditions = match (arg, &self.integers) {
                (Ground::Choice(conditions), _) => conditions.to_vec(),
                (&Ground::Plain(is), _) if sort == Sort::BOOL => vec![pool.not(is), is],
                (&Ground::Plain(index), &Integers::Window(range)) => {
                    (range.low..=range.high).map(|point| is_at(pool, index, point, range)).collect()
                }
                (&Ground::Plain(index), Integers::Points { .. }) => {
                    open.push(index);
                    continue;
                }
            };
            let cases = self.range(Op::Forall, sort).into_iter().zip(conditions);
            let cases = cases.filter(|case| case.1 != Term::FALSE).collect_vec();
            self.budget.admit(points.len() * cases.len())?;
            let extend = |((point, so_far), &(value, is)): (&(Vec<Term>, Term), &(Term, Term))| {
                ([&point[..], &[value]].concat(), pool.and([*so_far, is]))
            };
            points = points.iter().cartesian_product(&cases).map(extend).collect();
        }
        let mut value = None;
        for (point, is) in points {
            let cell = self.cell(symbol, point, &open)?;
            value = Some(value.map_or(cell.clone(), |rest| choose(pool, is, &cell, &rest)));
        }
        Ok(value.unwrap_or(Ground::Plain(Term::FALSE)))
    }

    /// The value of `symbol` at the finite arguments `point`. `indices` has the integer arguments
    /// that stay symbolic.
    fn cell(
        &mut self,
        symbol: Symbol,
        point: Vec<Term>,
        indices: &[Term],
    ) -> Result<Ground, Limit> {
        let (pool, info) = (self.pool, self.pool.symbol(symbol));
        let is_plain = info.result.is_bool_or_numeric();
        let (count, sort) = match is_plain {
            true => (1, info.result),
            false => (self.range(Op::Forall, info.result).len() - 1, Sort::BOOL),
        };
        self.budget.admit(count * count / TERMS_PER_INSTANCE)?;
        let declare = |_| pool.declare(&info.name, pool.sorts_of(indices), sort, Origin::Fresh);
        let symbols = self.cells.entry((symbol, point)).or_insert_with(|| match is_plain {
            true if info.parameters.is_empty() => vec![symbol],
            _ => (0..count).map(declare).collect(),
        });
        let bits = symbols.iter().map(|&symbol| pool.apply(symbol, indices)).collect_vec();
        if is_plain {
            return Ok(Ground::Plain(bits[0]));
        }
        let is_first = |position: usize| {
            let earlier = bits[..position].iter().map(|&bit| pool.not(bit));
            pool.and(earlier.chain(bits.get(position).copied()))
        };
        Ok(Ground::Choice((0..=count).map(is_first).collect()))
    }

    /// The applications of `symbol` at all points, with these values for an integer.
    pub fn points(&self, symbol: Symbol, integers: &Set<Term>) -> Result<Vec<Term>, Limit> {
        let pool = self.pool;
        let values = |&sort: &Sort| {
            self.sizes.values(pool, sort).unwrap_or_else(|| integers.iter().copied().collect())
        };
        let points = pool.symbol(symbol).parameters.iter().map(values);
        self.budget
            .admit(points.clone().map(|range| range.len()).fold(1, usize::saturating_mul))?;
        let points = points.multi_cartesian_product();
        points.map(|point| self.budget.check().map(|()| pool.apply(symbol, &point))).collect()
    }
}

/// The condition that a function at `index` has the value of its cell at `point`. The cells at the
/// ends of `window` stand for all integers beyond them.
pub fn is_at(pool: &Pool, index: Term, point: i64, window: IntRange) -> Term {
    match pool.int(point) {
        end if point == window.low => pool.le(index, end),
        end if point == window.high => pool.le(end, index),
        inner => pool.eq(index, inner),
    }
}

fn equal(pool: &Pool, left: &Ground, right: &Ground) -> Term {
    match (left, right) {
        (&Ground::Plain(left), &Ground::Plain(right)) => pool.eq(left, right),
        (Ground::Choice(left), Ground::Choice(right)) => {
            let (left, right) =
                if right.contains(&Term::TRUE) { (right, left) } else { (left, right) };
            pool.and(left.iter().zip(&right[..]).map(|(&a, &b)| pool.implies(a, b)))
        }
        _ => unreachable!("the sides of an equation have one sort"),
    }
}

fn choose(pool: &Pool, condition: Term, then: &Ground, otherwise: &Ground) -> Ground {
    match (then, otherwise) {
        (&Ground::Plain(a), &Ground::Plain(b)) => Ground::Plain(pool.ite(condition, a, b)),
        (Ground::Choice(a), Ground::Choice(b)) => {
            Ground::Choice(a.iter().zip(&b[..]).map(|(&a, &b)| pool.ite(condition, a, b)).collect())
        }
        _ => unreachable!("the branches of a choice have one sort"),
    }
}
