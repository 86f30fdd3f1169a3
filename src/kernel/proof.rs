//! Replays a proof from the assertions of a problem.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::oracle::{Oracle, Reply};
use super::rules;
use crate::backend::context::{Context, Run};
use crate::backend::limits;
use crate::logic::{
    Domains, Features, Map, Model, Op, Pool, Premise, Problem, Proof, Rule, Set, Skolemiser, Sort,
    Symbol, Term, Visit, pointwise,
};
use crate::text::write::show_name;

/// How often [`weakened`] goes from constants to instances, and how many of those one gives.
const ROUNDS: usize = 4;
const MOST_INSTANCES: usize = 16;
/// Nested quantifiers multiply their instances.
const MOST_IN_ALL: usize = 20_000;

/// What the check of a model or a proof comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ruling {
    /// Every assertion, or every step, holds.
    Valid,
    /// The assertion or the step that fails, and how.
    Invalid(String),
    /// What could not be decided.
    Undecided(String),
}

/// The facts so far.
struct Replay<'a> {
    problem: &'a Problem,
    facts: Vec<Term>,
    /// The symbols of the problem, and those that a witness has introduced.
    symbols: Set<Symbol>,
    /// The terms that are known to use nothing else.
    admitted: FxHashSet<Term>,
}

pub fn check_proof(problem: &Problem, proof: &Proof, context: &Context) -> Run<Ruling> {
    let pool = &problem.pool;
    let (facts, admitted) = Default::default();
    let mut replay = Replay { problem, facts, symbols: problem.all_symbols(), admitted };
    let mut lemmas = vec![];
    for step in &proof.steps {
        context.budget.check()?;
        match replay.step(&step.rule) {
            Ok(None) => {}
            Ok(Some(denial)) => lemmas.push((show_name(&step.name), denial)),
            Err(cause) => {
                return Ok(Ruling::Invalid(format!("step {}: {cause}", show_name(&step.name))));
            }
        }
    }
    let last = proof.steps.last().map(|step| &step.rule);
    if !matches!(last, Some(Rule::Lemma { formula: Term::FALSE, .. })) {
        return Ok(Ruling::Invalid("the last step is not the lemma `false`".into()));
    }
    if problem.finite_integers().is_some() {
        return Ok(Ruling::Undecided("no rule covers finite integers".into()));
    }

    let turn = context.budget.time_for(limits::LONG_TURN);
    let mut oracles = [None, Some(turn)].map(|limit| {
        Oracle::new(pool, &Domains::default(), limit, context).expecting_refutations()
    });
    let mut ruling = Ruling::Valid;
    for (name, denial) in lemmas {
        match refute(problem, &mut oracles, turn, denial)? {
            Reply::Refuted => {}
            Reply::Satisfied(_) => {
                return Ok(Ruling::Invalid(format!(
                    "step {name}: it does not follow from the facts that it names"
                )));
            }
            Reply::Undecided => {
                ruling = Ruling::Undecided(format!("the solver could not decide step {name}"))
            }
        }
    }
    Ok(ruling)
}

impl Replay<'_> {
    /// Adds the fact of a step. For a lemma, it returns the formula that is still to be refuted.
    fn step(&mut self, rule: &Rule) -> Result<Option<Term>, String> {
        let pool = &*self.problem.pool;
        self.admit(rule)?;
        let premises: Vec<Term> =
            rule.premises().iter().map(|&premise| self.fact(premise)).try_collect()?;
        self.facts.push(match rule {
            Rule::Instance { terms, .. } => rules::instance(pool, premises[0], terms)?,
            Rule::Induction { formula, measure } => rules::induction(pool, *formula, *measure)?,
            Rule::Witness { symbols, formula } => {
                if let Some(&old) = symbols.iter().find(|&&symbol| !self.symbols.insert(symbol)) {
                    return Err(format!("{} is not fresh", show_name(&pool.symbol(old).name)));
                }
                rules::witness(pool, symbols, *formula)?
            }
            Rule::Lemma { formula, .. } if pool.sort(*formula) == Sort::BOOL => *formula,
            Rule::Lemma { .. } => return Err("it is not a formula".into()),
        });
        let fact = self.facts[self.facts.len() - 1];
        if !pool.is_ground(fact) {
            return Err("it has a free variable".into());
        }
        let is_lemma = matches!(rule, Rule::Lemma { .. });
        Ok(is_lemma.then(|| pool.and(premises.into_iter().chain([pool.not(fact)]))))
    }

    /// A step may use only what the problem or an earlier witness declares.
    fn admit(&mut self, rule: &Rule) -> Result<(), String> {
        let pool = &self.problem.pool;
        for term in pool.subterms_where(rule.terms(), |term| self.admitted.insert(term)) {
            match pool.op(term) {
                Op::Apply(symbol) if !self.symbols.contains(&symbol) => {
                    return Err(format!(
                        "{} is not declared",
                        show_name(&pool.symbol(symbol).name)
                    ));
                }
                Op::Cast(_) => return Err("it uses a value of a model".into()),
                _ => {}
            }
        }
        Ok(())
    }

    fn fact(&self, premise: Premise) -> Result<Term, String> {
        let problem = self.problem;
        let fact = match premise {
            Premise::Assertion(index) => problem.assertions.get(index).map(|fact| fact.formula),
            Premise::Step(index) => self.facts.get(index).copied(),
            Premise::Scope(sort) => {
                let scope = problem.sort_scopes().find(|scope| scope.0 == sort);
                scope.map(|(_, size)| size.sentence(&problem.pool, sort))
            }
        };
        fact.ok_or_else(|| "it names a fact that is not there yet".into())
    }
}

