//! Answers `check-sat`. The live solver, which is the one process that follows the whole session,
//! starts at once. The engines join if it is slow.
//!
//! ```text
//! the solver says sat or unsat at once     that is the answer, and no engine starts
//! the solver is slow                       the engines start, and the first answer wins
//! the solver says unknown                  the engines go on for a limited time
//! ```

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::conversation::{Conversation, Last, Persona, Source};
use super::reply::Refused;
use crate::backend::race::DelayedRival;
use crate::backend::{Context, Limit, Outcome, Slice, Solver, SolverError, USUAL_TIME_LIMIT};
use crate::engines::portfolio::{Direct, Engine, Settings, grounded};
use crate::kernel::{Answer, Demands, DirectQuery, DirectSolver, Verdict};
use crate::logic::{HornClause, InstanceLimit, Problem, Question, Term};
use crate::tasks::check;
use crate::text::read::smtlib::options::reinterpreting_option;

const BEYOND_PATTERNS: &str = "the refutation may use instances that the options do not allow; \
    with :beyond-patterns it counts";

/// The result of a check, with its source.
struct Finding {
    answer: Answer,
    engine: Engine,
    source: Source,
    /// Why the live solver gave up, as it says itself.
    reason_unknown: Option<String>,
}

type Attempt = Result<Finding, SolverError>;

impl Finding {
    fn is_answer(&self) -> bool {
        self.answer.verdict() != Verdict::Unknown
    }
}

impl Conversation {
    /// Decides the assertions with `assumptions`, and finds the optimum if there are objectives.
    pub(super) fn check(
        &mut self,
        assumptions: Vec<Term>,
        written: impl Iterator<Item = String>,
    ) -> Refused<Verdict> {
        let context = self.allowance();
        let mut verdict = self.decide(&assumptions, &context)?;
        if verdict == Verdict::Sat && !self.script.objectives.is_empty() {
            verdict = self.optimise(assumptions, &context)?;
        }
        if let Some(last) = &mut self.last {
            last.written = written.collect();
        }
        let option = reinterpreting_option(&self.options, self.problem());
        let option = option.or_else(|| self.unsupported_priority());
        Ok(match self.unread_part(Question::Satisfy, verdict, option) {
            Some(why) => self.withdraw(why),
            None => verdict,
        })
    }

