//! Grows relations by forward chaining, and traces each contradiction back to its instances.
//!
//! Where a clause leaves a choice, each option is tried in turn.
//!
//! ```text
//! rule:    r(x, y) and r(y, z) -> r(x, z)
//! given:   r(a, b), r(b, c), r(c, d), r(d, e), and not r(a, c)
//! result:  only the instance at (a, b, c), which derives the denied atom
//! ```

use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

use super::plan::{JoinRule, JoinStep, Joiner, RuleAtom};
use super::store::{AtomId, AtomOrigin, AtomStore};
use super::structure::TotalFunctions;
use crate::backend::{Budget, Limit};
use crate::logic::{Definition, Interpretation, Map, Pool, Set, Sort, Symbol, Table, Term};

/// A derived fact takes less memory than an instance, so this many count as one towards the limit.
const FACTS_PER_INSTANCE: usize = 4;
/// A large saturation is costly to repeat, so it may yield one instance for this many facts.
const FACTS_PER_CORE_INSTANCE: usize = 10;

/// A rule, and values for its variables.
pub type RuleInstance = (usize, Vec<Term>);

/// A relation, a point, and the truth value that the goal needs there.
pub type Needed = (Symbol, Vec<Term>, Term);
/// Atoms that hold in every model.
pub type UnitAtoms = FxHashSet<(Symbol, Vec<Term>)>;

/// The least relations that satisfy some rules, as far as they have been derived.
pub struct Saturation<'a> {
    rules: &'a [JoinRule],
    /// For each relation, the rules and premises that it can start.
    starts: Map<Symbol, Vec<(usize, usize)>>,
    joiner: Joiner<'a>,
    functions: &'a TotalFunctions<'a>,
    budget: &'a Budget,
    facts: AtomStore,
    /// The atoms whose consequences are still to be drawn, and whether joins see them already. The
    /// newest goes first, which follows a chain to its end before the closure is filled in.
    agenda: Vec<(AtomId, bool)>,
    /// Violated instances that several conclusions could repair.
    choices: VecDeque<RuleInstance>,
    /// The instances that took part in contradictions.
    pub core: Set<RuleInstance>,
    pub contradictions: usize,
    /// For each lemma, the facts that it rests on.
    lemmas: Vec<Vec<AtomId>>,
    /// The lemmas that took part in contradictions.
    pub used_lemmas: Set<usize>,
}

impl<'a> Saturation<'a> {
    pub fn new(
        pool: &'a Pool,
        rules: &'a [JoinRule],
        functions: &'a TotalFunctions,
        domains: &'a Map<Sort, Vec<Term>>,
        budget: &'a Budget,
    ) -> Self {
        let mut starts: Map<Symbol, Vec<(usize, usize)>> = Map::default();
        for (index, rule) in rules.iter().enumerate() {
            for (position, premise) in rule.premises.iter().enumerate() {
                starts.entry(premise.predicate).or_default().push((index, position));
            }
        }
        Saturation {
            rules,
            starts,
            joiner: Joiner::new(pool, functions, domains, budget),
            functions,
            budget,
            facts: AtomStore::default(),
            agenda: vec![],
            choices: VecDeque::new(),
            core: Set::default(),
            contradictions: 0,
            lemmas: vec![],
            used_lemmas: Set::default(),
        }
    }

    /// Saturates from the `needed` atoms. Those in `units` go in first.
    pub fn run(&mut self, needed: &[Needed], units: &UnitAtoms, quota: usize) -> Result<(), Limit> {
        let mut optional = vec![];
        for &(symbol, ref point, value) in needed {
            if value != Term::TRUE {
                self.facts.add(symbol, point, AtomOrigin::Denied, &[]);
            } else if units.contains(&(symbol, point.to_vec())) {
                let id = self.facts.add(symbol, point, AtomOrigin::Given, &[]);
                self.facts.publish(id);
                self.agenda.push((id, true));
            } else {
                optional.push((symbol, point));
            }
        }
        let mut conflicts = vec![];
        let rules = self.rules.iter().enumerate();
        for (index, rule) in rules.filter(|(_, rule)| rule.premises.is_empty()) {
            conflicts.extend(self.fire(index, &rule.plans[0], None)?.into_iter().take(quota));
        }
        // A rule that derives a denied atom is usually one of many unrelated conflicts, so it pays to go
        // on. A rule without conclusions, such as irreflexivity, tends to find one cycle many times.
        while conflicts.len() < quota
            && let Some(conflict) = self.propagate()?
        {
            let is_denial = !self.rules[conflict.0].conclusions.is_empty();
            conflicts.push(conflict);
            if !is_denial && self.facts.len() > needed.len() + quota / 4 {
                break;
            }
        }
        if !conflicts.is_empty() {
            let core = self.explain(conflicts);
            self.record(core);
            return Ok(());
        }
        let quota = quota.max(self.facts.len() / FACTS_PER_CORE_INSTANCE);
        for (symbol, point) in optional {
            if self.core.len() < quota
                && let Some(core) = self.attempt(symbol, point, AtomOrigin::Given, &[])?
            {
                self.record(core);
            }
        }
        self.make_choices(quota)
    }

