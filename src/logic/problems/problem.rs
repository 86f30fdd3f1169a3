//! A sort-checked problem: what every reader produces and every engine takes.

use std::sync::Arc;

use itertools::Itertools;

use super::assertion::{Assertion, Role};
use super::remark::Remark;
use super::scopes::{IntMode, IntRange, Scopes, Size, SizeBound};
use super::synthesis::Target;
use super::system::{Scenario, System};
use crate::logic::terms::{Guidance, Map, Pool, Set, Sort, SortKind, Symbol, Term};

/// Declarations and assertions over one pool. All terms are well sorted, and assertions are closed.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub pool: Arc<Pool>,
    /// The declared, uninterpreted sorts.
    pub sorts: Vec<Sort>,
    pub datatypes: Vec<Sort>,
    /// The declared constants and functions, in the order of their declarations.
    pub symbols: Vec<Symbol>,
    pub parameters: Vec<Symbol>,
    pub assertions: Vec<Assertion>,
    /// The chain of theory extensions that the file states, from the bottom up. It may be empty.
    pub extensions: Vec<Extension>,
    pub question: Question,
    /// The transition system, if the input has one. The assertions then hold in all its states.
    pub system: Option<System>,
    pub scopes: Scopes,
    /// A range for the integers. It overrides a scope on them.
    pub int_range: Option<IntRange>,
    pub int_mode: IntMode,
    /// The size parameter, if the last assertion is a propositional schema. It is also the first
    /// symbol.
    pub schema_parameter: Option<Symbol>,
    /// The functions to synthesise, which must make the assertions unsatisfiable.
    pub targets: Vec<Target>,
    /// The sort that the input names as the foreground of an ESMT sentence.
    pub foreground: Option<Sort>,
    pub abbreviations: Abbreviations,
    /// The patterns, the logic and the options, if the problem is an SMT-LIB script.
    pub guidance: Option<Guidance>,
    /// The reader's warnings about the input. If that has several problems, the first has them all.
    pub remarks: Vec<Remark>,
}

/// The input's own names for terms and sorts. The reader has expanded them all, so they do not bear
/// on any answer. They serve to write text that stands beside the input, such as a model or a
/// proof, and to read it back.
#[derive(Clone, Debug, Default)]
pub struct Abbreviations {
    /// The name and the term or lambda of each definition that is not recursive.
    pub definitions: Vec<(String, Term)>,
    pub sort_aliases: Vec<(String, Sort)>,
    /// For each sort that is written as a family applied to sorts, as `(List Int)` is, the name of
    /// the family and those sorts.
    pub family_members: Map<Sort, (String, Vec<Sort>)>,
}

/// Symbols that the user has grouped into one level of a chain of theory extensions.
#[derive(Clone, Debug)]
pub struct Extension {
    pub name: String,
    pub symbols: Vec<Symbol>,
    pub claim: Option<Claim>,
}

/// A kind of locality that the input vouches for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Local,
    Stable,
    /// The extension is local once these terms are added, for all ground values of their variables.
    WithTerms(Vec<Term>),
}

/// How the answer is worded. A conjecture is stored negated, so engines need not care.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Question {
    #[default]
    Satisfy,
    /// The goal is the negation of a conjecture.
    Prove,
    /// The goal denies a query of Horn clauses. Z3 words this the other way round: `sat` says
    /// that the query is reached, and so that the assertions have no model.
    Reach,
}

impl Problem {
    pub fn formulas(&self) -> impl Iterator<Item = Term> {
        self.assertions.iter().map(|assertion| assertion.formula)
    }

    /// The formula of an assertion, with the notes that the input gave it.
    #[inline]
    pub fn annotated(&self, index: usize) -> Term {
        let formula = self.assertions[index].formula;
        let given = self.guidance.as_ref().filter(|_| self.has_notes());
        given.and_then(|given| given.annotated.get(&(index, formula))).copied().unwrap_or(formula)
    }

    /// Whether the input has given notes to some assertion.
    pub fn has_notes(&self) -> bool {
        self.guidance.as_ref().is_some_and(|given| !given.annotated.is_empty())
    }

    pub fn assert(&mut self, formula: Term, label: impl Into<String>, role: Role) {
        self.assertions.push(Assertion { formula, label: label.into(), role });
    }

