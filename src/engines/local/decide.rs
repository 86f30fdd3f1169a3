//! The main loop of the local engine, which leads from a candidate model to an answer.
//!
//! candidate is *stable* once it violates no instance of a level that has a class. If all levels
//! are local, the answer is then `sat`. Otherwise the candidate is lifted to a total model by a
//! guess, which is checked. A failed check gives a point at which an axiom breaks. The axiom is
//! instantiated there, and the search goes on. This is how problems outside every class get answers.
//!
//! ```text
//! axiom:      f(i) <= f(i + 1), which is in no class
//! goal:       f(0) > f(1)
//! candidate:  f(0) = 1, f(1) = 0
//! check:      any total f with these values breaks the axiom, say at i = 0
//! instance:   f(0) <= f(1), which refutes the goal
//! ```

use std::rc::Rc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::axiom::Axiom;
use super::chain::{Level, Locality};
use super::eager::EagerScope;
use super::lazy::conditions::{ConditionProver, Status};
use super::lazy::lemmas;
use super::lazy::refine::{Refiner, Round, StableCandidate};
use super::lazy::refuter::{Refuter, Turn};
use super::lifting::{Form, Lifted, lift};
use super::options::{Instantiation, Options};
use super::refutation;
use super::theory::{BaseQuantifiers, Theory};
use super::theory_choice::TheoryChoice;
use crate::backend::{Context, Limit, Run, Slice, Stop, Warning};
use crate::engines::shared::Derivation;
use crate::kernel::{Checker, Evidence, Rejection, Report, Truth, Warrant};
use crate::logic::{Model, Problem, Sort, Term};
use crate::text::write::show;

/// The engine gives up after this many models have failed their check. Outside the classes, nothing
/// else guarantees that the search ends.
const GUESSES: usize = 64;
/// The same limit for the coefficients of a closed form, which is only one of several attempts.
const COEFFICIENT_GUESSES: usize = 24;
/// After more failed checks than this, the search ends at the first round that adds no instance.
/// Until then the next round may still succeed, because it tries another guess.
const GUESSES_UNTIL_STUCK: usize = 4;
const GUESSED: &str = "the search reached a total model";

/// How hard to try when locality cannot be proved.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    Full,
    /// The search for the coefficients of a closed form.
    Coefficients,
}

/// One run of the local engine, from the first instances to evidence.
pub struct Decider<'p> {
    problem: &'p Problem,
    options: Options,
    effort: Effort,
    refiner: Refiner<'p>,
    prover: ConditionProver<'p>,
    /// It takes turns with the search for a model, while a level is in no class.
    refuter: Option<Refuter<'p>>,
    /// How many models have failed their check.
    attempts: usize,
    /// A soft constraint asks that no integer constant exceeds this absolute value.
    constant_bound: i64,
    /// Why the last candidate was not enough for `sat`.
    pub why_not_local: Option<String>,
    /// The levels that the user vouched for, once the answer would be `sat` by that.
    claimed: Option<String>,
}

/// What is missing for a stable candidate to show `sat` by locality alone.
#[derive(Default)]
struct LocalityGaps {
    /// Why the chain is not known to be local.
    reasons: Vec<String>,
    /// The axioms that a lifted model may violate.
    axioms: Vec<Rc<Axiom>>,
    /// The titles of the levels that the user has claimed to be local.
    claims: Vec<String>,
}

impl<'p> Decider<'p> {
    pub fn of(
        problem: &'p Problem,
        choice: TheoryChoice<'p>,
        options: Options,
        context: &Context,
    ) -> Self {
        // The refuter gets the theory with ordered sorts, if there is one. Closing an order under its
        // laws needs no new terms, whereas instances of the axioms as written may bring many.
        let TheoryChoice { theory, ordered, .. } = choice;
        let refuter = Refuter::new(problem, ordered.unwrap_or_else(|| theory.clone()), context);
        Decider {
            refuter: Some(refuter),
            ..Decider::new(problem, theory, options, Effort::Full, context)
        }
    }

