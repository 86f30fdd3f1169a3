//! Evaluation of terms under a total or partial interpretation.
//!
//! Suppose that the sort `U` has the elements 0 and 1, that `f` swaps them, and that nothing is
//! known about `c`.
//!
//! ```text
//! f(f(0))                       gives   0
//! forall x: U. f(x) != x        gives   true, after trying both elements
//! f(0) = 1 and c > 2            gives   c > 2, which is called the residual term
//! ```
//!
//! There are two ways to compute. [`Evaluator::evaluate`] rewrites a term and remembers each
//! result. [`Evaluator::value_in`] walks a term with values for its variables and makes no copy of
//! it, so quantifiers try that first. The limits here only decide how much stays in the residual
//! term.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::logic::terms::{Op, Pool, Set, Sort, Symbol, Term, recurse};

/// Variables with their values. A later entry hides an earlier one.
pub type Environment = Vec<(Term, Term)>;

/// What is known about the symbols and the declared sorts.
pub trait Interpretation {
    /// A term equal to `symbol(args)`. The arguments are evaluated, but need not be values.
    fn apply(&self, pool: &Pool, symbol: Symbol, args: &[Term]) -> Option<Term>;

    /// Whether [`Interpretation::apply`] may lead back to `symbol`.
    fn is_recursive(&self, _: Symbol) -> bool {
        false
    }

    /// The number of elements of a declared sort, if quantifiers over it are to be expanded.
    fn size(&self, _: Sort) -> Option<usize> {
        None
    }

    /// The sort whose values are the elements of a declared one.
    fn carrier(&self, sort: Sort) -> Sort {
        sort
    }
}

/// Computes values, and leaves a residual term where the interpretation does not reach.
pub struct Evaluator<'a, I> {
    pub(super) pool: &'a Pool,
    interpretation: &'a I,
    done: FxHashMap<Term, Term>,
    domains: FxHashMap<Sort, Option<Rc<[Term]>>>,
    /// How many more nodes the current unshared walk may visit.
    steps: usize,
    /// The rows of bits that have been computed. The key is an atom, the variable that runs along
    /// its row, and the values of its other variables.
    pub(super) rows: FxHashMap<(Term, Term, Vec<Term>), FixedBitSet>,
    /// How many more copies of quantified bodies may be built.
    copies: usize,
    /// How many more values of bounded integer variables may be tried.
    integers: usize,
    /// How many more calls of recursive functions may be open at a time.
    depth: usize,
    /// This is called at intervals. Once it returns true, terms are left as they are.
    must_stop: Option<Box<dyn Fn() -> bool>>,
    has_stopped: bool,
    /// Whether a variable is replaced by fields, if its sort is carried by a datatype whose fields
    /// are all numbers.
    splits_carriers: bool,
    ticks: usize,
}

/// The most nodes of one walk over an open term. A walk remembers no results, so shared subterms
/// could make it exponential.
const STEPS_PER_TERM: usize = 20_000;
/// The same for the whole search of a ground quantified formula, which walks its body at every
/// point.
const STEPS_PER_QUANTIFIER: usize = 50_000_000;
/// The most copies of quantified bodies that one evaluator builds. They stay in the pool for good.
const COPIES: usize = 50_000;
/// From this size on, a body is copied and folded for each value of its first variable, since that
/// costs less than walking all of it at every point.
const LARGE_BODY: u32 = 1000;
/// How many levels of connectives are searched for the bounds of an integer variable. Guards stand
/// near the top, and this search remembers no results.
const DEEPEST_GUARD: usize = 5;
/// The most nested calls of recursive functions, so that one which does not terminate cannot use up
/// the memory.
const DEEPEST_RECURSION: usize = 20_000;

impl<'a, I: Interpretation> Evaluator<'a, I> {
    pub fn new(pool: &'a Pool, interpretation: &'a I) -> Self {
        Evaluator {
            pool,
            interpretation,
            done: FxHashMap::default(),
            domains: FxHashMap::default(),
            steps: 0,
            rows: FxHashMap::default(),
            copies: COPIES,
            integers: 0,
            depth: DEEPEST_RECURSION,
            must_stop: None,
            has_stopped: false,
            splits_carriers: false,
            ticks: 0,
        }
    }

