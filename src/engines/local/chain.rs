//! Finds the chain of extensions by peeling levels off the top.
//!
//! A symbol can be the top level if all the axioms that apply it to a variable form a class; what
//! else they mention is then lower. Later declarations are tried first, so a file's own chain is
//! found whenever it is one.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::axiom::Axiom;
use super::classes::{
    CLASSES, Class, Group, Instances, Reach, Refusal, SortUse, diagnose, stratified,
};
use super::order::{OrderedSort, Orders};
use super::theory::Theory;
use crate::backend::budget::{Budget, Limit};
use crate::logic::{Claim, Clause, Extension, Pool, Problem, Set, Sort, Symbol};
use crate::text::write::show_name;

/// The levels, from the top down.
pub struct Chain {
    pub levels: Vec<Level>,
}

/// One extension in a chain: its symbols, and the axioms that constrain them.
pub struct Level {
    pub symbols: Vec<Symbol>,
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

struct Member {
    axiom: Rc<Axiom>,
    symbols: Set<Symbol>,
    sorts: Set<Sort>,
}

struct Peeler<'a, 'p> {
    problem: &'p Problem,
    theory: &'a mut Theory<'p>,
    /// The problem's symbols in its order, in which a next state follows the inputs of its step.
    declared: Set<Symbol>,
    members: Vec<Member>,
    remaining: Vec<usize>,
    /// Groups that no class took, so that they are not tried again.
    refused: FxHashSet<(Option<Symbol>, Vec<usize>)>,
}

impl Chain {
    pub fn infer<'p>(
        problem: &'p Problem,
        theory: &mut Theory<'p>,
        axioms: Vec<Rc<Axiom>>,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let pool = &problem.pool;
        let orders = theory.orders.clone();
        let laws = orders.iter().flat_map(|ordered| ordered.laws.values());
        let laws: FxHashSet<&Clause> = laws.map(|law| &law.clause).collect();
        let member = |axiom: Rc<Axiom>| {
            let (mut symbols, mut sorts) = (axiom.symbols(pool), axiom.open_sorts(pool));
            for ordered in orders.iter() {
                symbols = &symbols - &ordered.symbols();
                sorts.shift_remove(&ordered.sort);
            }
            Member { symbols, sorts, axiom }
        };
        let others = axioms.into_iter().filter(|axiom| !laws.contains(&axiom.clause));
        let members = others.map(member).collect_vec();
        let remaining = (0..members.len()).collect();
        let (declared, refused) = (problem.symbols.iter().copied().collect(), FxHashSet::default());
        let mut peeler = Peeler { problem, theory, declared, members, remaining, refused };
        let levels =
            std::iter::from_fn(|| peeler.peel()).chain(orders.iter().rev().map(Level::of_order));
        Ok(Chain { levels: levels.map(|level| budget.check().map(|()| level)).try_collect()? })
    }

    /// Whether each level is in a class, or is claimed to be local.
    pub fn is_recognised(&self) -> bool {
        self.levels
            .iter()
            .all(|level| !matches!(level.locality, Locality::Unrecognised { claim: None, .. }))
    }

    /// Whether some rule leaves quantifiers in its instances, which then form further levels.
    pub fn has_quantified_instances(&self, pool: &Pool) -> bool {
        let pointwise = self
            .levels
            .iter()
            .filter(|level| level.class().is_some_and(|class| class.sorts == SortUse::Updates));
        let mut rules = self.levels.iter().filter_map(Level::class).flat_map(|class| &class.rules);
        rules.any(|rule| pool.has_quantifier(rule.clause.body(pool)))
            || pointwise
                .flat_map(|level| {
                    level
                        .class()
                        .into_iter()
                        .flat_map(|class| &class.rules)
                        .map(move |rule| (level, rule))
                })
                .any(|(level, rule)| {
                    let arity = pool.symbol(level.symbols[0]).parameters.len();
                    rule.clause.variables.len() > arity
                })
    }

    /// Why the levels might not be local together.
    pub fn conflict(&self, pool: &Pool, base_sorts: &Set<Sort>) -> Option<String> {
        conflict(pool, &self.levels.iter().collect_vec(), base_sorts)
    }
}

