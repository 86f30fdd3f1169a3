//! From a stable candidate to an answer: prove that the chain is local, or check a lifted model.
//!
//! A failed check gives a point at which an axiom breaks. It is instantiated there, and the search
//! goes round again; this is how problems outside every class still get answers.

use std::rc::Rc;
use std::time::Duration;
use std::time::Instant;

use itertools::Itertools;

use super::chain::{Chain, Locality};
use super::conditions::{Prover, Status};
use super::lift::{Lifted, lift};
use super::refine::{Refiner, Round, Stable};
use super::theory::{Axiom, BaseQuantifiers, Theory};
use super::{Instantiation, Options, closed_forms, core};
use crate::backend::context::{Context, Run};
use crate::kernel::{Answer, Checker, Finding};
use crate::logic::{Model, Problem, Sort, Term};
use crate::text::write::{counted, show};

const TIME_PER_CHECK: Duration = Duration::from_secs(3);
pub const CHECKED: &str = "a total model passed a check against the original assertions";

/// How hard to try when locality cannot be proved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// The search for the coefficients of a closed form.
    Coefficients,
}

pub struct Decider<'p> {
    problem: &'p Problem,
    options: Options,
    effort: Effort,
    refiner: Refiner<'p>,
    prover: Prover<'p>,
    /// How many models have failed their check.
    attempts: usize,
    /// The size within which integer constants are wished to stay.
    reach: i64,
    /// Why the last candidate was not enough for `sat`.
    pub doubt: Option<String>,
}

/// What stands between a stable candidate and `sat`.
#[derive(Default)]
struct Doubts {
    reasons: Vec<String>,
    axioms: Vec<Rc<Axiom>>,
    /// What is taken on trust instead.
    claims: Vec<String>,
}

impl<'p> Decider<'p> {
    pub fn new(problem: &'p Problem, options: Options, effort: Effort, context: &Context) -> Self {
        let base = if effort == Effort::Full {
            BaseQuantifiers::Solver
        } else {
            BaseQuantifiers::Counterexamples
        };
        let theory = Theory::new(problem, base);
        let prover = Prover::new(problem, &theory, context);
        Decider {
            problem,
            options,
            effort,
            refiner: Refiner::new(problem, theory, context),
            prover,
            attempts: 0,
            reach: 1,
            doubt: None,
        }
    }

    pub fn run(&mut self) -> Run<Answer> {
        let answer = self.search();
        self.refiner.context.monitor.count("instances", self.refiner.theory.instance_count());
        answer
    }

    fn search(&mut self) -> Run<Answer> {
        let most_attempts = if self.effort == Effort::Full { 64 } else { 24 };
        match self.options.instantiation {
            Instantiation::Eager => drop(self.refiner.exhaust()?),
            // A core would not show what a lemma rests on.
            Instantiation::Lazy if !self.options.wants_core && self.refiner.prove_lemmas()? => {}
            Instantiation::Lazy => self.refiner.seed()?,
        }
        let (start, mut explorations) = (Instant::now(), 0);
        loop {
            let stable = match self.refiner.stabilise()? {
                Round::Refuted => return self.refuted(),
                Round::GaveUp(why) => return Ok(Answer::unknown(why)),
                Round::Stable(stable) => *stable,
            };
            let Some(doubts) = self.doubts(&stable)? else { continue };
            if doubts.reasons.is_empty() {
                return self.justified(&stable, &doubts);
            }
            let why = doubts.reasons[0].clone();
            if self.options.time_in_doubt.is_some_and(|limit| start.elapsed() > limit) {
                return Ok(Answer::unknown(why));
            }
            self.doubt = Some(why.clone());
            if explorations > 0 && self.refiner.explore(&doubts.axioms, &stable.candidate)? {
                explorations -= 1;
                continue;
            }
            let instances = self.refiner.theory.instance_count();
            if let Some(model) = self.check_or_instantiate(&stable, &doubts)? {
                return Ok(Answer::sat(CHECKED, Some(model)));
            }
            self.attempts += 1;
            if self.effort == Effort::Full {
                self.refiner.explore(&doubts.axioms, &stable.candidate)?;
                explorations = self.attempts;
            }
            let is_stuck = self.refiner.theory.instance_count() == instances && self.attempts > 4;
            let is_over = is_stuck || self.attempts == most_attempts;
            if self.effort == Effort::Full
                && let Some(model) = closed_forms::try_due(
                    self.problem,
                    &doubts.axioms,
                    self.attempts,
                    is_over,
                    &self.refiner.context,
                )?
            {
                return Ok(Answer::sat(CHECKED, Some(model)));
            }
            if is_over {
                return Ok(Answer::unknown(format!("{why}; no model passed the check")));
            }
            self.wish_small_constants(&stable);
        }
    }