    /// Also searches integer variables that have both bounds, at up to `points` values in all.
    pub fn with_integers(self, points: usize) -> Self {
        Evaluator { integers: points, ..self }
    }

    /// Also splits quantifiers by the constructors of their carriers, with up to `copies` cases.
    pub fn by_constructors(self, copies: usize) -> Self {
        Evaluator { splits_carriers: true, copies, ..self }
    }

    /// Stops evaluating soon after `must_stop` returns true.
    pub fn until(self, must_stop: impl Fn() -> bool + 'static) -> Self {
        Evaluator { must_stop: Some(Box::new(must_stop)), ..self }
    }

    fn is_stopped(&mut self) -> bool {
        self.ticks += 1;
        if self.ticks.is_multiple_of(4096) {
            self.has_stopped = self.must_stop.as_ref().is_some_and(|must_stop| must_stop());
        }
        self.has_stopped
    }

    /// Counts one node of a walk, and fails if the walk must end.
    pub(super) fn take_step(&mut self) -> Option<()> {
        self.steps = if self.is_stopped() { 0 } else { self.steps }.checked_sub(1)?;
        Some(())
    }

    /// Takes `value` for the ground term `term`.
    pub fn assume(&mut self, term: Term, value: Term) {
        self.done.insert(term, value);
    }

    pub fn evaluate(&mut self, term: Term) -> Term {
        if self.pool.is_value(term) || self.is_stopped() {
            return term;
        }
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let value = recurse(|| self.evaluate_root(term));
        self.done.insert(term, value);
        value
    }

    fn evaluate_root(&mut self, term: Term) -> Term {
        let pool = self.pool;
        match pool.view(term) {
            (Op::And, args) => pool.and(args.iter().map(|&arg| self.evaluate(arg))),
            (Op::Or, args) => pool.or(args.iter().map(|&arg| self.evaluate(arg))),
            (Op::Implies, &[premise, _]) if self.evaluate(premise) == Term::FALSE => Term::TRUE,
            (Op::Ite, &[condition, then, _]) if self.evaluate(condition) == Term::TRUE => {
                self.evaluate(then)
            }
            (Op::Ite, &[condition, _, otherwise]) if self.evaluate(condition) == Term::FALSE => {
                self.evaluate(otherwise)
            }
            (Op::Forall | Op::Exists, _) => self.expand(term),
            (Op::Root(_), _) => term,
            (Op::Closure { .. }, _) if pool.is_ground(term) => self.closure(term).unwrap_or(term),
            (Op::Cardinality, &[predicate]) if pool.is_ground(term) => {
                self.count(predicate).unwrap_or(term)
            }
            (op, args) => {
                let args: Vec<Term> = args.iter().map(|&arg| self.evaluate(arg)).collect();
                let result = match op {
                    Op::Apply(symbol) => match self.interpretation.apply(pool, symbol, &args) {
                        Some(meaning) if self.interpretation.is_recursive(symbol) => {
                            let value = self.unfold(meaning);
                            return value.unwrap_or_else(|| pool.rebuild(term, &args));
                        }
                        Some(meaning) => return self.evaluate(meaning),
                        None => return pool.rebuild(term, &args),
                    },
                    Op::Eq if self.splits_carriers => by_fields(pool, args[0], args[1]),
                    _ => pool.refold(term, &args),
                };
                // Reading a comprehension or calling a lambda uncovers more to evaluate.
                let is_uncovered = matches!(op, Op::Select | Op::Call) && pool.op(result) != op;
                if is_uncovered { self.evaluate(result) } else { result }
            }
        }
    }

    /// The value of the body of a recursive call. Once one lies too deep, no more are unfolded.
    fn unfold(&mut self, body: Term) -> Option<Term> {
        self.depth = self.depth.checked_sub(1)?;
        let value = self.evaluate(body);
        self.depth += usize::from(self.depth > 0);
        Some(value)
    }