    /// The facts so far. After a refutation they are contradictory.
    pub fn theory(&self) -> &Theory<'p> {
        &self.refiner.theory
    }

    fn new(
        problem: &'p Problem,
        theory: Theory<'p>,
        options: Options,
        effort: Effort,
        context: &Context,
    ) -> Self {
        let context = &context.share(None);
        let prover = ConditionProver::new(problem, &theory, context);
        let mut refiner = Refiner::new(problem, theory, context);
        refiner.time_without_locality = options.time_without_locality;
        Decider {
            problem,
            options,
            effort,
            refiner,
            prover,
            refuter: None,
            attempts: 0,
            constant_bound: 1,
            why_not_local: None,
            claimed: None,
        }
    }

    /// Searches for evidence. A claim of locality gives `sat` only if the search finds nothing better.
    pub fn run(&mut self) -> Run<Report> {
        let answer = self.search();
        self.refiner.context.monitor.count("instances", self.refiner.theory.instance_count());
        let Some(levels) = self.claimed.take() else { return answer };
        match answer {
            Ok(Report { evidence: Evidence::Nothing, .. })
            | Err(Stop::Limit(Limit::Time | Limit::Instances(_))) => {
                let trust = match self.options.assume_local {
                    true => "the axioms are assumed to be local".to_owned(),
                    false => format!("this rests on the file's claim that {levels} is local"),
                };
                Ok(Report::new(
                    Evidence::Satisfiable(Warrant::Claim),
                    format!("the reduction is satisfiable; {trust}"),
                ))
            }
            Ok(Report { evidence: Evidence::Proof(_), .. }) => {
                self.refiner.context.monitor.warn(Warning::FalseClaim(levels));
                answer
            }
            _ => answer,
        }
    }

    fn search(&mut self) -> Run<Report> {
        let most_attempts = if self.effort == Effort::Full { GUESSES } else { COEFFICIENT_GUESSES };
        match self.options.instantiation {
            Instantiation::Eager => drop(self.refiner.add_all_instances()?),
            // Lemmas are not used for a core, which would not show the assertions that they rest on.
            Instantiation::Lazy
                if !self.options.wants_core
                    && lemmas::prove_for(&mut self.refiner, self.options.wants_proof)? => {}
            Instantiation::Lazy => self.refiner.add_cheap_instances(EagerScope::AT_FIRST)?,
        }
        // After the n-th failed check, up to n rounds only add triggered instances, without a check.
        let (start, mut explorations) = (Instant::now(), 0);
        loop {
            if let Some(report) = self.run_refuter_if_due(start)? {
                return Ok(report);
            }
            let stable = match self.refiner.stabilise()? {
                Round::Paused => continue,
                Round::Refuted(lemmas) => return self.refuted(lemmas),
                Round::GaveUp(why) => return self.give_up(why.into()),
                Round::Stable(stable) => *stable,
            };
            let Some(gaps) = self.locality_gaps(&stable)? else { continue };
            let why = match (gaps.reasons.first(), &gaps.claims[..]) {
                (Some(why), _) => why.clone(),
                (None, []) => return self.justified(&stable),
                (None, claims) => self.claimed.insert(claims.join(" and ")).clone(),
            };
            if self.claimed.is_none() {
                self.refiner.start_time_without_locality();
            } else if self.attempts > GUESSES_UNTIL_STUCK
                && start.elapsed() > self.refiner.context.budget.time_for(Slice::Short)
            {
                return Ok(Report::nothing(why));
            }
            self.why_not_local = Some(why.clone());
            let (axioms, candidate) = (&gaps.axioms, &stable.candidate);
            if explorations > 0
                && self.refiner.add_triggered_instances(axioms, candidate)?.has_added
            {
                explorations -= 1;
                continue;
            }
            let instances = self.refiner.theory.instance_count();
            if let Some(model) = self.check_or_instantiate(&stable, axioms)? {
                return Ok(Report::model(model, Warrant::Guess, GUESSED));
            }
            self.attempts += 1;
            if self.effort == Effort::Full {
                self.refiner.add_triggered_instances(axioms, candidate)?;
                explorations = self.attempts;
            }
            let is_stuck = self.refiner.theory.instance_count() == instances
                && self.attempts > GUESSES_UNTIL_STUCK;
            let is_over = is_stuck || self.attempts == most_attempts;
            if self.effort == Effort::Full {
                let (problem, context) = (self.problem, &self.refiner.context);
                for form in Form::due(self.attempts, is_over) {
                    if let Some(model) = form.fit(problem, axioms, find_coefficients, context)? {
                        return Ok(Report::model(model, Warrant::Guess, GUESSED));
                    }
                }
            }
            if is_over {
                return self.give_up(format!("{why}; no model passed the check"));
            }
            self.prefer_small_constants(&stable);
        }
    }

    fn refuted(&self, lemmas: Option<Vec<Derivation>>) -> Run<Report> {
        let Refiner { theory, context, .. } = &self.refiner;
        refutation::report(self.problem, theory, lemmas, self.options, context)
    }

    /// Gives the refuter a turn if it has had less than a third of the time since `start`.
    fn run_refuter_if_due(&mut self, start: Instant) -> Run<Option<Report>> {
        let Some(refuter) = &self.refuter else { return Ok(None) };
        let turn = self.refiner.context.budget.time_for(Slice::Wait);
        let is_due =
            start.elapsed() > refuter.spent * 3 + turn && self.refiner.has_unrecognised_level();
        let report = if is_due { self.run_refuter(turn)? } else { None };
        self.refiner.pause_at = Some(Instant::now() + turn);
        Ok(report)
    }

    fn run_refuter(&mut self, time: Duration) -> Run<Option<Report>> {
        let Some(mut refuter) = self.refuter.take() else { return Ok(None) };
        match refuter.turn(time) {
            Ok(Turn::Refuted(lemmas)) => {
                self.refiner = refuter.refiner;
                return self.refuted(lemmas).map(Some);
            }
            Ok(Turn::Open) => self.refuter = Some(refuter),
            Ok(Turn::Exhausted) | Err(Stop::Limit(Limit::Instances(_))) => {}
            Err(stop) => return Err(stop),
        }
        Ok(None)
    }

    /// Ends the search. If a level is in no class, the refuter first gets at least one more turn.
    fn give_up(&mut self, why: String) -> Run<Report> {
        let time = self.refiner.context.budget.time_for(Slice::Glance);
        while self.refiner.has_unrecognised_level() {
            if let Some(report) = self.run_refuter(time)? {
                return Ok(report);
            }
            if self.refuter.as_ref().is_none_or(Refuter::has_had_least_effort) {
                break;
            }
        }
        Ok(Report::nothing(why))
    }

    /// Settles the side conditions, and lists what is still missing. The result is `None` if that has
    /// added facts or axioms, since the candidate is then out of date.
    fn locality_gaps(&mut self, stable: &StableCandidate) -> Run<Option<LocalityGaps>> {
        let (problem, chain) = (self.problem, &*stable.chain);
        let size = |theory: &Theory| (theory.facts.len(), theory.axioms.len());
        let before = size(&self.refiner.theory);
        let (mut gaps, mut needs_all) = (LocalityGaps::default(), false);
        let is_assumed = self.options.assume_local;
        if !is_assumed {
            self.prover.prepare(chain)?;
        }
        for (position, level) in chain.levels.iter().enumerate() {
            let reason = match &level.locality {
                Locality::Recognised(_) if is_assumed => {
                    gaps.claims.push(level.title(problem));
                    None
                }
                Locality::Recognised(_) => {
                    let statuses =
                        self.prover.discharge(&mut self.refiner.theory, chain, position)?;
                    let open = statuses.into_iter().rfind(|(.., status)| *status == Status::Open);
                    open.map(|(purpose, formula, _)| {
                        let formula = show(&problem.pool, formula);
                        format!("is local if {purpose}, but `{formula}` was not proved")
                    })
                }
                Locality::Unrecognised { claim, .. } if claim.is_some() || is_assumed => {
                    gaps.claims.push(level.title(problem));
                    gaps.axioms.extend(level.axioms.iter().cloned());
                    needs_all = true;
                    None
                }
                Locality::Unrecognised { why, .. } => {
                    Some(format!("is not known to be local: {why}"))
                }
            };
            if let Some(reason) = reason {
                let (title, labels) = (level.title(problem), level.labels(problem));
                gaps.reasons.push(format!("the level of {title} ({labels}) {reason}"));
                gaps.axioms.extend(level.axioms.iter().cloned());
            }
        }
        let has_added = size(&self.refiner.theory) != before
            || needs_all && self.refiner.add_all_instances()?;
        let theory = &self.refiner.theory;
        if !is_assumed && let Some(conflict) = chain.conflict(theory) {
            gaps.reasons.push(conflict);
            gaps.axioms = chain.axioms();
        }
        if stable.candidate.is_inexact && (theory.has_switches || !theory.orders.is_empty()) {
            let reason = "the candidate model has values that cannot be computed with exactly";
            gaps.reasons.push(reason.into());
        }
        if theory.has_lambdas() {
            gaps.reasons.push("a lambda stands where no function can replace it".into());
        }
        Ok((!has_added).then_some(gaps))
    }

    /// The report for a chain that is local.
    fn justified(&self, stable: &StableCandidate) -> Run<Report> {
        let (theory, context) = (&self.refiner.theory, &self.refiner.context);
        let classes = stable.chain.levels.iter().rev().filter_map(Level::class);
        let names = classes.map(|class| class.name).unique().join(", ");
        let reason = match &stable.chain.levels[..] {
            [] => "a solver satisfied the assertions, which need no instances".to_owned(),
            _ => format!("the reduction is satisfiable, and every level is local: {names}"),
        };
        let unwritten = Evidence::Satisfiable(Warrant::Procedure);
        let Some(Lifted { model, has_guess, .. }) =
            lift(self.problem, theory, stable, 0, &context.budget)
        else {
            let reason = format!("{reason}; no model with exact values could be built");
            return Ok(Report::new(unwritten, reason));
        };
        if !has_guess && !stable.candidate.is_inexact && !theory.has_unobserved_choices() {
            return Ok(Report::model(model, Warrant::Procedure, reason));
        }
        // Here locality does not promise that the tables give a model.
        let finding = Checker::new(&model, Some(context.budget.time_for(Slice::Long)), context)
            .check_problem(self.problem)?;
        Ok(match finding {
            None => Report::model(model, Warrant::Procedure, reason),
            Some(Rejection::Fails(flaw)) => {
                Report::nothing(format!("{reason}, but in the lifted model {flaw}"))
            }
            Some(Rejection::Undecided(_)) => {
                Report::new(unwritten, format!("{reason}; no model could be built and checked"))
            }
        })
    }

    /// The lifted model if it passes. Otherwise the axioms are instantiated where they break.
    fn check_or_instantiate(
        &mut self,
        stable: &StableCandidate,
        suspects: &[Rc<Axiom>],
    ) -> Run<Option<Model>> {
        let (context, theory) = (self.refiner.context.clone(), &self.refiner.theory);
        let lifted = lift(self.problem, theory, stable, self.attempts, &context.budget);
        let Some(lifted) = lifted else { return Ok(None) };
        context.monitor.count("model checks", 1);
        let mut checker =
            Checker::new(&lifted.model, Some(context.budget.time_for(Slice::Long)), &context);
        if !self.instantiate_failures(&mut checker, suspects, &lifted, stable)? {
            if checker.check_problem(self.problem)?.is_none() {
                drop(checker);
                return Ok(Some(lifted.model));
            }
            self.instantiate_failures(&mut checker, &stable.chain.axioms(), &lifted, stable)?;
        }
        Ok(None)
    }

    /// Instantiates each of `axioms` at a point where the model breaks it, and tells if any broke.
    fn instantiate_failures(
        &mut self,
        checker: &mut Checker,
        axioms: &[Rc<Axiom>],
        lifted: &Lifted,
        stable: &StableCandidate,
    ) -> Run<bool> {
        let (pool, candidate) = (&self.problem.pool, &stable.candidate);
        let mut has_failed = false;
        for axiom in axioms {
            let Truth::Fails(point) = checker.check(axiom.clause.formula(pool))? else {
                continue;
            };
            has_failed = true;
            let as_literal = |&(x, value): &(Term, Term)| {
                Some((x, candidate.term_for(pool, *lifted.origins.get(&value).unwrap_or(&value))?))
            };
            let literal = point.iter().filter_map(as_literal).collect_vec();
            // A term of the goal also covers the models in which that term has another value.
            let symbolic = literal.iter().map(|&(x, term)| (x, candidate.witness(term))).collect();
            for binding in [literal, symbolic].iter().filter(|binding| !binding.is_empty()) {
                let facts = self.refiner.theory.instantiate(axiom, binding).facts;
                self.refiner.theory.retain(facts);
            }
        }
        Ok(has_failed)
    }

    /// Asks for small integer constants, within a bound that grows whenever there are none. An axiom
    /// about a range such as `0 <= i < n` needs only a few instances if `n` is small.
    fn prefer_small_constants(&mut self, stable: &StableCandidate) {
        /// A wider range has too many points to be covered by instances.
        const WIDEST: i64 = 4096;
        if self.refiner.ground.has_soft_constraints() || self.constant_bound > WIDEST {
            return;
        }
        self.constant_bound *= 4;
        let pool = &self.problem.pool;
        let constants =
            stable.tables.keys().filter(|&&symbol| pool.symbol(symbol).parameters.is_empty());
        let integers =
            constants.map(|&one| pool.apply(one, &[])).filter(|&c| pool.sort(c) == Sort::INT);
        let (low, high) = (pool.int(-self.constant_bound), pool.int(self.constant_bound));
        let within = |constant: Term| [pool.le(low, constant), pool.le(constant, high)];
        let are_small = pool.and(integers.flat_map(within));
        if are_small != Term::TRUE {
            self.refiner.ground.add_soft_constraint(are_small);
        }
    }
}

