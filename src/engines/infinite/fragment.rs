//! The Ordered Self Cycle fragment (Section 6), whose satisfiable formulas have symbolic models.
//!
//! It is EPR, except that one sort may have functions into itself. That sort is used monadically,
//! apart from one strict linear order.

use itertools::Itertools;
use num_bigint::BigUint;

use super::sentences::Sentences;
use crate::engines::shared::{Derivation, Introductions, Normaliser, Premises};
use crate::logic::{Clause, Map, Op, Pool, Problem, Set, Sort, Symbol, Term, Witnesses, simplify};
use crate::text::write::show;

/// Past this, the bound is not worth computing.
const MOST_FUNCTIONS: usize = 64;

/// The nodes that are enough for a model of a formula of the fragment.
pub struct ModelBound {
    pub sort: Sort,
    pub regular_nodes: usize,
    /// `None` if it has thousands of digits.
    pub summary_nodes: Option<BigUint>,
}

/// A problem that is in the fragment, as clauses.
pub(super) struct Fragment {
    /// The sort that may have to be infinite.
    pub sort: Sort,
    pub order: Option<Order>,
    pub clauses: Clauses,
    pub symbols: Set<Symbol>,
    /// How many ground terms each other sort has. Those of a sort are made of earlier sorts.
    pub term_counts: Map<Sort, usize>,
    pub bound: ModelBound,
}

/// The Skolemised assertions.
pub(super) struct Clauses {
    pub all: Vec<Clause>,
    /// For each clause, what it follows from.
    premises: Vec<Premises>,
    pub introductions: Introductions,
    pub witnesses: Witnesses,
}

impl Clauses {
    pub fn of(problem: &Problem) -> Clauses {
        let mut normaliser = Normaliser::new(&problem.pool);
        let (all, premises) = normaliser.clauses(problem).unzip();
        Clauses {
            all,
            premises,
            witnesses: normaliser.witnesses(),
            introductions: normaliser.introductions,
        }
    }
}

impl Fragment {
    /// The clauses that are no axioms of the order, each with what it follows from.
    pub fn beside_order(&self) -> impl Iterator<Item = (&Clause, &Premises)> {
        let all = self.clauses.all.iter().zip(&self.clauses.premises).enumerate();
        let is_other = |index| self.order.as_ref().is_none_or(|it| !it.clauses.contains(&index));
        all.filter_map(move |(index, clause)| is_other(index).then_some(clause))
    }

    pub fn sentences(&self, pool: &Pool) -> Sentences {
        let all = self.clauses.all.iter().map(|clause| clause.formula(pool)).collect();
        Sentences { all, definitions: vec![], witnesses: self.clauses.witnesses.clone() }
    }

    pub fn order_axioms(&self, pool: &Pool) -> Vec<Derivation> {
        let Clauses { all, premises, .. } = &self.clauses;
        let axiom =
            |&index: &usize| Derivation::lemma(all[index].formula(pool), premises[index].clone());
        self.order.iter().flat_map(|order| &order.clauses).map(axiom).collect()
    }
}

/// A relation that the clauses with these indices make a linear order.
pub(super) struct Order {
    pub symbol: Symbol,
    is_strict: bool,
    clauses: Vec<usize>,
}

pub(super) fn linear_orders(pool: &Pool, clauses: &[Clause]) -> Vec<Order> {
    let order = |symbol: Symbol| {
        let [sort, same] = pool.symbol(symbol).parameters[..] else { return None };
        let states = |arity: usize, law: &dyn Fn(&[Term]) -> Vec<Term>| {
            clauses.iter().position(|clause| {
                let literals: Set<Term> = clause.literals.iter().copied().collect();
                let mut namings = clause.variables.iter().copied().permutations(arity);
                pool.sorts_of(&clause.variables) == vec![sort; arity]
                    && namings.any(|v| {
                        law(&v).into_iter().map(|l| simplify(pool, l)).collect::<Set<_>>()
                            == literals
                    })
            })
        };
        let less = |a: Term, b: Term| pool.apply(symbol, &[a, b]);
        (sort == same && pool.symbol(symbol).result == Sort::BOOL).then_some(())?;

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
        Some(Order {
            symbol,
            is_strict: irreflexive.is_some(),
            clauses: vec![transitive, first, second],
        })
    };
    pool.symbols_in(clauses.iter().flat_map(|clause| clause.literals.clone()))
        .into_iter()
        .filter_map(order)
        .collect()
}

/// The bound for `problem`, or the condition of the fragment that it breaks.
pub fn ordered_self_cycle(problem: &Problem) -> Result<ModelBound, String> {
    recognise(problem).map(|fragment| fragment.bound)
}

