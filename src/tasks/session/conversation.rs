//! What an SMT-LIB conversation has to remember.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::journal::Journal;
use super::omissions::Omissions;
use super::options::{Channel, Preferences};
use super::reply::{Refusal, Refused};
use crate::backend::Context;
use crate::engines::portfolio::{Engine, Settings};
use crate::kernel::{Answer, DirectQuery, DirectSolver, Verdict};
use crate::logic::{Model, Problem, Set, SolverOptions, Term};
use crate::tasks::series::LiveSolver;
use crate::text::read::smtlib::Script;

/// Whose conventions a conversation follows where the standard and Z3 differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Persona {
    #[default]
    Standard,
    /// It follows Z3. The deadline is the moment at which the flag `-T` ends the process.
    Z3 { deadline: Option<Instant> },
}

/// The declarations, assertions and options that a client has sent, and the last answer.
pub struct Conversation {
    pub(super) settings: Settings,
    /// The context whose budget lasts as long as the conversation.
    pub(super) context: Context,
    pub(super) persona: Persona,
    /// The options to which `reset` returns.
    pub(super) presets: Preferences,
    pub(super) preferences: Preferences,
    pub(super) script: Script,
    pub(super) journal: Journal,
    pub(super) live: LiveSolver,
    /// The options for the solver in the last check.
    pub(super) options: SolverOptions,
    /// Whether the engines were faster than the solver last time. Then they start with it.
    pub(super) engines_lead: bool,
    pub(super) last: Option<Last>,
    /// Why the last check was `unknown`, in the words that clients know.
    pub(super) reason_unknown: String,
    pub(super) omissions: Omissions,
    /// The line and the column at which the next command starts.
    pub(super) place: (usize, usize),
    pub(super) start: Instant,
    pub has_ended: bool,
}

/// The last check. It stands until the assertions change.
pub(super) struct Last {
    pub answer: Answer,
    pub engine: Engine,
    pub assumptions: Vec<Term>,
    /// The client's own assumptions, as it wrote them.
    pub written: Vec<String>,
    pub source: Source,
    /// Its model, once that has been asked for.
    pub model: Option<Model>,
    /// The values of infinite sorts that have been shown, in the order of their abstract names.
    pub shown: Set<Term>,
    /// Equations for the values that the client has had from the live solver. A model that is found
    /// later must satisfy them, so that the replies agree.
    pub told: Vec<Term>,
    /// Equations for the values that the model leaves open and a solver has chosen, such as
    /// `seq.nth` out of range. They keep later replies consistent.
    pub settled: Vec<Term>,
    /// The reply to `get-objectives`, entry by entry.
    pub optima: Vec<String>,
}

impl Last {
    pub fn new(answer: Answer, engine: Engine, source: Source) -> Last {
        Last {
            answer,
            engine,
            assumptions: vec![],
            written: vec![],
            source,
            model: None,
            shown: Set::default(),
            told: vec![],
            settled: vec![],
            optima: vec![],
        }
    }
}

/// Where the values and the cores of the last answer come from.
pub(super) enum Source {
    /// They come from the live solver, whose state has not changed since it answered.
    Solver,
    /// They come from the evidence of the answer, which is about this problem.
    Problem(Box<Problem>),
}

impl Source {
    pub fn problem(&self) -> Option<&Problem> {
        if let Source::Problem(problem) = self { Some(problem) } else { None }
    }
}

impl Conversation {
    /// Each check gets at most `time` and `megabytes`.
    pub fn new(
        settings: Settings,
        context: Context,
        time: Option<Duration>,
        megabytes: Option<u64>,
    ) -> Self {
        let presets = Preferences::within(time, megabytes, settings.demands.certification);
        let script = empty_script();
        Conversation {
            live: LiveSolver::over(&script.problem, &context),
            script,
            journal: Journal::default(),
            settings,
            context,
            persona: Persona::Standard,
            preferences: presets.clone(),
            presets,
            options: SolverOptions::default(),
            engines_lead: false,
            last: None,
            reason_unknown: String::new(),
            omissions: Omissions::default(),
            place: (1, 1),
            start: Instant::now(),
            has_ended: false,
        }
    }

    /// Speaks as `persona` from now on, and keeps the present options through every `reset`.
    pub fn adopt(&mut self, persona: Persona) {
        (self.persona, self.presets, self.place) = (persona, self.preferences.clone(), (1, 1));
    }

    pub(super) fn reset(&mut self) {
        (self.script, self.journal) = (empty_script(), Journal::default());
        self.preferences = self.preferences.after_reset(&self.presets);
        self.live = LiveSolver::over(&self.script.problem, &self.context);
        (self.last, self.engines_lead) = (None, false);
        self.reason_unknown.clear();
        self.omissions = Omissions::default();
    }

    /// Frees the terms that are no longer in force, if there are many and nobody can ask about them.
    pub(super) fn collect_garbage(&mut self) {
        // The problem, the reader and the live solver share the pool, and so does that solver's
        // process while it runs. Any further owner is a term that a caller of the library holds,
        // and which must stay valid.
        const OWN_REFERENCES: usize = 3;
        let references = |script: &Script| Arc::strong_count(&script.problem.pool);
        if self.last.is_some()
            || !self.journal.has_much_garbage(&self.script)
            || references(&self.script) > OWN_REFERENCES + 1
        {
            return;
        }
        // Only once the process has ended does the count tell whose the last reference is.
        self.live = LiveSolver::over(&self.script.problem, &self.context);
        if references(&self.script) <= OWN_REFERENCES
            && let Some(script) = self.journal.replay(&self.script, empty_script())
        {
            self.live = LiveSolver::over(&script.problem, &self.context);
            self.script = script;
        }
    }

    /// The declarations and assertions in force.
    pub fn problem(&self) -> &Problem {
        &self.script.problem
    }

    /// The answer to the last check, the engine that gave it, and the problem that it is about.
    pub fn last_answer(&self) -> Option<(Answer, Engine, Problem)> {
        let last = self.last.as_ref()?;
        let query =
            DirectQuery { assumptions: &last.assumptions, ..DirectQuery::of(self.problem()) };
        Some((last.answer.clone(), last.engine, query.whole()))
    }

    /// The channel for replies, and the channel for warnings.
    pub fn channels(&self) -> (&Channel, &Channel) {
        (&self.preferences.output, &self.preferences.diagnostics)
    }

    /// A context with the limits on time and memory for one command. Its time starts now.
    pub(super) fn allowance(&self) -> Context {
        let budget = self.context.budget.anew(self.preferences.time());
        if let Some(megabytes) = self.preferences.megabytes() {
            budget.watch_memory(megabytes);
        }
        Context { budget, ..self.context.clone() }
    }

    pub(super) fn solver<T>(&mut self, ask: impl FnOnce(&mut DirectSolver) -> T) -> T {
        self.live.with_dependent_mut(|_, solver| ask(solver))
    }

    /// The last check, if a model of it may be asked for.
    pub(super) fn satisfied(&mut self) -> Refused<&mut Last> {
        let last = self.last.as_mut().filter(|last| last.answer.verdict() != Verdict::Unsat);
        last.ok_or_else(|| {
            Refusal::new("model is not available, since the last answer was not sat or unknown")
        })
    }
}

fn empty_script() -> Script {
    let mut script = Script::guiding();
    script.reader.refuses_taken_names = true;
    script
}
