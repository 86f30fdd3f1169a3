//! The table of limits: every time slice and every count of retries, with its reason.
//!
//! The shares are of the user's whole time limit. Without one, they are of [`USUAL_BUDGET`].

use std::time::Duration;

pub const USUAL_BUDGET: Duration = Duration::from_secs(10);
/// How often the memory is measured under a limit. A solver takes some megabytes in this time.
pub const MEMORY_POLL: Duration = Duration::from_millis(5);

/// A share of the whole budget, kept within two bounds.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    percent: f64,
    least: Duration,
    most: Duration,
}

impl Slice {
    pub fn of(self, whole: Duration) -> Duration {
        let share = Duration::try_from_secs_f64(whole.as_secs_f64() * self.percent / 100.0);
        share.unwrap_or(self.most).clamp(self.least, self.most)
    }
}

/// The bounds are in milliseconds.
const fn slice(percent: f64, least: u64, most: u64) -> Slice {
    Slice { percent, least: Duration::from_millis(least), most: Duration::from_millis(most) }
}

// Waits. They shrink with a small budget, and never grow: a larger one must not delay an answer.

/// Before a second solver joins a query. Most queries end sooner than a solver starts.
pub const SOLVER_HEAD_START: Slice = slice(5.0, 50, 150);
/// Before the next engine joins. The local engine decides most of what it can by then.
pub const ENGINE_HEAD_START: Slice = slice(10.0, 50, 200);
/// For the other searches of a synthesis, before the ESMT engine shares their cores.
pub const SYNTHESIS_HEAD_START: Slice = slice(30.0, 500, 3000);
/// For an engine with the wanted model or proof, once another has answered without it.
pub const WAIT_FOR_EVIDENCE: Slice = slice(50.0, 1000, 5000);
/// The first turn of the engines on Horn clauses, most of which need an invariant.
pub const HORN_FIRST_TURN: Slice = slice(5.0, 300, 500);
/// Before they get their second turn, and Spacer with its default options joins.
pub const HORN_SECOND_TURN: Slice = slice(70.0, 1000, 30_000);
/// For the engines, once a solver has given up whose client has limited its effort.
pub const AFTER_PATTERNS: Slice = slice(5.0, 100, 500);

/// After the deadline, for work to hand in what it has.
pub const GRACE: Slice = slice(3.0, 300, 300);

// The first turns in the portfolio's schedule.

/// For what answers at once, if it does at all.
pub const GLANCE: Slice = slice(5.0, 250, 500);
/// For most entrants.
pub const SHORT_TURN: Slice = slice(10.0, 600, 2000);
/// For those that are the most likely to answer.
pub const LONG_TURN: Slice = slice(22.0, 1100, 10_000);
/// For a decision procedure that declines at once what it does not cover.
pub const MOST_OF_THE_TIME: Slice = slice(75.0, 1000, 60_000);

// Side attempts. They grow with the budget, and failing one only costs a shortcut or a remark.

