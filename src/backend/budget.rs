//! One budget is passed down to all work: a deadline, an instance limit and cancellation.
//!
//! Budgets form a tree. A share ends when its parent does, and can also end earlier.
//!
//! ```text
//! run, 10 s
//! ├── share for an engine, 2 s     runs out after 2 s, and the run goes on
//! └── share for a race             is cancelled by the winner, which kills the losers' solvers
//! ```
//!
//! Our own code calls [`Budget::check`] as it works. A solver cannot do that, so an
//! [alarm](Budget::alarm) kills it. One timer thread serves the alarms of all budgets.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::children;
use super::slice::{Slice, USUAL_TIME_LIMIT};
use crate::text::write::counted;

/// How often the memory is measured under a limit. A solver takes some megabytes in this time.
const MEMORY_POLL: Duration = Duration::from_millis(5);

/// Why a run stopped before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time was up.
    #[error("the time limit was reached")]
    Time,
    /// It was cancelled.
    #[error("the run was cancelled")]
    Cancelled,
    /// It would have needed more instances than this.
    #[error("the limit of {} was reached", counted(*.0, "instance"))]
    Instances(usize),
    /// It and its solvers came to hold more megabytes than this.
    #[error("the memory limit of {0} MB was reached")]
    Memory(u64),
}

/// What a piece of work may use. A share of a budget ends with it, and can also end by itself.
#[derive(Clone, Debug)]
pub struct Budget(Arc<BudgetState>);

#[derive(Debug)]
struct BudgetState {
    limits: Limits,
    /// Why it has ended before its deadline.
    end: OnceLock<Limit>,
    /// The limit on memory, if it is this budget that watches it.
    megabytes: OnceLock<u64>,
    parent: Option<Budget>,
}

/// What a share inherits from its budget.
#[derive(Clone, Debug)]
struct Limits {
    /// The earliest deadline, and the round in which it was set.
    deadline: Option<(Instant, Arc<Round>)>,
    /// The time limit that the user gave, of which slices are shares.
    whole: Option<Duration>,
    instances: usize,
    round: Arc<Round>,
}

/// One try at some work, which may be repeated with longer slices.
#[derive(Debug)]
struct Round {
    /// The factor by which its slices are longer than usual.
    stretch: u32,
    /// Whether a share that was made in this round has run out of time.
    has_overrun: AtomicBool,
}

impl Round {
    fn new(stretch: u32) -> Arc<Round> {
        Arc::new(Round { stretch, has_overrun: AtomicBool::new(false) })
    }
}

impl Default for Budget {
    fn default() -> Budget {
        let instances = Budget::DEFAULT_INSTANCES;
        let limits = Limits { deadline: None, whole: None, instances, round: Round::new(1) };
        Budget::of(limits, None)
    }
}

impl Budget {
    /// The limit on instances if the user has set none. It keeps a runaway instantiation from
    /// filling the memory.
    pub const DEFAULT_INSTANCES: usize = 1_000_000;

    fn of(limits: Limits, parent: Option<Budget>) -> Budget {
        let (end, megabytes) = Default::default();
        Budget(Arc::new(BudgetState { limits, end, megabytes, parent }))
    }

    fn child(&self, limits: Limits) -> Budget {
        Budget::of(limits, Some(self.clone()))
    }

    fn deadline(&self) -> Option<Instant> {
        self.0.limits.deadline.as_ref().map(|(deadline, _)| *deadline)
    }

    /// A part of this budget that can be cancelled by itself, and lasts at most `time`.
    pub fn share(&self, time: Option<Duration>) -> Budget {
        let mut limits = self.0.limits.clone();
        if let Some(own) = time.and_then(|time| Instant::now().checked_add(time))
            && self.deadline().is_none_or(|deadline| own < deadline)
        {
            limits.deadline = Some((own, limits.round.clone()));
        }
        self.child(limits)
    }

    /// A share of all of this budget, whose slices are `factor` times as long. It starts a new
    /// round, so a share of it that runs out of time shows in its own [`Budget::has_overrun`], and
    /// not in that of this budget.
    pub fn new_round(&self, factor: u32) -> Budget {
        let round = Round::new(self.0.limits.round.stretch.saturating_mul(factor));
        self.child(Limits { round, ..self.0.limits.clone() })
    }

