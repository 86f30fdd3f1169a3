//! Equations between arrays as statements about their elements.
//!
//! ```text
//! a = b    becomes   forall index. a[index] = b[index]
//! ```

use itertools::Itertools;

use crate::logic::terms::{Op, Pool, SortKind, Term, recurse};

/// Compares arrays element by element, which lets evaluation get rid of their lambdas.
pub fn pointwise(pool: &Pool, formula: Term) -> Term {
    fn equal(pool: &Pool, left: Term, right: Term) -> Term {
        let SortKind::Array(index, _) = *pool.kind(pool.sort(left)) else {
            return pool.eq(left, right);
        };
        let index = pool.variable("index", index);
        let [left, right] = [left, right].map(|array| pool.make(Op::Select, &[array, index]));
        pool.forall(&[index], recurse(|| equal(pool, left, right)))
    }
    let is_array = |term: Term| matches!(pool.kind(pool.sort(term)), SortKind::Array(..));
    pool.transform(formula, |term, args| match (pool.op(term), args) {
        (Op::Eq, &[left, right]) if is_array(left) => equal(pool, left, right),
        (Op::Distinct, _) if is_array(args[0]) => {
            let pairs = args.iter().tuple_combinations();
            pool.and(pairs.map(|(&left, &right)| pool.not(equal(pool, left, right))))
        }
        _ => pool.rebuild(term, args),
    })
}
