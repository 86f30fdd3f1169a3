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

use itertools::Itertools;

use super::constraint::{self, DerivedConstraint};
use super::notation::Notation;
use super::region::{Region, Shortfall, Space, constrained};
use super::statement::{ConstraintWriter, StatedConstraint};
use crate::backend::{Context, Limit, Slice};
use crate::engines::portfolio::Settings;
use crate::kernel::Demands;
use crate::logic::{Map, Problem, SortKind, Symbol, System, Term};
use crate::tasks::error::{Error, refuse};
use crate::tasks::infer::{Inferred, Strengthening, infer, strengthened};
use crate::tasks::verify::{self, Verifier, Violation};

use crate::text::write::Control;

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
    let (pool, space) = (&background.pool, Space::of(std::slice::from_ref(background), parameters));
    let is_array =
        |&symbol: &Symbol| matches!(pool.kind(pool.symbol(symbol).result), SortKind::Array(..));
    if space.has_functions(pool) || parameters.iter().any(is_array) {
        let infer = Control::Infer;
        return refuse(format!("with {infer}, a parameter cannot be a function or an array"));
    }
    let writer = ConstraintWriter { problem: background, space, notation, arrays: Map::default() };
    writer.expect_values(context)?;
    let (violating, necessary, proved) = (Region::EMPTY, None, vec![]);
    let mut search = Alternation { writer, system, demands, violating, necessary, proved };
    // Without a time limit, the fallback below has to wait until this search gives up.
    let most = context.budget.remaining().map(|_| context.budget.time_for(Slice::Most));
    let exact = search.run(Term::FALSE, &context.share(most));
    let why = match attempt(exact)? {
        Ok(derivation) => return Ok(derivation),
        Err(why) => why,
    };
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
            match infer(&Verifier::new(&problem, settings, context)?, Some(Slice::Long))? {
                Inferred::Safe(proof) => return self.conclude(stated, proof, context),
                Inferred::Violated(violation) => {
                    lengths.push(violation.steps);
                    self.violating = self.violating.join(pool, self.allowing(*violation, context)?);
                }
                Inferred::Open { answer, partial } => {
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
        let Region { formula, shortfall } = match around.transpose()?.flatten() {
            Some(region) => region,
            None => space.extend(Region::EMPTY, &problem, context)?,
        };
        Ok(Region { formula: self.writer.problem.pool.import(&problem.pool, formula), shortfall })
    }

    /// The values for which the invariants can fail after they held in `steps` states in a row.
    fn failing_after(&self, steps: usize, context: &Context) -> Result<Term, Error> {
        let ConstraintWriter { problem: background, space, .. } = &self.writer;
        let problems = verify::induction_over(background, self.system, steps, context)?;
        let extend = |region, problem| space.extend(region, problem, context);
        let region = problems.iter().try_fold(Region::EMPTY, extend)?;
        Ok(background.pool.import(&problems[0].pool, region.formula))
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
        let shortfall = self.writer.shortfall(self.violating, constraint, context)?;
        Ok(shortfall.and(Some(Shortfall::Induction)))
    }

    /// The constraint under which the given invariants are inductive with those that were proved.
    fn by_induction(&self, context: &Context) -> Result<DerivedConstraint, Error> {
        let ConstraintWriter { problem, space, notation, .. } = &self.writer;
        let (system, strengthening) =
            strengthened(problem, self.system, self.proved.clone(), context);
        let derived = constraint::for_system(
            problem,
            &system,
            &space.parameters,
            *notation,
            self.demands,
            context,
        )?;
        let shortfall = self.shortfall(derived.stated.checked, context)?;
        Ok(DerivedConstraint { shortfall, strengthening, ..derived })
    }
}
