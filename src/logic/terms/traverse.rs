//! Traversals and substitution. Each visits a shared subterm once, and none overflows the stack.

use rustc_hash::{FxHashMap, FxHashSet};

use super::collections::{Map, Set};
use super::pool::Pool;
use super::sort::Sort;
use super::term::{Builtin, Op, Symbol, Term};
use itertools::Itertools;

/// Variables and the terms that replace them.
pub type Substitution = Map<Term, Term>;

/// Runs one step of a recursion whose depth the input controls. If less than 256 KiB of stack is
/// left, it goes on with a new stack of 8 MiB.
pub fn recurse<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, step)
}

impl Pool {
    pub fn is_connective(&self, formula: Term) -> bool {
        match self.view(formula) {
            (Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Implies, _) => true,
            (Op::Ite | Op::Eq, args) => self.sort(args[1]) == Sort::BOOL,
            _ => false,
        }
    }

    pub fn atoms(&self, formula: Term) -> Vec<Term> {
        self.outermost([formula], |term| !self.is_connective(term))
    }

    /// The distinct subterms that pass `is_sought`, from left to right. The search does not go on
    /// below one of them.
    pub fn outermost(
        &self,
        roots: impl IntoIterator<Item = Term>,
        is_sought: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        let mut found = vec![];
        self.subterms_where(roots, |term| {
            let is_found = is_sought(term);
            found.extend(is_found.then_some(term));
            !is_found
        });
        found
    }