    fn refuted(&self) -> Run<Answer> {
        let theory = &self.refiner.theory;
        let answer = Answer::unsat(match theory.instance_count() {
            0 => "a solver refuted the assertions without any instance".to_owned(),
            count => format!("a solver refuted {} of the axioms", counted(count, "instance")),
        });
        let core = self
            .options
            .wants_core
            .then(|| core::find(self.problem, theory, &self.refiner.context));
        Ok(Answer { core: core.transpose()?.flatten(), ..answer })
    }

    /// `None` if settling the doubts gave the solver more to do.
    fn doubts(&mut self, stable: &Stable) -> Run<Option<Doubts>> {
        let (problem, chain) = (self.problem, &*stable.chain);
        let size = |theory: &Theory| (theory.facts.len(), theory.axioms.len());
        let before = size(&self.refiner.theory);
        let mut doubts = Doubts::default();
        if !self.options.assume_local {
            self.prover.prepare(chain)?;
        }
        for (position, level) in chain.levels.iter().enumerate() {
            let subject =
                || format!("the level of {} ({})", level.title(problem), level.labels(problem));
            let reason = match &level.locality {
                Locality::Recognised(_) if self.options.assume_local => None,
                Locality::Recognised(class) => {
                    let mut open = None;
                    for condition in &class.conditions {
                        if self.prover.discharge(
                            &mut self.refiner.theory,
                            chain,
                            position,
                            condition,
                        )? == Status::Open
                        {
                            let formula = show(&problem.pool, condition.formula);
                            open = Some(format!(
                                "{} is local if {}, but `{formula}` was not proved",
                                subject(),
                                condition.purpose
                            ));
                        }
                    }
                    open
                }
                Locality::Unrecognised { claim, .. }
                    if claim.is_some() || self.options.assume_local =>
                {
                    doubts.claims.push(level.title(problem));
                    None
                }
                Locality::Unrecognised { why, .. } => {
                    Some(format!("{} is not known to be local: {why}", subject()))
                }
            };
            if let Some(reason) = reason {
                doubts.reasons.push(reason);
                doubts.axioms.extend(level.axioms.iter().cloned());
            }
        }
        let has_news = size(&self.refiner.theory) != before
            || !doubts.claims.is_empty() && self.refiner.exhaust()?;
        if !self.options.assume_local
            && let Some(conflict) = chain.conflict(&problem.pool, &self.refiner.theory.base_sorts())
        {
            doubts.reasons.push(conflict);
            doubts.axioms = chain.levels.iter().flat_map(|level| level.axioms.clone()).collect();
        }
        if stable.candidate.has_gaps && !self.refiner.theory.switches.is_empty() {
            doubts
                .reasons
                .push("the candidate model has values that cannot be computed with exactly".into());
        }
        Ok((!has_news).then_some(doubts))
    }

