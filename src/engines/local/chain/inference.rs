//! Finds the chain of extensions by removing one level after another from the top.
//!
//! A symbol can be the top level if the axioms that apply it to a variable are in a class. All other
//! symbols in those axioms then belong to lower levels. Later declarations are tried first, so the
//! order of a file is kept whenever it is a chain. Some classes take a whole component instead: all
//! axioms that are connected by symbols or declared sorts. A component is tried together with its
//! last symbol. If nothing is in a class, the last symbol starts a level without one.
//!
//! ```text
//! declared:  g, and then f
//! axioms:    g(x) = f(x) * f(x),  x <= y -> f(x) <= f(y)
//! try f:     both axioms apply it, and together they are in no class
//! try g:     its one axiom is a definition, which becomes the top level
//! try f:     it has lost an axiom, and the other says that it is monotone
//! ```
//!
//! Two things keep the cost about linear. A group is tried again only after it has lost an axiom.
//! And a component is not shown to a class while it holds an *obstacle*, which is a set of a few
//! axioms that the class's [`Filter`] has rejected before.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::components::Components;
use super::level::{Chain, Level, Locality};
use crate::backend::shrink::shrink;
use crate::backend::{Budget, Limit};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::{
    CLASSES, Class, Filter, Group, Grouping, Mismatch, diagnose, stratified,
};
use crate::engines::local::theory::Theory;
use crate::logic::{Clause, Set, Sort, Symbol};

/// The tests that may be spent on making an obstacle smaller. They are enough to single out two
/// axioms among many thousands.
const SHRINKING_TESTS: usize = 100;
/// A level without a class is explained by its component only if that has no more nodes than this.
/// Otherwise a chain of such levels would take quadratic time, for a reason about distant axioms.
const LARGEST_DIAGNOSED_COMPONENT: usize = 100;

/// The state of the search for a chain.
///
/// It works on a graph that joins each axiom to its symbols and its declared sorts. The nodes are
/// numbered: first the axioms, then the sorts, and then the symbols in the order of their rank.
struct ChainBuilder<'a, 'p> {
    theory: &'a Theory<'p>,
    budget: &'a Budget,
    axioms: Vec<Rc<Axiom>>,
    /// The clauses of each axiom in Skolem form.
    skolemised: Vec<Vec<Rc<Axiom>>>,
    symbols: Set<Symbol>,
    /// The node of the first symbol.
    first_symbol: usize,
    graph: Components,
    /// The symbols whose axioms have not been tried in their present form.
    untried_symbols: BTreeSet<usize>,
    /// The last symbol of each component that has not been tried in its present form.
    untried_components: BTreeSet<usize>,
    /// The known obstacles, by the number of a component and the position of a class.
    obstacles: FxHashMap<(usize, usize), Vec<usize>>,
}

impl Chain {
    /// The chain of all axioms of `theory`.
    pub fn of(theory: &mut Theory, budget: &Budget) -> Result<Chain, Limit> {
        let axioms = theory.axioms.clone();
        Chain::infer(theory, axioms, budget)
    }

    /// Sorts `axioms` into levels. The laws of the ordered sorts are always the lowest ones.
    pub fn infer(
        theory: &mut Theory,
        mut axioms: Vec<Rc<Axiom>>,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let laws = theory.orders.iter().flat_map(|ordered| ordered.laws.values());
        let laws: FxHashSet<&Clause> = laws.map(|law| &law.clause).collect();
        axioms.retain(|axiom| !laws.contains(&axiom.clause));
        let mut levels = ChainBuilder::new(theory, axioms, budget)?.levels()?;
        levels.extend(theory.orders.iter().rev().map(Level::of_order));
        Ok(Chain::new(levels))
    }
}

