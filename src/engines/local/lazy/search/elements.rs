//! Instances for axioms over declared sorts: try to build a finite model, and see what stops it.
//!
//! The elements and the functions are the candidate's. The relations start as what the goal needs,
//! and grow by [saturation](super::saturation). When that runs into a contradiction, the solver gets
//! only the instances that derived it. So it never hears of the bulk of a transitive closure.
//!
//! ```text
//! axioms:    r is transitive and irreflexive
//! goal:      r(a, b) and r(b, a)
//! derived:   r(a, a), which contradicts irreflexivity
//! added:     r(a, b) and r(b, a) -> r(a, a),  not r(a, a)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::plan::JoinRule;
use super::saturation::{Needed, Saturation, UnitAtoms};
use super::structure::{FiniteStructure, TotalFunctions};
use super::sweep::{LevelResult, Sweep};
use crate::backend::Limit;
use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Map, Pool, Set, Sort, Symbol, Term};

impl Sweep<'_, '_, '_> {
    /// Builds a finite model of `axioms`, or else adds the instances that rule one out.
    pub(super) fn saturate(
        &mut self,
        axioms: &[Rc<Axiom>],
        nulls: &[Term],
        depth: usize,
    ) -> Result<LevelResult, Limit> {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let symbols: Set<Symbol> = axioms.iter().flat_map(|axiom| axiom.symbols(pool)).collect();
        let domains = self.domains(axioms, &symbols, depth);
        let declared = || domains.iter().filter(|(sort, _)| pool.is_declared(**sort));
        let elements = || declared().flat_map(|(_, elements)| elements).copied();
        let firsts = declared().filter_map(|(&sort, elements)| Some((sort, *elements.first()?)));
        let nulls =
            nulls.iter().map(|&null| (pool.sort(null), self.relevant.evaluator.evaluate(null)));
        let nulls = firsts.chain(nulls).collect();
        let functions = TotalFunctions { candidate, elements: elements().collect(), nulls };
        let relations = relations(pool, axioms, &symbols);
        let compile = |axiom| JoinRule::compile(pool, axiom, &relations, &Set::default());
        let rules = axioms.iter().map(compile).collect_vec();
        let mut saturation = Saturation::new(pool, &rules, &functions, &domains, self.budget);

        let (needed, units) = self.needed_atoms(&relations);
        saturation.run(&needed, &units, self.quota)?;

        if saturation.contradictions == 0 {
            let define = |&symbol: &Symbol| (symbol, saturation.definition(symbol, &relations));
            let (definitions, domains) = (symbols.iter().map(define).collect(), domains.clone());
            return Ok(LevelResult::Modelled(FiniteStructure { domains, definitions }));
        }
        let before = self.added;
        self.hit_quota |= saturation.core.len() >= self.quota;
        for (rule, values) in &saturation.core {
            self.tick()?;
            self.add_flattened(&rules[*rule].axiom, values);
        }
        let has_added = self.added > before;
        Ok(if has_added { LevelResult::Checked } else { LevelResult::TooFew(elements().collect()) })
    }

    /// The atoms of `relations` that the goal relies on, and those that it asserts outright.
    pub(super) fn needed_atoms(&mut self, relations: &Set<Symbol>) -> (Vec<Needed>, UnitAtoms) {
        let pool = self.relevant.pool;
        let is_unit =
            |&formula: &Term| pool.head(formula).is_some_and(|symbol| relations.contains(&symbol));
        let units = self.theory.goal().map(|fact| fact.formula).filter(is_unit).collect_vec();
        let point_of = |unit: Term| {
            let point = pool.args(unit).iter().map(|&arg| self.relevant.evaluator.evaluate(arg));
            Some((pool.head(unit)?, point.collect_vec()))
        };
        let units = units.into_iter().filter_map(point_of).collect();
        let needed = relations.iter().flat_map(|&symbol| {
            let points = self.relevant.points(symbol).into_iter();
            points.map(move |(point, entry)| (symbol, point.to_vec(), entry.value))
        });
        (needed.collect(), units)
    }

    /// Adds an instance, at first with `key(next(p))` as `key(q)` under the premise `next(p) = q`.
    ///
    /// That brings no new numeric term, and so no need to reason about congruence. An instance that
    /// comes up again with another `q` is added as it is.
    fn add_flattened(&mut self, axiom: &Axiom, values: &[Term]) {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let mut environment =
            axiom.clause.variables.iter().copied().zip(values.iter().copied()).collect_vec();
        let named = |&(x, value): &(Term, Term)| Some((x, candidate.term_for(pool, value)?));
        let binding = environment.iter().filter_map(named).collect_vec();
        let mut numeric = axiom.clause.open_applications(pool);
        numeric.retain(|&term| pool.sort(term).is_numeric());
        let is_field =
            |&&arg: &&Term| pool.function_head(arg).is_some() && pool.is_declared(pool.sort(arg));
        let fields = numeric.into_iter().flat_map(|term| pool.args(term)).filter(is_field);
        let target = |&field: &Term| {
            Some((field, candidate.term_for(pool, self.relevant.value(field, &mut environment)?)?))
        };
        let targets = fields.unique().filter_map(target).collect_vec();
        let body = axiom.clause.body(pool);
        let instance = || pool.substitute(body, &binding.iter().copied().collect());
        if !targets.is_empty() && self.theory.is_first_request(instance()) {
            let guard_literals = targets.iter().map(|&(field, target)| pool.ne(field, target));
            let literals =
                guard_literals.chain([pool.replace(body, targets.iter().copied())]).collect();
            let clause = Clause { literals, ..axiom.clause.clone() };
            if self.add(&axiom.restated(pool, clause, Map::default()), &binding) {
                return;
            }
        }
        self.add(axiom, &binding);
    }

    /// The elements that the goal relies on, and those that `depth` applications lead to.
    pub(super) fn domains(
        &self,
        axioms: &[Rc<Axiom>],
        symbols: &Set<Symbol>,
        depth: usize,
    ) -> Map<Sort, Vec<Term>> {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let entries = self.relevant.tables().into_values().flatten();
        let relied_on = entries.flat_map(|(point, value)| point.into_iter().chain([value]));
        let is_element = |&value: &Term| pool.is_declared(pool.sort(value));
        let mut elements: Set<Term> = relied_on.filter(is_element).collect();
        for _ in 0..depth {
            let is_known = |value: &Term| elements.contains(value) || !is_element(value);
            let entries =
                symbols.iter().filter_map(|symbol| candidate.tables.get(symbol)).flatten();
            let reached = entries.filter(|(point, _)| point.iter().all(is_known));
            elements.extend(reached.map(|(_, entry)| entry.value).collect_vec());
        }
        let sorts = axioms.iter().flat_map(|axiom| pool.sorts_of(&axiom.clause.variables));
        let sorts = sorts.chain(axioms.iter().flat_map(|axiom| axiom.open_sorts(pool)));
        let domain = |sort: Sort| {
            pool.enumerate(sort).unwrap_or_else(|| {
                elements.iter().copied().filter(|&e| pool.sort(e) == sort).collect()
            })
        };
        sorts.unique().map(|sort| (sort, domain(sort))).collect()
    }
}

/// The predicates that occur only as whole literals. Any other is treated as a function.
pub(super) fn relations(pool: &Pool, axioms: &[Rc<Axiom>], symbols: &Set<Symbol>) -> Set<Symbol> {
    let literals = axioms.iter().flat_map(|axiom| &axiom.clause.literals);
    let inner = pool
        .open_subterms(literals.flat_map(|&literal| pool.args(pool.unsigned(literal).0)).copied());
    let nested: Set<Symbol> = inner.into_iter().filter_map(|term| pool.head(term)).collect();
    let is_predicate = |&symbol: &Symbol| pool.symbol(symbol).result == Sort::BOOL;
    symbols.difference(&nested).copied().filter(is_predicate).collect()
}
