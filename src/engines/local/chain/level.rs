//! A chain of extensions, its levels, and whether they are local together.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::Budget;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::{Class, Group, Instances, SortUse};
use crate::engines::local::order::OrderedSort;
use crate::engines::local::theory::Theory;
use crate::logic::{Claim, Pool, Problem, Set, Sort, Symbol};
use crate::text::write::show_name;

/// The axioms of a theory in levels. Those of each level apply only its own symbols and those of
/// lower levels to variables.
pub struct Chain {
    /// The levels, from the top down.
    pub levels: Vec<Level>,
    /// For each symbol of a level, the position of that level.
    pub positions: FxHashMap<Symbol, usize>,
}

/// One extension in a chain: its symbols, and the axioms that constrain them.
pub struct Level {
    pub symbols: Vec<Symbol>,
    /// The name of the `extension` block that declares the first symbol.
    pub extension: Option<String>,
    pub axioms: Vec<Rc<Axiom>>,
    pub locality: Locality,
}

/// What is known of whether a level is local.
pub enum Locality {
    Recognised(Class),
    Unrecognised {
        why: String,
        /// What the file says about the level.
        claim: Option<Claim>,
        /// The search for a finite model, where that applies.
        search: Option<Class>,
    },
}

impl Chain {
    pub fn new(levels: Vec<Level>) -> Chain {
        let owned = levels.iter().zip(0..);
        let owned = owned.flat_map(|(level, at)| level.symbols.iter().map(move |&one| (one, at)));
        Chain { positions: owned.collect(), levels }
    }

    pub fn axioms(&self) -> Vec<Rc<Axiom>> {
        self.levels.iter().flat_map(|level| level.axioms.clone()).collect()
    }

    /// Whether each level is in a class, or is claimed to be local.
    pub fn is_recognised(&self) -> bool {
        let mut localities = self.levels.iter().map(|level| &level.locality);
        !localities.any(|locality| matches!(locality, Locality::Unrecognised { claim: None, .. }))
    }

    /// Whether some rule leaves quantifiers in its instances, which then form further levels.
    pub fn has_quantified_instances(&self, pool: &Pool) -> bool {
        self.levels.iter().any(|level| {
            let Some(class) = level.class() else { return false };
            let arity = || pool.symbol(level.symbols[0]).parameters.len();
            class.rules.iter().any(|rule| {
                pool.has_quantifier(rule.clause.body(pool))
                    || class.sorts == SortUse::Updates && rule.clause.variables.len() > arity()
            })
        })
    }

    /// Why the levels, each local by itself, might not be local together.
    ///
    /// Theorem 5 of the paper combines extensions that leave the sorts as they are. If the
    /// completion of a level shrinks or enlarges a sort, other axioms about all elements of that
    /// sort may fail afterwards.
    pub fn conflict(&self, theory: &Theory) -> Option<String> {
        let (pool, levels, base_sorts) = (theory.pool, &self.levels, &theory.base_sorts());
        let ordered: Set<Sort> =
            levels.iter().filter_map(|level| Some(level.order()?.sort)).collect();
        let uses = levels.iter().zip(0..);
        let uses = uses
            .flat_map(|(level, at)| level.open_sorts(pool).into_iter().map(move |sort| (sort, at)));
        let users = uses.into_group_map();
        for (position, level) in levels.iter().enumerate() {
            let Some(class) = level.class() else { continue };
            let changed = match class.sorts {
                SortUse::Keeps | SortUse::Updates => continue,
                SortUse::Enlarges(sort) | SortUse::Generates(sort, _) => Set::from_iter([sort]),
                SortUse::Shrinks | SortUse::ShrinksUnderUpdates => {
                    &level.open_sorts(pool) - &ordered
                }
            };
            let is_harmless = |&other: &usize| {
                use SortUse::*;
                match (class.sorts, levels[other].class().map(|class| class.sorts)) {
                    (ShrinksUnderUpdates, Some(Updates)) => other < position,
                    (Enlarges(_) | Generates(..), Some(Keeps | Updates)) => true,
                    (Enlarges(_), None | Some(Shrinks)) if level.order().is_some() => true,
                    _ => other == position,
                }
            };
            let mut others = changed.iter().filter_map(|sort| users.get(sort)).flatten();
            if !others.all(is_harmless) || !changed.is_disjoint(base_sorts) {
                let sorts = changed.iter().map(|&sort| pool.sort_name(sort)).join(", ");
                return Some(format!(
                    "the {} axioms fix the size of {sorts}, which is also used elsewhere",
                    class.name
                ));
            }
        }
        None
    }
}

impl Level {
    pub(super) fn of_order(ordered: &Rc<OrderedSort>) -> Level {
        let class = Class::of_order(ordered);
        Level {
            symbols: ordered.symbols().into_iter().collect(),
            extension: None,
            axioms: class.rules.clone(),
            locality: Locality::Recognised(class),
        }
    }

    /// The class whose instances are to be checked.
    pub fn class(&self) -> Option<&Class> {
        match &self.locality {
            Locality::Recognised(class) => Some(class),
            Locality::Unrecognised { search, .. } => search.as_ref(),
        }
    }

    /// The sort whose laws of order the level has.
    pub fn order(&self) -> Option<&Rc<OrderedSort>> {
        match &self.class()?.instances {
            Instances::Order(ordered) => Some(ordered),
            _ => None,
        }
    }

    /// The level as a recogniser is shown it, without Skolem forms.
    pub fn group<'a>(&self, theory: &Theory<'a>, budget: &'a Budget) -> Group<'a> {
        Group {
            pool: theory.pool,
            budget,
            orders: theory.orders.clone(),
            symbols: self.symbols.clone(),
            axioms: self.axioms.clone(),
            skolemised: vec![],
        }
    }

    fn open_sorts(&self, pool: &Pool) -> Set<Sort> {
        self.axioms.iter().flat_map(|axiom| axiom.open_sorts(pool)).collect()
    }

    /// The labels of the assertions that the level comes from.
    pub fn labels(&self, problem: &Problem) -> String {
        let sources =
            self.axioms.iter().flat_map(|axiom| axiom.provenance.sources.iter().copied()).sorted();
        sources.map(|source| &problem.assertions[source].label).dedup().join(", ")
    }

    /// The level's symbols, and the extension that declares them.
    pub fn title(&self, problem: &Problem) -> String {
        let name = |&symbol: &Symbol| show_name(&problem.pool.symbol(symbol).name);
        let names = self.symbols.iter().map(name).join(", ");
        if let Some(ordered) = self.order() {
            return format!("the order of {}", show_name(&problem.pool.sort_name(ordered.sort)));
        }
        match &self.extension {
            Some(extension) => format!("{names} (extension {})", show_name(extension)),
            None if names.is_empty() => match self.open_sorts(&problem.pool).first() {
                Some(&sort) => {
                    format!("the elements of {}", show_name(&problem.pool.sort_name(sort)))
                }
                None => "built-in functions".into(),
            },
            None => names,
        }
    }
}