    /// The option on the order of objectives, if it asks for another one than ours.
    fn unsupported_priority(&self) -> Option<&'static str> {
        let is_other = self.options.get("opt.priority").is_some_and(|order| order != "lex");
        (is_other && self.script.objectives.len() > 1).then_some("opt.priority")
    }

    /// Names a refused command or option that could have changed `verdict`, if there is one.
    /// `option` is an unsupported option that the caller has found to matter.
    fn unread_part(
        &mut self,
        question: Question,
        verdict: Verdict,
        option: Option<&str>,
    ) -> Option<String> {
        if let Some(name) = option.filter(|_| verdict != Verdict::Unknown) {
            return Some(format!("the option :{name} is not supported"));
        }
        let line = self.omissions.spoiler(question, verdict, &self.context)?;
        Some(format!("the command on line {line} could not be read"))
    }

    /// Turns the last answer into `unknown`. It was about other assertions than the client's, and
    /// so its model is not even a candidate.
    fn withdraw(&mut self, why: String) -> Verdict {
        self.reason_unknown = incomplete(&why);
        let engine = self.last.as_ref().map_or(Engine::Direct, |last| last.engine);
        let source = Source::Problem(self.problem().clone().into());
        self.last = Some(Last::new(Answer::unknown(why), engine, source));
        Verdict::Unknown
    }

    /// Turns the last answer into `unknown`. Its model stays, as a candidate.
    pub(super) fn give_up(&mut self, why: String) -> Verdict {
        self.reason_unknown = incomplete(&why);
        if let Some(last) = &mut self.last {
            last.model = last.model.take().or_else(|| last.answer.model().cloned());
            last.answer = Answer::unknown(why);
        }
        Verdict::Unknown
    }

    pub(super) fn ask_rules(&mut self, problem: &Problem) -> Refused<Verdict> {
        self.settings.demands.certification = self.preferences.certification();
        let context = self.allowance();
        let mut finding = engines(problem.fork(), &self.settings, &context)?;
        finding.answer = grounded(problem, finding.answer, self.settings.demands, &context)?;
        let as_asked = check::as_asked(problem, &finding.answer);
        let verdict = self.record(finding, &[]);
        let option = reinterpreting_option(&self.preferences.passed, problem);
        Ok(match self.unread_part(Question::Reach, verdict, option) {
            Some(why) => self.withdraw(why),
            None => as_asked,
        })
    }

    /// The indices of the assertions that the live solver can leave out of a core.
    pub(super) fn tracked(&self) -> Vec<usize> {
        let is_tracking = self.preferences.tracks_names();
        self.script.names.keys().copied().take_while(|_| is_tracking).collect()
    }

    /// Whether checks go to the live solver.
    pub(super) fn may_consult(&self) -> bool {
        match self.settings.engine {
            Engine::Auto => self.logic() != Some("HORN") && !self.settings.is_specific(),
            engine => engine == Engine::Direct,
        }
    }

    /// Runs one check, and records it as the last.
    pub(super) fn decide(&mut self, assumptions: &[Term], context: &Context) -> Refused<Verdict> {
        self.last = None;
        self.settings.demands.certification = self.preferences.certification();
        let finding = if self.may_consult() {
            self.contest(assumptions, context)
        } else {
            let settings = Settings { direct: Direct::Guided, ..self.settings.clone() };
            engines(whole(self.problem(), assumptions).fork(), &settings, context)
        };
        let mut finding = finding?;
        if finding.answer.verdict() == Verdict::Unsat && !self.may_refute(assumptions) {
            finding.answer = Answer::unknown(BEYOND_PATTERNS);
        }
        if finding.answer.proof().is_some() && self.settings.demands.wants_ground_proof() {
            let problem = whole(self.problem(), assumptions);
            finding.answer = grounded(&problem, finding.answer, self.settings.demands, context)?;
        }
        Ok(self.record(finding, assumptions))
    }

    /// Whether the client has limited Z3's instances, so that only Z3 may refute its axioms.
    pub(super) fn keeps_to_patterns(&self) -> bool {
        self.options.instance_limit() != InstanceLimit::None
            && !self.preferences.goes_beyond_patterns()
    }

    /// Whether an `unsat` of whoever has answered the check means what the client takes it to.
    fn may_refute(&self, assumptions: &[Term]) -> bool {
        if !self.keeps_to_patterns()
            || self.may_consult() && self.context.solvers.offers(Solver::Z3)
        {
            return true;
        }
        let problem = whole(self.problem(), assumptions).fork();
        // Z3 does not decide Horn clauses by patterns either.
        !problem.formulas().any(|formula| problem.pool.has_quantifier(formula))
            || self.logic() == Some("HORN") && HornClause::all_of(&problem).is_some()
    }

    fn logic(&self) -> Option<&str> {
        self.problem().guidance.as_ref()?.logic.as_deref()
    }

    /// Races the live solver against the engines, if those may take part.
    fn contest(&mut self, assumptions: &[Term], context: &Context) -> Attempt {
        let (boundaries, tracked) = (&self.script.boundaries(), &self.tracked());
        let (demands, patience) = (self.settings.demands, self.patience());
        // The engines borrow the problem, since a copy would cost as much as the whole state.
        let problem = Arc::new(std::mem::take(&mut self.script.problem));
        let rival = (self.settings.engine == Engine::Auto && !self.keeps_to_patterns())
            .then(|| self.rival(&problem, assumptions, context));
        let finding = self.live.with_dependent_mut(|_, solver| {
            solver.set_options(self.options.clone());
            let query = DirectQuery { problem: &problem, assumptions, boundaries, tracked };
            match rival {
                Some(rival) => {
                    combine(consult(solver, query, demands, &rival.context), &rival, patience)
                }
                None => consult(solver, query, demands, context),
            }
        });
        self.script.problem = Arc::unwrap_or_clone(problem);
        finding
    }

    /// Prepares the engines to start after a delay. An answer of theirs cancels the live solver.
    fn rival(
        &self,
        problem: &Arc<Problem>,
        assumptions: &[Term],
        context: &Context,
    ) -> DelayedRival<Attempt> {
        let (problem, assumptions) = (problem.clone(), assumptions.to_vec());
        let settings = Settings { direct: Direct::Elsewhere, ..self.settings.clone() };
        let head_start = match self.engines_lead {
            true => Duration::ZERO,
            false => context.budget.time_for(Slice::Wait),
        };
        DelayedRival::after(head_start, context, move |context| {
            let finding = engines(whole(&problem, &assumptions).fork(), &settings, context)?;
            if finding.is_answer() {
                context.budget.cancel();
            }
            Ok(finding)
        })
    }

    /// How long the engines go on after the solver has given up.
    fn patience(&self) -> Duration {
        let time = self.preferences.time();
        let is_limited = self.options.instance_limit() != InstanceLimit::None;
        match self.persona {
            _ if is_limited || self.preferences.has_resource_limit() => {
                Slice::Glance.of(time.unwrap_or(USUAL_TIME_LIMIT))
            }
            // The process ends at the deadline of `-T` without a reply, so the engines stop well
            // before it.
            Persona::Z3 { deadline: Some(deadline) } => {
                deadline.saturating_duration_since(Instant::now()) / 2
            }
            Persona::Z3 { .. } if time.is_none() => USUAL_TIME_LIMIT,
            _ => Duration::MAX,
        }
    }

    fn record(&mut self, finding: Finding, assumptions: &[Term]) -> Verdict {
        let Finding { answer, engine, source, reason_unknown } = finding;
        let verdict = answer.verdict();
        self.engines_lead = verdict != Verdict::Unknown && engine != Engine::Direct;
        self.reason_unknown = match (reason_unknown, answer.limit) {
            _ if verdict != Verdict::Unknown => String::new(),
            (Some(words), _) if words.contains("incomplete") || is_exhausted(&words) => words,
            (None, Some(limit)) => words_for(limit),
            _ => incomplete(&answer.reason),
        };
        let assumptions = assumptions.to_vec();
        self.last = Some(Last { assumptions, ..Last::new(answer, engine, source) });
        verdict
    }
}

