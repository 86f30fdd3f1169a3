//! What every engine is handed: the solvers, the budget, and a place to report its work.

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

/// Counts and the current activity, written by engines and read by whoever shows them.
#[derive(Debug, Default)]
pub struct Monitor(Mutex<Readings>);

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub counts: Map<String, usize>,
    /// The time spent waiting for solvers.
    pub solver_time: Duration,
    pub activity: String,
}

impl Monitor {
    pub fn readings(&self) -> MutexGuard<'_, Readings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self, what: &str, amount: usize) {
        *self.readings().counts.entry(what.to_owned()).or_default() += amount;
    }

    pub fn report(&self, activity: String) {
        self.readings().activity = activity;
    }
}
