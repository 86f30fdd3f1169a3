//! Instances that bring no new terms: closes the relations, where the functions are partial.
//!
//! Each function becomes a relation, its graph, which holds just the points that the goal relies
//! on. So a rule applies only where all its terms exist. For the laws of order, together with the
//! laws about two points of the functions above them, that decides the goal. For other axioms it
//! finds the refutations that need no new term.
//!
//! ```text
//! axiom:  le(meet(x, y), x)
//! rule:   graph_of_meet(x, y, v) -> le(v, x)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::elements::relations;
use super::plan::JoinRule;
use super::saturation::{RuleInstance, Saturation};
use super::structure::TotalFunctions;
use super::sweep::{LevelResult, Sweep};
use crate::backend::Limit;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::Class;
use crate::engines::local::order::{Carrier, Entailed, OrderedSort, Poset, PrimeFilters};
use crate::logic::{Clause, Law, Map, Origin, Pool, Set, Sort, Symbol, Term};

/// Axioms as rules over relations alone.
struct Relational<'a> {
    axioms: &'a [Rc<Axiom>],
    relations: Set<Symbol>,
    /// The graph of each function.
    graphs: Map<Symbol, Symbol>,
    rules: Vec<JoinRule>,
}

impl<'a> Relational<'a> {
    fn new(pool: &Pool, axioms: &'a [Rc<Axiom>], relations: Set<Symbol>) -> Self {
        let symbols: Set<Symbol> = axioms.iter().flat_map(|axiom| axiom.symbols(pool)).collect();
        let graph = |&function: &Symbol| {
            let info = pool.symbol(function);
            let sorts = [&info.parameters[..], &[info.result]].concat();
            (function, pool.declare(&info.name, sorts, Sort::BOOL, Origin::Fresh))
        };
        let graphs: Map<Symbol, Symbol> = symbols.difference(&relations).map(graph).collect();
        let tables: Set<Symbol> = graphs.values().copied().collect();
        let all = relations.union(&tables).copied().collect();
        let compile = |axiom: &Rc<Axiom>| {
            let flat = flattened(pool, &axiom.clause, &graphs);
            JoinRule::compile(pool, &axiom.restated(pool, flat, Map::default()), &all, &tables)
        };
        let rules = axioms.iter().map(compile).collect();
        Relational { axioms, relations, graphs, rules }
    }
}

/// `clause` with a variable for each application of a function, and a premise that ties them.
/// The new variables come after its own.
fn flattened(pool: &Pool, clause: &Clause, graphs: &Map<Symbol, Symbol>) -> Clause {
    let (mut variables, mut guard_literals) = (clause.variables.clone(), vec![]);
    let body = pool.rewrite(clause.body(pool), &mut Default::default(), |term, args| {
        let graph = pool.head(term).and_then(|symbol| graphs.get(&symbol));
        let Some(&graph) = graph.filter(|_| !pool.is_ground(term)) else {
            return pool.rebuild(term, args);
        };
        let value = pool.variable("value", pool.sort(term));
        variables.push(value);
        guard_literals.push(pool.not(pool.apply(graph, &[args, &[value]].concat())));
        value
    });
    Clause { variables, literals: [guard_literals, pool.disjuncts(body)].concat() }
}

