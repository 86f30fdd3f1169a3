//! Expands the quantifiers, closures and cardinalities over the finite sorts.
//!
//! Terms are folded on the way, so a case that is already decided is never built. With exactly two
//! elements `a` and `b`, `forall x, y. x = y or r(x, y)` becomes `r(a, b) and r(b, a)`: where the
//! equation folds to true, `r` is not even looked at. A subterm is expanded once for each tuple of
//! values of its own variables.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::closure::{self, ClosureMethod, Occurrence};
use super::request::Refusal;
use super::universe::Universe;
use crate::backend::{Budget, Limit};
use crate::logic::{Environment, Map, Op, Pool, Term, recurse};
use crate::text::write::show;

/// What stands above a term in its assertion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Nesting {
    /// Only `and`, `or` and quantifiers, so the assertion can only gain if the term becomes true.
    Positive,
    Other,
}

/// Replaces quantifiers and closures by their cases over finite domains.
pub struct Expander<'a> {
    pool: &'a Pool,
    universe: &'a Universe<'a>,
    method: Option<ClosureMethod>,
    budget: &'a Budget,
    /// The values of the variables around the current term. One that stays bound is its own value.
    environment: Environment,
    /// The expansion of each term, by the values of its free variables.
    done: FxHashMap<(Term, Vec<Term>, Nesting), Term>,
    /// The transitive closure of each ground relation under each method, as a lambda.
    closures: Map<(Term, ClosureMethod), Term>,
    /// The axioms of those closures that are not expanded yet.
    pending_axioms: Vec<Term>,
    /// How many instances the formulas so far can have.
    estimated: usize,
}

impl<'a> Expander<'a> {
    pub fn new(
        pool: &'a Pool,
        universe: &'a Universe,
        method: Option<ClosureMethod>,
        budget: &'a Budget,
    ) -> Self {
        let (environment, done, closures, pending_axioms, estimated) = Default::default();
        Expander {
            pool,
            universe,
            method,
            budget,
            environment,
            done,
            closures,
            pending_axioms,
            estimated,
        }
    }

    /// Each quantifier of `formula`, with the number of its instances.
    fn counts(&self, formula: Term) -> Vec<(Term, usize)> {
        let pool = self.pool;
        let count = |quantifier: Term| {
            let (bound, body) = pool.binder(quantifier);
            let sorts = pool.sorts_of(pool.free_variables(body));
            let sizes = sorts.into_iter().filter_map(|sort| self.universe.size(sort));
            (quantifier, if bound.is_empty() { 0 } else { sizes.fold(1, usize::saturating_mul) })
        };
        let quantifiers = pool.subterms_where([formula], |term| pool.has_quantifier(term));
        quantifiers.into_iter().map(count).collect()
    }

    /// How many instances all the quantifiers of `formula` have together.
    pub fn instances(&self, formula: Term) -> usize {
        self.counts(formula).into_iter().map(|(_, count)| count).fold(0, usize::saturating_add)
    }

    /// Adds the instances that `formula` needs to the total, and refuses if that is past the limit.
    fn estimate(&mut self, formula: Term) -> Result<(), Refusal> {
        let pool = self.pool;
        for (quantifier, count) in self.counts(formula) {
            self.estimated = self.estimated.saturating_add(count);
            if let Err(limit @ Limit::Instances(_)) = self.budget.admit(self.estimated) {
                let text: String = show(pool, quantifier).chars().take(120).collect();
                let why = format!("`{text}` expands to {count} instances, so {limit}");
                return Err(Refusal::Unfit(why));
            }
        }
        Ok(())
    }

    /// The conjuncts of the expansions of `formulas`, which are in negation normal form. If they have
    /// too many instances, they are refused before any is made.
    pub fn assertions(&mut self, formulas: &[Term]) -> Result<Vec<Term>, Refusal> {
        let pool = self.pool;
        formulas.iter().try_for_each(|&formula| self.estimate(formula))?;
        let expanded = formulas.iter().map(|&formula| self.expand(formula, Nesting::Positive));
        expanded.map_ok(|formula| pool.conjuncts(formula)).flatten_ok().collect()
    }

    /// The expanded axioms of all the closures that have come up.
    pub fn closure_axioms(&mut self) -> Result<Vec<Term>, Refusal> {
        let mut axioms = vec![];
        while let Some(axiom) = self.pending_axioms.pop() {
            self.estimate(axiom)?;
            axioms.extend(self.pool.conjuncts(self.expand(axiom, Nesting::Other)?));
        }
        Ok(axioms)
    }

