//! Monotone functions with inclusions between their compositions: `g(h(x)) <= f(x)`, as between the
//! roles of the description logic EL, and `g(h(x)) <= x`, which is half of a Galois connection.
//!
//! The local form of an inclusion is `x <= h(y) -> g(x) <= f(y)`. Each function is completed by its
//! staircase. That keeps the inclusions if an element that lies below a join of known ones lies
//! below one of them, as it does in a total order and among the principal ideals of a semilattice.
//!
//! ```text
//! axiom:     g(h(x)) <= f(x)
//! goal:      a <= h(b) and not (g(a) <= f(b))
//! instance:  a <= h(b) -> g(a) <= f(b), which needs no term g(h(b))
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::monotone::plain_staircase;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, ClosureTerm, Partial, Triggered};
use crate::engines::local::classes::completions::curves::{moved, span};
use crate::engines::local::classes::completions::staircase::Staircase;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::order::{Carrier, Inequality, Order};
use crate::logic::{Clause, Definition, Extremum, Law, Map, Op, Pool, Symbol, Term};

/// The monotone functions of a group within one order, and its other axioms.
pub struct Operators {
    pub order: Order,
    pub functions: Map<Symbol, (Staircase, Rc<Axiom>)>,
    pub others: Vec<Rc<Axiom>>,
}

impl Operators {
    pub fn read(group: &Group) -> Result<Operators, Mismatch> {
        let (pool, mut functions, mut others) = (group.pool, Map::default(), vec![]);
        for axiom in &group.axioms {
            let symbol = group.only_symbol(axiom).filter(|symbol| !functions.contains_key(symbol));
            match symbol.and_then(|one| Some((one, plain_staircase(group, one, axiom)?))) {
                Some((symbol, own)) => drop(functions.insert(symbol, (own, axiom.clone()))),
                None => others.push(axiom.clone()),
            }
        }
        let kinds =
            functions.iter().map(|(&symbol, (own, _))| (&own.order, pool.symbol(symbol).result));
        let order = kinds.into_iter().all_equal_value().ok().or_unlike()?.0.clone();
        Ok(Operators { order, functions, others })
    }
}

/// `outer(inner(y))`, or without an outer function `inner(y)`, lies below `bound`, which is `y` or
/// a function of it. For a join, it lies above.
pub struct Inclusion {
    pub side: Extremum,
    pub outer: Option<Symbol>,
    pub inner: Term,
    pub bound: Term,
    /// The local form.
    pub rule: Rc<Axiom>,
}

impl Inclusion {
    /// Reads an inclusion, or its local form.
    pub fn read(
        group: &Group,
        operators: &Operators,
        axiom: &Rc<Axiom>,
        side: Extremum,
    ) -> Option<Inclusion> {
        let pool = group.pool;
        let sides = |literal: Term| {
            let Inequality { order, low, high, is_strict } =
                Inequality::of(pool, &group.orders, literal)?;
            (order == operators.order && !is_strict).then(|| side.oriented(low, high))
        };
        let applied = |term: Term| {
            let symbol = pool.head(term).filter(|head| operators.functions.contains_key(head))?;
            Some((symbol, pool.args(term)[0]))
        };
        let is_at = |term: Term, y: Term| applied(term).is_some_and(|(_, arg)| arg == y);
        let as_stated =
            |outer, inner, bound| Inclusion { side, outer, inner, bound, rule: axiom.clone() };
        let local_form = |[guard_literal, conclusion]: [Term; 2]| {
            let ([x, inner], [image, bound]) =
                (sides(pool.complement(guard_literal))?, sides(conclusion)?);
            let ((outer, own), (_, y)) = (applied(image)?, applied(inner)?);
            let is_flat = own == x && x != y && pool.is_variable(x) && pool.is_variable(y);
            (is_flat && (bound == y || is_at(bound, y)))
                .then(|| as_stated(Some(outer), inner, bound))
        };
        match (&axiom.clause.variables[..], &axiom.clause.literals[..]) {
            (&[y], &[literal]) => match sides(literal)? {
                [inner, bound] if is_at(inner, y) && is_at(bound, y) => {
                    Some(as_stated(None, inner, bound))
                }
                [composed, bound] if bound == y || is_at(bound, y) => {
                    let (outer, inner) = applied(composed).filter(|&(_, inner)| is_at(inner, y))?;
                    as_stated(Some(outer), inner, bound).in_local_form(pool, operators)
                }
                _ => None,
            },
            (&[_, _], &[first, second]) => {
                local_form([first, second]).or_else(|| local_form([second, first]))
            }
            _ => None,
        }
    }