    /// Whether some work of this round was cut short by a deadline of its own.
    pub fn has_overrun(&self) -> bool {
        self.0.limits.round.has_overrun.load(Ordering::Relaxed)
    }

    /// The budget of a whole run, which lasts for `time` from `start` on and admits `instances`.
    /// Its deadline replaces that of this budget, but it is still cancelled with this one.
    pub fn allot(&self, start: Instant, time: Option<Duration>, instances: usize) -> Budget {
        let deadline = time.and_then(|time| Some((start.checked_add(time)?, Round::new(1))));
        self.child(Limits { deadline, whole: time, instances, round: Round::new(1) })
    }

    /// The budget of one more run under the same limit on instances, from now on.
    pub fn anew(&self, time: Option<Duration>) -> Budget {
        self.allot(Instant::now(), time, self.0.limits.instances)
    }

    /// Ends this budget if the process and its solvers ever hold more than `megabytes`.
    pub fn watch_memory(&self, megabytes: u64) {
        self.0.megabytes.get_or_init(|| megabytes);
        let watched = Arc::downgrade(&self.0);
        let look = move || {
            let budget = Budget(watched.upgrade()?);
            // A measurement can fail for the moment, when no descriptor is free.
            if children::resident_bytes().is_some_and(|bytes| bytes >> 20 >= megabytes) {
                budget.end(Limit::Memory(megabytes));
            }
            budget.check().ok()
        };
        if look().is_some() {
            std::thread::spawn(move || {
                while look().is_some() {
                    std::thread::sleep(MEMORY_POLL);
                }
            });
        }
    }

    /// The limit on memory that this budget is under, if any.
    pub fn megabytes(&self) -> Option<u64> {
        let budgets = std::iter::successors(Some(self), |budget| budget.0.parent.as_ref());
        budgets.filter_map(|budget| budget.0.megabytes.get().copied()).min()
    }

    /// How long `slice` is under this budget.
    pub fn time_for(&self, slice: Slice) -> Duration {
        let usual = slice.of(self.0.limits.whole.unwrap_or(USUAL_TIME_LIMIT));
        match slice {
            Slice::Wait | Slice::Reserve => usual,
            _ => usual.saturating_mul(self.0.limits.round.stretch),
        }
    }

