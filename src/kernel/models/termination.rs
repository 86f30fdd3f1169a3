//! Shows that recursive definitions terminate. Then each has exactly one solution.
//!
//! A *measure* gives each function of a cycle an integer term over its parameters, or each a
//! parameter of a datatype. If no call raises it, the calls that lower it can happen only finitely
//! often in a row, and are set aside. The calls that are left need a further measure.
//!
//! The recursive functions are uninterpreted in every question, so nothing here assumes that they
//! exist.
//!
//! For example, Ackermann's function `a(m, n)` calls `a(m - 1, 1)`, `a(m, n - 1)` and `a(m - 1,
//! a(m, n - 1))` where `m` and `n` are positive. The measure `m` falls in the first and the third
//! call, and stays in the second. The measure `n` then falls in the second.

use itertools::Itertools;

use crate::backend::{Context, Run, Slice};
use crate::kernel::oracle::{Oracle, OracleReply};
use crate::logic::{
    Call, Evaluator, Interpretation, Map, Model, Op, Pool, Set, Sort, Symbol, Term,
};

/// The most measures that are tried on one set of calls.
const MOST_MEASURES: usize = 200;

/// A call in the body of one recursive function to another, or to itself.
#[derive(Clone, Copy)]
struct CallEdge {
    caller: Symbol,
    callee: Symbol,
    call: Call,
}

/// A model without its recursive functions.
struct WithoutRecursion<'m>(&'m Model);

impl Interpretation for WithoutRecursion<'_> {
    fn apply(&self, pool: &Pool, symbol: Symbol, args: &[Term]) -> Option<Term> {
        (!self.0.recursive.contains_key(&symbol)).then(|| self.0.apply(pool, symbol, args))?
    }
}

/// A recursive function of `model` that is not shown to terminate, if there is one. The model must
/// be [settled](Model::settled).
pub fn endless_function(model: &Model, context: &Context) -> Run<Option<Symbol>> {
    let (pool, given) = (&model.pool, WithoutRecursion(model));
    let symbols: Set<Symbol> = model.recursive.keys().copied().collect();
    let mut edges = vec![];
    for &caller in &symbols {
        let body = Evaluator::new(pool, &given).evaluate(model.definitions[&caller].rule);
        let Some(calls) = pool.calls(body, &symbols) else { return Ok(Some(caller)) };
        let edge = |call: Call| Some(CallEdge { caller, callee: pool.head(call.term)?, call });
        edges.extend(calls.into_iter().filter_map(edge));
    }

    let limit = Some(context.budget.time_for(Slice::Glance));
    let mut search =
        MeasureSearch { model, oracle: Oracle::new(pool, &model.domains, limit, context) };
    while let Some(cycle) = cycle(&edges) {
        let (inside, outside): (Vec<CallEdge>, Vec<CallEdge>) =
            edges.iter().partition(|e| cycle.contains(&e.caller) && cycle.contains(&e.callee));
        match search.remaining(&cycle, &inside)? {
            Some(remaining) => edges = [remaining, outside].concat(),
            None => return Ok(Some(cycle[0])),
        }
    }
    Ok(None)
}

/// A strongly connected component of the call graph that has a cycle, if there is one.
fn cycle(edges: &[CallEdge]) -> Option<Set<Symbol>> {
    let reached = |start: Symbol| {
        let callees =
            |from: Symbol| edges.iter().filter(move |e| e.caller == from).map(|e| e.callee);
        let (mut found, mut next) = (Set::from_iter(callees(start)), 0);
        while let Some(&symbol) = found.get_index(next) {
            found.extend(callees(symbol));
            next += 1;
        }
        found
    };
    let start = edges.iter().map(|edge| edge.caller).find(|&f| reached(f).contains(&f))?;
    Some(reached(start).into_iter().filter(|&other| reached(other).contains(&start)).collect())
}

struct MeasureSearch<'m> {
    model: &'m Model,
    oracle: Oracle<'m>,
}

