//! A problem as the infinite engine sees it: its definitions, and the rest as small sentences.
//!
//! Of `forall x. q(x) = p(next(x))` and `forall x. q(x) and r(x)`, the first is a definition. The
//! second becomes the two sentences `forall x. p(next(x))` and `forall x. r(x)`, which the search
//! can instantiate separately.

use itertools::Itertools;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;

use crate::backend::{Context, Run};
use crate::engines::shared::Macros;
use crate::logic::rewrite::clausify;
use crate::logic::{
    Clause, Existentials, Map, Op, Pool, Problem, Set, Skolemiser, Sort, Symbol, Term, Witnesses,
};
use crate::text::write::show;

/// A larger definition is not inlined, since definitions that use each other can grow
/// exponentially.
const LARGEST_INLINED: u32 = 5000;

/// Sentences that have a model just if the problem does.
pub struct Sentences {
    /// The sentences, in negation normal form, with their quantifiers pushed inwards.
    pub all: Vec<Term>,
    /// The symbols that the problem defines, and that were inlined. No definition uses a later one.
    pub definitions: Vec<(Symbol, Term)>,
    pub witnesses: Witnesses,
}

/// What the variables of a template range over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elements {
    /// The nodes have integer coordinates.
    Discrete,
    /// Some have real ones.
    Dense,
}

impl Sentences {
    pub fn of(problem: &Problem, elements: Elements, context: &Context) -> Run<Sentences> {
        let (pool, mut skolemiser) = (&*problem.pool, Skolemiser::new(&problem.pool));
        let (mut all, mut definitions) = (problem.formulas().collect_vec(), vec![]);
        // Definitions are sought before Skolemisation, which takes apart those that have quantifiers,
        // and again after it, since an outer `exists` can hide one.
        for _ in 0..2 {
            all = all.into_iter().flat_map(|formula| pool.conjuncts(formula)).collect();
            let macros = Macros::of(pool, all.iter().copied(), LARGEST_INLINED, context)?;
            let others =
                all.iter().enumerate().filter(|(index, _)| !macros.indices.contains(index));
            let open = |(_, &formula)| {
                skolemiser.remove(Existentials::Outermost, macros.expand(pool, formula))
            };
            all = others.map(open).collect();
            definitions.splice(..0, macros.meanings);
        }
        // A Skolem function can yield any number, while the witness of an `exists` is sought only a
        // few steps from the other coordinates.
        let has_numbers = elements == Elements::Dense
            || pool.subterms(all.clone()).into_iter().any(|term| pool.sort(term).is_numeric());
        let split = |formula| match has_numbers {
            true => parts(pool, skolemiser.remove(Existentials::All, formula)),
            false => parts(pool, formula),
        };
        let all = all.into_iter().flat_map(split).unique().collect();
        Ok(Sentences { all, definitions, witnesses: skolemiser.witnesses })
    }

    /// Why the sentences cannot be interpreted in a symbolic structure.
    pub fn obstacle(&self, pool: &Pool) -> Option<String> {
        let is_foreign = |&term: &Term| {
            let (sort, op) = (pool.sort(term), pool.op(term));
            let is_known =
                sort.is_bool_or_numeric() || pool.is_declared(sort) || pool.is_enumeration(sort);
            !is_known || op.is_binder() && !op.is_quantifier() || matches!(op, Op::Builtin(_))
        };
        let term = pool.subterms(self.all.iter().copied()).into_iter().find(is_foreign)?;
        Some(format!(
            "symbolic structures have declared sorts, enumerations, Int and Real, which excludes `{}`",
            show(pool, term)
        ))
    }

    /// Those of `sorts` whose terms can lead to ever new ones, the ordered ones first.
    pub fn unbounded(&self, pool: &Pool, sorts: &[Sort]) -> Vec<Sort> {
        let terms = pool.subterms(self.all.iter().copied());
        let graph = growth(pool, &terms);
        let is_on_cycle = |&sort: &Sort| {
            graph.neighbors(sort).any(|next| has_path_connecting(&graph, next, sort, None))
        };
        let mut comparisons: Map<Sort, usize> = Map::default();
        for &term in terms.iter().filter(|&&term| pool.head(term).is_some()) {
            if let [left, right] = pool.sorts_of(pool.args(term))[..]
                && left == right
            {
                *comparisons.entry(left).or_default() += 1;
            }
        }
        let likelihood =
            |sort: &Sort| (comparisons.get(sort).copied(), graph.contains_edge(*sort, *sort));
        sorts.iter().copied().filter(is_on_cycle).sorted_by_key(likelihood).rev().collect()
    }

    /// Those of `sorts` that may have to be dense. An element of such a sort is made of two others,
    /// or of reals, or the sort can grow and has a function into the reals.
    pub fn dense(&self, pool: &Pool, sorts: &[Sort]) -> Vec<Sort> {
        let terms = pool.subterms(self.all.iter().copied());
        let graph = growth(pool, &terms);
        let leads = |from: Sort, to: Sort| has_path_connecting(&graph, from, to, None);
        let between = terms.iter().flat_map(|&term| {
            let given = pool.sorts_of(pool.free_variables(term));
            let is_between = move |sort: &Sort| given.iter().filter(|&it| it == sort).count() > 1;
            sorts_made(pool, term).into_iter().filter(is_between)
        });
        let mut measured = self.unbounded(pool, sorts);
        measured.retain(|&sort| leads(sort, Sort::REAL));
        let between = between.filter(|&sort| pool.is_declared(sort));
        let sources: Set<Sort> = between.chain(measured).chain([Sort::REAL]).collect();
        let is_reached = |&sort: &Sort| sources.iter().any(|&source| leads(source, sort));
        sorts.iter().copied().filter(is_reached).collect()
    }
}

/// The sorts of the values that `term` makes of its free variables.
fn sorts_made(pool: &Pool, term: Term) -> Vec<Sort> {
    match pool.view(term) {
        (Op::Exists, [variables @ .., _]) => pool.sorts_of(variables),
        (Op::Apply(_), _) => vec![pool.sort(term)],
        _ => vec![],
    }
}

/// The graph with an edge wherever one of `terms` makes a value of one sort from one of another.
fn growth(pool: &Pool, terms: &[Term]) -> DiGraphMap<Sort, ()> {
    let steps = |&term: &Term| {
        pool.sorts_of(pool.free_variables(term))
            .into_iter()
            .cartesian_product(sorts_made(pool, term))
    };
    terms.iter().flat_map(steps).collect()
}

/// Clauses where all quantifiers are universal, and otherwise parts with the least scopes.
fn parts(pool: &Pool, formula: Term) -> Vec<Term> {
    let sentence = |clause: Clause| pool.quantifier_nnf(clause.formula(pool));
    let split = |part: Term| match pool.contains(part, |term| pool.op(term) == Op::Exists) {
        true => pool.conjuncts(pool.miniscope(part)),
        false => clausify(pool, part).into_iter().map(sentence).collect(),
    };
    pool.conjuncts(formula).into_iter().flat_map(split).collect()
}
