//! Negation normal form and Skolemisation.
//!
//! ```text
//! formula      not (forall x. p(x) -> exists y. r(x, y))
//! NNF          exists x. p(x) and forall y. not r(x, y)
//! Skolemised   p(c) and forall y. not r(c, y)
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::collections::Map;
use super::pool::Pool;
use super::sort::{Sort, SortKind};
use super::term::{Op, Origin, Symbol, Term};
use super::traverse::recurse;

/// An equivalent formula of `and`, `or`, quantifiers and literals, with no quantifier in an atom.
///
/// Subformulas that pass `is_opaque` count as atoms.
pub fn nnf(pool: &Pool, formula: Term, is_opaque: impl Fn(Term) -> bool) -> Term {
    Nnf { pool, is_opaque: &is_opaque, done: FxHashMap::default() }.convert(formula, true)
}

struct Nnf<'a> {
    pool: &'a Pool,
    is_opaque: &'a dyn Fn(Term) -> bool,
    done: FxHashMap<(Term, bool), Term>,
}

impl Nnf<'_> {
    fn convert(&mut self, formula: Term, positive: bool) -> Term {
        if (self.is_opaque)(formula) {
            return self.pool.signed(formula, positive);
        }
        if let Some(&known) = self.done.get(&(formula, positive)) {
            return known;
        }
        let result = recurse(|| self.convert_root(formula, positive));
        self.done.insert((formula, positive), result);
        result
    }

    fn convert_root(&mut self, formula: Term, positive: bool) -> Term {
        let pool = self.pool;
        match pool.view(formula) {
            (Op::Not, &[inner]) => self.convert(inner, !positive),
            (op @ (Op::And | Op::Or), args) => {
                let parts = args.iter().map(|&arg| self.convert(arg, positive));
                if (op == Op::And) == positive { pool.and(parts) } else { pool.or(parts) }
            }
            (Op::Implies, &[premise, conclusion]) => {
                let parts = [self.convert(premise, !positive), self.convert(conclusion, positive)];
                if positive { pool.or(parts) } else { pool.and(parts) }
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                self.branch(condition, then, otherwise, positive)
            }
            (Op::Eq, &[left, right]) if pool.sort(left) == Sort::BOOL => {
                self.branch(left, right, pool.not(right), positive)
            }
            (Op::Distinct, args) => {
                let pairs = args.iter().tuple_combinations().map(|(&a, &b)| pool.ne(a, b));
                self.convert(pool.and(pairs), positive)
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let op = if (op == Op::Forall) == positive { Op::Forall } else { Op::Exists };
                pool.quantify(op, variables, self.convert(*body, positive))
            }
            (Op::Closure { .. }, _) => pool.signed(formula, positive),
            _ => match inner_quantifier(pool, formula) {
                Some(inner) => {
                    let (then, otherwise) = pool.cofactors(formula, inner);
                    self.branch(inner, then, otherwise, positive)
                }
                None => pool.signed(formula, positive),
            },
        }
    }

    /// The NNF of `ite(condition, then, otherwise)`, or of its negation if not `positive`.
    fn branch(&mut self, condition: Term, then: Term, otherwise: Term, positive: bool) -> Term {
        let pool = self.pool;
        let if_true = pool.or([self.convert(condition, false), self.convert(then, positive)]);
        let if_false = pool.or([self.convert(condition, true), self.convert(otherwise, positive)]);
        pool.and([if_true, if_false])
    }
}

/// An outermost quantified formula inside an atom.
fn inner_quantifier(pool: &Pool, atom: Term) -> Option<Term> {
    let ends_search = |term: Term| pool.op(term).is_binder() || !pool.has_quantifier(term);
    pool.outermost([atom], ends_search).into_iter().find(|&term| pool.op(term).is_quantifier())
}

impl Pool {
    /// An equisatisfiable formula with constants for its outermost existential quantifiers.
    pub fn skolemise_outermost(&self, formula: Term) -> Term {
        Skolemiser::new(self).remove(Existentials::Outermost, formula)
    }

    /// The NNF in which every part without a quantifier counts as an atom.
    pub fn quantifier_nnf(&self, formula: Term) -> Term {
        nnf(self, formula, |part| !self.has_quantifier(part))
    }

    /// `term` with `condition` taken to be true, and with it taken to be false, outside binders.
    pub fn cofactors(&self, term: Term, condition: Term) -> (Term, Term) {
        let binders = self.outermost([term], |subterm| self.op(subterm).is_binder());
        let unchanged = || binders.iter().map(|&binder| (binder, binder));
        let assume = |value| self.replace(term, unchanged().chain([(condition, value)]));
        (assume(Term::TRUE), assume(Term::FALSE))
    }
}