    /// Follows the relation of a ground closure from its first element.
    fn closure(&mut self, atom: Term) -> Option<Term> {
        let pool = self.pool;
        let (op, &[relation, from, to]) = pool.view(atom) else { return None };
        let (from, to, elements) =
            (self.evaluate(from), self.evaluate(to), self.support(relation)?);
        let mut reached = Set::default();
        let (mut current, mut visited) = (Some(from), 0);
        while let Some(source) = current {
            for &target in elements.iter() {
                if self.evaluate(pool.instantiate(relation, &[source, target])).as_bool()? {
                    reached.insert(target);
                }
            }
            current = reached.get_index(visited).copied();
            visited += 1;
        }
        let is_trivial = op == (Op::Closure { is_reflexive: true }) && from == to;
        (pool.is_value(from) && pool.is_value(to))
            .then(|| Term::from(is_trivial || reached.contains(&to)))
    }

    fn count(&mut self, predicate: Term) -> Option<Term> {
        let (pool, mut count) = (self.pool, 0);
        for &element in self.support(predicate)?.iter() {
            count += usize::from(self.evaluate(pool.instantiate(predicate, &[element])).as_bool()?);
        }
        Some(pool.int(count))
    }

    /// All values of the last variable of `lambda` at which it can be true.
    fn support(&mut self, lambda: Term) -> Option<Rc<[Term]>> {
        let (&[.., last], body) = self.pool.binder(lambda) else { return None };
        self.elements(last)
            .or_else(|| Some(self.range(Op::Exists, last, body, &mut vec![])?.into()))
    }

    /// All values of the sort of `variable`, if it is Bool, an enumeration or a finite declared
    /// sort.
    fn elements(&mut self, variable: Term) -> Option<Rc<[Term]>> {
        let (pool, sort) = (self.pool, self.pool.sort(variable));
        let declared = || {
            let size = self.interpretation.size(sort)?;
            Some((0..size).map(|index| pool.element(sort, index)).collect())
        };
        let list = || pool.enumerate(sort).or_else(declared).map(Rc::from);
        self.domains.entry(sort).or_insert_with(list).clone()
    }

    /// Decides a quantified formula by search if possible, or else expands its finite variables.
    fn expand(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        let (op, (variables, body)) = (pool.op(formula), pool.binder(formula));
        // A large body, such as a table of facts, mostly folds away once one variable is fixed.
        let is_worth_copies = variables.len() >= 3
            && pool.size(body) >= LARGE_BODY
            && !pool.has_quantifier(body)
            && self.elements(variables[0]).is_some_and(|values| values.len() <= self.copies);
        if pool.is_ground(formula) && !is_worth_copies {
            let outer = std::mem::replace(&mut self.steps, STEPS_PER_QUANTIFIER);
            let truth = self.search(op, variables, body, &mut vec![]);
            self.steps = outer;
            if let Some(truth) = truth {
                return truth;
            }
        }
        let finite =
            variables.iter().find_map(|&variable| Some((variable, self.elements(variable)?)));
        let Some((variable, values)) = finite.filter(|(_, values)| values.len() <= self.copies)
        else {
            return self
                .split(formula)
                .unwrap_or_else(|| pool.quantify(op, variables, self.evaluate(body)));
        };
        self.copies -= values.len();
        let cases = values.iter().map(|&value| {
            let copy = pool.assign(body, &[variable], &[value]);
            let copy = if is_worth_copies { self.evaluate(copy) } else { copy };
            self.evaluate(pool.quantify(op, variables, copy))
        });
        if op == Op::Forall { pool.and(cases) } else { pool.or(cases) }
    }