/// The second oracle has one `turn`. Other solvers get one too, before the first has all the time.
fn refute(
    problem: &Problem,
    [oracle, hasty]: &mut [Oracle; 2],
    turn: Duration,
    mut formula: Term,
) -> Run<Reply> {
    let pool = &problem.pool;
    if pool.contains(formula, |term| matches!(pool.op(term), Op::Element(..))) {
        return Ok(Reply::Undecided);
    }
    if Features::of(pool, [formula]).lambdas {
        formula = Model::new(pool, Domains::default()).evaluate(pointwise(pool, formula));
    }
    if !pool.has_quantifier(formula) {
        return oracle.ask(formula, &[]);
    }
    if matches!(oracle.ask(weakened(pool, formula), &[])?, Reply::Refuted) {
        return Ok(Reply::Refuted);
    }
    match hasty.ask(formula, &[])? {
        Reply::Undecided if oracle.refutes_in_other_modes(formula, turn)? => Ok(Reply::Refuted),
        Reply::Undecided => oracle.ask(formula, &[]),
        reply => Ok(reply),
    }
}

/// A formula without quantifiers that has a model if `formula` does.
///
/// Most lemmas restate a fact over variables of the same names. So each existential variable
/// becomes a constant, and each universal one takes the constants of its name. That spares the
/// start of a solver for quantifiers.
fn weakened(pool: &Pool, formula: Term) -> Term {
    let (mut formula, mut skolemiser) = (pool.quantifier_nnf(formula), Skolemiser::new(pool));
    let mut constants: Map<Sort, Vec<(&str, Term)>> = Map::default();
    constants.insert(Sort::BOOL, vec![("", Term::FALSE), ("", Term::TRUE)]);
    let mut left = MOST_IN_ALL;
    for _ in 0..ROUNDS {
        formula = skolemiser.outermost(formula);
        for &removed in &skolemiser.removed {
            for (&x, &constant) in
                pool.binder(removed).0.iter().zip(&skolemiser.witnesses[&removed])
            {
                constants.entry(pool.sort(x)).or_default().push((pool.variable_name(x), constant));
            }
        }
        // Without a namesake, a variable waits for as long as new constants may bring one.
        let takes_any = |x: Term| skolemiser.removed.is_empty() || pool.sort(x) == Sort::BOOL;
        formula = pool.map_quantifiers(formula, |part| {
            let namesakes = |&x: &Term| {
                let all = constants.get(&pool.sort(x)).into_iter().flatten();
                let named = all.clone().filter(|(name, _)| *name == pool.variable_name(x));
                let chosen = if takes_any(x) && named.clone().next().is_none() {
                    all.collect_vec()
                } else {
                    named.collect()
                };
                chosen.into_iter().map(|constant| constant.1)
            };
            let tuples = pool.binder(part).0.iter().map(namesakes).multi_cartesian_product();
            let instances =
                tuples.take(MOST_INSTANCES.min(left)).map(|terms| pool.instantiate(part, &terms));
            match if pool.op(part) == Op::Forall { instances.collect_vec() } else { vec![] } {
                instances if instances.is_empty() => Visit::Keep,
                instances => {
                    left -= instances.len();
                    Visit::Replace(pool.and(instances))
                }
            }
        });
    }
    pool.map_quantifiers(formula, |_| Visit::Replace(Term::TRUE))
}
