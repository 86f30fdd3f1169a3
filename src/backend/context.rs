//! What every engine is handed: the solvers, the budget, and a place to report its work.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Duration;

use super::launch::Standby;
use super::limits::{self, Slice};
use super::monitor::Monitor;
use super::objections::Objections;
use crate::backend::budget::{Budget, Limit};
use crate::backend::catalogue::{SolverError, Solvers};

/// Why work ended early.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Stop {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Solver(#[from] SolverError),
}

/// The result of work that a limit or a failing solver can stop.
pub type Run<T> = Result<T, Stop>;

/// All that work needs besides its problem. A clone shares the budget and the monitor.
#[derive(Clone, Debug, Default)]
pub struct Context {
    pub solvers: Arc<Solvers>,
    pub standby: Standby,
    pub budget: Budget,
    pub monitor: Arc<Monitor>,
    pub objections: Objections,
}

impl Context {
    /// The same context with a share of the budget.
    pub fn share(&self, time: Option<Duration>) -> Context {
        Context { budget: self.budget.share(time), ..self.clone() }
    }

    /// The same context for a question of its own, which has met no objection yet.
    pub fn for_new_question(&self) -> Context {
        Context { objections: Objections::default(), ..self.clone() }
    }

    /// The same context with one of the [`limits`] on its time.
    pub fn slice(&self, slice: Slice) -> Context {
        self.share(Some(self.budget.time_for(slice)))
    }

    /// The same context with a deadline that leaves `slice` for what comes after.
    pub fn all_but(&self, slice: Slice) -> Context {
        let rest = self.budget.remaining();
        self.share(rest.map(|rest| rest.saturating_sub(self.budget.time_for(slice))))
    }

    /// Runs `work` on a thread of its own, and stops waiting soon after the budget has ended.
    ///
    /// Work looks at its budget often, but a single step, such as arithmetic on huge numbers, may
    /// still outlast it.
    pub fn detached<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Context) -> Run<T> + Send + 'static,
    ) -> Run<T> {
        let (sender, receiver) = std::sync::mpsc::channel();
        let (context, alarm_sender) = (self.clone(), sender.clone());
        let _alarm = self.budget.alarm(move || drop(alarm_sender.send(None)));
        std::thread::spawn(move || {
            sender.send(Some(catch_unwind(AssertUnwindSafe(|| work(&context)))))
        });
        // Nobody wants what cancelled work has to say.
        let late = || {
            let is_due = self.budget.check() == Err(Limit::Time);
            is_due.then(|| receiver.recv_timeout(self.budget.time_for(limits::GRACE)).ok())??
        };
        match receiver.recv().ok().flatten().or_else(late) {
            Some(result) => result.unwrap_or_else(|panic| resume_unwind(panic)),
            None => Err(self.budget.check().err().unwrap_or(Limit::Cancelled).into()),
        }
    }

    /// Runs `work` within `slice`. Running out of that share alone gives `None`.
    pub fn attempt<T>(
        &self,
        slice: Slice,
        work: impl FnOnce(&Context) -> Run<T>,
    ) -> Run<Option<T>> {
        match work(&self.slice(slice)) {
            Err(Stop::Limit(_)) => Ok(self.budget.check().map(|()| None)?),
            result => result.map(Some),
        }
    }
}