/// Why the levels, each local by itself, might not be local together.
///
/// Theorem 5 combines extensions that leave the sorts as they are. One that shrinks or enlarges
/// a sort must be alone in speaking about all of its elements.
pub fn conflict(pool: &Pool, levels: &[&Level], base_sorts: &Set<Sort>) -> Option<String> {
    let ordered: Set<Sort> = levels.iter().filter_map(|level| Some(level.order()?.sort)).collect();
    for (position, level) in levels.iter().copied().enumerate() {
        let Some(class) = level.class() else { continue };
        let changed = match class.sorts {
            SortUse::Keeps | SortUse::Updates => continue,
            SortUse::Enlarges(sort) | SortUse::Generates(sort, _) => Set::from_iter([sort]),
            SortUse::Shrinks | SortUse::ShrinksUnderUpdates => &level.open_sorts(pool) - &ordered,
        };
        let interferes = |(other_position, other): (usize, &Level)| {
            let is_harmless = match (class.sorts, other.class().map(|class| class.sorts)) {
                (SortUse::ShrinksUnderUpdates, Some(SortUse::Updates)) => other_position < position,
                (
                    SortUse::Enlarges(_) | SortUse::Generates(..),
                    Some(SortUse::Keeps | SortUse::Updates),
                ) => true,
                (SortUse::Enlarges(_), None | Some(SortUse::Shrinks))
                    if level.order().is_some() =>
                {
                    true
                }
                _ => other_position == position,
            };
            !is_harmless && !other.open_sorts(pool).is_disjoint(&changed)
        };
        if levels.iter().copied().enumerate().any(interferes) || !changed.is_disjoint(base_sorts) {
            let sorts = changed.iter().map(|&sort| pool.sort_name(sort)).join(", ");
            return Some(format!(
                "the {} axioms fix the size of {sorts}, which is also used elsewhere",
                class.name
            ));
        }
    }
    None
}