/// What `:reason-unknown` says for `limit`.
pub(super) fn words_for(limit: Limit) -> String {
    match limit {
        Limit::Time => "timeout".into(),
        Limit::Memory(_) => "memout".into(),
        Limit::Cancelled => "canceled".into(),
        Limit::Instances(_) => incomplete(&limit.to_string()),
    }
}

fn incomplete(why: &str) -> String {
    format!("(incomplete: {why})")
}

/// Whether Z3 says that it has used up what the client allowed it.
fn is_exhausted(words: &str) -> bool {
    ["resource", "canceled", "max-conflicts", "max.conflicts", "memory", "memout", "allocation"]
        .iter()
        .any(|word| words.contains(word))
}

/// The problem with `assumptions` as its last assertions.
pub(super) fn whole(problem: &Problem, assumptions: &[Term]) -> Problem {
    DirectQuery { assumptions, ..DirectQuery::of(problem) }.whole()
}

fn engines(problem: Problem, settings: &Settings, context: &Context) -> Attempt {
    let (answer, engine) = check::solve(&problem, settings, context)?;
    Ok(Finding {
        answer: answer.unbounded(),
        engine,
        source: Source::Problem(problem.into()),
        reason_unknown: None,
    })
}

fn consult(
    solver: &mut DirectSolver,
    query: DirectQuery,
    demands: Demands,
    context: &Context,
) -> Attempt {
    let answer = Answer::from_run(solver.consult(query, demands, context))?;
    let outcome = solver.outcome.filter(|_| answer.limit.is_none());
    let reason_unknown = match outcome.filter(|_| answer.verdict() == Verdict::Unknown) {
        Some(Outcome::Unknown) => {
            let words = solver.inspect(context, |solver| solver.info(":reason-unknown"));
            Some(words.ok().flatten().unwrap_or_default())
        }
        uncounted => uncounted.map(|_| String::new()),
    };
    let source = match outcome {
        Some(_) => Source::Solver,
        None => Source::Problem(query.whole().into()),
    };
    Ok(Finding { answer, engine: Engine::Direct, source, reason_unknown })
}

/// The solver's answer or else the rival's, which gets `patience` once the solver has given up.
fn combine(own: Attempt, rival: &DelayedRival<Attempt>, patience: Duration) -> Attempt {
    let patience = match &own {
        Ok(finding) if finding.is_answer() => return own,
        Ok(Finding { reason_unknown: Some(words), .. }) if is_exhausted(words) => return own,
        Ok(Finding { reason_unknown: Some(_), .. }) => patience,
        _ => Duration::MAX,
    };
    match (rival.wait(patience), own) {
        (Some(Ok(theirs)), _) if theirs.is_answer() => Ok(theirs),
        (Some(Ok(Finding { mut answer, .. })), Ok(own)) => {
            answer.limit = own.answer.limit.or(answer.limit);
            if own.reason_unknown.as_deref() == Some("") {
                answer.reason = format!("{}; {}", own.answer.reason, answer.reason);
            }
            Ok(Finding { answer, ..own })
        }
        (Some(Err(error)), Ok(Finding { reason_unknown: None, .. })) => Err(error),
        (_, own) => own,
    }
}
