//! What a run shows besides its result: warnings, its activity on a terminal, and statistics.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use indicatif::ProgressBar;

use super::output;
use crate::api::{Event, EvidenceKind, Replay, columns};

/// Work that ends within this time shows no spinner.
const QUIET_PERIOD: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// Collects the events of the work on one file.
#[derive(Clone)]
pub struct Progress {
    pub start: Instant,
    prints_statistics: bool,
    measurements: Arc<Mutex<Measurements>>,
}

#[derive(Default)]
struct Measurements {
    counts: IndexMap<String, usize>,
    solver_time: Duration,
    /// How long each engine or mode of a solver has run in the portfolio.
    turns: IndexMap<String, Duration>,
    activity: String,
}

impl Progress {
    pub fn start() -> Progress {
        Progress { start: Instant::now(), prints_statistics: false, measurements: Arc::default() }
    }

    pub fn with_statistics(self) -> Progress {
        Progress { prints_statistics: true, ..self }
    }

    fn measurements(&self) -> MutexGuard<'_, Measurements> {
        self.measurements.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn listener(&self) -> impl Fn(Event) + use<> {
        let progress = self.clone();
        move |event| match event {
            Event::Activity(activity) => progress.measurements().activity = activity,
            Event::Count { what, amount } => {
                *progress.measurements().counts.entry(what).or_default() += amount
            }
            Event::SolverTime(time) => progress.measurements().solver_time += time,
            Event::Turn { entrant, time } => {
                *progress.measurements().turns.entry(entrant).or_default() += time
            }
            Event::Warning(warning) => output::note(&format!("warning: {warning}")),
        }
    }

    /// Runs `work`, and shows the engine's activity once it has taken a while.
    pub fn watching<T>(&self, work: impl FnOnce() -> T) -> T {
        if !std::io::stderr().is_terminal() {
            return work();
        }
        let (done, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let (mut pause, mut spinner) = (QUIET_PERIOD, None);
                while waiting.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                    spinner.set_message(self.measurements().activity.clone());
                    spinner.tick();
                    pause = REFRESH;
                }
                spinner.inspect(ProgressBar::finish_and_clear);
            });
            let _done = done;
            work()
        })
    }

    /// Tells what a result rests on, where its own text has no place for that. A script may take any
    /// line on standard error for a warning, so it gets this one only with the statistics.
    pub fn note_evidence(&self, evidence: Option<EvidenceKind>, replay: Option<Replay>) {
        if let Some(kind) =
            evidence.filter(|_| self.prints_statistics || std::io::stderr().is_terminal())
        {
            let replay = replay.map(|replay| format!("; {}", replay.in_words()));
            output::note(&format!("evidence: {kind}{}", replay.unwrap_or_default()));
        }
    }

    /// Prints the counts and times, if they were asked for.
    pub fn finish(&self) {
        if self.prints_statistics {
            let measurements = self.measurements();
            let counts = measurements
                .counts
                .iter()
                .map(|(what, count)| vec![what.clone(), count.to_string()]);
            let turns =
                measurements.turns.iter().map(|(entrant, &time)| (format!("ran {entrant}"), time));
            let totals =
                [("solver time", measurements.solver_time), ("total time", self.start.elapsed())];
            let times = turns.chain(totals.map(|(what, time)| (what.to_owned(), time)));
            let times =
                times.map(|(what, time)| vec![what, format!("{:.4} s", time.as_secs_f64())]);
            output::note(&columns(&Vec::from_iter(counts.chain(times))));
        }
    }
}
