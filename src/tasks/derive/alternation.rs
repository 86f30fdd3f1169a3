//! `derive --infer`: finds the constraint under which the invariants hold in all reachable states,
//! whether or not they are inductive.
//!
//! Inference runs under the constraint so far. If it finds a violation, all values that allow a run
//! of that shape are excluded too. If it finds a proof, the constraint suffices and excludes no
//! safe value.
//!
//! ```text
//! under true       a run breaks the invariant, and such a run exists whenever d1 >= d2
//! under d1 < d2    inference finds a proof, so this is the weakest constraint
//! ```
//!
//! That loop does not end if ever longer runs exclude ever more values. The fallback excludes at
//! once all values for which k-induction fails, for a small k. Its result may be only sufficient.
//!
//! That is the rule for a parameter that is a function, since each length of a run reads it at one
//! more point. So before the fallback, the state is tied to its counters by invariants, which turns
//! all those points into one quantified variable.

use itertools::Itertools;

use super::constraint::{self, DerivedConstraint};
use super::notation::Notation;
use super::region::{Region, Shortfall, Space, check_under, constrained, without_constraint};
use super::statement::{ConstraintWriter, StatedConstraint, unconfirmed};
use crate::backend::{Context, Limit, Slice};
use crate::engines::portfolio::Settings;
use crate::kernel::{Demands, Verdict};
use crate::logic::rewrite::Arrays;
use crate::logic::{Assertion, Pool, Problem, Role, Symbol, System, Term};
use crate::tasks::error::Error;
use crate::tasks::infer::{Inferred, Strengthening, infer, invariants_of_steps, strengthened};
use crate::tasks::verify::{self, Verifier, Violation};

/// After this many violations, the excluded regions are taken not to converge. Each one costs a run
/// of inference.
const GENERALISED_MODELS: usize = 24;
/// The same holds once the violations have more than this many different lengths, which suggests
/// that each length excludes a little more.
const VIOLATION_LENGTHS: usize = 4;
/// The greatest k of the fallback. Each step adds a copy of the state that must be eliminated.
const INDUCTION_STEPS: usize = 3;
/// A necessary constraint is quoted in an error message only if it fits on a line.
const LONGEST_QUOTED: usize = 80;

/// The state of the loop that alternates between inference and excluding values.
struct Alternation<'a> {
    writer: ConstraintWriter<'a>,
    system: &'a System,
    /// The parameters as the problem has them. The writer has a function for each array among them.
    parameters: &'a [Symbol],
    demands: Demands,
    /// Values for which some run breaks an invariant.
    violating: Region,
    /// The text of the last short constraint that the kernel has shown to exclude only violating
    /// values.
    necessary: Option<String>,
    /// The invariants that the last inconclusive inference proved on its way.
    proved: Vec<String>,
}

pub fn derive(
    background: &Problem,
    system: &System,
    parameters: &[Symbol],
    notation: Notation,
    demands: Demands,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    let (pool, mut arrays) = (&background.pool, Arrays::all(&background.pool));
    let functions = parameters.iter().map(|&symbol| arrays.function(symbol)).collect_vec();
    let space =
        Space::of(&[background.map_formulas(|formula| arrays.as_lambdas(formula))], &functions);
    let has_functions = space.has_functions(pool);
    let writer =
        ConstraintWriter { problem: background, space, notation, arrays: arrays.functions() };
    writer.expect_values(context)?;
    let (violating, necessary, proved) = (Region::EMPTY, None, vec![]);
    let mut search =
        Alternation { writer, system, parameters, demands, violating, necessary, proved };
    // Without a time limit, the fallback below has to wait until this search gives up.
    let most = context.budget.remaining().map(|_| context.budget.time_for(Slice::Most));
    let exact = search.run(Term::FALSE, &context.share(most));
    let why = match attempt(exact)? {
        Ok(derivation) => return Ok(derivation),
        Err(why) => why,
    };
    if has_functions && let Ok(derivation) = attempt(search.by_counters(context))? {
        return Ok(derivation);
    }
    for steps in 1..=INDUCTION_STEPS {
        let derivation = match steps {
            1 => search.by_induction(context),
            _ => search.failing_after(steps, context).and_then(|guess| search.run(guess, context)),
        };
        if let Ok(derivation) = attempt(derivation)?
            && derivation.stated.checked != Term::FALSE
        {
            return Ok(derivation);
        }
    }

    let known = search.necessary.map(|text| format!("; the system is unsafe unless {text}"));
    Err(Error::Undecided(format!("no values were proved safe: {why}{}", known.unwrap_or_default())))
}