    fn expand(&mut self, term: Term, nesting: Nesting) -> Result<Term, Refusal> {
        let pool = self.pool;
        let value = |&x: &Term| self.environment.iter().rfind(|it| it.0 == x).map_or(x, |it| it.1);
        if pool.args(term).is_empty() {
            return Ok(value(&term));
        }
        let key = (term, pool.free_variables(term).iter().map(value).collect(), nesting);
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        }
        if self.done.len().is_multiple_of(1024) {
            self.budget.check()?;
        }
        let result = recurse(|| self.expand_root(term, nesting))?;
        self.done.insert(key, result);
        Ok(result)
    }

    /// Expands `body` where some more variables have the values in `binding`.
    fn expand_at(
        &mut self,
        binding: impl IntoIterator<Item = (Term, Term)>,
        body: Term,
        nesting: Nesting,
    ) -> Result<Term, Refusal> {
        let outer = self.environment.len();
        self.environment.extend(binding);
        let result = self.expand(body, nesting);
        self.environment.truncate(outer);
        result
    }

    fn expand_root(&mut self, term: Term, nesting: Nesting) -> Result<Term, Refusal> {
        let (pool, universe) = (self.pool, self.universe);
        match pool.view(term) {
            (op @ (Op::And | Op::Or), parts) => {
                pool.try_join(op, parts.iter().map(|&part| self.expand(part, nesting)))
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let (finite, others): (Vec<Term>, Vec<Term>) =
                    variables.iter().partition(|&&x| universe.size(pool.sort(x)).is_some());
                let ranges = finite.iter().map(|&x| universe.values(pool.sort(x)));
                let cases = ranges.multi_cartesian_product().map(|values| {
                    let kept = others.iter().map(|&other| (other, other));
                    let binding = finite.iter().copied().zip(values).chain(kept);
                    Ok(pool.quantify(op, &others, self.expand_at(binding, *body, nesting)?))
                });
                pool.try_join(op, cases)
            }
            (Op::Not, &[atom])
                if nesting == Nesting::Positive && matches!(pool.op(atom), Op::Closure { .. }) =>
            {
                Ok(pool.not(self.closure(atom, Occurrence::Negative)?))
            }
            (Op::Closure { .. }, _) => self.closure(term, Occurrence::Other),
            (Op::Cardinality, &[predicate]) => self.cardinality(predicate),
            (Op::Comprehension, &[index, body]) => {
                let body = self.expand_at([(index, index)], body, Nesting::Other)?;
                Ok(pool.bind(Op::Comprehension, &[index], body))
            }
            (op, _) if op.is_binder() => {
                Ok(pool.substitute(term, &self.environment.iter().copied().collect()))
            }
            (op, args) => {
                let args = args.iter().map(|&arg| self.expand(arg, Nesting::Other));
                Ok(pool.fold(op, &args.collect::<Result<Vec<_>, _>>()?))
            }
        }
    }

    /// The number of elements that satisfy `predicate`, as a sum. The constants of a scope that is
    /// not exact may coincide, so each counts only if it differs from those before it.
    fn cardinality(&mut self, predicate: Term) -> Result<Term, Refusal> {
        let (pool, (variables, body)) = (self.pool, self.pool.binder(predicate));
        let sort = pool.sort(variables[0]);
        let unbounded = || format!("a cardinality needs a scope for {}", pool.sort_name(sort));
        self.budget.admit(self.universe.size(sort).ok_or_else(|| Refusal::Unfit(unbounded()))?)?;
        let (values, mut sum) = (self.universe.values(sort), vec![]);
        for (position, &value) in values.iter().enumerate() {
            let holds = self.expand_at([(variables[0], value)], body, Nesting::Other)?;
            let earlier = if pool.is_value(value) { &[] } else { &values[..position] };
            let counts =
                pool.and(earlier.iter().map(|&other| pool.ne(other, value)).chain([holds]));
            sum.push(pool.ite(counts, pool.int(1), pool.int(0)));
        }
        Ok(pool.fold(Op::Add, &[&sum[..], &[pool.int(0)]].concat()))
    }

    /// The formula for the closure `atom`. A new relation leaves the axioms of its closure pending.
    fn closure(&mut self, atom: Term, occurrence: Occurrence) -> Result<Term, Refusal> {
        let pool = self.pool;
        let [relation, from, to] =
            [0, 1, 2].map(|position| self.expand(pool.args(atom)[position], Nesting::Other));
        let (relation, from, to) = (relation?, from?, to?);
        let Some(size) = self.universe.size(pool.sort(from)).filter(|_| pool.is_ground(relation))
        else {
            let why =
                format!("`{}` needs a scope for each sort that it ranges over", show(pool, atom));
            return Err(Refusal::Unfit(why));
        };
        let method = ClosureMethod::choose(self.method, occurrence);
        let relation =
            with_canonical_variables(pool, relation, self.closures.keys().map(|key| key.0));
        let closed = *self.closures.entry((relation, method)).or_insert_with(|| {
            let (closed, axioms) = closure::encode(pool, relation, size, method);
            self.pending_axioms.extend(axioms);
            closed
        });
        let is_reflexive = pool.op(atom) == Op::Closure { is_reflexive: true };
        let is_same = if is_reflexive { pool.eq(from, to) } else { Term::FALSE };
        Ok(pool.or([is_same, pool.instantiate(closed, &[from, to])]))
    }
}

/// `lambda` with the variables of a `known` lambda of its sort. Relations that differ only in their
/// variables thus become equal, and share one closure.
fn with_canonical_variables(
    pool: &Pool,
    lambda: Term,
    mut known: impl Iterator<Item = Term>,
) -> Term {
    let Some(model) = known.find(|&other| pool.sort(other) == pool.sort(lambda)) else {
        return lambda;
    };
    let (variables, _) = pool.binder(model);
    pool.lambda(variables, pool.instantiate(lambda, variables))
}
