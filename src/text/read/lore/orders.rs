//! Ordered sorts: `sort Label is lattice(order: flows, meet: both, join: either)` declares the sort
//! and those symbols, and asserts their laws.

use itertools::Itertools;

use super::items::LoreFile;
use super::parse::{Pair, name};
use crate::logic::{Extremum, Law, Map, OrderSignature, Pool, Role, Sort, Symbol, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::syntax::{parts, span};

/// The role that a symbol has in an ordered sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum OrderPart {
    Order,
    /// The meet or the join.
    Operation(Extremum),
    /// The bottom, which goes with the meet, or the top, which goes with the join.
    Extreme(Extremum),
    Complement,
}

const PARTS: [(&str, OrderPart); 6] = [
    ("order", OrderPart::Order),
    ("meet", OrderPart::Operation(Extremum::Meet)),
    ("join", OrderPart::Operation(Extremum::Join)),
    ("bottom", OrderPart::Extreme(Extremum::Meet)),
    ("top", OrderPart::Extreme(Extremum::Join)),
    ("complement", OrderPart::Complement),
];

/// What can follow `is` in the declaration of a sort.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OrderKind {
    Preorder,
    PartialOrder,
    TotalOrder,
    DenseOrder,
    Semilattice,
    Lattice,
    DistributiveLattice,
    BooleanAlgebra,
}

const KINDS: [(&str, OrderKind); 8] = [
    ("preorder", OrderKind::Preorder),
    ("partial order", OrderKind::PartialOrder),
    ("total order", OrderKind::TotalOrder),
    ("dense order", OrderKind::DenseOrder),
    ("semilattice", OrderKind::Semilattice),
    ("lattice", OrderKind::Lattice),
    ("distributive lattice", OrderKind::DistributiveLattice),
    ("boolean algebra", OrderKind::BooleanAlgebra),
];

impl OrderKind {
    /// The laws that it adds to those of a preorder, and to those that define its operations.
    fn laws(self) -> &'static [Law] {
        match self {
            OrderKind::Preorder => &[],
            OrderKind::TotalOrder | OrderKind::DenseOrder => &[Law::Antisymmetric, Law::Total],
            OrderKind::DistributiveLattice | OrderKind::BooleanAlgebra => {
                &[Law::Antisymmetric, Law::Distributive(Extremum::Meet)]
            }
            _ => &[Law::Antisymmetric],
        }
    }

    /// What this kind of order needs and `signature` lacks, or the reverse, in words.
    fn misfit(self, signature: &OrderSignature) -> Option<&'static str> {
        use OrderKind::*;
        let (operations, has_complement) =
            (signature.operations.len(), signature.complement.is_some());
        Some(match self {
            BooleanAlgebra if !has_complement => "needs a `complement`",
            _ if has_complement && self != BooleanAlgebra => "has no `complement`",
            Preorder | PartialOrder if operations > 0 => "has no `meet` and no `join`",
            Semilattice if operations != 1 => "needs either a `meet` or a `join`",
            Lattice | DistributiveLattice | BooleanAlgebra if operations < 2 => {
                "needs a `meet` and a `join`"
            }
            _ => return None,
        })
    }
}

/// The entry of `table` called `text`. If there is none, the error is at `pair`, and calls it a
/// `what`.
fn look_up<T: Copy>(table: &[(&str, T)], what: &str, pair: &Pair, text: &str) -> Read<T> {
    let unknown = || {
        let known = table.iter().map(|entry| format!("`{}`", entry.0)).join(", ");
        Diagnostic::new(span(pair), format!("`{text}` is no {what}"))
            .hint(format!("there are {known}"))
    };
    table.iter().find(|entry| entry.0 == text).map(|entry| entry.1).ok_or_else(unknown)
}

impl LoreFile<'_> {
    pub fn ordered_sort(&mut self, title: &Pair, kind: &Pair, roles: &[Pair]) -> Read<()> {
        let words = parts(kind).iter().map(name).join(" ");
        let structure = look_up(&KINDS, "kind of order", kind, &words)?;
        let (sort, pool) = (self.sort(title)?, self.problem.pool.clone());
        let mut symbols: Map<OrderPart, Symbol> = Map::default();
        for role in roles.iter().map(parts) {
            let part = look_up(&PARTS, "part of an order", &role[0], name(&role[0]))?;
            let (arity, result) = match part {
                OrderPart::Order => (2, Sort::BOOL),
                OrderPart::Operation(_) => (2, sort),
                OrderPart::Extreme(_) => (0, sort),
                OrderPart::Complement => (1, sort),
            };
            let symbol =
                self.scope.declare(name(&role[1]), span(&role[1]), vec![sort; arity], result)?;
            self.problem.symbols.push(symbol);
            if symbols.insert(part, symbol).is_some() {
                let message = format!("`{}` is given twice", name(&role[0]));
                return Err(Diagnostic::new(span(&role[0]), message).hint("remove one"));
            }
        }
        let misfit = |why: &str| {
            Diagnostic::new(span(kind), format!("a {words} {why}"))
                .hint("name each part, as in `lattice(order: below, meet: both, join: either)`")
        };
        let le = *symbols.get(&OrderPart::Order).ok_or_else(|| misfit("needs an `order`"))?;
        let mut signature = OrderSignature::new(&pool, sort, le);
        for (part, symbol) in symbols {
            match part {
                OrderPart::Order => {}
                OrderPart::Operation(side) => signature.operations.extend([(side, symbol)]),
                OrderPart::Extreme(side) => {
                    signature.extremes.extend([(side, pool.apply(symbol, &[]))])
                }
                OrderPart::Complement => signature.complement = Some(symbol),
            }
        }
        if let Some(why) = structure.misfit(&signature) {
            return Err(misfit(why));
        }
        let density = (structure == OrderKind::DenseOrder).then(|| density(&pool, &signature));
        for law in signature.axioms(&pool, structure.laws()).into_iter().chain(density) {
            self.problem.assert(law, format!("the laws of {}", name(title)), Role::Fact);
        }
        Ok(())
    }
}

/// The axiom that a third element lies strictly between any two different ones.
fn density(pool: &Pool, signature: &OrderSignature) -> Term {
    let [x, y, z] = ["x", "y", "z"].map(|name| pool.variable(name, signature.sort));
    let lt = |low: Term, high: Term| pool.not(pool.apply(signature.le, &[high, low]));
    pool.forall(&[x, y], pool.implies(lt(x, y), pool.exists(&[z], pool.and([lt(x, z), lt(z, y)]))))
}
