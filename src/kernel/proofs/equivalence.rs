//! Tells whether two terms are the same, up to the names of bound variables and to what some
//! witness steps say.
//!
//! Each witness step makes two formulas equivalent, for all values of its outer variables. So either
//! may stand for the other at any place, whatever its polarity.
//!
//! | The step | Says that this | Is equivalent to this |
//! | --- | --- | --- |
//! | `(witness w (f) (forall (x) (exists (y) F)))` | `exists y. F` | `F[y := f(x)]` |
//! | the same | `forall y. not F` | `not F[y := f(x)]` |
//! | `(witness w (n) (forall (x) (exists (b) (= b Q))))` | `n(x)` | `Q` |

use std::cell::Cell;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::logic::{Map, Op, Pool, Set, Sort, Symbol, Term, recurse};

/// The check of one lemma is given up after this many steps, which take about a second. The lemma
/// then goes to a solver.
const MOST_STEPS: usize = 3_000_000;

/// Says that `pattern` is equivalent to `image`, for all values of the `variables`.
struct Equivalence {
    variables: Vec<Term>,
    pattern: Term,
    image: Term,
}

/// The equivalences that some witness steps give.
#[derive(Default)]
pub struct Equivalences(Vec<Equivalence>);

impl Equivalences {
    /// Adds those of a witness step that has passed its check.
    pub fn add(&mut self, pool: &Pool, symbols: &[Symbol], formula: Term) {
        let (outer, existential) = pool.split_witness(formula);
        let terms = symbols.iter().map(|&symbol| pool.partly_apply(symbol, outer)).collect_vec();
        let mut add = |pattern, image| {
            self.0.push(Equivalence { variables: outer.to_vec(), pattern, image });
        };
        if let Some(named) = pool.named_formula(existential) {
            add(terms[0], named);
        }
        let ((variables, body), image) =
            (pool.binder(existential), pool.instantiate(existential, &terms));
        add(existential, image);
        add(pool.bind(Op::Forall, variables, pool.not(body)), pool.not(image));
    }

    fn rewritings(&self, pool: &Pool, formula: Term, steps: &Cell<usize>) -> Vec<Term> {
        let none = Equivalences::default();
        let may_match = |one: &&Equivalence| {
            let sizes = [one.pattern, formula].map(|term| pool.size(term));
            pool.op(one.pattern) == pool.op(formula)
                && (sizes[0] == sizes[1] || sizes[0] < sizes[1] && !one.variables.is_empty())
        };
        let rewrite = |Equivalence { variables, pattern, image }: &Equivalence| {
            let mut matcher = Matcher::new(pool, &none, steps);
            matcher.unknowns.extend(variables);
            let is_complete =
                matcher.same(*pattern, formula) && matcher.bindings.len() == variables.len();
            is_complete.then(|| pool.substitute(*image, &matcher.bindings))
        };
        self.0.iter().filter(may_match).filter_map(rewrite).collect()
    }
}

/// Compares patterns with terms, and finds the terms for the unknowns in those patterns.
pub struct Matcher<'a> {
    pub pool: &'a Pool,
    equivalences: &'a Equivalences,
    /// The variables that stand for any term in a pattern. In the other term they are not special.
    pub unknowns: FxHashSet<Term>,
    bindings: Map<Term, Term>,
    /// The variables that stand for the bound ones of two binders. No unknown may depend on them.
    locals: FxHashSet<Term>,
    /// The pairs that are known to be the same under the present bindings.
    matched: Set<(Term, Term)>,
    /// The steps that all matchers have taken for this lemma.
    steps: &'a Cell<usize>,
}

impl<'a> Matcher<'a> {
    pub fn new(pool: &'a Pool, equivalences: &'a Equivalences, steps: &'a Cell<usize>) -> Self {
        let (unknowns, bindings, locals, matched) = Default::default();
        Matcher { pool, equivalences, unknowns, bindings, locals, matched, steps }
    }

    /// The formulas that one equivalence turns `formula` into, at its root.
    pub fn rewritings(&self, formula: Term) -> Vec<Term> {
        self.equivalences.rewritings(self.pool, formula, self.steps)
    }

    /// Runs `test`. If that fails, the unknowns that it has bound are free again.
    pub fn attempt(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let (bindings, matched) = (self.bindings.len(), self.matched.len());
        self.steps.set(self.steps.get() + 1);
        let holds = self.steps.get() < MOST_STEPS && recurse(|| test(self));
        if !holds {
            self.bindings.truncate(bindings);
            self.matched.truncate(matched);
        }
        holds
    }

    /// Whether `pattern` equals `term`, once its unknowns have their bindings.
    pub fn same(&mut self, pattern: Term, term: Term) -> bool {
        let (pool, equivalences, steps) = (self.pool, self.equivalences, self.steps);
        let free = |term| pool.free_variables(term).iter();
        if self.unknowns.contains(&pattern) {
            return pool.sort(pattern) == pool.sort(term)
                && !free(term).any(|variable| self.locals.contains(variable))
                && *self.bindings.entry(pattern).or_insert(term) == term;
        }
        if pattern == term && !free(pattern).any(|variable| self.unknowns.contains(variable))
            || self.matched.contains(&(pattern, term))
        {
            return true;
        }
        let rewritings = |formula| match pool.sort(formula) {
            Sort::BOOL => equivalences.rewritings(pool, formula, steps),
            _ => vec![],
        };
        let is_same = self.attempt(|this| this.same_parts(pattern, term))
            || rewritings(term).into_iter().any(|new| self.attempt(|this| this.same(pattern, new)))
            || rewritings(pattern).into_iter().any(|new| self.attempt(|this| this.same(new, term)));
        if is_same {
            self.matched.insert((pattern, term));
        }
        is_same
    }

    /// Whether the two have the same operator, and the same arguments.
    fn same_parts(&mut self, pattern: Term, term: Term) -> bool {
        let pool = self.pool;
        let ((op, parts), (other, arguments)) = (pool.view(pattern), pool.view(term));
        if op != other || pool.sorts_of(parts) != pool.sorts_of(arguments) {
            return false;
        }
        if !op.is_binder() {
            return parts.iter().zip(arguments).all(|(&part, &argument)| self.same(part, argument));
        }
        let locals = pool.binder(pattern).0.iter().map(|&bound| pool.rename(bound)).collect_vec();
        self.locals.extend(&locals);
        self.same(pool.instantiate(pattern, &locals), pool.instantiate(term, &locals))
    }
}