impl<'a, 'p> ChainBuilder<'a, 'p> {
    fn new(
        theory: &'a mut Theory<'p>,
        axioms: Vec<Rc<Axiom>>,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let (pool, mut skolemised) = (theory.pool, vec![]);
        let of_orders: Set<Symbol> = theory.orders.iter().flat_map(|one| one.symbols()).collect();
        let ordered: Set<Sort> = theory.orders.iter().map(|one| one.sort).collect();
        let (mut sorts, mut edges, mut uses) = (Set::default(), vec![], vec![]);
        for (node, axiom) in axioms.iter().enumerate() {
            budget.check()?;
            skolemised.push(theory.skolemised(axiom));
            for &sort in axiom.open_sorts(pool).difference(&ordered) {
                edges.push((node, axioms.len() + sorts.insert_full(sort).0));
            }
            uses.extend(axiom.symbols(pool).difference(&of_orders).map(|&symbol| (symbol, node)));
        }
        uses.sort_by_cached_key(|&(symbol, _)| theory.declarations.rank(symbol));
        let (first_symbol, mut symbols) = (axioms.len() + sorts.len(), Set::default());
        for (symbol, node) in uses {
            edges.push((node, first_symbol + symbols.insert_full(symbol).0));
        }
        let size = first_symbol + symbols.len();
        let graph = Components::new(size, edges.into_iter());
        Ok(ChainBuilder {
            untried_symbols: (first_symbol..size).collect(),
            untried_components: graph.nodes.iter().filter_map(|all| all.last().copied()).collect(),
            obstacles: FxHashMap::default(),
            theory,
            budget,
            axioms,
            skolemised,
            symbols,
            first_symbol,
            graph,
        })
    }

    /// All levels, from the top down.
    fn levels(&mut self) -> Result<Vec<Level>, Limit> {
        let mut levels = vec![];
        // Axioms without any symbol come last.
        let symbols = self.first_symbol..self.first_symbol + self.symbols.len();
        for node in symbols.rev().chain(0..self.axioms.len()) {
            while let Some(level) = self.next_recognised()? {
                levels.push(level);
            }
            if self.has_axioms(node) {
                levels.push(self.level_at(node)?);
            }
        }
        Ok(levels)
    }

    /// Tries the untried groups from the last symbol down, and removes the first that is in a class.
    fn next_recognised(&mut self) -> Result<Option<Level>, Limit> {
        while let Some(&node) = self.untried_symbols.last().max(self.untried_components.last()) {
            let is_own_untried = self.untried_symbols.remove(&node);
            let is_component_untried = self.untried_components.remove(&node);
            let Some(symbol) = self.symbol_at(node).filter(|_| self.has_axioms(node)) else {
                continue;
            };
            let own = is_own_untried.then(|| self.own_group(&[symbol]));
            for (position, &(grouping, recognise)) in CLASSES.iter().enumerate() {
                let component;
                let (nodes, group) = match (grouping, &own) {
                    (Grouping::Symbol, Some(own)) => own,
                    (Grouping::Component(filter), _)
                        if is_component_untried && self.passes(node, position, filter)? =>
                    {
                        component = self.component_group(node);
                        &component
                    }
                    _ => continue,
                };
                self.budget.check()?;
                if let Ok(class) = recognise(group) {
                    return self.remove(nodes, group, Locality::Recognised(class)).map(Some);
                }
            }
        }
        self.budget.check().map(|()| None)
    }

    /// Whether the component of `node` passes the `filter` of the class at `position`.
    fn passes(&mut self, node: usize, position: usize, filter: Filter) -> Result<bool, Limit> {
        let Some(number) = self.graph.of(node) else { return Ok(false) };
        let is_inside = |&axiom: &usize| self.graph.of(axiom) == Some(number);
        if self.obstacles.get(&(number, position)).is_some_and(|known| known.iter().all(is_inside))
        {
            return Ok(false);
        }
        let fails = |nodes: &[usize]| self.budget.check().map(|()| !filter(&self.group(nodes)));
        // The part that is tested doubles, so an early obstacle is found without seeing the rest.
        let (mut rest, mut part) = (self.component(node).peekable(), vec![]);
        while !fails(&part)? {
            if rest.peek().is_none() {
                return Ok(true);
            }
            part.extend(rest.by_ref().take(part.len().max(1)));
        }
        drop(rest);
        let mut tests = 0..SHRINKING_TESTS;
        let obstacle = shrink(part, |nodes| Ok(tests.next().is_some() && fails(nodes)?))?;
        self.obstacles.insert((number, position), obstacle);
        Ok(false)
    }

