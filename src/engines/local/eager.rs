//! Eager instantiation, from the top level down, which is the first step of the paper's reduction.
//!
//! Each axiom of a level is instantiated so that its applications of the level's functions are
//! ground terms that are known already. The new terms are then known to the levels below.
//!
//! ```text
//! goal:     g(a) > g(b)
//! level 2:  g(x) = f(x) + 1         at x = a and x = b, which brings f(a) and f(b)
//! level 1:  x <= y -> f(x) <= f(y)  at each pair from a and b
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::axiom::Axiom;
use super::chain::{Chain, Level, Locality};
use super::classes::{Class, ClosureTerm, ElementRange, Instances, SortUse, Triggered, index_sort};
use super::order::{OrderedSort, is_encodable};
use super::theory::Theory;
use crate::backend::{Budget, Limit};
use crate::logic::{Claim, Clause, Features, Law, Map, Pool, Set, Sort, Symbol, Term, simplify};

/// How many instances may be added before a solver has been asked at all.
const MOST_CHEAP_INSTANCES: usize = 20_000;

/// Whether to add all instances, or only those that start the lazy search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EagerScope {
    Everything,
    /// All but the laws of the ordered sorts that have an encoding.
    AboveEncodings,
    /// Only the levels whose instances are few. Pairs count as few for up to this many terms.
    Cheap(usize),
}

impl EagerScope {
    /// Pairs take quadratically many instances, here up to 1,600 for each axiom.
    pub const AT_FIRST: EagerScope = EagerScope::Cheap(40);
    /// When candidates keep violating congruence, more pairs are worth adding, since the instances
    /// of a law such as monotonicity imply congruence.
    pub const WHEN_CONGRUENCE_UNSTABLE: EagerScope = EagerScope::Cheap(100);
}

/// What was instantiated at one level.
pub struct Stage {
    /// The ground applications of the level's symbols, before its own instances were added.
    pub terms: Vec<Term>,
    /// Indices of the facts that express the instances.
    pub facts: Set<usize>,
}

/// Variables, and the tuples of terms over which they range together.
type Factor = (Vec<Term>, Vec<Vec<Term>>);

fn ranging_over(variable: Term, terms: &[Term]) -> Factor {
    (vec![variable], terms.iter().map(|&term| vec![term]).collect())
}

struct Instantiator<'a, 'p> {
    pool: &'p Pool,
    theory: &'a mut Theory<'p>,
    budget: &'a Budget,
    /// The ground subterms of the goal, the axioms and the instances so far.
    ground: Set<Term>,
    applications: Map<Symbol, Vec<Term>>,
    facts: Set<usize>,
}

/// Adds the instances within `scope` to `theory`. It returns the chain, and a stage for each level.
pub fn instantiate(
    theory: &mut Theory,
    scope: EagerScope,
    budget: &Budget,
) -> Result<(Chain, Vec<Stage>), Limit> {
    let pool = theory.pool;
    let goal = theory.goal().map(|fact| fact.formula).collect_vec();
    let (ground, applications, facts) = Default::default();
    let mut work = Instantiator { pool, theory, budget, ground, applications, facts };
    work.collect(goal);
    let (mut done, mut stages) = (vec![], vec![]);
    let (mut levels, mut known_axioms): (Vec<Level>, usize) = (vec![], 0);
    loop {
        // Quantified instances have become axioms, and may change the rest of the chain.
        if known_axioms < work.theory.axioms.len() {
            let new = work.theory.axioms[known_axioms..].to_vec();
            work.collect(new.iter().flat_map(|axiom| axiom.clause.literals.clone()).collect());
            known_axioms += new.len();
            let axioms = levels.drain(..).flat_map(|level| level.axioms).chain(new).collect();
            levels = Chain::infer(work.theory, axioms, budget)?.levels;
            levels.reverse();
        }
        let Some(level) = levels.pop() else { return Ok((Chain::new(done), stages)) };
        let terms =
            level.symbols.iter().flat_map(|&symbol| work.terms_of(symbol)).copied().collect_vec();
        let is_affordable =
            work.theory.instance_count() + terms.len() * level.axioms.len() <= MOST_CHEAP_INSTANCES;
        let is_due = match scope {
            EagerScope::Everything => true,
            EagerScope::AboveEncodings => {
                !level.order().is_some_and(|ordered| is_encodable(ordered))
            }
            EagerScope::Cheap(most) => is_affordable && is_cheap(pool, &level, terms.len() <= most),
        };
        if is_due {
            work.level(&level)?;
        }
        stages.push(Stage { terms, facts: std::mem::take(&mut work.facts) });
        done.push(level);
    }
}