    /// The declared symbols, and any others that the assertions use.
    pub fn all_symbols(&self) -> Set<Symbol> {
        self.symbols.iter().copied().chain(self.pool.symbols_in(self.formulas())).collect()
    }

    /// The declared, uninterpreted sort of this name.
    pub fn sort_named(&self, name: &str) -> Option<Sort> {
        self.sorts.iter().copied().find(|&sort| self.pool.sort_name(sort) == name)
    }

    pub fn is_second_order(&self) -> bool {
        let pool = &self.pool;
        pool.subterms(self.formulas()).into_iter().any(|term| {
            pool.is_variable(term) && matches!(pool.kind(pool.sort(term)), SortKind::Arrow(..))
        })
    }

    /// Whether the problem has scopes, closures or named elements, which need finite sorts.
    pub fn is_finite(&self) -> bool {
        let needs_scope = |term: Term| self.pool.op(term).needs_scope();
        !self.scopes.is_empty()
            || self.int_range.is_some()
            || self.pool.subterms(self.formulas()).into_iter().any(needs_scope)
    }

    /// The range of the integers, if they are finite.
    pub fn finite_integers(&self) -> Option<IntRange> {
        self.int_range.or_else(|| Some(IntRange::of_size(self.scopes.get(&Sort::INT)?.limit())))
    }

    /// The scopes of the declared sorts.
    pub fn sort_scopes(&self) -> impl Iterator<Item = (Sort, Size)> {
        self.scopes.iter().map(|(&sort, &size)| (sort, size)).filter(|scope| scope.0 != Sort::INT)
    }

    /// The scopes and the range of the integers, if there are any.
    pub fn bound(&self) -> Option<SizeBound> {
        let named = self.sort_scopes().map(|(sort, size)| (self.pool.sort_name(sort), size));
        let sorts = named.collect_vec();
        let integers = self.finite_integers().map(|range| (range, self.int_mode));
        (!sorts.is_empty() || integers.is_some()).then_some(SizeBound::Finite { sorts, integers })
    }

    /// All that a result about the system is limited to, in words: the scopes and the fixed values.
    pub fn instance(&self) -> Option<String> {
        let values = self.system.iter().flat_map(|system| system.fixed_values.clone());
        let parts = self.bound().map(|bound| bound.to_string()).into_iter().chain(values);
        parts.reduce(|earlier, part| format!("{earlier}, {part}"))
    }

    /// The problem with each formula changed, those of its system too.
    pub fn map_formulas(&self, change: impl Fn(Term) -> Term) -> Problem {
        let mut changed = self.clone();
        let mut facts = changed.assertions.iter_mut().collect_vec();
        if let Some(System {
            initial,
            transitions,
            invariants,
            reachable,
            scenarios,
            definitions,
            ..
        }) = &mut changed.system
        {
            let mut transitions = transitions.iter_mut().collect_vec();
            for Scenario { start, steps, .. } in scenarios {
                facts.extend(start);
                transitions.extend(steps.iter_mut().flatten());
            }
            let axioms = transitions.into_iter().flat_map(|transition| &mut transition.axioms);
            facts.extend(initial.iter_mut().chain(axioms).chain(invariants).chain(reachable));
            definitions.iter_mut().for_each(|(_, term)| *term = change(*term));
        }
        facts.into_iter().for_each(|fact| fact.formula = change(fact.formula));
        changed
    }

    /// The problem with `true` in the place of each assertion but those with the rising `indices`.
    /// So a proof of it is one of the whole.
    pub fn keeping(&self, indices: &[usize]) -> Problem {
        let mut part = self.clone();
        for (index, assertion) in part.assertions.iter_mut().enumerate() {
            if indices.binary_search(&index).is_err() {
                (assertion.formula, assertion.role) = (Term::TRUE, Role::Fact);
            }
        }
        part
    }

    /// An empty problem over the same pool, which writes sorts such as `(List Int)` as this one
    /// does.
    pub fn only_families(&self) -> Problem {
        let family_members = self.abbreviations.family_members.clone();
        let abbreviations = Abbreviations { family_members, ..Abbreviations::default() };
        Problem { pool: self.pool.clone(), abbreviations, ..Problem::default() }
    }

    /// A copy with a pool of its own, for another thread.
    pub fn fork(&self) -> Problem {
        Problem { pool: Arc::new(Pool::clone(&self.pool)), ..self.clone() }
    }
}