/// Separates the errors after which another method may be tried, which become the inner error, from
/// those that end the derivation.
fn attempt(
    result: Result<DerivedConstraint, Error>,
) -> Result<Result<DerivedConstraint, String>, Error> {
    match result {
        Err(Error::Undecided(why)) => Ok(Err(why)),
        Err(Error::Stopped(limit)) if limit != Limit::Cancelled => Ok(Err(limit.to_string())),
        result => result.map(Ok),
    }
}

impl Alternation<'_> {
    /// Runs the loop, with the values that satisfy `guess` excluded from the start.
    fn run(&mut self, guess: Term, context: &Context) -> Result<DerivedConstraint, Error> {
        let (background, pool) = (self.writer.problem, &self.writer.problem.pool);
        let mut lengths = vec![];
        while lengths.len() < GENERALISED_MODELS
            && lengths.iter().unique().count() <= VIOLATION_LENGTHS
        {
            let stated =
                self.writer.excluding(pool.or([self.violating.formula, guess]), context)?;
            if stated.checked == Term::FALSE {
                return self.conclude(stated, Strengthening::default(), context);
            }
            let is_brief = !lengths.is_empty() && stated.text.len() <= LONGEST_QUOTED;
            if is_brief && self.shortfall(stated.checked, context)?.is_none() {
                self.necessary = Some(stated.text.clone());
            }
            context.monitor.report(format!("inferring under {}", stated.text));
            let problem = constrained(background, stated.checked).fork();
            let settings = Settings { demands: self.demands, ..Settings::default() };
            let verifier = Verifier::silent(&problem, settings, context)?;
            match infer(&verifier, Some(Slice::Long))? {
                Inferred::Safe(proof) => {
                    verifier.warn_of_vacuity();
                    return self.conclude(stated, proof, context);
                }
                Inferred::Violated(violation) => {
                    lengths.push(violation.steps);
                    self.violating = self.violating.join(pool, self.allowing(*violation, context)?);
                }
                Inferred::Open { answer, partial, .. } => {
                    self.proved = partial.invariants.into_iter().map(|(text, _)| text).collect();
                    return Err(Error::Undecided(answer.reason));
                }
            }
        }
        Err(Error::Undecided("ever longer runs exclude ever more values".into()))
    }

    /// The values of the parameters that allow a run of the same shape as `violation`.
    fn allowing(&self, violation: Violation, context: &Context) -> Result<Region, Error> {
        let (Violation { problem, answer, .. }, space) = (violation, &self.writer.space);
        let around = answer.model().map(|model| space.around(&problem, model, context));
        match around.transpose()?.flatten() {
            Some(region) => Ok(self.imported(&problem.pool, region)),
            None => self.region_of(&[without_constraint(problem)], context),
        }
    }

    /// The values for which the invariants can fail after they held in `steps` states in a row.
    fn failing_after(&self, steps: usize, context: &Context) -> Result<Term, Error> {
        let problems = verify::induction_over(self.writer.problem, self.system, steps, context)?;
        Ok(self.region_of(&problems, context)?.formula)
    }

    /// The values for which one of `problems` has a model. They share a pool of their own.
    fn region_of(&self, problems: &[Problem], context: &Context) -> Result<Region, Error> {
        let (pool, ConstraintWriter { space, arrays, .. }) = (&problems[0].pool, &self.writer);
        let as_function = |symbol| Some(pool.array_of(symbol, *arrays.get(&symbol)?));
        let extend = |region, problem: &Problem| {
            let flat =
                problem.map_formulas(|formula| pool.replace(pool.inline(formula, as_function), []));
            space.extend(region, if arrays.is_empty() { problem } else { &flat }, context)
        };
        Ok(self.imported(pool, problems.iter().try_fold(Region::EMPTY, extend)?))
    }

    /// `region`, which is in the pool `source`, in that of the background. The points at which it
    /// reads a function get new constants, which are named without the number of their step.
    fn imported(&self, source: &Pool, region: Region) -> Region {
        let (pool, parameters) = (&self.writer.problem.pool, &self.writer.space.parameters);
        let points =
            source.symbols_in([region.formula]).into_iter().filter(|one| !parameters.contains(one));
        let points = points.map(|symbol| (symbol, source.symbol(symbol))).collect_vec();
        let constants = points.iter().map(|(_, info)| {
            pool.fresh_constant(info.name.split('@').next().unwrap_or_default(), info.result)
        });
        let variables =
            points.iter().map(|(_, info)| source.variable("point", info.result)).collect_vec();
        let position = |symbol| points.iter().position(|point| point.0 == symbol);
        let body = source.inline(region.formula, |symbol| Some(variables[position(symbol)?]));
        let function = pool.import(source, source.lambda(&variables, body));
        Region { formula: pool.instantiate(function, &constants.collect_vec()), ..region }
    }

    /// The constraint under which the invariants about counters imply the system's own, if each state
    /// that it rules out is shown to lead to a violation. They are kept for the fallback otherwise.
    fn by_counters(&mut self, context: &Context) -> Result<DerivedConstraint, Error> {
        let ConstraintWriter { problem: background, notation, .. } = self.writer;
        let (pool, verifier) =
            (&background.pool, Verifier::new(background, Settings::default(), context)?);
        let verifier = Verifier { system: self.system, ..verifier };
        let texts = invariants_of_steps(&verifier)?;
        self.proved.extend(texts.iter().cloned());
        let (system, strengthening) = strengthened(background, self.system, texts, context);
        let (own, inferred) = system.invariants.split_at(self.system.invariants.len());
        let all = |facts: &[Assertion]| pool.and(facts.iter().map(|fact| fact.formula));
        let mut violating = verify::in_some_state(background, &system, inferred);
        violating.assert(pool.not(all(own)), "a violation", Role::Goal);

        let derived =
            constraint::derive(&[violating], self.parameters, notation, self.demands, context)?;
        if derived.shortfall.is_some() || !verify::reaches_violations(&verifier, all(inferred))? {
            return Err(Error::Undecided(Shortfall::Induction.to_string()));
        }
        let (settings, mut obligations) =
            (Settings { demands: self.demands, ..Settings::default() }, vec![]);
        let under = &constrained(background, derived.stated.checked);
        let verifier = Verifier { background: under, system: &system, context, settings };
        verify::prove(&verifier, |_| true, |settled| obligations.push(settled))?;
        let proof = Strengthening { obligations, ..strengthening };
        if !proof.holds() {
            return Err(unconfirmed("the invariants are not inductive under it".into()));
        }
        verifier.warn_of_vacuity();
        let answers = proof.obligations.iter().map(|one| &one.answer);
        let derived = DerivedConstraint::new(derived.stated, answers, None);
        Ok(DerivedConstraint { strengthening: proof, ..derived })
    }

    fn conclude(
        &self,
        stated: StatedConstraint,
        proof: Strengthening,
        context: &Context,
    ) -> Result<DerivedConstraint, Error> {
        let shortfall = self.shortfall(stated.checked, context)?;
        let answers = proof.obligations.iter().map(|one| &one.answer);
        let derived = DerivedConstraint::new(stated, answers, shortfall);
        Ok(DerivedConstraint { strengthening: proof, ..derived })
    }

    /// Why `constraint` is not known to be the weakest, if it may exclude values without a
    /// violation.
    fn shortfall(&self, constraint: Term, context: &Context) -> Result<Option<Shortfall>, Error> {
        let ConstraintWriter { problem, space, arrays, .. } = &self.writer;
        let pool = &problem.pool;
        if !space.has_functions(pool) {
            let shortfall = self.writer.shortfall(self.violating, constraint, context)?;
            return Ok(shortfall.and(Some(Shortfall::Induction)));
        }
        let is_point = |symbol: &Symbol| !space.parameters.contains(symbol);
        let is_spared =
            pool.with_arrays(pool.generalise(pool.not(self.violating.formula), is_point), arrays);
        let mut bare = Problem { assertions: vec![], system: None, ..(*problem).clone() };
        bare.assert(
            pool.and([pool.with_arrays(space.domain(pool), arrays), is_spared]),
            "no violation",
            Role::Fact,
        );
        let is_inside = self.violating.shortfall.is_none()
            && check_under(&bare, pool.not(constraint), Demands::default(), context)?.verdict()
                == Verdict::Unsat;
        Ok((!is_inside).then_some(Shortfall::Induction))
    }

    /// The constraint under which the given invariants are inductive with those that were proved.
    fn by_induction(&self, context: &Context) -> Result<DerivedConstraint, Error> {
        let ConstraintWriter { problem, notation, .. } = &self.writer;
        let (system, strengthening) =
            strengthened(problem, self.system, self.proved.clone(), context);
        let derived = constraint::for_system(
            problem,
            &system,
            self.parameters,
            *notation,
            self.demands,
            context,
        )?;
        let shortfall = self.shortfall(derived.stated.checked, context)?;
        Ok(DerivedConstraint { shortfall, strengthening, ..derived })
    }
}
