//! What every engine is handed: the solvers, the budget, and a place to report its work.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Duration;

use super::launch::Standby;
use super::monitor::Monitor;
use super::objections::Objections;
use super::parallel::{self, Cores};
use super::slice::{GROWTH, Slice};
use crate::backend::budget::{Budget, Limit};
use crate::backend::catalogue::{SolverError, Solvers};

/// How long after its deadline work may still return what it has found. Work needs a moment to
/// notice the deadline, and a user hardly notices this delay.
pub const GRACE: Duration = Duration::from_millis(300);

/// After this many rounds, a result that could still be better is taken as it is. Otherwise a run
/// without a time limit might never end, although it has an answer.
const IMPROVING_ROUNDS: u32 = 3;

/// What the result of one round of [`Context::persist`] is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quality {
    /// There is no answer. More time might bring one.
    Nothing,
    /// There is an answer, and more time might bring a better one.
    Improvable,
    /// More time would change nothing.
    Final,
    /// A limit or a failure has ended the work, which leaves the answer of an earlier round.
    Stopped,
}

impl Quality {
    /// The rating for work of which any result could be better if a slice has run out.
    pub fn of<T, E>(result: &Result<T, E>) -> Quality {
        if result.is_ok() { Quality::Improvable } else { Quality::Stopped }
    }
}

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
    pub cores: Cores,
    pub monitor: Arc<Monitor>,
    pub objections: Objections,
}

impl Context {
    /// The same context with a share of the budget.
    pub fn share(&self, time: Option<Duration>) -> Context {
        Context { budget: self.budget.share(time), ..self.clone() }
    }

    /// The same context for each of `jobs` that run side by side, with its part of the cores.
    pub fn divided_among(&self, jobs: usize) -> Context {
        Context { cores: self.cores.divided_among(jobs), ..self.clone() }
    }

    /// Does [`parallel::in_order`] on the cores of this context.
    pub fn in_order<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T, &Context) -> R + Sync,
        deliver: impl FnMut(&T, R),
    ) {
        let part = self.divided_among(items.len());
        parallel::in_order(items, self.cores.0, |item| work(item, &part), deliver);
    }

    /// The same context for a new question, with an empty list of [`Objections`].
    pub fn for_new_question(&self) -> Context {
        Context { objections: Objections::default(), ..self.clone() }
    }

    /// The same context for no longer than `slice`.
    pub fn slice(&self, slice: Slice) -> Context {
        self.share(Some(self.budget.time_for(slice)))
    }

    /// The same context with a deadline that leaves [`Slice::Reserve`] for what comes after.
    pub fn all_but_reserve(&self) -> Context {
        let (rest, reserve) = (self.budget.remaining(), self.budget.time_for(Slice::Reserve));
        self.share(rest.map(|rest| rest.saturating_sub(reserve)))
    }

    /// The same context for work that no answer depends on, or that its caller repeats by itself.
    /// If its slices run out, that does not make [`Context::persist`] start another round.
    pub fn optional(&self) -> Context {
        Context { budget: self.budget.new_round(1), ..self.clone() }
    }

    /// Repeats `work` with ever longer slices, for as long as some run out and time remains.
    ///
    /// Suppose that a side condition has a slice of one second, and that a busy machine needs five
    /// to prove it. Then the first round ends without an answer, and so does the second, with three
    /// seconds. The third has nine, and succeeds. A search that gives up with none of its slices
    /// spent would only do the same again, and is not repeated.
    pub fn persist<T>(
        &self,
        mut work: impl FnMut(&Context) -> T,
        rate: impl Fn(&T) -> Quality,
    ) -> T {
        let (mut rounds, mut answer) = (0, None);
        loop {
            let budget = self.budget.new_round(GROWTH.saturating_pow(rounds));
            let result = work(&Context { budget: budget.clone(), ..self.clone() });
            rounds += 1;
            let (result, quality) = match (rate(&result), answer.take()) {
                (Quality::Stopped, Some(earlier)) => return earlier,
                (Quality::Nothing, Some(earlier)) => (earlier, Quality::Improvable),
                (quality, _) => (result, quality),
            };
            let may_go_on = budget.has_overrun() && self.budget.check().is_ok();
            match quality {
                Quality::Nothing if may_go_on => {}
                Quality::Improvable if may_go_on && rounds < IMPROVING_ROUNDS => {
                    answer = Some(result);
                }
                _ => return result,
            }
        }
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
        // Only work that has run out of time is waited for. The result of cancelled work is not
        // needed.
        let late = || {
            let is_due = self.budget.check() == Err(Limit::Time);
            is_due.then(|| receiver.recv_timeout(GRACE).ok())??
        };
        match receiver.recv().ok().flatten().or_else(late) {
            Some(result) => result.unwrap_or_else(|panic| resume_unwind(panic)),
            None => Err(self.budget.check().err().unwrap_or(Limit::Cancelled).into()),
        }
    }

    /// Runs `work` within `slice`. The result is `None` if it reaches a limit while the budget of
    /// this context still lasts.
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

#[cfg(test)]
mod tests {
    use super::Quality::*;
    use super::*;

    /// The index of the round whose result stands, and how many rounds there were. Each round has
    /// a quality, and overruns a slice or not.
    fn outcome(script: &[(Quality, bool)]) -> (usize, usize) {
        let mut glances = vec![];
        let round = |context: &Context| {
            let index = glances.len();
            glances.push(context.budget.time_for(Slice::Glance));
            let time = script[index].1.then_some(Duration::ZERO);
            assert_eq!(context.share(time).budget.check().is_err(), script[index].1);
            index
        };
        let chosen = Context::default().persist(round, |&index| script[index].0);
        assert!(glances.windows(2).all(|pair| pair[1] == pair[0] * GROWTH));
        (chosen, glances.len())
    }

    #[test]
    fn work_is_repeated_while_its_slices_run_out() {
        assert_eq!(outcome(&[(Nothing, false)]), (0, 1));
        assert_eq!(outcome(&[(Final, true)]), (0, 1));
        assert_eq!(outcome(&[(Nothing, true), (Nothing, false)]), (1, 2));
        assert_eq!(outcome(&[[(Nothing, true); 6], [(Final, true); 6]].concat()), (6, 7));
    }

    #[test]
    fn an_answer_is_improved_a_few_times_and_never_lost() {
        assert_eq!(outcome(&[(Improvable, true); 9]), (2, 3));
        assert_eq!(outcome(&[(Improvable, true), (Final, false)]), (1, 2));
        assert_eq!(outcome(&[(Improvable, true), (Nothing, true), (Nothing, true)]), (0, 3));
        assert_eq!(outcome(&[(Improvable, true), (Stopped, true)]), (0, 2));
    }
}