/// The least that the kernel gets for a check that has a procedure to fall back on.
pub const CHECK: Slice = slice(20.0, 2000, 20_000);
/// For one formula of a guessed model. The next guess may be easier.
pub const GUESS_CHECK: Slice = slice(30.0, 3000, 10_000);
/// For a side condition of a class. An open one leaves the way through a checked model.
pub const SIDE_CONDITION: Slice = slice(10.0, 1000, 5000);
/// For carrying a law over one update, which pays only if it is quick.
pub const LEMMA: Slice = slice(2.5, 250, 1000);
/// For one query on the instances that are to replace a quantifier over bit-vectors.
pub const COVER: Slice = slice(5.0, 500, 2000);
/// For each turn of the local engine's search for a model, and of that for a refutation.
pub const FLOOR_TURN: Slice = slice(1.0, 50, 100);
/// For the coefficients of one closed form.
pub const CLOSED_FORM: Slice = slice(8.0, 800, 4000);
/// For refuting a claim of locality before it is taken on trust.
pub const CLAIM_TEST: Slice = slice(10.0, 1000, 3000);
/// For showing that one call lowers a measure of termination.
pub const MEASURE: Slice = slice(5.0, 500, 2000);
/// For one step of an induction by patterns, of which there may be hundreds.
pub const QUICK_STEP: Slice = slice(10.0, 1000, 2000);
/// For one step of the goal with all that a solver has, once no more lemmas are found.
pub const THOROUGH_STEP: Slice = slice(10.0, 1000, 10_000);
/// For a template's first try. It doubles each time that was not enough.
pub const TEMPLATE: Slice = slice(10.0, 2000, 10_000);
/// For making a symbolic structure simpler, once there is one.
pub const SIMPLIFYING: Slice = slice(5.0, 500, 3000);
/// For a try at deciding a problem of the infinite engine's fragment, unless templates have had more.
pub const FIRST_REFUTATION: Slice = slice(2.0, 200, 1000);
/// For a live solver on an obligation with arithmetic, which it answers at once or never.
pub const LIVE_ARITHMETIC: Slice = slice(3.0, 100, 300);
/// The same without arithmetic. There it is the best engine, if the obligation holds.
pub const LIVE_RELATIONS: Slice = slice(10.0, 500, 2000);
/// For the first query of a small instance. It then has as long as it has had so far.
pub const SMALL_RUN: Slice = slice(3.0, 300, 1000);
/// For a trace with fewer elements and smaller numbers, once there is one.
pub const SMALLER_TRACE: Slice = slice(10.0, 1000, 3000);
/// For ruling out shorter traces, once there is one.
pub const SHORTER_TRACE: Slice = slice(30.0, 1000, 10_000);
/// Before runs over all instances join an inference. They would take its core.
pub const SMALL_INSTANCES_ALONE: Slice = slice(50.0, 1000, 120_000);
/// For one query of an inference. A lemma that needs longer is dropped.
pub const PROBE: Slice = slice(10.0, 1000, 20_000);
/// For the obligations of inferred invariants. Other invariants may be easier to confirm.
pub const CONFIRMATION: Slice = slice(40.0, 4000, 120_000);
/// What an inference leaves for saying what it has proved, and what it has not.
pub const LAST_WORD: Slice = slice(10.0, 0, 10_000);
/// For the elements at which an invariant fails.
pub const CULPRITS: Slice = slice(5.0, 500, 1000);
/// For showing that a premise of a system is contradictory.
pub const VACUITY: Slice = slice(20.0, 2000, 4000);
/// For one query while a derived constraint is shortened.
pub const SHORTENING: Slice = slice(20.0, 2000, 10_000);
/// For one query on a case of a nonlinear elimination. QEPCAD gets a case that takes longer.
pub const NONLINEAR_CASE: Slice = slice(10.0, 2000, 10_000);
/// For generalising counterexamples, before a reduction that may be incomplete has to do.
pub const COUNTEREXAMPLE_SEARCH: Slice = slice(60.0, 10_000, 600_000);
/// What `derive --infer` leaves for a constraint under which the given invariants are inductive.
pub const INDUCTIVE_FALLBACK: Slice = slice(40.0, 0, 60_000);
/// For the converse of an elimination, without which a constraint is only sufficient.
pub const CONVERSE: Slice = slice(50.0, 5000, 30_000);
/// For showing that a weakest constraint excludes only safe values, which would be a fault.
pub const WEAKEST_TEST: Slice = slice(10.0, 1000, 2000);
/// For the methods of synthesis that ignore the grammar, before the tree search.
pub const SYNTHESIS_SHORTCUTS: Slice = slice(40.0, 4000, 30_000);
/// The same for Horn constraints without a grammar, where trees are of little use.
pub const FREE_INVARIANTS: Slice = slice(85.0, 4000, 600_000);
/// For an unsat core in a session. Without one, all names are given.
pub const CORE: Slice = slice(100.0, 10_000, 60_000);
/// For a solver to suggest the optimum of an objective, before it is searched for.
pub const OPTIMUM_HINT: Slice = slice(50.0, 1000, 600_000);
/// For a solver to tell its version.
pub const VERSION: Slice = slice(100.0, 10_000, 10_000);