/// Whether a level has one instance per term, or just a few linear ones per pair of terms.
fn is_cheap(pool: &Pool, level: &Level, has_few_terms: bool) -> bool {
    let Some(class) = level.class() else { return false };
    let is_linear =
        || !Features::of(pool, class.rules.iter().map(|rule| rule.clause.body(pool))).nonlinear;
    match class.instances {
        Instances::Neighbours(_) => has_few_terms && is_linear(),
        _ => class.sorts == SortUse::Updates,
    }
}

impl Instantiator<'_, '_> {
    fn collect(&mut self, roots: Vec<Term>) {
        let pool = self.pool;
        for term in pool.subterms_where(roots, |term| !self.ground.contains(&term)) {
            if pool.is_ground(term)
                && self.ground.insert(term)
                && let Some(symbol) = pool.head(term)
            {
                self.applications.entry(symbol).or_default().push(term);
            }
        }
    }

    fn terms_of(&self, symbol: Symbol) -> &[Term] {
        self.applications.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// The arguments of each known application of `symbol`.
    fn points_of(&self, symbol: Symbol) -> Vec<Vec<Term>> {
        self.terms_of(symbol).iter().map(|&term| self.pool.args(term).to_vec()).collect()
    }

    /// The arguments of all known applications of `symbols`.
    fn arguments_of(&self, symbols: &[Symbol]) -> Set<Term> {
        symbols.iter().flat_map(|&symbol| self.points_of(symbol)).flatten().collect()
    }

    /// The variables of `trigger`, which range over the known points of its function.
    fn trigger(&self, trigger: Term) -> Factor {
        let points = self.pool.head(trigger).map_or(vec![], |symbol| self.points_of(symbol));
        (self.pool.args(trigger).to_vec(), points)
    }

    fn terms_of_sort(&mut self, sort: Sort) -> Vec<Term> {
        let pool = self.pool;
        let terms = pool.enumerate(sort).unwrap_or_else(|| {
            self.ground.iter().copied().filter(|&term| pool.sort(term) == sort).collect()
        });
        if terms.is_empty() { vec![self.theory.inhabitant(sort)] } else { terms }
    }

    fn level(&mut self, level: &Level) -> Result<(), Limit> {
        match &level.locality {
            Locality::Recognised(class) => self.by_class(class, &level.symbols),
            Locality::Unrecognised { claim: Some(Claim::Stable), .. } => {
                self.over_ground_terms(&level.axioms, ElementRange::Goal)
            }
            Locality::Unrecognised { search: Some(search), .. } => {
                self.over_ground_terms(&search.rules, ElementRange::Goal)
            }
            Locality::Unrecognised { claim, .. } => {
                if let Some(Claim::WithTerms(patterns)) = claim {
                    self.add_claimed_terms(patterns, &level.symbols)?;
                }
                self.by_matching(&level.axioms, &level.symbols)
            }
        }
    }

    fn by_class(&mut self, class: &Class, symbols: &[Symbol]) -> Result<(), Limit> {
        self.add_closure_terms(&class.closure_terms);
        self.by_triggers(&class.triggered)?;
        match &class.instances {
            Instances::Matching | Instances::Neighbours(_) => {
                self.by_matching(&class.rules, symbols)
            }
            Instances::Indices(bounds) => {
                let (mut indices, sort) =
                    (self.arguments_of(symbols), index_sort(self.pool, symbols));
                indices.extend(bounds);
                indices.extend(indices.is_empty().then(|| self.theory.any_index(sort)));
                self.over_ranges(&class.rules, &Map::from_iter([(sort, Vec::from_iter(indices))]))
            }
            Instances::Elements { range, .. } => {
                self.over_ground_terms(&class.rules, *range)?;
                // The rules may have brought further elements.
                self.by_triggers(&class.triggered)
            }
            Instances::Order(ordered) => self.over_known_points(ordered),
        }
    }

    /// Adds the closure terms of a class until there are no new ones. That ends, because each has
    /// only the arguments of its trigger.
    fn add_closure_terms(&mut self, closure_terms: &[ClosureTerm]) {
        let (pool, mut known) = (self.pool, None);
        while known.replace(self.ground.len()) != Some(self.ground.len()) {
            for &ClosureTerm { trigger, term } in closure_terms {
                let at = |(variables, points): Factor| {
                    points.iter().map(|point| pool.assign(term, &variables, point)).collect()
                };
                let terms: Vec<Term> = trigger.map(|one| self.trigger(one)).map_or(vec![term], at);
                self.theory.wanted.extend(&terms);
                self.collect(terms);
            }
        }
    }

    /// Instantiates each clause wherever all its triggers are known terms.
    fn by_triggers(&mut self, clauses: &[Triggered]) -> Result<(), Limit> {
        let pool = self.pool;
        for Triggered { rule, triggers } in clauses {
            let mut factors = triggers.iter().map(|&term| self.trigger(term)).collect_vec();
            for &x in &rule.clause.variables {
                if !triggers.iter().any(|&term| pool.depends_on(term, x)) {
                    factors.push(ranging_over(x, &self.terms_of_sort(pool.sort(x))));
                }
            }
            self.product(rule, &factors)?;
        }
        Ok(())
    }

    /// Adds the terms that a claim names. The variables of each pattern range over the arguments of
    /// the level's ground terms.
    fn add_claimed_terms(&mut self, patterns: &[Term], symbols: &[Symbol]) -> Result<(), Limit> {
        let (pool, arguments) = (self.pool, self.arguments_of(symbols));
        for &pattern in patterns {
            let variables = pool.free_variables(pattern);
            let range = |&variable: &Term| {
                arguments.iter().copied().filter(move |&arg| pool.sort(arg) == pool.sort(variable))
            };
            for (count, values) in variables.iter().map(range).multi_cartesian_product().enumerate()
            {
                self.budget.admit(count)?;
                self.collect(vec![simplify(pool, pool.assign(pattern, variables, &values))]);
            }
        }
        Ok(())
    }

    /// Instantiates `rules` with all ground terms of the right sorts. With [`ElementRange::Finite`],
    /// that is repeated until the instances bring no new terms.
    fn over_ground_terms(&mut self, rules: &[Rc<Axiom>], range: ElementRange) -> Result<(), Limit> {
        let sorts: Set<Sort> =
            rules.iter().flat_map(|rule| self.pool.sorts_of(&rule.clause.variables)).collect();
        let mut done = Map::default();
        loop {
            let ranges: Map<Sort, Vec<Term>> =
                sorts.iter().map(|&sort| (sort, self.terms_of_sort(sort))).collect();
            if ranges == done && !ranges.is_empty() {
                return Ok(());
            }
            self.over_ranges(rules, &ranges)?;
            if range == ElementRange::Goal || ranges.is_empty() {
                return Ok(());
            }
            done = ranges;
        }
    }

    /// Instantiates the laws of an order that bring no new element. The arguments of a meet or a join
    /// range over its known points, and all other variables over the known elements.
    fn over_known_points(&mut self, ordered: &OrderedSort) -> Result<(), Limit> {
        let elements = self.terms_of_sort(ordered.sort);
        for (law, axiom) in &ordered.laws {
            let variables = &axiom.clause.variables;
            let (mut factors, rest) = match *law {
                Law::Distributive(_) | Law::Complement(_) => continue,
                Law::Projection(side, _) | Law::Universal(side) => {
                    let points = self.points_of(ordered.operation(side));
                    (vec![(variables[..2].to_vec(), points)], &variables[2..])
                }
                _ => (vec![], &variables[..]),
            };
            factors.extend(rest.iter().map(|&variable| ranging_over(variable, &elements)));
            self.product(axiom, &factors)?;
        }
        Ok(())
    }

    fn over_ranges(
        &mut self,
        rules: &[Rc<Axiom>],
        ranges: &Map<Sort, Vec<Term>>,
    ) -> Result<(), Limit> {
        let pool = self.pool;
        let factor = |&x: &Term| ranging_over(x, &ranges[&pool.sort(x)]);
        rules.iter().try_for_each(|rule| {
            self.product(rule, &rule.clause.variables.iter().map(factor).collect_vec())
        })
    }

    /// Instantiates `rules` so that each application of `symbols` is a known ground term. An argument
    /// that is no variable becomes a premise, so `f(x + 1)` matches `f(a)` if `a = x + 1`.
    fn by_matching(&mut self, rules: &[Rc<Axiom>], symbols: &[Symbol]) -> Result<(), Limit> {
        let pool = self.pool;
        let points: Map<Symbol, Vec<Vec<Term>>> =
            symbols.iter().map(|&symbol| (symbol, self.points_of(symbol))).collect();
        for rule in rules {
            let (clause, triggers) = linearise(pool, &rule.clause, symbols);
            let factor = |(symbol, variables)| (variables, points[&symbol].clone());
            let factors: Vec<Factor> = triggers.into_iter().map(factor).collect();
            if !factors.is_empty() {
                self.product(&rule.restated(pool, clause, Map::default()), &factors)?;
            }
        }
        Ok(())
    }

    /// Instantiates `rule` for each choice of one tuple from each factor.
    fn product(&mut self, rule: &Axiom, factors: &[Factor]) -> Result<(), Limit> {
        let count =
            factors.iter().fold(1usize, |count, (_, tuples)| count.saturating_mul(tuples.len()));
        self.budget.admit(count.saturating_add(self.theory.instance_count()))?;
        let variables = factors.iter().flat_map(|(variables, _)| variables).copied().collect_vec();
        for tuples in factors.iter().map(|(_, tuples)| tuples).multi_cartesian_product() {
            self.budget.check()?;
            let binding =
                variables.iter().copied().zip(tuples.into_iter().flatten().copied()).collect_vec();
            let facts = self.theory.instantiate(rule, &binding).facts;
            self.collect(facts.clone().map(|index| self.theory.facts[index].formula).collect());
            self.facts.extend(facts);
        }
        Ok(())
    }
}

/// An equivalent clause in which `symbols` are applied to distinct variables only, and those terms.
fn linearise(
    pool: &Pool,
    clause: &Clause,
    symbols: &[Symbol],
) -> (Clause, Vec<(Symbol, Vec<Term>)>) {
    let mut used = Set::default();
    let (mut triggers, mut guard_literals) = (vec![], vec![]);
    let body = pool.rewrite(clause.body(pool), &mut Default::default(), |term, args| {
        let free = pool.free_variables(term);
        let is_open =
            !free.is_empty() && free.iter().all(|variable| clause.variables.contains(variable));
        let Some(symbol) = pool.head(term).filter(|symbol| is_open && symbols.contains(symbol))
        else {
            return pool.rebuild(term, args);
        };
        let mut flatten = |&arg: &Term| {
            if pool.is_variable(arg) && used.insert(arg) {
                return arg;
            }
            let variable = pool.variable("arg", pool.sort(arg));
            guard_literals.push(pool.ne(variable, arg));
            variable
        };
        let variables = args.iter().map(&mut flatten).collect_vec();
        triggers.push((symbol, variables.clone()));
        pool.apply(symbol, &variables)
    });
    let body = pool.or(guard_literals.into_iter().chain([body]));
    let variables = pool.free_variables(body).to_vec();
    (Clause { variables, literals: pool.disjuncts(body) }, triggers)
}
