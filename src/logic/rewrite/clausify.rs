//! Conjunctive normal form: a sentence as universally quantified clauses.
//!
//! Conditions are lifted out of atoms, and `or` is distributed over `and`. No new symbols are
//! introduced.
//!
//! ```text
//! sentence   forall x. f(x) = ite(p(x), 0, g(x))
//! clauses    not p(x) or f(x) = 0
//!            p(x) or f(x) = g(x)
//! ```

use itertools::{Itertools, iproduct};
use num_traits::Signed;

use crate::logic::arithmetic::{Comparison, Polynomial, Relation};
use crate::logic::problems::Clause;
use crate::logic::terms::{Op, Pool, Term, Visit, nnf, recurse};

/// A disjunction is not multiplied out into more clauses than this, since their number can grow
/// exponentially.
const MOST_CLAUSES: usize = 256;
/// A subformula is not taken apart if it is larger than this when written without sharing, since
/// the distribution remembers no results.
const LARGEST_SPLIT: u32 = 20_000;
/// How many `ite` conditions are lifted out of one atom. Each of them can double the clauses.
const MOST_LIFTED: usize = 6;

/// Clauses that together are equivalent to the sentence `formula`.
pub fn clausify(pool: &Pool, formula: Term) -> Vec<Clause> {
    let formula = with_absolute_values(pool, formula);
    let visit = |part, splits| split(pool, part, splits);
    let admits = |count| count <= MOST_CLAUSES;
    let disjunctions =
        Distributor { pool, visit: &visit, admits: &admits }.cnf(open_nnf(pool, formula));
    let clauses = disjunctions.into_iter().filter_map(|literals| Clause::new(pool, literals));
    clauses.filter_map(|clause| without_defined_variables(pool, clause)).unique().collect()
}

/// `formula` with `abs(t)` for each `if t >= 0 then t else -t` that has a variable. A split on that
/// condition would hide that `abs(t) <= u` just means `t <= u` and `-t <= u`.
fn with_absolute_values(pool: &Pool, formula: Term) -> Term {
    let absolute = |term: Term| {
        let (Op::Ite, &[condition, then, otherwise]) = pool.view(term) else { return None };
        (pool.sort(term).is_numeric() && !pool.is_ground(term)).then_some(())?;
        let Comparison { polynomial, relation } = Comparison::of(pool, condition)?;
        let [positive, negative] = [then, otherwise].map(|branch| Polynomial::of(pool, branch));
        let is_sign = matches!(relation, Relation::Le | Relation::Lt) && polynomial == negative;
        (is_sign && positive.plus(&negative).is_zero()).then(|| pool.make(Op::Abs, &[then]))
    };
    pool.transform(formula, |term, args| {
        let term = pool.rebuild(term, args);
        absolute(term).unwrap_or(term)
    })
}

fn open_nnf(pool: &Pool, formula: Term) -> Term {
    nnf(pool, formula, |part| pool.is_ground(part) && !pool.has_quantifier(part))
}

/// Computes conjunctive normal forms, by distributing `or` over `and`.
pub struct Distributor<'a> {
    pub pool: &'a Pool,
    /// Says whether a subformula counts as a literal, is taken apart, or gives way to an equivalent
    /// one. It is also told how many such replacements have led to it.
    pub visit: &'a dyn Fn(Term, usize) -> Visit,
    /// Whether a disjunction may be multiplied out into this many clauses. If not, the disjunct
    /// that would bring them counts as a literal.
    pub admits: &'a dyn Fn(usize) -> bool,
}

impl Distributor<'_> {
    /// The literals of each clause. Universal quantifiers are dropped, and leave free variables.
    pub fn cnf(&self, formula: Term) -> Vec<Vec<Term>> {
        self.below(formula, 0)
    }

    fn below(&self, formula: Term, replacements: usize) -> Vec<Vec<Term>> {
        let (pool, inner) = (self.pool, |part| self.below(part, replacements));
        recurse(|| match ((self.visit)(formula, replacements), pool.view(formula)) {
            (Visit::Replace(other), _) => self.below(other, replacements + 1),
            (Visit::Enter, (Op::Bool(true), _)) => vec![],
            (Visit::Enter, (Op::Bool(false), _)) => vec![vec![]],
            (Visit::Enter, (Op::Forall, [variables @ .., body])) => {
                // Two disjuncts may bind the same variable, and must not end up sharing it.
                let renamed = variables.iter().map(|&variable| pool.rename(variable)).collect_vec();
                inner(pool.assign(*body, variables, &renamed))
            }
            (Visit::Enter, (Op::And, parts)) => parts.iter().copied().flat_map(inner).collect(),
            (Visit::Enter, (Op::Or, parts)) => parts.iter().fold(vec![vec![]], |clauses, &part| {
                let mut options = inner(part);
                if !(self.admits)(clauses.len() * options.len()) {
                    options = vec![vec![part]];
                }
                iproduct!(&clauses, &options).map(|(a, b)| [&a[..], b].concat()).collect()
            }),
            _ => vec![vec![formula]],
        })
    }
}

