//! One budget is passed down to all work: a deadline, an instance limit and cancellation.

use super::limits::{Slice, USUAL_BUDGET};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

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
    #[error("the limit of {0} instances was reached")]
    Instances(usize),
}

/// What a piece of work may use. A share of a budget ends with it, and can also end by itself.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Allowance>);

#[derive(Debug)]
struct Allowance {
    deadline: Option<Instant>,
    /// The time limit that the user gave, of which slices are shares.
    whole: Option<Duration>,
    instances: usize,
    is_cancelled: AtomicBool,
    parent: Option<Budget>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::below(None, None, Budget::DEFAULT_INSTANCES)
    }
}

impl Budget {
    pub const DEFAULT_INSTANCES: usize = 1_000_000;

    fn below(parent: Option<&Budget>, time: Option<Duration>, instances: usize) -> Budget {
        let own = time.and_then(|time| Instant::now().checked_add(time));
        let deadline = own.into_iter().chain(parent.and_then(|parent| parent.0.deadline)).min();
        let is_cancelled = AtomicBool::new(false);
        let whole = parent.and_then(|parent| parent.0.whole);
        Budget(Arc::new(Allowance {
            deadline,
            whole,
            instances,
            is_cancelled,
            parent: parent.cloned(),
        }))
    }

    /// A part of this budget that can be cancelled by itself, and lasts at most `time`.
    pub fn share(&self, time: Option<Duration>) -> Budget {
        Budget::below(Some(self), time, self.0.instances)
    }

    /// The budget of a whole run below this one: `time` from `start` on, and `instances`.
    pub fn allot(&self, start: Instant, time: Option<Duration>, instances: usize) -> Budget {
        let (deadline, is_cancelled) =
            (time.and_then(|time| start.checked_add(time)), AtomicBool::new(false));
        Budget(Arc::new(Allowance {
            deadline,
            whole: time,
            instances,
            is_cancelled,
            parent: Some(self.clone()),
        }))
    }

    /// How long `slice` is under this budget.
    pub fn time_for(&self, slice: Slice) -> Duration {
        slice.of(self.0.whole.unwrap_or(USUAL_BUDGET))
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.0.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Ends this budget and all its shares, and rings their alarms before it returns.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::SeqCst);
        ring_due(&mut alarms());
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::SeqCst)
            || self.0.parent.as_ref().is_some_and(Budget::is_cancelled)
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.0.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            return Err(Limit::Time);
        }
        if self.is_cancelled() { Err(Limit::Cancelled) } else { Ok(()) }
    }

    /// Like [`Budget::check`], and also fails if `count` instances are too many.
    pub fn admit(&self, count: usize) -> Result<(), Limit> {
        if count > self.0.instances {
            Err(Limit::Instances(self.0.instances))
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
        ring_due(&mut alarms);
        if self.0.deadline.is_some() {
            TIMER.call_once(|| drop(std::thread::spawn(watch_deadlines)));
            NEW_DEADLINE.notify_one();
        }
        Alarm(key)
    }
}

/// Once this is dropped, its action has either finished or will never run.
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

fn alarms() -> MutexGuard<'static, Vec<Pending>> {
    ALARMS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn ring_due(alarms: &mut Vec<Pending>) {
    for pending in alarms.extract_if(.., |pending| pending.budget.check().is_err()) {
        (pending.action)();
    }
}

fn watch_deadlines() {
    let mut alarms = alarms();
    loop {
        ring_due(&mut alarms);
        let next = alarms.iter().filter_map(|pending| pending.budget.0.deadline).min();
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
