//! Negation normal form and Skolemisation.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Op, Origin, Pool, Sort, SortKind, Substitution, Term, recurse};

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

    fn branch(&mut self, condition: Term, then: Term, otherwise: Term, positive: bool) -> Term {
        let pool = self.pool;
        let if_true = pool.or([self.convert(condition, false), self.convert(then, positive)]);
        let if_false = pool.or([self.convert(condition, true), self.convert(otherwise, positive)]);
        pool.and([if_true, if_false])
    }
}

/// An outermost quantified formula inside an atom.
fn inner_quantifier(pool: &Pool, atom: Term) -> Option<Term> {
    let mut found = None;
    pool.subterms_where([atom], |term| {
        if pool.op(term).is_quantifier() {
            found.get_or_insert(term);
        }
        pool.has_quantifier(term) && !pool.op(term).is_binder()
    });
    found
}

impl Pool {
    /// An equisatisfiable formula with constants for its outermost existential quantifiers.
    pub fn skolemise_outermost(&self, formula: Term) -> Term {
        Skolemiser::new(self).outermost(nnf(self, formula, |part| !self.has_quantifier(part)))
    }

    /// `term` with `condition` taken to be true, and with it taken to be false, outside binders.
    pub fn cofactors(&self, term: Term, condition: Term) -> (Term, Term) {
        let mut binders = vec![];
        self.subterms_where([term], |subterm| {
            let is_binder = self.op(subterm).is_binder();
            binders.extend(is_binder.then_some((subterm, subterm)));
            !is_binder
        });
        let assume =
            |value| self.replace(term, binders.iter().copied().chain([(condition, value)]));
        (assume(Term::TRUE), assume(Term::FALSE))
    }
}

/// Replaces existential quantifiers in NNF by fresh symbols. Equal subformulas share them.
#[derive(Clone)]
pub struct Skolemiser<'p> {
    pool: &'p Pool,
    done: FxHashMap<Term, Term>,
}

impl<'p> Skolemiser<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Skolemiser { pool, done: FxHashMap::default() }
    }

    /// Removes every existential quantifier.
    pub fn all(&mut self, formula: Term) -> Term {
        self.descend(formula, &mut FxHashMap::default(), &[Op::And, Op::Or, Op::Forall])
    }

    /// Removes the existential quantifiers that stand under no universal one.
    pub fn outermost(&mut self, formula: Term) -> Term {
        self.descend(formula, &mut FxHashMap::default(), &[Op::And, Op::Or])
    }

    fn descend(&mut self, formula: Term, seen: &mut FxHashMap<Term, Term>, through: &[Op]) -> Term {
        let pool = self.pool;
        if !pool.has_quantifier(formula) {
            return formula;
        }
        if let Some(&known) = seen.get(&formula) {
            return known;
        }
        let result = recurse(|| match pool.view(formula) {
            (Op::Exists, _) => {
                let body = self.witnessed(formula);
                self.descend(body, seen, through)
            }
            (op, args) if through.contains(&op) => {
                let args = args.iter().map(|&arg| self.descend(arg, seen, through));
                pool.fold(op, &args.collect_vec())
            }
            _ => formula,
        });
        seen.insert(formula, result);
        result
    }

    /// The body of an existential formula, with a function of its free variables for each witness.
    fn witnessed(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        *self.done.entry(formula).or_insert_with(|| {
            let (variables, body) = pool.binder(formula);
            let free = pool.free_variables(formula);
            let witnesses: Substitution = variables
                .iter()
                .map(|&variable| (variable, witness(pool, variable, free)))
                .collect();
            pool.substitute(body, &witnesses)
        })
    }
}

fn witness(pool: &Pool, variable: Term, free: &[Term]) -> Term {
    let (own, result) = match pool.kind(pool.sort(variable)) {
        SortKind::Arrow(parameters, result) => (pool.variables_for(parameters), *result),
        _ => (vec![], pool.sort(variable)),
    };
    let args = [free, &own].concat();
    let symbol =
        pool.declare(pool.variable_name(variable), pool.sorts_of(&args), result, Origin::Fresh);
    pool.lambda(&own, pool.apply(symbol, &args))
}
