//! Decides which of the answers in a race is the one to give.
//!
//! The first verdict wins, unless it lacks a model or a proof that the user has asked for. Then it
//! is held back for a while, in case another entrant finds the same verdict with that evidence.
//!
//! ```text
//! with --model-out:   direct says sat, without a model     held back
//!                     finite says sat, with a model        wins
//! ```

use std::time::{Duration, Instant};

use super::schedule::Entrant;
use super::settings::Engine;
use crate::backend::{Context, Slice, Warning};
use crate::kernel::{Answer, Demands, EvidenceKind, Verdict};

/// Receives the verdicts of a race in the order of their arrival, and says when the race is over.
pub struct Arbiter<'c> {
    demands: Demands,
    context: &'c Context,
    /// The first verdict, if it lacks the evidence that was asked for, and when it came.
    held: Option<(Answer, Entrant, Instant)>,
}

impl<'c> Arbiter<'c> {
    pub fn new(demands: Demands, context: &'c Context) -> Self {
        Arbiter { demands, context, held: None }
    }

    /// Whether `answer` settles the problem. An `unsat` within a bound does not.
    pub fn is_conclusive(answer: &Answer) -> bool {
        answer.verdict() == Verdict::Sat
            || answer.verdict() == Verdict::Unsat && answer.bound().is_none()
    }

    /// Takes a conclusive `answer`, and returns the result of the race if that is now over.
    pub fn offer(&mut self, answer: Answer, entrant: Entrant) -> Option<(Answer, Engine)> {
        let lacks_evidence = match answer.verdict() {
            Verdict::Sat => self.demands.model && answer.model().is_none(),
            _ => self.demands.proof && answer.proof().is_none(),
        };
        match &self.held {
            Some((earlier, author, _)) if earlier.verdict() != answer.verdict() => {
                Some((self.settle((earlier, *author), (answer, entrant)), entrant.engine()))
            }
            _ if lacks_evidence => {
                self.held.get_or_insert((answer, entrant, Instant::now()));
                None
            }
            _ => Some((answer, entrant.engine())),
        }
    }

    /// How much longer the race is worth waiting for.
    pub fn patience(&self) -> Duration {
        let longest = self.context.budget.time_for(Slice::Long);
        self.held.as_ref().map_or(Duration::MAX, |held| longest.saturating_sub(held.2.elapsed()))
    }

    /// The verdict that was held back, now that no better one has come.
    pub fn into_held(self) -> Option<(Answer, Engine)> {
        self.held.map(|(answer, entrant, _)| (answer, entrant.engine()))
    }

    /// The answer that stands when a `later` one contradicts an `earlier` one, which has not passed
    /// the kernel's check. The later one stands only if it has.
    fn settle(&self, earlier: (&Answer, Entrant), later: (Answer, Entrant)) -> Answer {
        let monitor = &self.context.monitor;
        if !later.0.evidence().is_some_and(EvidenceKind::is_certified) {
            monitor.warn(Warning::Disagreement(earlier.1.to_string(), later.1.to_string()));
            return Answer::unknown("two engines contradict each other");
        }
        monitor.warn(match earlier.0.evidence() {
            Some(EvidenceKind::Claim) => Warning::FalseClaim("each level".into()),
            _ => Warning::Fault {
                culprit: "the portfolio".into(),
                cause: format!("a checked answer contradicts that {}", earlier.0.reason),
            },
        });
        later.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Author, Evidence, Judge, Procedure, Report, Warrant};
    use crate::logic::{Model, Problem};

    #[test]
    fn of_two_opposite_answers_only_a_checked_one_stands() {
        let problem = Problem::default();
        let model = Model::new(&problem.pool, Default::default());
        for (evidence, expected, warning) in [
            (
                Evidence::Satisfiable(Warrant::Procedure),
                Verdict::Unknown,
                "local and finite disagree",
            ),
            (
                Evidence::Model(model.into(), Warrant::Guess),
                Verdict::Sat,
                "a checked answer contradicts",
            ),
        ] {
            let context = Context::default();
            let judge = Judge::new(&problem, Demands::default(), &context);
            let author = Author { name: "", procedure: Some(Procedure::Esmt) };
            let [answer, later] = [Report::unsatisfiable(""), Report::new(evidence, "")]
                .map(|report| judge.judge(author, report).unwrap());
            let mut arbiter = Arbiter::new(Demands { proof: true, ..Demands::default() }, &context);
            assert!(arbiter.offer(answer, Entrant::Of(Engine::Local)).is_none());
            let (settled, _) = arbiter.offer(later, Entrant::Of(Engine::Finite)).unwrap();
            assert_eq!(settled.verdict(), expected);
            assert!(context.monitor.warnings()[0].to_string().contains(warning));
        }
    }
}
