//! The hierarchical reduction of Section 2.1 of the paper, from a chain to its base theory.
//!
//! The axioms are instantiated, each ground application is replaced by a constant, and congruence
//! clauses say that equal arguments give equal values. The trace calls those clauses `N0`, as the
//! paper does.
//!
//! ```text
//! problem:     x <= y -> f(x) <= f(y), with the goal a <= b and f(a) > f(b)
//! goal:        a <= b and f_a > f_b
//! instances:   a <= b -> f_a <= f_b,  b <= a -> f_b <= f_a
//! congruence:  a = b -> f_a = f_b
//! ```
//!
//! A ground term of an upper level is as good as a constant to the levels below it. So all levels
//! are instantiated first and purified together, with the same result as one level at a time.

use std::rc::Rc;

use itertools::Itertools;

use super::chain::{Chain, Level, Locality};
use super::classes::SortUse;
use super::decide::Decider;
use super::eager::{self, EagerScope, Stage};
use super::options::Options;
use super::order::{Carrier, Encoding, OrderedSort, encode, is_encodable};
use super::theory::{FactKind, GroundFact, Theory};
use super::theory_choice::TheoryChoice;
use super::translation;
use crate::backend::{Budget, Context, Limit, Run};
use crate::engines::shared::cut;
use crate::kernel::Evidence;
use crate::logic::rewrite::{Purified, Purifier};
use crate::logic::{Map, Op, Pool, Problem, Set, Symbol, Term};
use crate::text::write::{Converse, Guarantee, Query, show};

/// The paper's reduction of a whole chain, with its steps.
pub struct Reduction {
    pub query: Query,
    /// From the top level down, and then the functions without axioms.
    pub steps: Vec<LevelReduction>,
}

/// What the reduction of one level added.
#[derive(Default)]
pub struct LevelReduction {
    pub title: String,
    pub symbols: Vec<Symbol>,
    pub clauses: usize,
    pub terms: Vec<Term>,
    pub instances: Vec<Term>,
    /// Each fresh constant and its term.
    pub definitions: Vec<(Term, Term)>,
    pub congruence: Vec<Term>,
}

/// Reduces `problem` to its base theory, in which ordered sorts are numbers or bit-vectors.
pub fn reduce(problem: &Problem, context: &Context) -> Run<Reduction> {
    let translation = translation::by_axioms(problem);
    let inner = translation.as_ref().map_or(problem, |translation| &translation.inner);
    let theory = TheoryChoice::of(inner, context)?.theory;
    let shortfall = translation.as_ref().and_then(|one| one.shortfall(&theory.orders));
    let encoded =
        reduction(inner, theory.clone(), &[], EagerScope::AboveEncodings, &context.budget)?;
    let encode = |one: Reduction, ordered: &Rc<OrderedSort>| one.encoded(&problem.pool, ordered);
    let mut reduction = match theory.orders.iter().try_fold(encoded, encode) {
        Some(reduction) => reduction,
        None => reduction(inner, theory, &[], EagerScope::Everything, &context.budget)?,
    };
    if let Some((guarantee, why)) = reduction.query.guarantee.as_mut().zip(shortfall) {
        guarantee.converse = Converse::MayFail(why.into());
    }
    Ok(reduction)
}

/// Reduces `problem` by instances alone. Its sorts and the functions in `kept` stay as they are.
pub fn reduce_around(problem: &Problem, kept: &[Symbol], context: &Context) -> Run<Reduction> {
    let theory = TheoryChoice::of(problem, context)?.theory;
    Ok(reduction(problem, theory, kept, EagerScope::Everything, &context.budget)?)
}

/// The ground facts of `problem`, and the instances of all its levels. Nothing is purified.
pub fn all_instances(problem: &Problem, context: &Context) -> Run<Vec<Term>> {
    let mut theory = TheoryChoice::of(problem, context)?.theory;
    eager::instantiate(&mut theory, EagerScope::Everything, &context.budget)?;
    Ok(theory.guarded_facts())
}