impl MeasureSearch<'_> {
    /// Looks for a measure that no call in `edges` raises, and that some call lowers. It returns
    /// the calls that do not lower it, or `None` if there is no such measure.
    fn remaining(&mut self, cycle: &Set<Symbol>, edges: &[CallEdge]) -> Run<Option<Vec<CallEdge>>> {
        let candidates = cycle.iter().map(|&symbol| self.candidates(symbol, edges)).collect_vec();
        'measures: for terms in candidates.into_iter().multi_cartesian_product().take(MOST_MEASURES)
        {
            if !terms.iter().map(|&term| self.model.pool.sort(term) == Sort::INT).all_equal() {
                continue;
            }
            let measure: Map<Symbol, Term> = cycle.iter().copied().zip(terms).collect();
            let mut unlowered = vec![];
            for &edge in edges {
                let (falls, stays) = self.comparisons(edge, &measure);
                if self.holds(edge, falls)? {
                    continue;
                }
                if !self.holds(edge, self.model.pool.or([falls, stays]))? {
                    continue 'measures;
                }
                unlowered.push(edge);
            }
            if unlowered.len() < edges.len() {
                return Ok(Some(unlowered));
            }
        }
        Ok(None)
    }

    /// The terms that are tried as a measure of `symbol`: each parameter of a datatype, the
    /// difference between the sides of each comparison that guards a call, each integer parameter,
    /// and the sum of those.
    fn candidates(&self, symbol: Symbol, edges: &[CallEdge]) -> Vec<Term> {
        let (pool, parameters) = (&self.model.pool, &self.model.definitions[&symbol].parameters);
        let guards = edges.iter().filter(|edge| edge.caller == symbol).map(|edge| edge.call.guard);
        let gaps = pool.subterms(guards).into_iter().flat_map(|atom| match pool.view(atom) {
            (Op::Le | Op::Lt, &[a, b]) if pool.sort(a) == Sort::INT => {
                vec![pool.sub(b, a), pool.sub(a, b)]
            }
            _ => vec![],
        });
        let is_own = |&gap: &Term| {
            pool.free_variables(gap).iter().all(|x| parameters.contains(x))
                && pool.symbols_in([gap]).is_empty()
        };
        let of_sort = |is_fit: &dyn Fn(Sort) -> bool| {
            parameters.iter().copied().filter(|&x| is_fit(pool.sort(x))).collect_vec()
        };
        let structures = of_sort(&|sort| !pool.constructors(sort).is_empty());
        let integers = of_sort(&|sort| sort == Sort::INT);
        let sum = integers.iter().copied().reduce(|sum, x| pool.add(sum, x));
        structures
            .into_iter()
            .chain(gaps.filter(is_own))
            .chain(integers)
            .chain(sum)
            .unique()
            .collect()
    }

    /// Two formulas, which say that the call lowers the measure, and that it does not raise it.
    fn comparisons(&self, edge: CallEdge, measure: &Map<Symbol, Term>) -> (Term, Term) {
        let (pool, parameters) =
            (&self.model.pool, &self.model.definitions[&edge.callee].parameters);
        let before = measure[&edge.caller];
        let after = pool.assign(measure[&edge.callee], parameters, pool.args(edge.call.term));
        if pool.sort(before) == Sort::INT {
            let falls = pool.and([pool.le(pool.int(0), before), pool.lt(after, before)]);
            return (falls, pool.le(after, before));
        }
        let is_same = |part: Term| match pool.sort(part) == pool.sort(after) {
            true => pool.eq(after, part),
            false => Term::FALSE,
        };
        // Each chain of fields from the parameter, such as `tail(tail(l))`, is a smaller part of
        // it, provided that each field is taken from a value with the right constructor.
        let mut parts = Map::from_iter([(before, Term::TRUE)]);
        for part in pool.subterms([after]) {
            if let (Op::Field(..), [whole]) = pool.view(part)
                && let Some(&is_there) = parts.get(whole)
            {
                parts.insert(part, pool.and([is_there, pool.not(pool.is_unspecified(part))]));
            }
        }
        let cases =
            parts.iter().skip(1).map(|(&part, &is_there)| pool.and([is_there, is_same(part)]));
        (pool.or(cases), is_same(before))
    }

    /// Whether `claim` is shown to hold whenever the call is made.
    fn holds(&mut self, edge: CallEdge, claim: Term) -> Run<bool> {
        let pool = &self.model.pool;
        let violation = pool.and([edge.call.guard, pool.not(claim)]);
        let sentence =
            pool.skolemise_outermost(pool.exists(pool.free_variables(violation), violation));
        Ok(matches!(self.oracle.ask(sentence, &[])?, OracleReply::Refuted))
    }
}
