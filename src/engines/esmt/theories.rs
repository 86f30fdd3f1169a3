//! The theories of a sentence, with one live solver for each.
//!
//! A solver sees only formulas of its own theory, with a placeholder for each *unknown*: an
//! existential constant, or an application of an existential function. So `weight(a) > n` and
//! `weight(b) > m` are one query, and the second is answered from memory.

use std::sync::Arc;

use itertools::Itertools;

use super::cover::{Cover, cover};
use crate::backend::{Context, Outcome, Run, Slice, SolverSession};
use crate::engines::shared::Derivation;
use crate::logic::{Domains, Features, Map, Model, Pool, Sort, SortKind, Term};

/// The one theory that a literal belongs to. Each sort has its own, the foreground too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PureTheory {
    Of(Sort),
    /// The bit-vectors of all widths, since `concat` and `extract` connect them.
    BitVectors,
}

/// For each theory, the formulas that it is to make true by itself.
pub type Contract = Map<PureTheory, Vec<Term>>;

/// Unknowns with their values.
pub type Values = Map<Term, Term>;

/// How the search for a contract ended.
pub enum ContractResult {
    Met(Box<Model>),
    Refuted {
        /// A background sort that the refutation takes to be infinite.
        infinite: Option<Sort>,
    },
    Undecided,
}

impl PureTheory {
    pub fn of(pool: &Pool, literal: Term) -> PureTheory {
        let (atom, _) = pool.unsigned(literal);
        let operand = pool.args(atom).first().filter(|_| pool.head(atom).is_none());
        let sort = operand.map_or(Sort::BOOL, |&operand| pool.sort(operand));
        match pool.kind(sort) {
            SortKind::BitVec(_) => PureTheory::BitVectors,
            _ => PureTheory::Of(sort),
        }
    }

    pub fn name(self, pool: &Pool) -> String {
        match self {
            PureTheory::Of(sort) => pool.sort_name(sort),
            PureTheory::BitVectors => "BitVec".into(),
        }
    }
}

/// The solvers of the theories, and their answers to the queries so far.
pub struct Theories<'a> {
    pool: &'a Arc<Pool>,
    context: &'a Context,
    carriers: Domains,
    solvers: Map<PureTheory, SolverSession<'a>>,
    /// The placeholders, by their sort and their position among the unknowns of a formula.
    placeholders: Map<(Sort, usize), Placeholder>,
    eliminations: Map<Term, Option<Term>>,
    covers: Map<Term, Option<Cover>>,
    /// Unlike the solvers of the theories, this one has a time limit, since a cover is optional.
    cover_solver: SolverSession<'a>,
    solutions: Map<Term, Result<Vec<Term>, Outcome>>,
}

/// What stands for an unknown: a constant in a query, and a variable in a lemma.
#[derive(Clone, Copy)]
struct Placeholder {
    constant: Term,
    variable: Term,
}

impl<'a> Theories<'a> {
    pub fn new(pool: &'a Arc<Pool>, carriers: Domains, context: &'a Context) -> Self {
        Theories {
            pool,
            context,
            carriers,
            solvers: Map::default(),
            placeholders: Map::default(),
            eliminations: Map::default(),
            covers: Map::default(),
            cover_solver: SolverSession::new(pool, context)
                .with_time_limit(context.budget.time_for(Slice::Glance)),
            solutions: Map::default(),
        }
    }

    /// An equivalent of `formula` without quantifiers, if it is linear arithmetic.
    pub fn eliminate(&mut self, theory: PureTheory, formula: Term) -> Run<Option<Term>> {
        let pool = self.pool;
        let is_numeric = matches!(theory, PureTheory::Of(sort) if sort.is_numeric());
        if !is_numeric || Features::of(pool, [formula]).nonlinear {
            return Ok(None);
        }
        let (query, constants) = self.query(formula);
        if !self.eliminations.contains_key(&query) {
            let result = self.solver(theory).eliminate(query)?;
            self.eliminations.insert(query, result);
        }
        let originals = constants.into_iter().map(|(unknown, constant)| (constant, unknown));
        Ok(self.eliminations[&query].map(|result| pool.replace(result, originals)))
    }

    /// Instances that imply the universal `sentence`, if it is over bit-vectors and a few do.
    pub fn cover(&mut self, theory: PureTheory, sentence: Term) -> Run<Option<Cover>> {
        if theory != PureTheory::BitVectors {
            return Ok(None);
        }
        let (query, constants) = self.query(sentence);
        if !self.covers.contains_key(&query) {
            self.covers.insert(query, cover(query, &mut self.cover_solver)?);
        }
        let originals = || constants.iter().map(|(&unknown, &constant)| (constant, unknown));
        let mut cover = self.covers[&query].clone();
        for term in cover.iter_mut().flatten().flatten() {
            *term = self.pool.replace(*term, originals());
        }
        Ok(cover)
    }

    /// Values at which `formula` holds, or else what the solver of `theory` said to it.
    pub fn solve(&mut self, theory: PureTheory, formula: Term) -> Run<Result<Values, Outcome>> {
        let (query, constants) = self.query(formula);
        if !self.solutions.contains_key(&query) {
            let (denial, wanted) = (self.pool.not(query), constants.values().copied());
            let solution = self.solver(theory).counterexample(denial, &wanted.collect_vec())?;
            self.solutions.insert(query, solution);
        }
        let solution = self.solutions[&query].clone();
        Ok(solution.map(|values| constants.into_keys().zip(values).collect()))
    }

    /// Derives the valid `formula` as an instance of a lemma that has variables for its unknowns.
    /// That lemma belongs to one theory, which makes it easy to replay.
    pub fn lemma(&mut self, formula: Term) -> Derivation {
        let placeholders = self.placeholders_for(formula);
        let variables = placeholders.iter().map(|(&unknown, place)| (unknown, place.variable));
        let binding = variables.clone().map(|(unknown, variable)| (variable, unknown)).collect();
        Derivation::instance(self.pool.replace(formula, variables), binding, [].into())
    }

    fn solver(&mut self, theory: PureTheory) -> &mut SolverSession<'a> {
        let start =
            || SolverSession::new(self.pool, self.context).with_domains(self.carriers.clone());
        self.solvers.entry(theory).or_insert_with(start)
    }

    /// `formula` as a solver gets it, and the constant that stands there for each unknown.
    fn query(&mut self, formula: Term) -> (Term, Map<Term, Term>) {
        let placeholders = self.placeholders_for(formula).into_iter();
        let constants: Map<Term, Term> =
            placeholders.map(|(unknown, place)| (unknown, place.constant)).collect();
        (self.pool.replace(formula, constants.clone()), constants)
    }

    fn placeholders_for(&mut self, formula: Term) -> Map<Term, Placeholder> {
        let pool = self.pool;
        let placeholder = |(number, unknown): (usize, Term)| {
            let sort = pool.sort(unknown);
            let new = || Placeholder {
                constant: pool.fresh_constant("unknown", sort),
                variable: pool.variable(&format!("c{number}"), sort),
            };
            (unknown, *self.placeholders.entry((sort, number)).or_insert_with(new))
        };
        unknowns(pool, formula).into_iter().enumerate().map(placeholder).collect()
    }
}

/// The outermost constants and applications of `formula`.
pub fn unknowns(pool: &Pool, formula: Term) -> Vec<Term> {
    let mut found = vec![];
    pool.subterms_where([formula], |term| {
        found.extend(pool.head(term).map(|_| term));
        pool.head(term).is_none()
    });
    found
}
