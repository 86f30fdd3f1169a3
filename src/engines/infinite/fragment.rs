//! The Ordered Self Cycle fragment, whose satisfiable formulas have symbolic models (Section 6 of
//! the paper).
//!
//! It is the effectively propositional fragment, except that one sort may have functions into
//! itself. That sort is used monadically, apart from one strict linear order. For such an order
//! `less`, the axiom `forall x. less(x, next(x))` is in the fragment.
//! `forall x. less(x, next(next(x)))` is not, since it nests functions over a variable.

use std::rc::Rc;

use itertools::Itertools;

use super::bound::{ModelBound, TermCounts, ground_term_counts};
use super::order::linear_orders;
use super::sentences::Sentences;
use crate::engines::shared::{Derivation, Introductions, Normaliser, Premises};
use crate::logic::{Clause, Pool, Problem, Set, Sort, Symbol, Term};
use crate::text::write::show;

/// A problem that is in the fragment, as clauses.
pub(super) struct SelfCycleProblem {
    /// The sort that may have to be infinite.
    pub sort: Sort,
    /// The strict linear order on that sort, if it has one.
    pub order: Option<Symbol>,
    pub order_axioms: Vec<Derivation>,
    /// The other clauses, each with what it follows from.
    pub clauses: Vec<(Clause, Premises)>,
    /// All the clauses, as a template is to satisfy them.
    pub sentences: Rc<Sentences>,
    pub introductions: Introductions,
    pub symbols: Set<Symbol>,
    /// How many ground terms each other sort has. Those of a sort are made of earlier sorts.
    pub term_counts: TermCounts,
    pub bound: ModelBound,
}

/// The bound for `problem`, or the condition of the fragment that it breaks.
pub fn ordered_self_cycle(problem: &Problem) -> Result<ModelBound, String> {
    recognise(problem).map(|fragment| fragment.bound)
}

/// `problem` as one of the fragment, or the condition that it breaks.
pub(super) fn recognise(problem: &Problem) -> Result<SelfCycleProblem, String> {
    let (pool, mut normaliser) = (&problem.pool, Normaliser::new(&problem.pool));
    let all = normaliser.clauses(problem).collect_vec();
    let subterms = |clauses: &[(Clause, Premises)]| {
        pool.subterms(clauses.iter().flat_map(|(clause, _)| clause.literals.clone()))
    };
    let terms = subterms(&all);
    let is_plain = |sort| sort == Sort::BOOL || pool.is_declared(sort);
    if let Some(&term) =
        terms.iter().find(|&&it| !is_plain(pool.sort(it)) || pool.has_quantifier(it))
    {
        return Err(format!("`{}` is not of a declared sort", show(pool, term)));
    }

    let symbols = pool.symbols_in(terms.iter().copied());
    let infos = symbols.iter().map(|&symbol| pool.symbol(symbol));
    let loops = infos.filter(|it| it.result != Sort::BOOL && it.parameters.contains(&it.result));
    let orders = linear_orders(pool, &all).into_iter().filter(|it| it.is_strict).collect_vec();
    let ordered = orders.iter().map(|order| pool.symbol(order.symbol).parameters[0]);
    let mut sorts = loops.map(|info| info.result).chain(ordered).chain(problem.sorts.clone());
    let sort = sorts.next().ok_or("there is no declared sort")?;
    let order = orders.iter().find(|order| pool.symbol(order.symbol).parameters[0] == sort);

    let axioms = order.iter().flat_map(|order| order.axioms).collect_vec();
    let order = order.map(|order| order.symbol);
    let others = all.iter().enumerate().filter(|(index, _)| !axioms.contains(index));
    let clauses = others.map(|(_, clause)| clause.clone()).collect_vec();
    subterms(&clauses).into_iter().try_for_each(|term| check_monadic(pool, term, sort, order))?;
    let term_counts = ground_term_counts(pool, &symbols, &problem.sorts, sort)
        .ok_or("the functions between the other sorts form a cycle")?;

    let formulas = all.iter().map(|(clause, _)| clause.formula(pool)).collect_vec();
    let axiom = |&index: &usize| Derivation::lemma(formulas[index], all[index].1.clone());
    let (order_axioms, witnesses) = (axioms.iter().map(axiom).collect(), normaliser.witnesses());
    Ok(SelfCycleProblem {
        sort,
        order,
        order_axioms,
        clauses,
        sentences: Rc::new(Sentences { all: formulas, definitions: vec![], witnesses }),
        introductions: normaliser.introductions,
        bound: ModelBound::of(
            pool,
            sort,
            &terms,
            &(&symbols - &Set::from_iter(order)),
            &term_counts,
        ),
        symbols,
        term_counts,
    })
}

/// Fails if the root of `term` uses `sort` in a way that the fragment does not allow.
fn check_monadic(pool: &Pool, term: Term, sort: Sort, order: Option<Symbol>) -> Result<(), String> {
    let own =
        |terms: &[Term]| terms.iter().copied().filter(|&it| pool.sort(it) == sort).collect_vec();
    let args = own(pool.args(term));
    let is_function = pool.head(term).is_some() && pool.sort(term) != Sort::BOOL;
    let is_image =
        |&arg: &Term| !own(pool.free_variables(arg)).is_empty() && !pool.is_variable(arg);
    let flaw = match pool.head(term) {
        _ if own(pool.free_variables(term)).len() > 1 => "relates two variables",
        Some(symbol) if args.len() > 1 && Some(symbol) != order => "has several arguments",
        _ if is_function && !args.is_empty() && pool.sort(term) != sort => {
            "leads to another sort from an element"
        }
        _ if is_function && args.iter().any(is_image) => "nests functions",
        _ => return Ok(()),
    };
    Err(format!("`{}` {flaw} of the sort {}", show(pool, term), pool.sort_name(sort)))
}