/// For existential formulas in NNF, a term over their free variables for each bound one.
pub type Witnesses = Map<Term, Vec<Term>>;

/// The existential quantifiers that a Skolemisation removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existentials {
    /// Those that stand under no universal one. They become constants.
    Outermost,
    /// Those that depend on no variable, wherever they stand. They become constants too.
    Closed,
    All,
}

/// Replaces existential quantifiers by fresh symbols. Equal subformulas share them.
///
/// For example, `forall x. exists y. r(x, y)` becomes `forall x. r(x, y(x))`, and the term `y(x)` is
/// recorded as the witness of `exists y. r(x, y)`.
#[derive(Clone)]
pub struct Skolemiser<'p> {
    pool: &'p Pool,
    pub witnesses: Witnesses,
    /// The existential formulas that the last call removed.
    pub removed: Vec<Term>,
}

impl<'p> Skolemiser<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Skolemiser { pool, witnesses: Witnesses::default(), removed: vec![] }
    }

    /// The NNF of `formula`, with witnesses in the place of the existentials of this kind.
    pub fn remove(&mut self, which: Existentials, formula: Term) -> Term {
        let pool = self.pool;
        self.removed.clear();
        pool.map_quantifiers(pool.quantifier_nnf(formula), |part| match (pool.op(part), which) {
            (Op::Exists, Existentials::Closed) if !pool.is_ground(part) => Visit::Enter,
            (Op::Exists, _) => Visit::Replace(self.witnessed(part)),
            (_, Existentials::Outermost) => Visit::Keep,
            _ => Visit::Enter,
        })
    }

    /// The body of an existential formula, with a function of its free variables for each witness.
    fn witnessed(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        let terms = self.witnesses.entry(formula).or_insert_with(|| {
            let (variables, free) = (pool.binder(formula).0, pool.free_variables(formula));
            variables.iter().map(|&variable| pool.fresh_witness(variable, free)).collect()
        });
        self.removed.push(formula);
        pool.instantiate(formula, terms)
    }
}

/// What to do with a quantified subformula.
#[derive(Clone, Copy)]
pub enum Visit {
    Keep,
    /// Go on with its body.
    Enter,
    /// Go on with this formula in its place.
    Replace(Term),
}

impl Pool {
    /// Visits the quantifiers of a formula in NNF from the outside in, each shared one once.
    pub fn map_quantifiers(&self, formula: Term, mut visit: impl FnMut(Term) -> Visit) -> Term {
        self.map_below(formula, &mut visit, &mut FxHashMap::default())
    }

    fn map_below(
        &self,
        formula: Term,
        visit: &mut impl FnMut(Term) -> Visit,
        seen: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let (op, args) = self.view(formula);
        if !self.has_quantifier(formula)
            || !matches!(op, Op::And | Op::Or | Op::Forall | Op::Exists)
        {
            return formula;
        }
        if let Some(&known) = seen.get(&formula) {
            return known;
        }
        let action = if op.is_quantifier() { visit(formula) } else { Visit::Enter };
        let mut below = |part: Term| recurse(|| self.map_below(part, visit, seen));
        let result = match action {
            Visit::Keep => formula,
            Visit::Replace(other) => below(other),
            Visit::Enter => self.fold(op, &args.iter().copied().map(below).collect_vec()),
        };
        seen.insert(formula, result);
        result
    }

    /// A term for `variable`, made of a new symbol that takes the variables `free`.
    pub fn fresh_witness(&self, variable: Term, free: &[Term]) -> Term {
        let (parameters, result) = self.witness_signature(variable, free);
        let symbol = self.declare(self.variable_name(variable), parameters, result, Origin::Fresh);
        self.partly_apply(symbol, free)
    }

    /// The parameter and result sorts of a witness for `variable`. If that is a function, its own
    /// arguments come after the variables `free`.
    pub fn witness_signature(&self, variable: Term, free: &[Term]) -> (Vec<Sort>, Sort) {
        match self.kind(self.sort(variable)) {
            SortKind::Arrow(own, result) => ([&self.sorts_of(free), &own[..]].concat(), *result),
            _ => (self.sorts_of(free), self.sort(variable)),
        }
    }

    /// `symbol` at its `first` arguments, as a function of the others.
    pub fn partly_apply(&self, symbol: Symbol, first: &[Term]) -> Term {
        let others = self.variables_for(&self.symbol(symbol).parameters[first.len()..]);
        self.lambda(&others, self.apply(symbol, &[first, &others].concat()))
    }
}