    /// Removes the level that starts at `node`, when no symbol can be a top level with a class.
    /// The node is the last symbol or, if no symbols are left, the first axiom.
    fn level_at(&mut self, node: usize) -> Result<Level, Limit> {
        let top = self.symbol_at(node);
        let extension = top.and_then(|top| self.theory.declarations.extension(top));
        let claim = extension.and_then(|extension| extension.claim.clone());
        let is_finite = |group: &Group| stratified::over_elements(group, "finite model").is_ok();
        let is_searched = claim.is_none() && self.passes(node, CLASSES.len(), is_finite)?;
        let is_small = self.component(node).nth(LARGEST_DIAGNOSED_COMPONENT).is_none();
        let component =
            (is_searched || is_small || top.is_none()).then(|| self.component_group(node));
        let own = top.map(|top| self.own_group(&[top]));
        let mut near_miss = None;
        // A near miss of the symbol's own axioms is the more specific, so those are tried last.
        let classes = CLASSES.iter().sorted_by_key(|class| matches!(class.0, Grouping::Symbol));
        for (grouping, recognise) in classes {
            let shown = if let Grouping::Symbol = grouping { &own } else { &component };
            let Some((nodes, group)) = shown else { continue };
            self.budget.check()?;
            match recognise(group) {
                Ok(class) => return self.remove(nodes, group, Locality::Recognised(class)),
                Err(Mismatch::NearMiss(why)) => near_miss = Some(why),
                Err(Mismatch::Unlike) => {}
            }
        }
        let (nodes, group) = match component.filter(|_| is_searched || top.is_none()) {
            Some(component) => component,
            None => self.own_group(&self.siblings(node)),
        };
        let search: Option<Class> =
            stratified::over_elements(&group, "finite model").ok().filter(|_| is_searched);
        let why = near_miss
            .unwrap_or_else(|| diagnose(&Group { symbols: Vec::from_iter(top), ..group.clone() }));
        self.remove(&nodes, &group, Locality::Unrecognised { why, claim, search })
    }

    /// The symbol at `node`, and those of its component that the same extension declares.
    fn siblings(&self, node: usize) -> Vec<Symbol> {
        let top = self.symbol_at(node).into_iter();
        let is_connected = |symbol: &Symbol| {
            self.node_of(*symbol).is_some_and(|other| self.graph.of(other) == self.graph.of(node))
        };
        let declared = top.flat_map(|top| self.theory.declarations.declared_with(top));
        declared.filter(is_connected).sorted().dedup().collect()
    }

    /// Removes the axioms at `nodes` as a level, and notes which groups that has changed.
    fn remove(
        &mut self,
        nodes: &[usize],
        group: &Group,
        locality: Locality,
    ) -> Result<Level, Limit> {
        for node in self.graph.remove(nodes, self.budget)? {
            self.untried_symbols.insert(node);
            let last = self.graph.of(node).and_then(|number| self.graph.nodes[number].last());
            self.untried_components.extend(last);
        }
        let extension =
            group.symbols.first().and_then(|&one| self.theory.declarations.extension(one));
        let extension = extension.map(|extension| extension.name.clone());
        let Group { symbols, axioms, .. } = group.clone();
        Ok(Level { symbols, extension, axioms, locality })
    }

    fn symbol_at(&self, node: usize) -> Option<Symbol> {
        self.symbols.get_index(node.checked_sub(self.first_symbol)?).copied()
    }

    fn node_of(&self, symbol: Symbol) -> Option<usize> {
        Some(self.first_symbol + self.symbols.get_index_of(&symbol)?)
    }

    fn has_axioms(&self, node: usize) -> bool {
        self.component(node).next().is_some()
    }

    /// The axioms in the component of `node`.
    fn component(&self, node: usize) -> impl Iterator<Item = usize> {
        let nodes = self.graph.of(node).map(|number| &self.graph.nodes[number]);
        nodes.into_iter().flat_map(|nodes| nodes.range(..self.axioms.len())).copied()
    }

    fn component_group(&self, node: usize) -> (Vec<usize>, Group<'a>) {
        let nodes = self.component(node).collect_vec();
        let group = self.group(&nodes);
        (nodes, group)
    }

    /// The axioms that apply one of `symbols` to a variable, as nodes and as the group of those.
    fn own_group(&self, symbols: &[Symbol]) -> (Vec<usize>, Group<'a>) {
        let nodes = symbols.iter().filter_map(|&symbol| self.node_of(symbol));
        let nodes =
            nodes.flat_map(|node| self.graph.neighbours(node)).sorted().dedup().collect_vec();
        let group = Group { symbols: symbols.to_vec(), ..self.group(&nodes) };
        (nodes, group)
    }

    /// The axioms at `nodes`, with all their symbols.
    fn group(&self, nodes: &[usize]) -> Group<'a> {
        let neighbours = nodes.iter().flat_map(|&node| self.graph.neighbours(node));
        Group {
            pool: self.theory.pool,
            budget: self.budget,
            orders: self.theory.orders.clone(),
            symbols: neighbours.filter_map(|node| self.symbol_at(node)).sorted().dedup().collect(),
            axioms: nodes.iter().map(|&node| self.axioms[node].clone()).collect(),
            skolemised: nodes.iter().flat_map(|&node| self.skolemised[node].clone()).collect(),
        }
    }
}