/// `problem` as one of the fragment, or the condition that it breaks.
pub(super) fn recognise(problem: &Problem) -> Result<Fragment, String> {
    let (pool, clauses) = (&problem.pool, Clauses::of(problem));
    let all = pool.subterms(clauses.all.iter().flat_map(|clause| clause.literals.clone()));
    if let Some(&term) = all.iter().find(|&&term| {
        pool.sort(term) != Sort::BOOL && !pool.is_declared(pool.sort(term))
            || pool.has_quantifier(term)
    }) {
        return Err(format!("`{}` is not of a declared sort", show(pool, term)));
    }
    let symbols = pool.symbols_in(all.iter().copied());
    let loops = symbols
        .iter()
        .map(|&symbol| pool.symbol(symbol))
        .filter(|info| info.result != Sort::BOOL && info.parameters.contains(&info.result));
    let orders =
        linear_orders(pool, &clauses.all).into_iter().filter(|order| order.is_strict).collect_vec();
    let ordered = orders.iter().map(|order| pool.symbol(order.symbol).parameters[0]);
    let sort = loops
        .map(|info| info.result)
        .chain(ordered)
        .chain(problem.sorts.iter().copied())
        .next()
        .ok_or("there is no declared sort")?;
    let order = orders.into_iter().find(|order| pool.symbol(order.symbol).parameters[0] == sort);
    let is_order = |symbol: Symbol| order.as_ref().is_some_and(|order| order.symbol == symbol);
    let others = clauses
        .all
        .iter()
        .enumerate()
        .filter(|(index, _)| order.as_ref().is_none_or(|order| !order.clauses.contains(index)));
    for term in pool.subterms(others.flat_map(|(_, clause)| clause.literals.clone())) {
        let own = |terms: &[Term]| {
            terms.iter().copied().filter(|&term| pool.sort(term) == sort).collect_vec()
        };
        let (args, is_function) =
            (own(pool.args(term)), pool.head(term).is_some() && pool.sort(term) != Sort::BOOL);
        let flaw = match pool.head(term) {
            _ if own(pool.free_variables(term)).len() > 1 => "relates two variables",
            Some(symbol) if args.len() > 1 && !is_order(symbol) => "has several arguments",
            _ if is_function && !args.is_empty() && pool.sort(term) != sort => {
                "leads to another sort from an element"
            }
            _ if is_function
                && args.iter().any(|&arg| {
                    !own(pool.free_variables(arg)).is_empty() && !pool.is_variable(arg)
                }) =>
            {
                "nests functions"
            }
            _ => continue,
        };
        return Err(format!("`{}` {flaw} of the sort {}", show(pool, term), pool.sort_name(sort)));
    }
    let counts = ground_term_counts(pool, &symbols, &problem.sorts, sort)
        .ok_or("the functions between the other sorts form a cycle")?;
    // A symbol counts once for each way to fill its other arguments with ground terms (Section 6.2).
    let copies = |symbol: &Symbol| {
        pool.symbol(*symbol)
            .parameters
            .iter()
            .filter_map(|other| counts.get(other))
            .fold(1usize, |n, &count| n.saturating_mul(count))
    };
    let total = |result: Sort, is_unary: bool| {
        let fits = |symbol: &&Symbol| {
            pool.symbol(**symbol).result == result
                && pool.symbol(**symbol).parameters.contains(&sort) == is_unary
                && !is_order(**symbol)
        };
        symbols.iter().filter(fits).map(copies).fold(0, usize::saturating_add)
    };
    let nested = all.iter().filter(|&&term| {
        pool.sort(term) == sort
            && !pool.sorts_of(pool.free_variables(term)).contains(&sort)
            && matches!(pool.op(term), Op::Apply(_))
            && pool.sorts_of(pool.args(term)).contains(&sort)
    });
    let instances = |&term: &Term| {
        let sorts = pool.sorts_of(pool.free_variables(term));
        sorts.iter().filter_map(|other| counts.get(other)).copied().fold(1, usize::saturating_mul)
    };
    let (ground, functions, relations) = (
        nested.map(instances).fold(total(sort, false), usize::saturating_add),
        total(sort, true),
        total(Sort::BOOL, true),
    );
    let summary_nodes = (functions.max(relations) <= MOST_FUNCTIONS).then(|| {
        ordered_bell(functions + 1)
            * (BigUint::from(1u8) << (relations * (functions + 1)))
            * (BigUint::from(ground) + 1u8).pow(functions as u32 + 1)
    });
    let bound = ModelBound { sort, regular_nodes: ground, summary_nodes };
    Ok(Fragment { sort, order, clauses, symbols, term_counts: counts, bound })
}

/// How many ground terms each sort other than `infinite` has, unless that is unbounded.
fn ground_term_counts(
    pool: &Pool,
    symbols: &Set<Symbol>,
    sorts: &[Sort],
    infinite: Sort,
) -> Option<Map<Sort, usize>> {
    let mut counts = Map::from_iter([(Sort::BOOL, 2)]);
    let mut pending = sorts.iter().copied().filter(|&sort| sort != infinite).collect_vec();
    while !pending.is_empty() {
        let count =
            |sort: Sort| {
                let mut makers = symbols
                    .iter()
                    .map(|&symbol| pool.symbol(symbol))
                    .filter(|info| info.result == sort);
                makers.try_fold(0usize, |sum, info| {
                    Some(sum.saturating_add(
                        info.parameters.iter().try_fold(1usize, |n, sort| {
                            Some(n.saturating_mul(*counts.get(sort)?))
                        })?,
                    ))
                })
            };
        let (position, count) = pending
            .iter()
            .enumerate()
            .find_map(|(position, &sort)| Some((position, count(sort)?)))?;
        counts.insert(pending.remove(position), count.max(1));
    }
    Some(counts)
}

/// The number of ways to rank `count` things with ties.
fn ordered_bell(count: usize) -> BigUint {
    let mut known = vec![BigUint::from(1u8)];
    for size in 1..=count {
        known.push(
            (1..=size)
                .map(|first| {
                    num_integer::binomial(BigUint::from(size), first.into()) * &known[size - first]
                })
                .sum(),
        );
    }
    known.swap_remove(count)
}
