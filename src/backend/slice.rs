//! The classes of time slice: how long one step of a search may take before another gets its turn.
//!
//! A slice only orders the work, and never decides its result. If a search ends without an answer
//! after one of its slices has run out, [`Context::persist`](super::context::Context::persist)
//! repeats it with longer ones. A limit that is meant to end a search is a count, and stands beside
//! its user.

use std::time::Duration;

/// The time limit of which slices are shares, if the user has set none.
pub const USUAL_TIME_LIMIT: Duration = Duration::from_secs(10);

/// By this factor a slice grows when its work is repeated.
pub const GROWTH: u32 = 3;

/// A share of the user's time limit, kept between two bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slice {
    /// The delay before a second solver or engine joins the first. Most queries end sooner.
    Wait,
    /// For a method that succeeds at once, if it does at all.
    Glance,
    /// For one of many attempts, such as a side condition or a step of an induction.
    Short,
    /// For the attempt that is most likely to succeed, and for the check of a result.
    Long,
    /// For the main method of a task, before the fallback gets its turn.
    Most,
    /// What a search leaves at its end, for stating what it has found so far.
    Reserve,
}

impl Slice {
    /// The length of this slice under the time limit `whole`.
    pub fn of(self, whole: Duration) -> Duration {
        let (percent, least_milliseconds, most_milliseconds) = match self {
            Slice::Wait => (5, 100, 200),
            Slice::Glance => (5, 250, 500),
            Slice::Short => (10, 600, 3000),
            Slice::Long => (22, 1500, 10_000),
            Slice::Most => (60, 2000, 300_000),
            Slice::Reserve => (10, 0, 10_000),
        };
        let [least, most] = [least_milliseconds, most_milliseconds].map(Duration::from_millis);
        (whole / 100 * percent).clamp(least, most)
    }
}