    /// Satisfies each instance that has several conclusions by one of them.
    pub fn make_choices(&mut self, quota: usize) -> Result<(), Limit> {
        while (self.contradictions == 0 || self.core.len() < quota)
            && let Some(choice) = self.choices.pop_front()
        {
            self.choose(choice)?;
        }
        Ok(())
    }

    /// Adds the next lemma: that the pair `conclusion` is in `relation` because `premises` are.
    pub fn conclude(
        &mut self,
        relation: Symbol,
        premises: impl Iterator<Item = [Term; 2]>,
        conclusion: [Term; 2],
    ) -> Result<(), Limit> {
        let lemma = self.lemmas.len();
        self.lemmas.push(premises.filter_map(|pair| self.facts.find(relation, &pair)).collect());
        let known = self.facts.find(relation, &conclusion).map(|id| self.facts.reason(id));
        let core = match known {
            Some(AtomOrigin::Denied) => {
                self.used_lemmas.insert(lemma);
                Some(self.trace(vec![], self.lemmas[lemma].clone()))
            }
            _ => self.attempt(relation, &conclusion, AtomOrigin::Lemma(lemma), &[])?,
        };
        core.into_iter().for_each(|core| self.record(core));
        Ok(())
    }

    /// The arguments at which `relation` holds.
    pub fn tuples(&self, relation: Symbol) -> impl Iterator<Item = &[Term]> {
        let facts = self.facts.candidates(relation, std::iter::empty());
        facts.iter().map(|&id| self.facts.atom(id).1)
    }

    fn record(&mut self, core: Vec<RuleInstance>) {
        self.contradictions += 1;
        self.core.extend(core);
    }

    /// Adds an atom with its consequences. If they lead to a contradiction, it takes them back, and
    /// returns the instances that derived it.
    fn attempt(
        &mut self,
        predicate: Symbol,
        args: &[Term],
        reason: AtomOrigin,
        binding: &[Term],
    ) -> Result<Option<Vec<RuleInstance>>, Limit> {
        if self.facts.find(predicate, args).is_some() {
            return Ok(None);
        }
        let (mark, choices) = (self.facts.mark(), self.choices.len());
        self.agenda.push((self.facts.add(predicate, args, reason, binding), false));
        let Some(conflict) = self.propagate()? else { return Ok(None) };
        let core = self.explain(vec![conflict]);
        self.facts.undo(mark);
        self.agenda.clear();
        self.choices.truncate(choices);
        Ok(Some(core))
    }

    /// Makes one conclusion of an instance true, or records a contradiction if each of them fails.
    fn choose(&mut self, (rule, values): RuleInstance) -> Result<(), Limit> {
        let Some(options) = self.options(rule, &values) else { return Ok(()) };
        let mut core = vec![];
        // The conclusions that the solver made true come first, and those that it made false last.
        let (pool, candidate) = (self.joiner.pool, self.functions.candidate);
        let ranked = options.into_iter().map(|(predicate, args)| {
            let value = candidate.apply(pool, predicate, &args);
            (value.map_or(1, |value| if value == Term::TRUE { 0 } else { 2 }), predicate, args)
        });
        for (rank, predicate, args) in ranked.sorted() {
            let reason = if rank == 0 { AtomOrigin::Given } else { AtomOrigin::Rule(rule) };
            match self.attempt(predicate, &args, reason, &values)? {
                Some(more) => core.extend(more),
                None => {
                    // Should this choice fail later, the solver must learn why the others did.
                    self.core.extend(core);
                    return Ok(());
                }
            }
        }
        core.extend(self.explain(vec![(rule, values)]));
        self.record(core);
        Ok(())
    }

    /// The conclusions of an instance that could still be made true; `None` if one is true.
    fn options(&mut self, rule: usize, values: &[Term]) -> Option<Vec<(Symbol, Vec<Term>)>> {
        self.joiner.load(&self.rules[rule], values);
        let mut options = vec![];
        for atom in &self.rules[rule].conclusions {
            let Some(args) = self.joiner.ground(atom) else { continue };
            match self.facts.find(atom.predicate, args).map(|id| self.facts.reason(id)) {
                None => options.push((atom.predicate, args.to_vec())),
                Some(AtomOrigin::Denied) => {}
                Some(_) => return None,
            }
        }
        options.dedup();
        Some(options)
    }

