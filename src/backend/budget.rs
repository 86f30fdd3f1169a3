//! One budget is passed down to all work: a deadline, an instance limit and cancellation.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::children;
use super::limits::{MEMORY_POLL, Slice, USUAL_BUDGET};
use crate::text::write::counted;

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
pub struct Budget(Arc<Allowance>);

#[derive(Debug)]
struct Allowance {
    deadline: Option<Instant>,
    /// The time limit that the user gave, of which slices are shares.
    whole: Option<Duration>,
    instances: usize,
    /// Why it has ended before its deadline.
    end: OnceLock<Limit>,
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

        let whole = parent.and_then(|parent| parent.0.whole);
        Budget(Arc::new(Allowance {
            deadline,
            whole,
            instances,
            end: OnceLock::new(),
            parent: parent.cloned(),
        }))
    }

    /// A part of this budget that can be cancelled by itself, and lasts at most `time`.
    pub fn share(&self, time: Option<Duration>) -> Budget {
        Budget::below(Some(self), time, self.0.instances)
    }

    /// The budget of a whole run below this one: `time` from `start` on, and `instances`.
    pub fn allot(&self, start: Instant, time: Option<Duration>, instances: usize) -> Budget {
        let deadline = time.and_then(|time| start.checked_add(time));
        Budget(Arc::new(Allowance {
            deadline,
            whole: time,
            instances,
            end: OnceLock::new(),
            parent: Some(self.clone()),
        }))
    }

    /// The budget of one more run under the same limit on instances, from now on.
    pub fn anew(&self, time: Option<Duration>) -> Budget {
        self.allot(Instant::now(), time, self.0.instances)
    }

    /// Ends this budget if the process and its solvers ever hold more than `megabytes`.
    pub fn watch_memory(&self, megabytes: u64) {
        let watched = Arc::downgrade(&self.0);
        let look = move || {
            let budget = Budget(watched.upgrade()?);
            if children::resident_bytes()? >> 20 >= megabytes {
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
        ring_due(&mut alarms());
    }

    /// A share is cancelled in the wake of its parent's end, which is then the real cause.
    fn early_end(&self) -> Option<Limit> {
        self.0.parent.as_ref().and_then(Budget::early_end).or(self.0.end.get().copied())
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.0.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            return Err(Limit::Time);
        }
        self.early_end().map_or(Ok(()), Err)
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
        let wakes_at = *WAKES_AT.lock().unwrap_or_else(PoisonError::into_inner);
        if self.0.deadline.is_some_and(|deadline| wakes_at.is_none_or(|wake| deadline < wake)) {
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
/// The deadline that the timer waits for. It is changed only while the alarms are locked.
static WAKES_AT: Mutex<Option<Instant>> = Mutex::new(None);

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