    /// The time that a series of attempts may divide among them. It is finite even without a limit.
    pub fn time_to_divide(&self) -> Duration {
        self.remaining().unwrap_or_else(|| self.time_for(Slice::Most))
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Ends this budget and all its shares, and runs the actions of their alarms before it returns.
    pub fn cancel(&self) {
        self.end(Limit::Cancelled);
    }

    /// Lets this budget and all its shares run out after `time`, unless they do so sooner.
    pub fn shorten_to(&self, time: Duration) {
        let watched = Arc::downgrade(&self.0);
        std::thread::spawn(move || {
            std::thread::sleep(time);
            watched.upgrade().into_iter().for_each(|one| Budget(one).end(Limit::Time));
        });
    }

    fn end(&self, limit: Limit) {
        let _ = self.0.end.set(limit);
        run_due_alarms(&mut alarms());
    }

    /// Why this budget has ended before its deadline, if it has. The cause of a parent comes first,
    /// since a share is often cancelled only because its parent has ended.
    fn early_end(&self) -> Option<Limit> {
        self.0.parent.as_ref().and_then(Budget::early_end).or(self.0.end.get().copied())
    }

    pub fn check(&self) -> Result<(), Limit> {
        if let Some((deadline, round)) = &self.0.limits.deadline
            && *deadline <= Instant::now()
        {
            round.has_overrun.store(true, Ordering::Relaxed);
            return Err(Limit::Time);
        }
        self.early_end().map_or(Ok(()), Err)
    }

    /// Like [`Budget::check`], and also fails if `count` instances are too many.
    pub fn admit(&self, count: usize) -> Result<(), Limit> {
        if count > self.0.limits.instances {
            Err(Limit::Instances(self.0.limits.instances))
        } else {
            self.check()
        }
    }

    /// Runs `action` as soon as the budget ends, unless the alarm has been dropped by then.
    pub fn alarm(&self, action: impl FnOnce() + Send + 'static) -> Alarm {
        static TIMER: Once = Once::new();
        let key = Arc::new(());
        let mut alarms = alarms();
        alarms.push(Pending { key: key.clone(), budget: self.clone(), action: Box::new(action) });
        run_due_alarms(&mut alarms);
        let wakes_at = *WAKES_AT.lock().unwrap_or_else(PoisonError::into_inner);
        if self.deadline().is_some_and(|deadline| wakes_at.is_none_or(|wake| deadline < wake)) {
            TIMER.call_once(|| drop(std::thread::spawn(watch_deadlines)));
            NEW_DEADLINE.notify_one();
        }
        Alarm(key)
    }
}

/// The handle of an action that waits for a budget to end. Once it is dropped, the action has
/// either finished or will never run.
pub struct Alarm(Arc<()>);

impl Drop for Alarm {
    fn drop(&mut self) {
        alarms().retain(|pending| !Arc::ptr_eq(&pending.key, &self.0));
    }
}

struct Pending {
    key: Arc<()>,
    budget: Budget,
    action: Box<dyn FnOnce() + Send>,
}

static ALARMS: Mutex<Vec<Pending>> = Mutex::new(Vec::new());
static NEW_DEADLINE: Condvar = Condvar::new();
/// The deadline that the timer waits for. It is changed only while the alarms are locked.
static WAKES_AT: Mutex<Option<Instant>> = Mutex::new(None);

fn alarms() -> MutexGuard<'static, Vec<Pending>> {
    ALARMS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run_due_alarms(alarms: &mut Vec<Pending>) {
    for pending in alarms.extract_if(.., |pending| pending.budget.check().is_err()) {
        (pending.action)();
    }
}

/// The timer thread, which sleeps until the earliest deadline that has an alarm.
fn watch_deadlines() {
    let mut alarms = alarms();
    loop {
        run_due_alarms(&mut alarms);
        let next = alarms.iter().filter_map(|pending| pending.budget.deadline()).min();
        *WAKES_AT.lock().unwrap_or_else(PoisonError::into_inner) = next;
        let wait = next.map_or(Duration::from_secs(3600), |next| next - Instant::now().min(next));
        alarms = NEW_DEADLINE.wait_timeout(alarms, wait).unwrap_or_else(PoisonError::into_inner).0;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn cancelling_reaches_shares_but_not_parents() {
        let whole = Budget::default();
        let (first, second) = (whole.share(None), whole.share(None));
        first.cancel();
        assert_eq!((whole.check(), second.check()), (Ok(()), Ok(())));
        whole.cancel();
        assert_eq!(second.check(), Err(Limit::Cancelled));
    }

    #[test]
    fn an_overrun_counts_in_the_round_that_set_the_deadline() {
        let outer = Budget::default();
        let inner = outer.share(Some(Duration::ZERO)).new_round(1);
        assert_eq!(inner.share(Some(Duration::from_secs(60))).check(), Err(Limit::Time));
        assert_eq!((outer.has_overrun(), inner.has_overrun()), (true, false));

        let outer = Budget::default();
        let inner = outer.new_round(1);
        assert_eq!(inner.share(Some(Duration::ZERO)).check(), Err(Limit::Time));
        assert_eq!((outer.has_overrun(), inner.has_overrun()), (false, true));
    }

    #[test]
    fn an_alarm_rings_at_the_deadline_unless_dropped() {
        let (sender, receiver) = channel();
        let budget = Budget::default().share(Some(Duration::from_millis(20)));
        let silenced = sender.clone();
        drop(Budget::default().alarm(move || silenced.send("dropped").unwrap()));
        let _alarm = budget.alarm(move || sender.send("kept").unwrap());
        assert_eq!(receiver.iter().collect::<Vec<_>>(), ["kept"]);
        assert_eq!(budget.check(), Err(Limit::Time));
    }
}
