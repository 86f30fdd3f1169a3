//! Matching of terms and clauses, in which an equation may be read from either side.
//!
//! ```text
//! pattern   f(x) = y
//! term      b = f(a)
//! match     x is a, and y is b
//! ```

use crate::logic::problems::Clause;
use crate::logic::terms::{Op, Pool, Substitution, Term, recurse};

/// Larger patterns are not matched, since each equation in them doubles the work.
const LARGEST_PATTERN: u32 = 64;

impl Pool {
    /// The extensions of `known` that turn `pattern` into `term`. Binders match nothing.
    pub fn matchings(
        &self,
        pattern: Term,
        term: Term,
        mut known: Substitution,
    ) -> Vec<Substitution> {
        if self.is_variable(pattern) {
            let fits = self.sort(pattern) == self.sort(term)
                && *known.entry(pattern).or_insert(term) == term;
            return Vec::from_iter(fits.then_some(known));
        }
        if self.is_ground(pattern) {
            return Vec::from_iter((pattern == term).then_some(known));
        }
        let ((op, patterns), (other, args)) = (self.view(pattern), self.view(term));
        if op != other || op.is_binder() || patterns.len() != args.len() {
            return vec![];
        }
        let in_order = |args: &[Term]| {
            patterns.iter().zip(args).fold(vec![known.clone()], |found, (&pattern, &arg)| {
                let extend = |one| recurse(|| self.matchings(pattern, arg, one));
                found.into_iter().flat_map(extend).collect()
            })
        };
        match (op, args) {
            (Op::Eq, &[left, right]) => [in_order(args), in_order(&[right, left])].concat(),
            _ => in_order(args),
        }
    }
}

impl Clause {
    /// Terms for the variables of this clause that make each literal one of `other`.
    pub fn subsumes(&self, pool: &Pool, other: &Clause) -> Option<Substitution> {
        let size =
            self.literals.iter().fold(0, |size: u32, &one| size.saturating_add(pool.size(one)));
        (size <= LARGEST_PATTERN && self.literals.len() <= other.literals.len())
            .then(|| match_all(pool, &self.literals, &other.literals, Substitution::default()))?
    }
}

/// An extension of `known` that turns each of the literals `rest` into one of `among`.
fn match_all(
    pool: &Pool,
    rest: &[Term],
    among: &[Term],
    known: Substitution,
) -> Option<Substitution> {
    let Some((&literal, rest)) = rest.split_first() else { return Some(known) };
    let mut options = among.iter().flat_map(|&one| pool.matchings(literal, one, known.clone()));
    options.find_map(|known| match_all(pool, rest, among, known))
}
