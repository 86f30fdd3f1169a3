//! The hierarchical reduction of Section 2.1: instantiate, purify, and add the congruence clauses.
//!
//! A ground term of an upper level is as good as a constant to the levels below it. So all levels
//! are instantiated first and purified together, with the same result as one level at a time.

use itertools::Itertools;

use super::chain::{Level, Locality, conflict};
use super::classes::SortUse;
use super::eager::{self, Extent, Stage};
use super::theory::{BaseQuantifiers, Theory};
use crate::backend::budget::{Budget, Limit};
use crate::logic::{Map, Pool, Problem, Purified, Purifier, Set, Symbol, Term};
use crate::text::write::{Converse, Guarantee, Query, show};

/// The paper's reduction of a whole chain, with its steps.
pub struct Reduction {
    pub query: Query,
    /// From the top level down, and then the functions without axioms.
    pub steps: Vec<Step>,
}

/// What the reduction of one level added.
#[derive(Default)]
pub struct Step {
    pub title: String,
    pub symbols: Vec<Symbol>,
    pub clauses: usize,
    pub terms: Vec<Term>,
    pub instances: Vec<Term>,
    /// Each fresh constant and its term.
    pub definitions: Vec<(Term, Term)>,
    pub congruence: Vec<Term>,
}

/// Reduces `problem` to its base theory. The functions in `kept` stay as they are.
pub fn reduce(problem: &Problem, kept: &[Symbol], budget: &Budget) -> Result<Reduction, Limit> {
    let pool = &*problem.pool;
    let mut theory = Theory::new(problem, BaseQuantifiers::Solver);
    let stages = eager::instantiate(problem, &mut theory, Extent::Everything, budget)?;
    // A function under a lambda, or one that an operator names, cannot be replaced point by point.
    let terms = pool.subterms(theory.facts.iter().map(|fact| fact.formula));
    let open = terms.into_iter().filter(|&term| !pool.is_ground(term));
    let mut open: Set<Symbol> = open.filter_map(|term| pool.head(term)).collect();
    open.extend(pool.unapplied_symbols(problem.formulas()));
    let mut purifier = Purifier::new(pool);
    let mut purify = |formula: Term| {
        purifier.purify(formula, |symbol| !kept.contains(&symbol) && !open.contains(&symbol))
    };
    let guarantee = Guarantee { converse: converse(problem, &theory, &stages), bound: None };
    let mut query = Query { guarantee: Some(guarantee), ..Query::default() };
    query.sections.push((
        "the goal".into(),
        theory.goal().map(|fact| purify(theory.guarded(fact))).collect(),
    ));
    let mut steps = vec![];
    let mut owners: Map<Symbol, usize> = Map::default();
    for Stage { level, terms, facts } in stages {
        let instances =
            facts.iter().map(|&index| theory.guarded(&theory.facts[index])).collect_vec();
        let title = level.title(problem);
        query.sections.push((
            format!("instances for {title}"),
            instances.iter().map(|&instance| purify(instance)).collect(),
        ));
        owners.extend(level.symbols.iter().map(|&symbol| (symbol, steps.len())));
        steps.push(Step {
            title,
            clauses: level.axioms.len(),
            symbols: level.symbols,
            terms,
            instances,
            ..Step::default()
        });
    }
    let free = steps.len();
    steps.push(Step { title: "functions without axioms".into(), ..Step::default() });
    let mut groups: Map<Symbol, Vec<Purified>> = Map::default();
    for named in purifier.definitions() {
        groups.entry(named.symbol).or_default().push(named);
    }
    for (symbol, definitions) in groups {
        let step = &mut steps[owners.get(&symbol).copied().unwrap_or(free)];
        for (&first, &second) in definitions.iter().tuple_combinations() {
            step.congruence.extend(
                Some(purifier.congruence(first, second)).filter(|&clause| clause != Term::TRUE),
            );
            budget.admit(step.congruence.len())?;
        }
        step.definitions
            .extend(definitions.iter().map(|named| (named.constant, named.application)));
    }
    steps.retain(|step| step.clauses > 0 || !step.definitions.is_empty());
    for step in &steps {
        query.definitions.extend(
            step.definitions
                .iter()
                .filter_map(|&(constant, term)| Some((pool.head(constant)?, term))),
        );
        query.sections.push((format!("congruence for {}", step.title), step.congruence.clone()));
    }
    Ok(Reduction { query, steps })
}

fn converse(problem: &Problem, theory: &Theory, stages: &[Stage]) -> Converse {
    let levels = stages.iter().map(|stage| &stage.level).collect_vec();
    let unrecognised =
        levels.iter().filter(|level| matches!(level.locality, Locality::Unrecognised { .. }));
    let titles: Set<String> = unrecognised.map(|level| level.title(problem)).collect();
    if !titles.is_empty() {
        return Converse::MayFail(format!(
            "not known to be local are {}",
            titles.iter().join("; ")
        ));
    }
    if theory.has_lambdas() {
        return Converse::MayFail("a lambda stands where no function can replace it".into());
    }
    if !levels.is_empty() && !problem.pool.unapplied_symbols(problem.formulas()).is_empty() {
        return Converse::MayFail("a closure sees points that no instance reaches".into());
    }
    // An axiom that is switched off must not bring terms or laws that the others would lack.
    let is_conditional = |level: &&Level| {
        level.class().is_some_and(|class| class.sorts != SortUse::Updates)
            && level.axioms.iter().any(|axiom| axiom.provenance.guard != Term::TRUE)
    };
    if let Some(level) = levels.iter().copied().find(is_conditional) {
        return Converse::MayFail(format!(
            "the axioms of {} hold only in some cases",
            level.title(problem)
        ));
    }
    if let Some(conflict) = conflict(&problem.pool, &levels, &theory.base_sorts()) {
        return Converse::MayFail(conflict);
    }
    let classes = levels.iter().filter_map(|level| level.class());
    match classes
        .flat_map(|class| &class.conditions)
        .map(|condition| condition.formula)
        .collect_vec()
    {
        conditions if conditions.is_empty() => Converse::Holds,
        conditions => Converse::HoldsIf(conditions),
    }
}

impl Reduction {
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