    /// The answer for a chain that is local, or said to be.
    fn justified(&mut self, stable: &Stable, doubts: &Doubts) -> Run<Answer> {
        let reason = match &stable.chain.levels[..] {
            [] => "a solver satisfied the assertions, which need no instances".to_owned(),
            _ if self.options.assume_local => {
                "the reduction is satisfiable, and the axioms are assumed to be local".to_owned()
            }
            _ if !doubts.claims.is_empty() => {
                format!(
                    "the reduction is satisfiable; this rests on the file's claim that {} is local",
                    doubts.claims.join(" and ")
                )
            }
            _ => format!(
                "the reduction is satisfiable, and every level is local: {}",
                class_names(&stable.chain)
            ),
        };
        let is_wanted = self.options.wants_model || self.effort == Effort::Coefficients;
        let Some(Lifted { model, .. }) =
            is_wanted.then(|| lift(self.problem, &self.refiner.theory, stable, 0)).flatten()
        else {
            return Ok(Answer::sat(reason, None));
        };
        let check = Checker::new(&model, &self.refiner.context)
            .with_time_limit(TIME_PER_CHECK)
            .check_problem(self.problem)?;
        let is_proved = doubts.claims.is_empty() && !self.options.assume_local;
        Ok(match check.0 {
            Finding::Holds if is_proved => {
                Answer::sat(format!("{reason}; the model passed a check"), Some(model))
            }
            Finding::Holds => Answer::sat(CHECKED, Some(model)),
            Finding::Undecided if is_proved => Answer::sat(reason, Some(model)),
            _ => Answer::sat(reason, None),
        })
    }

    /// The lifted model if it passes. Otherwise the axioms are instantiated where they break.
    fn check_or_instantiate(&mut self, stable: &Stable, doubts: &Doubts) -> Run<Option<Model>> {
        let Some(lifted) = lift(self.problem, &self.refiner.theory, stable, self.attempts) else {
            return Ok(None);
        };
        let context = self.refiner.context.clone();
        context.monitor.count("model checks", 1);
        let mut checker = Checker::new(&lifted.model, &context).with_time_limit(TIME_PER_CHECK);
        if !self.instantiate_failures(&mut checker, &doubts.axioms, &lifted, stable)? {
            if checker.check_problem(self.problem)?.0 == Finding::Holds {
                drop(checker);
                return Ok(Some(lifted.model));
            }
            let all =
                stable.chain.levels.iter().flat_map(|level| level.axioms.clone()).collect_vec();
            self.instantiate_failures(&mut checker, &all, &lifted, stable)?;
        }
        Ok(None)
    }

    fn instantiate_failures(
        &mut self,
        checker: &mut Checker,
        axioms: &[Rc<Axiom>],
        lifted: &Lifted,
        stable: &Stable,
    ) -> Run<bool> {
        let (pool, candidate) = (&self.problem.pool, &stable.candidate);
        let mut has_failed = false;
        for axiom in axioms {
            let Finding::Fails(point) = checker.check(axiom.clause.formula(pool))? else {
                continue;
            };
            has_failed = true;
            let values = point.iter().map(|&(variable, value)| {
                (variable, lifted.origins.get(&value).copied().unwrap_or(value))
            });
            // A term of the goal also covers the models in which that term has another value.
            let literal = values
                .clone()
                .filter_map(|(x, value)| Some((x, candidate.term_for(pool, value)?)))
                .collect_vec();
            let symbolic = literal
                .iter()
                .map(|&(x, term)| (x, candidate.witnesses.get(&term).copied().unwrap_or(term)))
                .collect_vec();
            for binding in [literal, symbolic].iter().filter(|binding| !binding.is_empty()) {
                let (facts, _) = self.refiner.theory.instantiate(axiom, binding);
                self.refiner.theory.keep(facts);
            }
        }
        Ok(has_failed)
    }

    /// A range between small bounds is soon covered by points, so small bounds are tried first.
    fn wish_small_constants(&mut self, stable: &Stable) {
        const WIDEST: i64 = 4096;
        if self.refiner.ground.has_wishes() || self.reach > WIDEST {
            return;
        }
        self.reach *= 4;
        let pool = &self.problem.pool;
        let constants =
            stable.tables.keys().filter(|&&symbol| pool.symbol(symbol).parameters.is_empty());
        let integers = constants
            .map(|&symbol| pool.apply(symbol, &[]))
            .filter(|&constant| pool.sort(constant) == Sort::INT);
        let within = |constant: Term| {
            [pool.le(pool.int(-self.reach), constant), pool.le(constant, pool.int(self.reach))]
        };
        let wish = pool.and(integers.flat_map(within));
        if wish != Term::TRUE {
            self.refiner.ground.wish(wish);
        }
    }
}

fn class_names(chain: &Chain) -> String {
    chain
        .levels
        .iter()
        .rev()
        .filter_map(|level| level.class())
        .map(|class| class.name)
        .unique()
        .join(", ")
}