    /// Draws consequences until the agenda is empty or an instance cannot be satisfied.
    fn propagate(&mut self) -> Result<Option<RuleInstance>, Limit> {
        let rules = self.rules;
        while let Some((id, is_published)) = self.agenda.pop() {
            if !is_published {
                self.facts.publish(id);
            }
            let mut conflict = None;
            let starts = self.starts.get_index_of(&self.facts.atom(id).0);
            for position in 0..starts.map_or(0, |index| self.starts[index].len()) {
                let (rule, premise) = self.starts[starts.unwrap_or_default()][position];
                conflict =
                    conflict.or(self.fire(rule, &rules[rule].plans[premise], Some(id))?.pop());
            }
            if conflict.is_some() {
                return Ok(conflict);
            }
        }
        Ok(None)
    }

    /// Repairs the violations that one plan finds, and returns those that it cannot.
    fn fire(
        &mut self,
        rule: usize,
        plan: &[JoinStep],
        seed: Option<AtomId>,
    ) -> Result<Vec<RuleInstance>, Limit> {
        let found = self.joiner.run(&self.facts, &self.rules[rule], plan, seed)?;
        let mut conflicts = vec![];
        for values in found.chunks(self.rules[rule].axiom.clause.variables.len().max(1)) {
            match self.options(rule, values).as_deref() {
                None => {}
                Some([]) => conflicts.push((rule, values.to_vec())),
                Some([(predicate, args)]) => {
                    let id = self.facts.add(*predicate, args, AtomOrigin::Rule(rule), values);
                    self.agenda.push((id, false));
                }
                Some(_) => self.choices.push_back((rule, values.to_vec())),
            }
        }
        if !found.is_empty() {
            self.budget.admit((self.facts.len() + self.choices.len()) / FACTS_PER_INSTANCE)?;
        }
        Ok(conflicts)
    }

    /// The conflicts, and the instances that derived their premises.
    fn explain(&mut self, conflicts: Vec<RuleInstance>) -> Vec<RuleInstance> {
        let premises = conflicts.iter().flat_map(|conflict| self.premises_of(conflict)).collect();
        self.trace(conflicts, premises)
    }

    fn premises_of(&mut self, (rule, values): &RuleInstance) -> Vec<AtomId> {
        let rule = &self.rules[*rule];
        self.joiner.load(rule, values);
        let fact =
            |premise: &RuleAtom| self.facts.find(premise.predicate, self.joiner.ground(premise)?);
        rule.premises.iter().filter_map(fact).collect()
    }

    /// `instances`, and those that derived `facts`.
    fn trace(&mut self, mut instances: Vec<RuleInstance>, facts: Vec<AtomId>) -> Vec<RuleInstance> {
        let (mut facts, mut next) = (Set::from_iter(facts), 0);
        while let Some(&id) = facts.get_index(next) {
            next += 1;
            match self.facts.reason(id) {
                AtomOrigin::Rule(rule) => {
                    let instance = (rule, self.facts.binding(id).to_vec());
                    facts.extend(self.premises_of(&instance));
                    instances.push(instance);
                }
                AtomOrigin::Lemma(lemma) => {
                    self.used_lemmas.insert(lemma);
                    facts.extend(&self.lemmas[lemma]);
                }
                AtomOrigin::Given | AtomOrigin::Denied => {}
            }
        }
        instances
    }

    /// The total definition of `symbol`: the derived atoms if it is among the `relations`, and
    /// otherwise the candidate's points that lie within the domains.
    pub fn definition(&self, symbol: Symbol, relations: &Set<Symbol>) -> Definition {
        let (pool, functions) = (self.joiner.pool, self.functions);
        let table: Table = if relations.contains(&symbol) {
            self.tuples(symbol).map(|args| (args.to_vec(), Term::TRUE)).collect()
        } else {
            let entries = functions.candidate.tables.get(&symbol).into_iter().flatten();
            let inside = entries.filter(|(point, entry)| {
                point.iter().chain([&entry.value]).all(|&v| functions.contains(pool, v))
            });
            inside.map(|(point, entry)| (point.clone(), entry.value)).collect()
        };
        let rule = functions.fallback(pool, symbol);
        Definition { parameters: pool.parameters_of(symbol), table, rule }
    }
}