fn find_coefficients(fitted: &Problem, context: &Context) -> Run<Report> {
    let theory = Theory::new(fitted, BaseQuantifiers::Counterexamples);
    Decider::new(fitted, theory, Options::default(), Effort::Coefficients, context).run()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::solver::installed_for_tests;
    use crate::kernel::{Author, Certification, Demands, Judge, Verdict};
    use crate::text::read::{self, Format, Source};

    /// The verdict on what `sabotage` reports, and how many faults were caught.
    fn judged(text: &str, sabotage: impl FnOnce(&mut Decider) -> Run<Report>) -> (Verdict, usize) {
        let problem = read::problems(&Source::new("test", text), Format::Lore).unwrap().remove(0);
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        let theory = Theory::new(&problem, BaseQuantifiers::Solver);
        let mut decider =
            Decider::new(&problem, theory, Options::default(), Effort::Full, &context);
        let report = sabotage(&mut decider).unwrap();
        let judge = Judge::new(
            &problem,
            Demands { certification: Certification::Basic, ..Demands::default() },
            &context,
        );
        let verdict = judge.judge(Author::heuristic("local"), report).unwrap().verdict();
        (verdict, context.monitor.warnings().len())
    }

    #[test]
    fn a_false_instance_is_caught() {
        let outcome = judged(
            "fun f(Int): Int  axiom forall i. i > 0 -> f(i) > 0  goal f(0) = 0",
            |decider| {
                let (pool, theory) = (&decider.problem.pool, &mut decider.refiner.theory);
                let mut clause = theory.axioms[0].clause.clone();
                clause.literals.retain(|&literal| !pool.symbols_in([literal]).is_empty());
                let binding = [(clause.variables[0], pool.int(0))];
                theory.instantiate(
                    &Axiom::new(pool, clause, theory.axioms[0].provenance.clone()),
                    &binding,
                );
                decider.run()
            },
        );
        assert_eq!(outcome, (Verdict::Unknown, 1));
    }

    #[test]
    fn a_wrong_class_is_never_certified() {
        let call_it_local = |decider: &mut Decider| match decider.refiner.stabilise()? {
            Round::Stable(stable) => decider.justified(&stable),
            _ => panic!("the instances should be satisfiable"),
        };
        let no_room = "fun f(Int): Int  axiom forall i. i < f(i) and f(i) < 5  goal f(0) = 1";
        assert_eq!(judged(no_room, call_it_local), (Verdict::Unknown, 1));
        let no_class = "fun f(Int): Int  axiom forall i. f(i) < f(i + 1)  goal f(0) > f(9)";
        assert_eq!(judged(no_class, call_it_local).0, Verdict::Unknown);
    }
}
