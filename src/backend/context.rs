//! What every engine is handed: the solvers, the budget, and a place to report its work.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::backend::budget::{Budget, Limit};
use crate::backend::solver::{SolverError, Solvers};
use crate::logic::Map;

/// Why work ended early.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Stop {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Solver(#[from] SolverError),
}

pub type Run<T> = Result<T, Stop>;

#[derive(Clone, Debug, Default)]
pub struct Context {
    pub solvers: Arc<Solvers>,
    pub budget: Budget,
    pub monitor: Arc<Monitor>,
}

impl Context {
    /// The same context with a share of the budget.
    pub fn share(&self, time: Option<Duration>) -> Context {
        Context { budget: self.budget.share(time), ..self.clone() }
    }

    /// Runs `work` on a thread of its own, and stops waiting soon after the budget has ended.
    ///
    /// Work looks at its budget often, but a single step, such as arithmetic on huge numbers, may
    /// still outlast it.
    pub fn detached<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Context) -> Run<T> + Send + 'static,
    ) -> Run<T> {
        const GRACE: Duration = Duration::from_millis(300);
        let (sender, receiver) = std::sync::mpsc::channel();
        let (context, alarm_sender) = (self.clone(), sender.clone());
        let _alarm = self.budget.alarm(move || drop(alarm_sender.send(None)));
        std::thread::spawn(move || {
            sender.send(Some(catch_unwind(AssertUnwindSafe(|| work(&context)))))
        });
        match receiver.recv().ok().flatten().or_else(|| receiver.recv_timeout(GRACE).ok()?) {
            Some(result) => result.unwrap_or_else(|panic| resume_unwind(panic)),
            None => Err(self.budget.check().err().unwrap_or(Limit::Cancelled).into()),
        }
    }

    /// Runs `work` for at most `time`. Running out of that share alone gives `None`.
    pub fn attempt<T>(
        &self,
        time: Duration,
        work: impl FnOnce(&Context) -> Run<T>,
    ) -> Run<Option<T>> {
        match work(&self.share(Some(time))) {
            Err(Stop::Limit(_)) => Ok(self.budget.check().map(|()| None)?),
            result => result.map(Some),
        }
    }
}

/// Something that the user should hear of, whatever the answer turns out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The evidence of a part of this program failed its check.
    Fault { culprit: String, cause: String },
    /// The axioms of these levels were said to be local, and are not.
    FalseClaim(String),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Notice::Fault { culprit, cause } => write!(f, "caught a fault in {culprit}: {cause}"),
            Notice::FalseClaim(levels) => write!(f, "the claim that {levels} is local is false"),
        }
    }
}

/// Counts and the current activity, written by engines and read by whoever shows them.
#[derive(Debug, Default)]
pub struct Monitor {
    readings: Mutex<Readings>,
    listener: Option<fn(&Notice)>,
}

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub counts: Map<String, usize>,
    /// The time spent waiting for solvers.
    pub solver_time: Duration,
    pub activity: String,
    pub notices: Vec<Notice>,
}

impl Monitor {
    /// A monitor that also tells `listener` of each new notice.
    pub fn with_listener(listener: fn(&Notice)) -> Monitor {
        Monitor { listener: Some(listener), ..Monitor::default() }
    }

    pub fn notify(&self, notice: Notice) {
        let notices = &mut self.readings().notices;
        if !notices.contains(&notice) {
            self.listener.inspect(|listener| listener(&notice));
            notices.push(notice);
        }
    }

    pub fn readings(&self) -> MutexGuard<'_, Readings> {
        self.readings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self, what: &str, amount: usize) {
        *self.readings().counts.entry(what.to_owned()).or_default() += amount;
    }

    pub fn report(&self, activity: String) {
        self.readings().activity = activity;
    }
}
