//! What a long run shows on a terminal, and the statistics after any run.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use itertools::Itertools;

use super::args::Common;
use super::output;
use crate::backend::context::Context;
use crate::text::write::columns;

const QUIET_PERIOD: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// Runs `work`, and shows the engine's activity once it has taken a while.
pub fn watching<T>(context: &Context, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (done, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut pause, mut spinner) = (QUIET_PERIOD, None);
            while waiting.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                spinner.set_message(context.monitor.readings().activity.clone());
                spinner.tick();
                pause = REFRESH;
            }
            spinner.inspect(ProgressBar::finish_and_clear);
        });
        let _done = done;
        work()
    })
}

/// Prints the counts and times since `start`, if they were asked for.
pub fn statistics(common: &Common, context: &Context, start: Instant) {
    if common.stats {
        let readings = context.monitor.readings().clone();
        let mut rows = readings
            .counts
            .iter()
            .map(|(what, count)| vec![what.clone(), count.to_string()])
            .collect_vec();
        for (what, time) in [("solver time", readings.solver_time), ("total time", start.elapsed())]
        {
            rows.push(vec![what.into(), format!("{:.4} s", time.as_secs_f64())]);
        }
        output::note(&columns(&rows));
    }
}