/// The facts and instances that a lazy run needs to refute `problem`, or else why it does not.
pub fn needed_instances(problem: &Problem, context: &Context) -> Run<Result<Query, String>> {
    let translation = translation::by_axioms(problem);
    let problem = translation.as_ref().map_or(problem, |translation| &translation.inner);
    let mut decider =
        Decider::of(problem, TheoryChoice::of(problem, context)?, Options::default(), context);
    let report = decider.run()?;
    if !matches!(report.evidence, Evidence::Proof(_)) {
        return Ok(Err(report.reason));
    }
    let theory = decider.theory();
    let used = cut(problem, &theory.guarded_facts(), context)
        .into_iter()
        .map(|index| &theory.facts[index]);
    let (goal, instances): (Vec<&GroundFact>, Vec<&GroundFact>) =
        used.partition(|fact| fact.kind == FactKind::Goal);
    let section = |title: &str, facts: Vec<&GroundFact>| {
        (title.to_owned(), facts.into_iter().map(|fact| theory.guarded(fact)).collect())
    };
    let converse = Converse::MayFail("it has only what one refutation needs".into());
    Ok(Ok(Query {
        guarantee: Some(Guarantee { converse, bound: None }),
        sections: vec![section("the goal", goal), section("instances", instances)],
        ..Query::default()
    }))
}

fn reduction<'p>(
    problem: &'p Problem,
    mut theory: Theory<'p>,
    kept: &[Symbol],
    scope: EagerScope,
    budget: &Budget,
) -> Result<Reduction, Limit> {
    let pool = &*problem.pool;
    let (chain, stages) = eager::instantiate(&mut theory, scope, budget)?;
    // A function under a lambda, or one that an operator names, cannot be replaced point by point.
    let terms = pool.subterms(theory.facts.iter().map(|fact| fact.formula));
    let open = terms.into_iter().filter(|&term| !pool.is_ground(term));
    let mut open: Set<Symbol> = open.filter_map(|term| pool.head(term)).collect();
    open.extend(pool.unapplied_symbols(problem.formulas()));
    // The symbols of an order stay too, since their congruence clauses are quartic in the terms.
    open.extend(theory.orders.iter().flat_map(|ordered| ordered.symbols()));
    let mut purifier = Purifier::new(pool);
    let mut purify = |formula: Term| {
        purifier.purify(formula, |symbol| !kept.contains(&symbol) && !open.contains(&symbol))
    };
    let guarantee = Guarantee { converse: converse(problem, &theory, &chain, scope), bound: None };
    let mut query = Query { guarantee: Some(guarantee), ..Query::default() };
    let goal = theory.goal().map(|fact| purify(theory.guarded(fact))).collect();
    query.sections.push(("the goal".into(), goal));
    let mut steps = vec![];
    let mut owners: Map<Symbol, usize> = Map::default();
    for (level, Stage { terms, facts }) in chain.levels.into_iter().zip(stages) {
        let instances =
            facts.iter().map(|&index| theory.guarded(&theory.facts[index])).collect_vec();
        let title = level.title(problem);
        let purified = instances.iter().map(|&instance| purify(instance)).collect();
        query.sections.push((format!("instances for {title}"), purified));
        owners.extend(level.symbols.iter().map(|&symbol| (symbol, steps.len())));
        let (clauses, symbols) = (level.axioms.len(), level.symbols);
        steps.push(LevelReduction {
            title,
            clauses,
            symbols,
            terms,
            instances,
            ..Default::default()
        });
    }
    let free = steps.len();
    steps.push(LevelReduction { title: "functions without axioms".into(), ..Default::default() });
    let mut groups: Map<Symbol, Vec<Purified>> = Map::default();
    for named in purifier.definitions() {
        groups.entry(named.symbol).or_default().push(named);
    }
    for (symbol, definitions) in groups {
        let step = &mut steps[owners.get(&symbol).copied().unwrap_or(free)];
        for (&first, &second) in definitions.iter().tuple_combinations() {
            let clause = purifier.congruence(first, second);
            step.congruence.extend((clause != Term::TRUE).then_some(clause));
            budget.admit(step.congruence.len())?;
        }
        step.definitions
            .extend(definitions.iter().map(|named| (named.constant, named.application)));
    }
    steps.retain(|step| step.clauses > 0 || !step.definitions.is_empty());
    for step in &steps {
        let named = |&(constant, term): &(Term, Term)| Some((pool.head(constant)?, term));
        query.definitions.extend(step.definitions.iter().filter_map(named));
        query.sections.push((format!("congruence for {}", step.title), step.congruence.clone()));
    }
    Ok(Reduction { query, steps })
}

/// Whether a model of the reduction implies that the problem has one.
fn converse(problem: &Problem, theory: &Theory, chain: &Chain, scope: EagerScope) -> Converse {
    let classes = chain.levels.iter().filter_map(Level::class);
    let conditions =
        classes.flat_map(|class| &class.conditions).map(|one| one.formula).collect_vec();
    match incompleteness(problem, theory, chain, scope) {
        Some(why) => Converse::MayFail(why),
        None if conditions.is_empty() => Converse::Holds,
        None => Converse::HoldsIf(conditions),
    }
}

