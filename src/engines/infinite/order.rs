//! Recognises the relations that some clauses make linear orders.
//!
//! The clauses `not r(x, x)`, `not r(x, y) or not r(y, z) or r(x, z)` and
//! `r(x, y) or r(y, x) or x = y` make `r` a strict one, however their variables and literals are
//! arranged.

use itertools::Itertools;

use crate::engines::shared::Premises;
use crate::logic::{Clause, Pool, Set, Sort, Symbol, Term, simplify};

/// A binary relation whose axioms are those of a linear order.
pub struct LinearOrder {
    pub symbol: Symbol,
    pub is_strict: bool,
    /// The positions of its axioms among the clauses.
    pub axioms: [usize; 3],
}

/// The linear orders of `clauses`. Each is transitive and total, and irreflexive or antisymmetric.
pub fn linear_orders(pool: &Pool, clauses: &[(Clause, Premises)]) -> Vec<LinearOrder> {
    let order = |symbol: Symbol| {
        let [sort, same] = pool.symbol(symbol).parameters[..] else { return None };
        (sort == same && pool.symbol(symbol).result == Sort::BOOL).then_some(())?;
        // The position of a clause that has just the literals of `law`, over `arity` variables.
        let states = |arity: usize, law: &dyn Fn(&[Term]) -> Vec<Term>| {
            let literals =
                |v: Vec<Term>| Set::from_iter(law(&v).into_iter().map(|l| simplify(pool, l)));
            clauses.iter().position(|(clause, _)| {
                let namings = clause.variables.iter().copied().permutations(arity);
                pool.sorts_of(&clause.variables) == vec![sort; arity]
                    && namings.map(literals).contains(&Set::from_iter(clause.literals.clone()))
            })
        };
        let less = |a: Term, b: Term| pool.apply(symbol, &[a, b]);
        let transitive = states(3, &|v| {
            vec![pool.not(less(v[0], v[1])), pool.not(less(v[1], v[2])), less(v[0], v[2])]
        })?;
        let either = |v: &[Term], holds| {
            [less(v[0], v[1]), less(v[1], v[0])].map(|one| pool.signed(one, holds)).to_vec()
        };
        let or_equal = |v: &[Term], holds| [either(v, holds), vec![pool.eq(v[0], v[1])]].concat();
        let irreflexive = states(1, &|v| vec![pool.not(less(v[0], v[0]))]);
        let (first, second) = match irreflexive {
            Some(irreflexive) => (irreflexive, states(2, &|v| or_equal(v, true))?),
            None => (states(2, &|v| or_equal(v, false))?, states(2, &|v| either(v, true))?),
        };
        Some(LinearOrder {
            symbol,
            is_strict: irreflexive.is_some(),
            axioms: [transitive, first, second],
        })
    };
    let literals = clauses.iter().flat_map(|(clause, _)| clause.literals.clone());
    pool.symbols_in(literals).into_iter().filter_map(order).collect()
}
