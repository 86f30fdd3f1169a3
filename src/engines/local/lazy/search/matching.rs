//! Finds violated instances by a join, in which triggers match a candidate's points by value.
//!
//! partial binding is dropped as soon as it makes some literal true.
//!
//! ```text
//! axiom:   f(x) <= g(x + 1), with the trigger g(x + 1)
//! point:   g(a), where a = 5
//! binding: x has the value 4, and the instance gets the term a - 1
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::sweep::{Binding, Sweep};
use crate::backend::Limit;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::candidate::TableEntry;
use crate::engines::local::classes::{ClosureTerm, Triggered, index_sort};
use crate::logic::{Map, Pool, Set, Symbol, Term};

/// How many terms of an axiom in no class are tried as its first trigger. Each costs a whole join.
const MOST_TRIGGERS: usize = 4;

/// Where one step of a join takes its bindings from.
enum JoinSource<'c> {
    /// The arguments of a trigger, and the points of its function.
    Points(Vec<ArgumentPattern>, Vec<(&'c [Term], TableEntry)>),
    /// A variable, and its values with their terms.
    Values(Term, Vec<(Term, Term)>),
}

/// What an argument of a trigger says about the variables.
enum ArgumentPattern {
    /// The argument is this variable.
    Variable(Term),
    /// `variable` is `inverse`, where `slot` stands for the argument.
    Shifted { variable: Term, slot: Term, inverse: Term },
    /// The argument does not determine a variable.
    Anything,
}

impl ArgumentPattern {
    fn of(pool: &Pool, arg: Term) -> Self {
        let &[variable] = pool.free_variables(arg) else { return Self::Anything };
        if variable == arg {
            return Self::Variable(variable);
        }
        let slot = pool.variable("slot", pool.sort(arg));
        let inverse = pool.solve(pool.eq(arg, slot), variable);
        inverse.map_or(Self::Anything, |inverse| Self::Shifted { variable, slot, inverse })
    }

    fn variable(&self) -> Option<Term> {
        match *self {
            Self::Variable(variable) | Self::Shifted { variable, .. } => Some(variable),
            Self::Anything => None,
        }
    }
}

impl<'c> Sweep<'_, 'c, '_> {
    fn trigger(&self, term: Term) -> JoinSource<'c> {
        let pool = self.relevant.pool;
        let points = pool.head(term).map_or(vec![], |symbol| self.relevant.points(symbol));
        let patterns = pool.args(term).iter().map(|&arg| ArgumentPattern::of(pool, arg));
        JoinSource::Points(patterns.collect(), points)
    }

    /// Adds the violated instances in which each application of `symbols` is at a relevant point.
    pub(super) fn match_own_terms(
        &mut self,
        rule: &Axiom,
        symbols: &[Symbol],
    ) -> Result<(), Limit> {
        let pool = self.relevant.pool;
        let terms = rule.applications_of(pool, symbols).into_iter();
        let sources = terms.map(|term| self.trigger(term)).collect_vec();
        self.join(rule, &sources, &mut Binding::default(), self.added + self.quota)
    }

    /// Makes `term` relevant at each relevant point of `trigger`. Where it has no value yet, the
    /// solver is asked for one in the next round.
    pub(super) fn add_closure_term(&mut self, ClosureTerm { trigger, term }: ClosureTerm) {
        let pool = self.relevant.pool;
        let variables = trigger.map_or(&[][..], |trigger| pool.args(trigger));
        let points = match trigger.and_then(|term| pool.head(term)) {
            Some(symbol) => {
                let points = self.relevant.points(symbol).into_iter();
                points.map(|(point, entry)| (point, pool.args(entry.witness))).collect()
            }
            None => vec![(&[][..], &[][..])],
        };
        for (point, terms) in points {
            let mut environment = variables.iter().copied().zip(point.iter().copied()).collect();
            if self.relevant.value(term, &mut environment).is_some() {
                self.relevant.justify(term, &mut environment);
            } else {
                let wanted = pool.assign(term, variables, terms);
                self.added += usize::from(self.theory.wanted.insert(wanted));
            }
        }
    }

    /// Adds the violated instances of a triggered clause. A variable in no trigger ranges over the
    /// elements that the level's `rules` have at this `depth`.
    pub(super) fn match_triggers(
        &mut self,
        Triggered { rule, triggers }: &Triggered,
        rules: &[Rc<Axiom>],
        depth: usize,
    ) -> Result<(), Limit> {
        let (pool, candidate) = (self.relevant.pool, self.relevant.candidate);
        let mut sources = triggers.iter().map(|&term| self.trigger(term)).collect_vec();
        let is_free = |&&x: &&Term| !triggers.iter().any(|&term| pool.depends_on(term, x));
        let free = rule.clause.variables.iter().filter(is_free).collect_vec();
        if !free.is_empty() {
            let symbols = rules.iter().flat_map(|rule| rule.symbols(pool)).collect();
            let domains = self.domains(std::slice::from_ref(rule), &symbols, depth);
            sources.extend(free.into_iter().map(|&x| {
                let named = |&value: &Term| Some((value, candidate.term_for(pool, value)?));
                JoinSource::Values(x, domains[&pool.sort(x)].iter().filter_map(named).collect())
            }));
        }
        self.join(rule, &sources, &mut Binding::default(), self.added + self.quota)
    }

    /// Adds the violated instances over the index set, and returns its values. That set has the
    /// relevant arguments of `symbols`, and the `bounds`.
    pub(super) fn range_over_indices(
        &mut self,
        rules: &[Rc<Axiom>],
        symbols: &[Symbol],
        bounds: &[Term],
    ) -> Result<Vec<Term>, Limit> {
        let pool = self.relevant.pool;
        let points = symbols.iter().flat_map(|&symbol| self.relevant.points(symbol));
        let arguments = points.flat_map(|(_, entry)| pool.args(entry.witness));
        let terms = arguments.chain(bounds).copied().collect_vec();
        let mut indices: Map<Term, Term> = Map::default();
        let any = terms.is_empty().then(|| self.theory.any_index(index_sort(pool, symbols)));
        for term in terms.iter().copied().chain(any) {
            indices.entry(self.relevant.evaluator.evaluate(term)).or_insert(term);
        }
        for rule in rules {
            let values = |&x: &Term| JoinSource::Values(x, Vec::from_iter(indices.clone()));
            let sources = rule.clause.variables.iter().map(values).collect_vec();
            self.join(rule, &sources, &mut Binding::default(), self.added + self.quota)?;
        }
        Ok(indices.into_keys().collect())
    }

    /// Adds violated instances of an axiom in no class. Any of its applications may be a trigger, so
    /// the instances bring new terms.
    pub fn match_any_terms(&mut self, rule: &Axiom) -> Result<(), Limit> {
        let pool = self.relevant.pool;
        let mut terms = rule.clause.open_applications(pool);
        // A comparison is a poor trigger, since the candidate has only a few of the ordered pairs.
        terms.retain(|&term| self.theory.orders.iter().all(|one| pool.head(term) != Some(one.le)));
        let variables = &rule.clause.variables;
        terms.retain(|&term| pool.free_variables(term).iter().all(|x| variables.contains(x)));
        let bound_by = |term: Term| {
            let patterns = pool.args(term).iter().map(|&arg| ArgumentPattern::of(pool, arg));
            patterns.filter_map(|pattern| pattern.variable()).collect_vec()
        };
        let mut triggers = terms.into_iter().map(|term| (term, bound_by(term))).collect_vec();
        triggers.retain(|(_, bound)| !bound.is_empty());
        triggers.sort_by_key(|(_, bound)| std::cmp::Reverse(bound.len()));
        let limit = self.added + self.quota;
        for first in 0..triggers.len().clamp(1, MOST_TRIGGERS) {
            let mut unbound: Set<Term> = rule.clause.variables.iter().copied().collect();
            let mut sources = vec![];
            for (term, bound) in triggers.iter().skip(first).chain(&triggers) {
                if bound.iter().filter(|&variable| unbound.shift_remove(variable)).count() > 0 {
                    sources.push(self.trigger(*term));
                }
            }
            let candidate = self.relevant.candidate;
            for variable in unbound {
                let values = candidate.values_of(pool, pool.sort(variable)).into_iter();
                let named = values.map(|value| (value, candidate.witness(value)));
                sources.push(JoinSource::Values(variable, named.collect()));
            }
            self.join(rule, &sources, &mut Binding::default(), limit)?;
        }
        Ok(())
    }

    fn join(
        &mut self,
        rule: &Axiom,
        sources: &[JoinSource],
        binding: &mut Binding,
        limit: usize,
    ) -> Result<(), Limit> {
        self.tick()?;
        if self.added >= limit {
            self.hit_quota = true;
            return Ok(());
        }
        if self.holds(rule, binding) {
            return Ok(());
        }
        let mark = binding.values.len();
        match sources {
            [] => self.require(rule, binding),
            [JoinSource::Values(variable, values), rest @ ..] => {
                for &(value, term) in values {
                    binding.push(*variable, value, term);
                    self.join(rule, rest, binding, limit)?;
                    binding.truncate(mark);
                }
            }
            [JoinSource::Points(patterns, points), rest @ ..] => {
                for (point, entry) in points {
                    if self.bind(patterns, point, entry.witness, binding) {
                        self.join(rule, rest, binding, limit)?;
                    }
                    binding.truncate(mark);
                }
            }
        }
        Ok(())
    }

    fn bind(
        &mut self,
        patterns: &[ArgumentPattern],
        point: &[Term],
        witness: Term,
        binding: &mut Binding,
    ) -> bool {
        let pool = self.relevant.pool;
        itertools::izip!(patterns, point, pool.args(witness)).all(|(pattern, &value, &term)| {
            let (variable, value, term) = match *pattern {
                ArgumentPattern::Anything => return true,
                ArgumentPattern::Variable(variable) => (variable, value, term),
                ArgumentPattern::Shifted { variable, slot, inverse } => {
                    let Some(value) = self.relevant.value(inverse, &mut vec![(slot, value)]) else {
                        return false;
                    };
                    (variable, value, pool.assign(inverse, &[slot], &[term]))
                }
            };
            let known =
                binding.values.iter().find(|entry| entry.0 == variable).map(|entry| entry.1);
            if known.is_none() {
                binding.push(variable, value, term);
            }
            known.is_none_or(|known| known == value)
        })
    }
}
