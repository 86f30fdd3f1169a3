//! Expands the quantifiers over integers that are compared with only a few numbers.
//!
//! Below the least number that a variable is compared with, and above the greatest, those
//! comparisons are constant. Mostly the variable then drops out, and one instance stands for that
//! whole half-line.
//!
//! In `forall i. (if i = 1 then a else b) > 0` the only such number is 1. The instance there is
//! `a > 0`, and each of the two half-lines gives `b > 0`.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::logic::{Comparison, Op, Pool, Sort, Term, recurse, simplify};

/// A variable keeps its quantifier if the numbers that it is compared with lie this far apart,
/// since each integer between them costs a copy of the formula.
const WIDEST_WINDOW: u64 = 16;
/// A quantifier stays if its body is larger than this, since nested expansions multiply the size.
const LARGEST_BODY: u32 = 20_000;

/// An equivalent sentence with fewer quantifiers.
pub fn expand(pool: &Pool, sentence: Term) -> Term {
    let sentence = simplify(pool, sentence);
    let mut quantified = vec![];
    pool.subterms_where([sentence], |term| {
        quantified.extend(pool.op(term).is_quantifier().then_some(term));
        pool.has_quantifier(term) && !pool.op(term).is_binder()
    });
    let expansion = |atom: Term| {
        // An inner quantifier may bind the same variables again, and its atoms must not count.
        let own = pool.binder(atom).0.iter().map(|&variable| pool.rename(variable)).collect_vec();
        let renamed = pool.bind(pool.op(atom), &own, pool.instantiate(atom, &own));
        Some((atom, own.iter().find_map(|&variable| by_values(pool, renamed, variable))?))
    };
    pool.replace(sentence, quantified.into_iter().filter_map(expansion).collect_vec())
}

/// The quantified `formula` with `variable` expanded, unless that would take too many instances.
fn by_values(pool: &Pool, formula: Term, variable: Term) -> Option<Term> {
    let (op, (variables, body)) = (pool.op(formula), pool.binder(formula));
    // An atom `a*x + b <= 0` can change its truth only at `-b/a`, and so can the other comparisons.
    let threshold = |atom: Term| {
        let (factor, rest) = Comparison::of(pool, atom)?.polynomial.split(variable)?;
        let factor = factor.as_constant().filter(|_| !factor.is_zero())?;
        Some((atom, (-rest.as_constant()? / factor).floor().to_i32()?))
    };
    let (atoms, numbers): (Vec<Term>, Vec<i32>) =
        pool.open_subterms([body]).into_iter().filter_map(threshold).unzip();
    let (low, high) = numbers.into_iter().map(i64::from).minmax().into_option()?;
    let is_small = high.abs_diff(low) < WIDEST_WINDOW && pool.size(body) <= LARGEST_BODY;
    if pool.sort(variable) != Sort::INT || !is_small {
        return None;
    }
    let at = |term: Term, value: i64| pool.assign(term, &[variable], &[pool.int(value)]);
    let others = variables.iter().copied().filter(|&other| other != variable).collect_vec();
    let instance = |body: Term| recurse(|| expand(pool, pool.quantify(op, &others, body)));
    // The case of the half-line that starts at `first`, and that the formula `is_there` describes.
    let beyond = |first: i64, is_there: Term| {
        let truths = atoms.iter().map(|&atom| (atom, simplify(pool, at(atom, first))));
        match pool.replace(body, truths) {
            rest if pool.depends_on(rest, variable) => {
                pool.quantify(op, variables, pool.guard(op, is_there, rest))
            }
            rest => instance(rest),
        }
    };
    let parts = (low..=high).map(|value| instance(at(body, value))).chain([
        beyond(low - 1, pool.lt(variable, pool.int(low))),
        beyond(high + 1, pool.lt(pool.int(high), variable)),
    ]);
    Some(if op == Op::Forall { pool.and(parts) } else { pool.or(parts) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::context::Context;
    use crate::backend::solver::{SolverSession, installed_for_tests};
    use crate::text::read::{self, Format, Source};

    #[test]
    fn the_meaning_stays_and_confined_quantifiers_go() {
        let declarations = Source::new("", "const a, b, c: Real  const k: Int");
        let problem = read::problems(&declarations, Format::Lore).unwrap().remove(0);
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        let (pool, mut solver) = (&problem.pool, SolverSession::new(&problem.pool, &context));
        for (text, is_confined) in [
            ("forall i: Int. (if i = 1 then a else if i > 3 then b else c) > 0", true),
            ("exists i: Int. 2*i > 3 and 3*i < 8 and a < i", true),
            ("forall i, j: Int. 0 <= i <= 1 and 0 <= j <= 2 and i < j -> a + i + j < c", true),
            // Here `i` is confined only through `j`.
            ("forall i, j: Int. 0 <= i < j <= 2 -> (if i = 0 then a else b) + j < c", false),
            (
                "forall i: Int. -2 < i < 1 -> exists j: Int. 0 < j < 3 and j != i + 1 and a < j",
                true,
            ),
            ("forall i: Int. i > 0 and i != 2 -> i > k", false),
            ("exists x: Real. 0 < x < 1 and a < x", false),
        ] {
            let sentence = read::term(&problem, &Source::new("", text)).unwrap();
            let expanded = expand(pool, sentence);
            assert_eq!(pool.has_quantifier(expanded), !is_confined, "{text}");
            for (from, to) in [(sentence, expanded), (expanded, sentence)] {
                assert!(solver.proves(pool.implies(from, to)).unwrap(), "{text}");
            }
        }
    }
}