    /// A quantified formula with a case for each constructor that carries one of its variables.
    fn split(&mut self, formula: Term) -> Option<Term> {
        let pool = self.pool;
        let (op, (variables, body)) = (pool.op(formula), pool.binder(formula));
        let constructors = |x: Term| pool.constructors(self.interpretation.carrier(pool.sort(x)));
        let is_fit = |&&x: &&Term| {
            pool.is_declared(pool.sort(x))
                && !constructors(x).is_empty()
                && constructors(x)
                    .iter()
                    .flat_map(|&one| pool.field_sorts(one))
                    .all(Sort::is_numeric)
        };
        let &x = variables.iter().find(is_fit).filter(|_| self.splits_carriers)?;
        let constructors = constructors(x);
        self.copies = self.copies.checked_sub(constructors.len())?;
        let cases = constructors.iter().map(|&constructor| {
            let own = pool.variables_for(&Vec::from_iter(pool.field_sorts(constructor)));
            let element =
                pool.make(Op::Cast(pool.sort(x)), &[pool.make(Op::Construct(constructor), &own)]);
            let case = pool.quantify(op, variables, pool.assign(body, &[x], &[element]));
            pool.quantify(op, &own, self.evaluate(case))
        });
        Some(if op == Op::Forall { pool.and(cases) } else { pool.or(cases) })
    }

    /// The value of `term` under `environment`, if the variables and symbols that are known fix it.
    ///
    /// This builds no terms other than values, so it is the way to test many instances.
    pub fn value_in(&mut self, term: Term, environment: &mut Environment) -> Option<Term> {
        self.steps = STEPS_PER_TERM;
        let value = self.walk(term, environment);
        if value.is_some() || self.steps > 0 || self.has_stopped {
            return value;
        }
        let value =
            self.evaluate(self.pool.substitute(term, &environment.iter().copied().collect()));
        self.pool.is_value(value).then_some(value)
    }

    /// The value of `term` under `environment`, unless it is not fixed or the steps run out.
    pub(super) fn walk(&mut self, term: Term, environment: &mut Environment) -> Option<Term> {
        let pool = self.pool;
        if pool.is_ground(term) {
            return Some(self.evaluate(term)).filter(|&value| pool.is_value(value));
        }
        self.take_step()?;
        match pool.view(term) {
            (Op::Variable(..), _) => {
                environment.iter().rfind(|entry| entry.0 == term).map(|entry| entry.1)
            }
            _ if pool.size(term) > 64 => recurse(|| self.walk_root(term, environment)),
            _ => self.walk_root(term, environment),
        }
    }

    fn walk_root(&mut self, term: Term, environment: &mut Environment) -> Option<Term> {
        let pool = self.pool;
        let mut walk = |term: Term| self.walk(term, environment);
        match pool.view(term) {
            (Op::And, args) => combine(Term::FALSE, args.iter().map(|&arg| walk(arg))),
            (Op::Or, args) => combine(Term::TRUE, args.iter().map(|&arg| walk(arg))),
            (Op::Implies, &[premise, conclusion]) => {
                let escape = walk(premise).map(|value| pool.not(value));
                let conclusion = std::iter::once_with(|| walk(conclusion));
                combine(Term::TRUE, [escape].into_iter().chain(conclusion))
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let branch = if walk(condition)? == Term::TRUE { then } else { otherwise };
                walk(branch)
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let is_shadowed = |entry: &(Term, Term)| variables.contains(&entry.0);
                let mut visible =
                    environment.iter().copied().filter(|entry| !is_shadowed(entry)).collect();
                self.search(op, variables, *body, &mut visible)
            }
            (
                Op::Closure { .. } | Op::Cardinality | Op::Lambda | Op::Comprehension | Op::Root(_),
                _,
            ) => {
                let atom = pool.substitute(term, &environment.iter().copied().collect());
                pool.is_ground(atom).then(|| self.walk(atom, environment))?
            }
            (op, args) => {
                let args: Vec<Term> = args.iter().map(|&arg| walk(arg)).collect::<Option<_>>()?;
                let result = match op {
                    Op::Apply(symbol) => self.interpretation.apply(pool, symbol, &args)?,
                    _ => pool.fold(op, &args),
                };
                Some(self.evaluate(result)).filter(|&value| pool.is_value(value))
            }
        }
    }