    /// The local form follows from the inclusion by the monotonicity of the outer function.
    fn in_local_form(self, pool: &Pool, operators: &Operators) -> Option<Inclusion> {
        let (Inclusion { side, inner, bound, .. }, outer) = (&self, self.outer?);
        let (order, x) = (&operators.order, pool.rename(pool.args(*inner)[0]));
        let below = |first: Term, second: Term| order.below(pool, *side, first, second);
        let [image, composed] = [x, *inner].map(|term| pool.apply(outer, &[term]));
        let clause = Clause::new(pool, [pool.not(below(x, *inner)), below(image, *bound)])?;
        let [low, high] = side.oriented(image, *bound);
        let monotone = &operators.functions[&outer].1;
        let uses =
            [monotone.at(&[x, *inner]), monotone.at(&[*inner, x]), self.rule.at(&[])].into_iter();
        let uses = uses.chain(order.law(Law::Transitive, &[low, composed, high])).collect_vec();
        let rule = Axiom::derived(pool, clause, &uses);
        Some(Inclusion { rule, ..self })
    }
}

/// Whether each axiom concludes an inequality between compositions of functions.
pub fn admits(part: &Group) -> bool {
    let pool = part.pool;
    let is_plain = |term: &Term| pool.is_variable(*term) || pool.head(*term).is_some();
    let compares = |&literal: &Term| {
        Inequality::of(pool, &part.orders, literal).is_some_and(|found| {
            !found.is_strict && pool.subterms([found.low, found.high]).iter().all(is_plain)
        })
    };
    part.axioms.iter().all(|axiom| axiom.clause.literals.iter().any(compares))
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, operators) = (group.pool, Operators::read(group)?);
    let order = operators.order.clone();
    (operators.functions.len() == group.symbols.len()).or_unlike()?;
    let read_all = |side: Extremum| -> Option<Vec<Inclusion>> {
        let read = |axiom| Inclusion::read(group, &operators, axiom, side);
        operators.others.iter().map(read).collect()
    };
    let inclusions = Extremum::BOTH.into_iter().find_map(read_all).or_unlike()?;
    let side = inclusions.first().or_unlike()?.side;
    let is_principal =
        order.declared().is_some_and(|ordered| ordered.carrier() == Carrier::Principal(side));
    let is_preorder = order.declared().is_some_and(|ordered| ordered.carrier() == Carrier::Listed);
    (is_principal || order.is_total() && !is_preorder).or_near_miss(
    "inclusions between compositions are local over total orders and semilattices, but a join of two elements can break them",
    )?;
    let sort = pool.symbol(group.symbol()).result;
    let is_named =
        |_: &Term| order.declared().is_none_or(|ordered| ordered.extremes.contains_key(&side));
    let extreme = order.extreme(pool, side, sort).filter(is_named);
    let mut rules = operators.functions.values().map(|(_, axiom)| axiom.clone()).collect_vec();
    let (mut closure_terms, mut triggered) = (vec![], vec![]);
    for Inclusion { outer, inner, bound, rule, .. } in &inclusions {
        if outer.is_none() {
            triggered.push(Triggered { rule: rule.clone(), triggers: vec![*inner] });
        } else {
            rules.push(rule.clone());
        }
        closure_terms.push(ClosureTerm { trigger: Some(*inner), term: *bound });
        if let (Some(symbol), Some(point)) = (pool.head(*inner), extreme) {
            closure_terms.push(ClosureTerm::at_point(pool, symbol, point));
        }
    }
    let is_galois = inclusions.iter().all(|inclusion| pool.is_variable(inclusion.bound));
    let name = if is_galois { "semi-Galois" } else { "role inclusions" };
    let class = Class::new(name, rules, move |partial| {
        complete(partial, &operators.functions[&partial.symbol].0, side)
    });
    Ok(Class { closure_terms, triggered, ..class })
}

fn complete(partial: &Partial, staircase: &Staircase, side: Extremum) -> Option<Definition> {
    let (pool, order, x) = (partial.pool, &staircase.order, staircase.high[0]);
    let neutral = match order.extreme(pool, side, pool.sort(x)) {
        Some(extreme) => partial.model.evaluate(extreme),
        // A line has no bottom. Each function starts so far down that all inclusions hold there.
        None => {
            let line = order.line(pool.sort(x))?;
            let origin = pool.fold(Op::Cast(pool.sort(x)), &[pool.whole(0, line)]);
            let distance = span(pool, partial.known(), line)?;
            moved(pool, order.extremum(pool, side, x, origin), side, distance)
        }
    };
    partial.with_rule(&[x], staircase.rising_from(pool, side.dual(), &partial.table, neutral))
}