/// How [`clausify`] treats a subformula: an atom is split on its `ite` and `abs` terms.
fn split(pool: &Pool, formula: Term, splits: usize) -> Visit {
    match pool.op(formula) {
        _ if pool.is_ground(formula) && !pool.has_quantifier(formula) => Visit::Keep,
        Op::Forall => Visit::Enter,
        _ if pool.size(formula) > LARGEST_SPLIT => Visit::Keep,
        Op::And | Op::Or | Op::Exists => Visit::Enter,
        _ if splits >= MOST_LIFTED => Visit::Keep,
        _ => match open_condition(pool, formula) {
            Some(condition) => {
                let (then, otherwise) = pool.cofactors(formula, condition);
                Visit::Replace(open_nnf(pool, pool.ite(condition, then, otherwise)))
            }
            None => without_absolute_value(pool, formula).map_or(Visit::Keep, Visit::Replace),
        },
    }
}

fn open_parts(pool: &Pool, literal: Term) -> impl Iterator<Item = Term> {
    let is_open = |term: Term| !pool.is_ground(term) && !pool.op(term).is_binder();
    pool.subterms_where([literal], is_open).into_iter().rev()
}

/// The condition of an outermost `ite` that has a variable.
fn open_condition(pool: &Pool, literal: Term) -> Option<Term> {
    open_parts(pool, literal).find(|&term| pool.op(term) == Op::Ite).map(|ite| pool.args(ite)[0])
}

/// The literal with one `abs(t)` split into cases. `abs(t) <= u` needs no test of the sign.
fn without_absolute_value(pool: &Pool, literal: Term) -> Option<Term> {
    let absolutes =
        open_parts(pool, literal).filter(|&term| pool.op(term) == Op::Abs).collect_vec();
    let inequality =
        Comparison::of(pool, literal).filter(|c| matches!(c.relation, Relation::Le | Relation::Lt));
    let is_bounded_above = |&absolute: &Term| {
        let Some((factor, rest)) = inequality.as_ref().and_then(|c| c.polynomial.split(absolute))
        else {
            return false;
        };
        factor.as_constant().is_some_and(|factor| factor.is_positive())
            && !rest.atoms().any(|atom| pool.contains(atom, |term| term == absolute))
    };
    let bounded = absolutes.iter().copied().find(is_bounded_above);
    let absolute = bounded.or(absolutes.first().copied())?;
    let inner = pool.args(absolute)[0];
    let [kept, negated] = [inner, pool.fold(Op::Neg, &[inner])]
        .map(|value| pool.replace(literal, [(absolute, value)]));
    let is_negative = pool.lt(inner, pool.whole(0, pool.sort(inner)));
    let cases = if bounded.is_some() {
        pool.and([kept, negated])
    } else {
        pool.ite(is_negative, negated, kept)
    };
    Some(open_nnf(pool, cases))
}

/// Uses premises `x = t` to get rid of `x`, where `t` is a variable or `x` is under no symbol.
///
/// `i = 0 -> f(i) > 0` stays: as a ground fact it would add `f(0)` to every reduction.
fn without_defined_variables(pool: &Pool, clause: Clause) -> Option<Clause> {
    let applications = clause.open_applications(pool);
    let definition = clause.literals.iter().find_map(|&literal| {
        pool.free_variables(literal).iter().find_map(|&variable| {
            let value = pool.solve(pool.not(literal), variable)?;
            let is_shielded = applications.iter().any(|&term| pool.depends_on(term, variable));
            (!is_shielded || pool.is_variable(value)).then_some((variable, value))
        })
    });
    let Some((variable, value)) = definition else { return Some(clause) };
    let literals =
        clause.literals.iter().map(|&literal| pool.assign(literal, &[variable], &[value]));
    without_defined_variables(pool, Clause::new(pool, literals)?)
}