    /// The truth of the quantifier `op` over `body`. It binds one variable at a time, so that a
    /// body which is decided early skips the remaining ones.
    fn search(
        &mut self,
        op: Op,
        variables: &[Term],
        body: Term,
        environment: &mut Environment,
    ) -> Option<Term> {
        let decided = self.walk(body, environment);
        let is_open = |free: &Term| {
            !variables.contains(free) && environment.iter().all(|entry| entry.0 != *free)
        };
        if decided.is_some()
            || self.steps == 0
            || self.has_stopped
            || self.pool.free_variables(body).iter().any(is_open)
        {
            return decided;
        }
        let (&variable, rest) = variables.split_first()?;
        let elements = self.elements(variable);
        if let (Some(values), []) = (&elements, rest)
            && let Some(truth) = self.by_rows(op, (variable, values), body, environment)
        {
            return Some(truth);
        }
        let values = elements
            .map(|all| all.to_vec())
            .or_else(|| self.range(op, variable, body, environment));
        let cases = values?.into_iter().map(|value| {
            environment.push((variable, value));
            let truth = self.search(op, rest, body, environment);
            environment.pop();
            truth
        });
        combine(Term::from(op == Op::Exists), cases)
    }

    /// The integers outside of which `body` cannot decide its quantifier, if they are few.
    fn range(
        &mut self,
        op: Op,
        variable: Term,
        body: Term,
        environment: &mut Environment,
    ) -> Option<Vec<Term>> {
        let pool = self.pool;
        if pool.sort(variable) != Sort::INT || self.integers == 0 {
            return None;
        }
        let (mut lows, mut highs) = (vec![], vec![]);
        for atom in required_atoms(pool, body, op == Op::Exists, DEEPEST_GUARD) {
            let (order @ (Op::Le | Op::Lt), &[left, right]) = pool.view(atom) else { continue };
            let gap = i128::from(order == Op::Lt);
            let mut limit = |term: Term| {
                let value =
                    (!pool.depends_on(term, variable)).then(|| self.walk(term, environment))??;
                pool.as_number(value)?.to_i64().map(i128::from)
            };
            if right == variable {
                lows.extend(limit(left).map(|low| low + gap));
            } else if left == variable {
                highs.extend(limit(right).map(|high| high - gap));
            }
        }
        let (low, high) = (lows.into_iter().max()?, highs.into_iter().min()?);
        let count = usize::try_from((high - low + 1).max(0)).ok()?;
        self.integers = self.integers.checked_sub(count)?;
        Some((low..=high).map(|value| pool.int(value)).collect())
    }
}

/// `left = right`, by their parts where both are built by a constructor.
fn by_fields(pool: &Pool, left: Term, right: Term) -> Term {
    match (pool.view(left), pool.view(right)) {
        ((Op::Cast(sort), &[left]), (Op::Cast(_), &[right]))
            if pool.is_declared(sort) && pool.sort(left) == pool.sort(right) =>
        {
            by_fields(pool, left, right)
        }
        ((Op::Construct(own), _), (Op::Construct(other), _)) if own != other => Term::FALSE,
        ((Op::Construct(_), lefts), (Op::Construct(_), rights)) => pool.all_equal(lefts, rights),
        _ => pool.eq(left, right),
    }
}

/// Three-valued `and` or `or`, which stops at the first `decisive` operand.
fn combine(decisive: Term, operands: impl Iterator<Item = Option<Term>>) -> Option<Term> {
    let mut result = Some(Term::from(decisive == Term::FALSE));
    for operand in operands {
        match operand {
            Some(value) if value == decisive => return operand,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}

/// Atoms that are true whenever `formula` has the value `truth`.
fn required_atoms(pool: &Pool, formula: Term, truth: bool, depth: usize) -> Vec<Term> {
    let Some(depth) = depth.checked_sub(1) else { return vec![] };
    let of = |part: Term, truth: bool| required_atoms(pool, part, truth, depth);
    match (pool.view(formula), truth) {
        ((Op::And, parts), true) | ((Op::Or, parts), false) => {
            parts.iter().flat_map(|&part| of(part, truth)).collect()
        }
        ((Op::Implies, &[premise, conclusion]), false) => {
            [of(premise, true), of(conclusion, false)].concat()
        }
        ((Op::Not, &[inner]), _) => of(inner, !truth),
        (_, true) => vec![formula],
        (_, false) => vec![],
    }
}