impl Level {
    fn of_order(ordered: &Rc<OrderedSort>) -> Level {
        let class = Class::of_order(ordered);
        Level {
            symbols: ordered.symbols().into_iter().collect(),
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

    pub fn group<'p>(&self, pool: &'p Pool, orders: &Orders) -> Group<'p> {
        Group {
            pool,
            orders: orders.clone(),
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
        let names = self
            .symbols
            .iter()
            .map(|&symbol| show_name(&problem.pool.symbol(symbol).name))
            .join(", ");
        if let Some(ordered) = self.order() {
            return format!("the order of {}", show_name(&problem.pool.sort_name(ordered.sort)));
        }
        match self.symbols.first().and_then(|&symbol| extension_of(problem, symbol)) {
            Some(extension) => format!("{names} (extension {})", show_name(&extension.name)),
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

fn extension_of(problem: &Problem, symbol: Symbol) -> Option<&Extension> {
    // An array and the function that replaces it have the same name.
    let name = |symbol: Symbol| &problem.pool.symbol(symbol).name;
    problem
        .extensions
        .iter()
        .find(|extension| extension.symbols.iter().any(|&own| name(own) == name(symbol)))
}

impl<'p> Peeler<'_, 'p> {
    fn peel(&mut self) -> Option<Level> {
        let first = *self.remaining.first()?;
        // A parameter is given, so it goes as low as it can.
        let rank = |&symbol: &Symbol| {
            let array = self.theory.arrays.iter().find(|array| *array.1 == symbol);
            let declared = array.map_or(symbol, |array| *array.0);
            let position = self.declared.get_index_of(&declared).unwrap_or(usize::MAX);
            (!self.problem.parameters.contains(&declared), position, declared)
        };
        let symbols = self
            .symbols_of(&self.remaining)
            .into_iter()
            .sorted_by_cached_key(rank)
            .rev()
            .collect_vec();
        let mut components: Vec<Vec<usize>> = vec![];
        for &symbol in &symbols {
            let own = self.mentioning(&[symbol]);
            let is_new = !components.iter().any(|component| component.contains(&own[0]));
            components.extend(is_new.then(|| self.component(own[0])));
            let component = components.last().filter(|_| is_new).cloned();
            if let Ok(level) = self.recognise(Some((symbol, own)), component, true) {
                return Some(level);
            }
        }
        Some(self.peel_unrecognised(symbols.first().copied(), first))
    }

    /// Tries each class on the axioms of a symbol or on a component. The error lists near misses.
    fn recognise(
        &mut self,
        own: Option<(Symbol, Vec<usize>)>,
        component: Option<Vec<usize>>,
        skips_refused: bool,
    ) -> Result<Level, Vec<String>> {
        let mut prepare = |symbol: Option<Symbol>, members: Vec<usize>| {
            let is_untried = self.refused.insert((symbol, members.clone())) || !skips_refused;
            is_untried.then(|| (self.group(symbol, &members), members))
        };
        let own = own.and_then(|(symbol, members)| prepare(Some(symbol), members));
        let component = component.and_then(|members| prepare(None, members));
        let mut near_misses = vec![];
        for (reach, recognise) in CLASSES {
            let Some((group, members)) = (if *reach == Reach::Symbol { &own } else { &component })
            else {
                continue;
            };
            match recognise(group) {
                Ok(class) => {
                    return Ok(self.take(
                        members,
                        group.symbols.clone(),
                        Locality::Recognised(class),
                    ));
                }
                Err(Refusal::NearMiss(why)) => near_misses.push((*reach, why)),
                Err(Refusal::Unlike) => {}
            }
        }
        // The most specific complaint comes first.
        near_misses.sort_by_key(|(reach, _)| *reach == Reach::Symbol);
        Err(near_misses.into_iter().rev().map(|(_, why)| why).collect())
    }

    fn peel_unrecognised(&mut self, top: Option<Symbol>, first: usize) -> Level {
        let own = top.map(|symbol| (symbol, self.mentioning(&[symbol])));
        let component = self.component(own.as_ref().map_or(first, |(_, members)| members[0]));
        let near_misses = match self.recognise(own, Some(component.clone()), false) {
            Ok(level) => return level,
            Err(near_misses) => near_misses,
        };
        let extension = top.and_then(|symbol| extension_of(self.problem, symbol));
        let claim = extension.and_then(|extension| extension.claim.clone());
        let mut symbols = self.symbols_of(&component);
        let search = stratified::over_elements(&self.group(None, &component), "finite model")
            .ok()
            .filter(|_| claim.is_none());
        let mut members = component;
        if search.is_none() && top.is_some() {
            let is_sibling = |symbol: Symbol| {
                extension
                    .zip(extension_of(self.problem, symbol))
                    .is_some_and(|(a, b)| std::ptr::eq(a, b))
            };
            symbols.retain(|&symbol| Some(symbol) == top || is_sibling(symbol));
            members = self.mentioning(&symbols);
        }
        let why =
            near_misses.into_iter().next().unwrap_or_else(|| diagnose(&self.group(top, &members)));
        self.take(&members, symbols, Locality::Unrecognised { why, claim, search })
    }

    fn take(&mut self, members: &[usize], symbols: Vec<Symbol>, locality: Locality) -> Level {
        self.remaining.retain(|member| members.binary_search(member).is_err());
        Level {
            symbols,
            axioms: members.iter().map(|&member| self.members[member].axiom.clone()).collect(),
            locality,
        }
    }

    fn symbols_of(&self, members: &[usize]) -> Vec<Symbol> {
        members
            .iter()
            .flat_map(|&member| &self.members[member].symbols)
            .copied()
            .sorted()
            .dedup()
            .collect()
    }

    fn mentioning(&self, symbols: &[Symbol]) -> Vec<usize> {
        let mentions = |&member: &usize| {
            symbols.iter().any(|symbol| self.members[member].symbols.contains(symbol))
        };
        self.remaining.iter().copied().filter(mentions).collect()
    }

    fn component(&self, seed: usize) -> Vec<usize> {
        let (mut symbols, mut sorts) = (Set::<Symbol>::default(), Set::<Sort>::default());
        let mut found = vec![seed];
        loop {
            symbols.extend(found.iter().flat_map(|&member| &self.members[member].symbols));
            sorts.extend(found.iter().flat_map(|&member| &self.members[member].sorts));
            let is_connected = |&index: &usize| {
                let member = &self.members[index];
                index == seed
                    || !member.symbols.is_disjoint(&symbols)
                    || !member.sorts.is_disjoint(&sorts)
            };
            let next = self.remaining.iter().copied().filter(is_connected).collect_vec();
            if next == found {
                return found;
            }
            found = next;
        }
    }

    fn group(&mut self, symbol: Option<Symbol>, members: &[usize]) -> Group<'p> {
        let axioms = members.iter().map(|&member| self.members[member].axiom.clone()).collect_vec();
        let (symbols, skolemised) = match symbol {
            Some(symbol) => (vec![symbol], vec![]),
            None => (
                self.symbols_of(members),
                axioms.iter().flat_map(|axiom| self.theory.skolemised(axiom)).collect(),
            ),
        };
        Group {
            pool: &self.problem.pool,
            orders: self.theory.orders.clone(),
            symbols,
            axioms,
            skolemised,
        }
    }
}
