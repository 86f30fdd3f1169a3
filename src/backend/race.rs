//! Runs several attempts at one task on threads, under one budget. The caller reads their results
//! and decides which one wins.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::Scope;
use std::time::Duration;

use super::budget::{Alarm, Budget};
use super::context::Context;

/// Entrants that work on threads of their own, and their results in the order of arrival.
pub struct Race<'scope, 'env, R> {
    scope: &'scope Scope<'scope, 'env>,
    /// Cancelling its budget ends all entrants.
    pub context: Context,
    sender: Sender<std::thread::Result<R>>,
    receiver: Receiver<std::thread::Result<R>>,
    /// One channel for each entrant. A message starts a delayed entrant at once, and closing the
    /// channel keeps it from starting.
    gates: Vec<Sender<()>>,
    /// How many results are still to come.
    pub running: usize,
}

/// Runs `direct` with an empty race. When it returns, the entrants are cancelled and awaited.
pub fn racing<'env, R: Send + 'env, T>(
    context: &Context,
    direct: impl for<'scope> FnOnce(&mut Race<'scope, 'env, R>) -> T,
) -> T {
    std::thread::scope(|scope| {
        let ((sender, receiver), context) = (channel(), context.share(None));
        direct(&mut Race { scope, context, sender, receiver, gates: vec![], running: 0 })
    })
}

impl<'scope, R: Send + 'scope> Race<'scope, '_, R> {
    pub fn start(&mut self, work: impl FnOnce(&Context) -> R + Send + 'scope) {
        self.start_after(Duration::ZERO, work);
    }

    /// Starts `work` after `delay` or on [`Race::hurry`], unless the race is over by then.
    pub fn start_after(
        &mut self,
        delay: Duration,
        work: impl FnOnce(&Context) -> R + Send + 'scope,
    ) {
        let ((gate, signal), sender, context) =
            (channel(), self.sender.clone(), self.context.clone());
        self.gates.push(gate);
        self.running += 1;
        self.scope.spawn(move || {
            if signal.recv_timeout(delay) != Err(RecvTimeoutError::Disconnected) {
                let _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&context))));
            }
        });
    }

    /// Starts all delayed entrants now.
    pub fn hurry(&self) {
        for gate in &self.gates {
            let _ = gate.send(());
        }
    }

    /// The next result, unless none is to come, or none comes within `patience`.
    pub fn next_within(&mut self, patience: Duration) -> Option<R> {
        let result = (self.running > 0).then(|| self.receiver.recv_timeout(patience).ok())??;
        self.running -= 1;
        Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<'scope, R: Send + 'scope> Iterator for Race<'scope, '_, R> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        self.next_within(Duration::MAX)
    }
}

impl<R> Drop for Race<'_, '_, R> {
    fn drop(&mut self) {
        self.context.budget.cancel();
    }
}

/// Work that competes with that of the current thread, and gets a thread only after a delay. The
/// current thread mostly finishes first, and then no thread is started.
///
/// Dropping it cancels its context and waits for it, if it has started.
pub struct DelayedRival<R> {
    pub context: Context,
    /// The work starts when this budget ends.
    delay: Budget,
    start: Option<Alarm>,
    result: Receiver<std::thread::Result<R>>,
}

impl<R: Send + 'static> DelayedRival<R> {
    pub fn after(
        delay: Duration,
        context: &Context,
        work: impl FnOnce(&Context) -> R + Send + 'static,
    ) -> Self {
        let ((sender, result), context) = (channel(), context.share(None));
        let (delay, own) = (context.optional().budget.share(Some(delay)), context.clone());
        let run = move || sender.send(catch_unwind(AssertUnwindSafe(|| work(&own))));
        let start = Some(delay.alarm(move || drop(std::thread::spawn(run))));
        DelayedRival { context, delay, start, result }
    }

    /// Starts it now, and returns its result unless that takes longer than `patience`.
    pub fn wait(&self, patience: Duration) -> Option<R> {
        self.delay.cancel();
        Some(self.result.recv_timeout(patience).ok()?.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<R> Drop for DelayedRival<R> {
    fn drop(&mut self) {
        self.start = None;
        self.context.budget.cancel();
        let _ = self.result.recv();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEVER: Duration = Duration::from_secs(3600);

    #[test]
    fn the_winner_ends_the_others() {
        let endless = |context: &Context| {
            while context.budget.check().is_ok() {
                std::thread::yield_now();
            }
            "endless"
        };
        let winner = racing(&Context::default(), |race| {
            race.start(endless);
            race.start_after(NEVER, |_| panic!("the race is over"));
            race.start(|_| "quick");
            race.next()
        });
        assert_eq!(winner, Some("quick"));
    }

    #[test]
    fn a_delayed_entrant_can_be_hurried() {
        let results: Vec<u8> = racing(&Context::default(), |race| {
            race.start_after(NEVER, |_| 1);
            race.hurry();
            race.collect()
        });
        assert_eq!(results, [1]);
    }
}