/// Why the instances might not be enough, even if all side conditions hold.
fn incompleteness(
    problem: &Problem,
    theory: &Theory,
    chain: &Chain,
    scope: EagerScope,
) -> Option<String> {
    let (pool, levels) = (&problem.pool, &chain.levels);
    let unrecognised =
        levels.iter().filter(|level| matches!(level.locality, Locality::Unrecognised { .. }));
    let titles: Set<String> = unrecognised.map(|level| level.title(problem)).collect();
    let lacks_primes = |ordered: &&Rc<OrderedSort>| {
        matches!(ordered.carrier(), Carrier::Primes(_))
            && (scope == EagerScope::Everything || !is_encodable(ordered))
    };
    // An axiom that is switched off must not bring terms or laws that the others would lack.
    let is_conditional = |level: &&Level| {
        level.class().is_some_and(|class| class.sorts != SortUse::Updates)
            && level.axioms.iter().any(|axiom| axiom.provenance.guard != Term::TRUE)
    };
    if !titles.is_empty() {
        Some(format!("not known to be local are {}", titles.iter().join("; ")))
    } else if let Some(ordered) = theory.orders.iter().find(lacks_primes) {
        let sort = pool.sort_name(ordered.sort);
        Some(format!("the instances leave out that {sort} is distributive"))
    } else if theory.has_lambdas() {
        Some("a lambda stands where no function can replace it".into())
    } else if !levels.is_empty() && !pool.unapplied_symbols(problem.formulas()).is_empty() {
        Some("a closure sees points that no instance reaches".into())
    } else if let Some(level) = levels.iter().find(is_conditional) {
        Some(format!("the axioms of {} hold only in some cases", level.title(problem)))
    } else {
        chain.conflict(theory)
    }
}

impl Reduction {
    /// The reduction with numbers or bit-vectors for an ordered sort that has an encoding. `None`
    /// if the sort has stayed in a container, under a quantifier or under another function.
    fn encoded(mut self, pool: &Pool, ordered: &OrderedSort) -> Option<Reduction> {
        if !is_encodable(ordered) {
            return Some(self);
        }
        let (formulas, symbols) = (self.query.assertions().collect_vec(), ordered.symbols());
        let is_plain = |term: Term| {
            let is_involved = pool.sorts_of(pool.args(term)).contains(&ordered.sort)
                || pool.component_sorts(pool.sort(term)).contains(&ordered.sort);
            !is_involved
                || match pool.view(term) {
                    (Op::Apply(symbol), args) => {
                        symbols.contains(&symbol)
                            || args.is_empty() && pool.sort(term) == ordered.sort
                    }
                    (op, _) => matches!(op, Op::Eq | Op::Distinct | Op::Ite),
                }
        };
        pool.subterms(formulas.iter().copied()).into_iter().all(is_plain).then_some(())?;
        let Encoding { formulas, constraints, copies } = encode(pool, ordered, &formulas)?;
        let Query { sections, definitions, .. } = &mut self.query;
        sections.iter_mut().flat_map(|section| &mut section.1).set_from(formulas);
        let title = format!("the {} {}", ordered.name(), pool.sort_name(ordered.sort));
        sections.push((title, constraints));
        let renamed =
            |(symbol, term): (Symbol, Term)| (copies.get(&symbol).copied().unwrap_or(symbol), term);
        *definitions = std::mem::take(definitions).into_iter().map(renamed).collect();
        Some(self)
    }

    /// The steps as text, for `--trace`.
    pub fn trace(&self, pool: &Pool) -> String {
        let mut out = String::new();
        for step in &self.steps {
            let shown = |terms: &[Term]| terms.iter().map(|&term| show(pool, term)).collect_vec();
            let definitions = step.definitions.iter().map(|&(constant, term)| {
                format!("{} = {}", show(pool, constant), show(pool, term))
            });
            let parts = [
                ("terms", shown(&step.terms)),
                ("instances", shown(&step.instances)),
                ("definitions", definitions.collect()),
                ("N0", shown(&step.congruence)),
            ];
            out += &format!("{}\n", step.title);
            for (heading, lines) in parts {
                out += &format!("  {heading} ({})\n", lines.len());
                out.extend(lines.iter().map(|line| format!("    {line}\n")));
            }
        }
        out
    }
}