impl Sweep<'_, '_, '_> {
    /// Leaves `rule` to the closure of the orders, if that can take it, and tells whether it can.
    ///
    /// It must compare elements of an ordered sort, and apply no function but `symbols`.
    pub(super) fn defer(&mut self, rule: &Rc<Axiom>, symbols: &[Symbol]) -> bool {
        let (pool, orders) = (self.relevant.pool, &self.theory.orders);
        let is_order = |term: Term| orders.iter().any(|one| pool.head(term) == Some(one.le));
        let atoms = rule.clause.literals.iter().map(|&literal| pool.unsigned(literal).0);
        let (comparisons, tests): (Vec<Term>, Vec<Term>) = atoms.partition(|&atom| is_order(atom));
        let inner = comparisons.iter().flat_map(|&atom| pool.args(atom)).chain(&tests);
        let mut applications = pool.open_subterms(inner.copied());
        applications.retain(|&term| pool.head(term).is_some());
        let is_own = |&term: &Term| {
            pool.head(term).is_some_and(|symbol| symbols.contains(&symbol))
                && pool.args(term).iter().all(|&arg| pool.is_variable(arg))
        };
        let fits = !comparisons.is_empty()
            && applications.len() > 1
            && applications.iter().all(is_own)
            && !pool.has_quantifier(rule.clause.body(pool));
        self.deferred.extend(fits.then(|| rule.clone()));
        fits
    }

    /// Adds the instances of a level in no class that show a contradiction among the known points.
    /// If all its variables have declared or finite sorts, `search` has its axioms in Skolem form.
    pub fn without_new_terms(
        &mut self,
        symbols: &[Symbol],
        axioms: &[Rc<Axiom>],
        search: Option<&Class>,
    ) -> Result<(), Limit> {
        let pool = self.relevant.pool;
        let Some(Class { rules, .. }) = search else {
            for axiom in axioms {
                self.defer(axiom, symbols);
            }
            return Ok(());
        };
        let symbols = rules.iter().flat_map(|rule| rule.symbols(pool)).collect();
        let relational = Relational::new(pool, rules, relations(pool, rules, &symbols));
        self.saturate_relational(&relational, |_, _, _| Ok(())).map(drop)
    }

    /// Closes all orders under their laws and the deferred rules.
    pub(super) fn close_orders(&mut self) -> Result<LevelResult, Limit> {
        let (orders, before) = (self.theory.orders.clone(), self.added);
        // Distributivity and complements are left to the search for prime filters.
        let is_local = |law: &Law| !matches!(law, Law::Distributive(_) | Law::Complement(_));
        let laws = orders.iter().flat_map(|ordered| &ordered.laws).filter(|(law, _)| is_local(law));
        let mut axioms = laws.map(|(_, axiom)| axiom.clone()).collect_vec();
        axioms.append(&mut self.deferred);
        let relations = orders.iter().map(|ordered| ordered.le).collect();
        let relational = Relational::new(self.relevant.pool, &axioms, relations);
        let posets = self.saturate_relational(&relational, |sweep, saturation, domains| {
            sweep.distribute(saturation, &orders, domains)
        })?;
        Ok(match posets {
            Some(posets) => LevelResult::Ordered(posets),
            None if self.added > before => LevelResult::Checked,
            None => LevelResult::TooFew(vec![]),
        })
    }

    /// Saturates the rules, and returns the result of `finish`. If either finds a contradiction, it
    /// adds the instances that derived it, and returns `None`.
    fn saturate_relational<T>(
        &mut self,
        relational: &Relational,
        finish: impl FnOnce(&mut Self, &mut Saturation, &Map<Sort, Vec<Term>>) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let domains = self.domains(relational.axioms, &Set::default(), 0);
        let functions =
            TotalFunctions { candidate, elements: Default::default(), nulls: Map::default() };
        let (mut needed, mut units) = self.needed_atoms(&relational.relations);
        for (&function, &graph) in &relational.graphs {
            for row in self.graph(function) {
                units.insert((graph, row.clone()));
                needed.push((graph, row, Term::TRUE));
            }
        }
        let mut saturation =
            Saturation::new(pool, &relational.rules, &functions, &domains, self.budget);
        saturation.run(&needed, &units, self.quota)?;
        let result = (saturation.contradictions == 0)
            .then(|| finish(self, &mut saturation, &domains))
            .transpose()?;
        if saturation.contradictions == 0 {
            return Ok(result);
        }
        self.hit_quota |= saturation.core.len() >= self.quota;
        for instance in &saturation.core {
            self.tick()?;
            self.add_core_instance(relational, instance);
        }
        Ok(None)
    }

    /// The relevant points of `function`, each followed by its value.
    fn graph(&self, function: Symbol) -> Vec<Vec<Term>> {
        let points = self.relevant.points(function).into_iter();
        points.map(|(point, entry)| [point, &[entry.value]].concat()).collect()
    }

    /// Adds an instance that is given by values. An element of a declared sort is named by its
    /// shortest term. Any other value is named by the argument of an application that has it.
    fn add_core_instance(&mut self, relational: &Relational, (rule, values): &RuleInstance) {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let axiom = &relational.axioms[*rule];
        let values: Map<Term, Term> =
            axiom.clause.variables.iter().copied().zip(values.iter().copied()).collect();
        let applications = axiom.clause.open_applications(pool);
        let argument = |x: Term| {
            applications.iter().find_map(|&term| {
                let position = pool.args(term).iter().position(|&arg| arg == x)?;
                let point = pool.args(term).iter().map(|arg| values.get(arg).copied());
                let point: Vec<Term> = point.collect::<Option<_>>()?;
                let entry = candidate.tables.get(&pool.head(term)?)?.get(&point)?;
                Some(pool.args(entry.witness)[position])
            })
        };
        let term = |(&x, &value): (&Term, &Term)| {
            let own = (!pool.is_declared(pool.sort(x))).then(|| argument(x)).flatten();
            Some((x, own.or_else(|| candidate.term_for(pool, value))?))
        };
        self.add(axiom, &values.iter().filter_map(term).collect_vec());
    }

    /// Adds the pairs that distributivity entails, until there are no more or they contradict the goal.
    fn distribute(
        &mut self,
        saturation: &mut Saturation,
        orders: &[Rc<OrderedSort>],
        domains: &Map<Sort, Vec<Term>>,
    ) -> Result<Vec<Poset>, Limit> {
        let mut lemmas: Vec<(usize, Entailed)> = vec![];
        loop {
            let poset = |ordered: &Rc<OrderedSort>| {
                let pairs = saturation.tuples(ordered.le).map(|pair| [pair[0], pair[1]]);
                Poset::new(ordered, domains[&ordered.sort].iter().copied().collect(), pairs)
            };
            let (mut posets, known) = (orders.iter().map(poset).collect_vec(), lemmas.len());
            for (position, poset) in posets.iter_mut().enumerate() {
                let Carrier::Primes(side) = poset.ordered.carrier() else { continue };
                let search =
                    PrimeFilters::new(poset, side, |symbol| self.graph(symbol), self.budget);
                let (primes, entailed) = search.separate()?;
                poset.primes = primes;
                for lemma in entailed {
                    let elements = |pair: [usize; 2]| pair.map(|index| poset.elements[index]);
                    let premises = lemma.premises().into_iter().map(elements);
                    saturation.conclude(poset.ordered.le, premises, elements(lemma.pair()))?;
                    lemmas.push((position, lemma));
                }
            }
            saturation.make_choices(self.quota)?;
            if saturation.contradictions > 0 {
                for (position, lemma) in saturation.used_lemmas.iter().map(|&used| &lemmas[used]) {
                    self.add_proof(&posets[*position], lemma)?;
                }
            }
            if saturation.contradictions > 0 || lemmas.len() == known {
                return Ok(posets);
            }
        }
    }

    fn add_proof(&mut self, poset: &Poset, lemma: &Entailed) -> Result<(), Limit> {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let term = |&element: &Term| candidate.term_for(pool, element);
        let Some(terms) = poset.elements.iter().map(term).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        for (law, terms) in lemma.instances(pool, poset, &terms) {
            self.tick()?;
            let (axiom, binding) = poset.ordered.laws[&law].at(&terms);
            self.add(axiom, &Vec::from_iter(binding));
        }
        Ok(())
    }
}