    /// The distinct subterms of `roots`, each after its arguments.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms_where(roots, |_| true)
    }

    /// Like [`Pool::subterms`], but skips a term that fails `enter`, and all that lies below it.
    pub fn subterms_where(
        &self,
        roots: impl IntoIterator<Item = Term>,
        mut enter: impl FnMut(Term) -> bool,
    ) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut order = vec![];
        let mut stack = vec![];
        for root in roots {
            stack.push((root, false));
            while let Some((term, is_expanded)) = stack.pop() {
                if is_expanded {
                    order.push(term);
                } else if seen.insert(term) && enter(term) {
                    stack.push((term, true));
                    stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
        order
    }

    /// The subterms that have a free variable.
    pub fn open_subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut found =
            self.subterms_where(roots, |t| !self.is_ground(t) || self.has_quantifier(t));
        found.retain(|&term| !self.is_ground(term));
        found
    }

    /// The largest subterms that have neither a free variable nor a quantifier.
    pub fn ground_parts(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.outermost(roots, |term| self.is_ground(term) && !self.has_quantifier(term))
    }

    /// The symbols that `roots` depend on, whether they apply them or only name them.
    pub fn symbols_in(&self, roots: impl IntoIterator<Item = Term>) -> Set<Symbol> {
        self.subterms(roots).into_iter().filter_map(|term| self.root_symbol(term)).collect()
    }

    /// The symbols that some operator in `roots` [names without applying](Pool::unapplied_symbol).
    pub fn unapplied_symbols(&self, roots: impl IntoIterator<Item = Term>) -> Set<Symbol> {
        self.subterms(roots).into_iter().filter_map(|term| self.unapplied_symbol(term)).collect()
    }

    pub fn contains(&self, term: Term, is_sought: impl FnMut(Term) -> bool) -> bool {
        self.subterms([term]).into_iter().any(is_sought)
    }

    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        self.operands(Op::And, Term::TRUE, formula)
    }

    pub fn disjuncts(&self, formula: Term) -> Vec<Term> {
        self.operands(Op::Or, Term::FALSE, formula)
    }

    fn operands(&self, op: Op, neutral: Term, formula: Term) -> Vec<Term> {
        let mut found = self.outermost([formula], |term| self.op(term) != op);
        found.retain(|&term| term != neutral);
        found
    }

    /// Rebuilds `term` from the leaves up; `rule` sees each subterm with its new arguments.
    ///
    /// `done` remembers the results. A subterm that it holds at the start is replaced by its entry,
    /// and `rule` does not see it.
    pub fn rewrite(
        &self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        mut rule: impl FnMut(Term, &[Term]) -> Term,
    ) -> Term {
        let mut args = vec![];
        for subterm in self.subterms_where([term], |subterm| !done.contains_key(&subterm)) {
            args.clear();
            args.extend(self.args(subterm).iter().map(|arg| done[arg]));
            let result = rule(subterm, &args);
            done.insert(subterm, result);
        }
        done[&term]
    }

    /// Like [`Pool::rewrite`], for a caller that keeps no results from one call to the next.
    pub fn transform(&self, term: Term, rule: impl FnMut(Term, &[Term]) -> Term) -> Term {
        self.rewrite(term, &mut FxHashMap::default(), rule)
    }

    /// `term` over other arguments, as written.
    pub fn rebuild(&self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args { term } else { self.make(self.op(term), args) }
    }

    /// `term` over other arguments, folded.
    pub fn refold(&self, term: Term, args: &[Term]) -> Term {
        if args.is_empty() { term } else { self.fold(self.op(term), args) }
    }

    /// Replaces whole subterms, with no regard for binders, and folds the result.
    pub fn replace(&self, term: Term, pairs: impl IntoIterator<Item = (Term, Term)>) -> Term {
        self.rewrite(term, &mut pairs.into_iter().collect(), |term, args| self.refold(term, args))
    }

    /// Replaces each symbol that `definition` knows by its lambda or, for a constant, its term.
    pub fn inline(&self, term: Term, definition: impl Fn(Symbol) -> Option<Term>) -> Term {
        self.transform(term, |term, args| match self.head(term).and_then(&definition) {
            Some(function) => self.instantiate(function, args),
            None => self.rebuild(term, args),
        })
    }

    /// The body of a binder with `args` for its variables. With no `args`, the term itself.
    pub fn instantiate(&self, binder: Term, args: &[Term]) -> Term {
        if args.is_empty() {
            return binder;
        }
        let (variables, body) = self.binder(binder);
        self.assign(body, variables, args)
    }

    /// Copies `term` from the pool `source` into this one. One of the two pools was cloned from the
    /// other, or both from a third.
    ///
    /// The symbols and the declared sorts of the term must be older than that cloning.
    pub fn import(&self, source: &Pool, term: Term) -> Term {
        source.transform(term, |term, args| {
            let sort = || self.import_sort(source, source.sort(term));
            match (source.op(term), source.as_number(term)) {
                (_, Some(number)) => self.numeral(number.clone(), sort()),
                (Op::Variable(..), _) => self.variable(source.variable_name(term), sort()),
                (Op::ConstArray(_), _) => self.make(Op::ConstArray(sort()), args),
                (Op::Sequence(_), _) => self.make(Op::Sequence(sort()), args),
                (Op::Builtin(id), _) => {
                    let (parameters, result) = (self.sorts_of(args), sort());
                    let builtin = Builtin { parameters, result, ..source.builtin(id).clone() };
                    self.make(Op::Builtin(self.intern(builtin)), args)
                }
                (op, _) => match source.as_literal(term) {
                    Some(code) => self.literal(code.clone(), sort()),
                    None => self.make(op, args),
                },
            }
        })
    }

    fn import_sort(&self, source: &Pool, sort: Sort) -> Sort {
        let import = |sort| recurse(|| self.import_sort(source, sort));
        self.with_parts(source.kind(sort), import).unwrap_or(sort)
    }

    /// Substitutes `values` for `variables`, position by position.
    pub fn assign(&self, term: Term, variables: &[Term], values: &[Term]) -> Term {
        self.substitute(term, &variables.iter().copied().zip(values.iter().copied()).collect())
    }

    /// Substitutes for free variables, all at once, without capture and without folding.
    pub fn substitute(&self, term: Term, substitution: &Substitution) -> Term {
        self.substitute_shared(term, substitution, &mut FxHashMap::default())
    }

    fn substitute_shared(
        &self,
        term: Term,
        substitution: &Substitution,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if !self.free_variables(term).iter().any(|variable| substitution.contains_key(variable)) {
            return term;
        }
        if let Some(&known) = substitution.get(&term).or_else(|| done.get(&term)) {
            return known;
        }
        let result = recurse(|| {
            let (op, args) = self.view(term);
            let (bound, _) = self.binder(term);
            let clashes = |variable: &Term| {
                substitution.contains_key(variable)
                    || substitution.values().any(|&value| self.depends_on(value, *variable))
            };
            let args: Vec<Term> = if bound.iter().any(clashes) {
                let mut inner = substitution.clone();
                inner.extend(bound.iter().map(|&variable| (variable, self.rename(variable))));
                args.iter().map(|&arg| self.substitute(arg, &inner)).collect()
            } else {
                args.iter().map(|&arg| self.substitute_shared(arg, substitution, done)).collect()
            };
            match op {
                Op::Call => self.fold(op, &args),
                _ => self.make(op, &args),
            }
        });
        done.insert(term, result);
        result
    }

    /// Whether some terms for the variables of `pattern` make it `term`.
    pub fn is_instance(&self, pattern: Term, term: Term) -> bool {
        let (mut pending, mut binding) = (vec![(pattern, term)], Map::default());
        while let Some((pattern, term)) = pending.pop() {
            let ((op, patterns), args) = (self.view(pattern), self.args(term));
            let fits = if self.is_variable(pattern) {
                self.sort(pattern) == self.sort(term)
                    && *binding.entry(pattern).or_insert(term) == term
            } else {
                op == self.op(term) && patterns.len() == args.len()
            };
            if !fits {
                return false;
            }
            pending.extend(patterns.iter().copied().zip(args.iter().copied()));
        }
        true
    }

    /// The large ground subterms of `roots` that occur more than once, inner ones first. A small
    /// one is easier to read where it is used.
    pub fn repeated_parts(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let parts = self.subterms_where(roots, |term| self.size(term) > 64);
        let uses = parts.iter().flat_map(|&part| self.args(part)).counts();
        let is_repeated = |part: &Term| uses.get(part) > Some(&1) && self.is_ground(*part);
        parts.iter().copied().filter(is_repeated).collect()
    }
}
