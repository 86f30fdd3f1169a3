//! Answers `get-unsat-core` and `get-unsat-assumptions`.
//!
//! The core comes from the live solver if that gave the answer, and otherwise from a proof that the
//! portfolio finds. If neither gives one, it is all names and assumptions.

use itertools::Itertools;

use super::checks::whole;
use super::conversation::{Conversation, Source};
use super::reply::{Refusal, Refused};
use crate::backend::Slice;
use crate::engines::local;
use crate::engines::portfolio::{self, Settings};
use crate::kernel::Verdict;
use crate::logic::{Premise, Set};
use crate::text::write::smtlib::quote;

impl Conversation {
    /// The names of assertions and, as in Z3, the assumptions.
    pub(super) fn core(&mut self) -> Refused<String> {
        let is_tracked = self.preferences.tracks_names() || self.script.names.is_empty();
        let used = self.used(is_tracked)?;
        let names = self.script.names.iter().filter(|(index, _)| used.contains(*index));
        let names = names.map(|(_, name)| quote(name));
        Ok(format!("({})", names.chain(self.assumptions_among(&used)).unique().join(" ")))
    }

    pub(super) fn unsat_assumptions(&mut self) -> Refused<String> {
        let used = self.used(true)?;
        Ok(format!("({})", self.assumptions_among(&used).unique().join(" ")))
    }

    fn assumptions_among(&self, used: &Set<usize>) -> impl Iterator<Item = String> {
        let written = self.last.iter().flat_map(|last| &last.written);
        let indices = self.script.problem.assertions.len()..;
        indices.zip(written).filter(|(index, _)| used.contains(index)).map(|(_, text)| text.clone())
    }

    /// The indices of the named assertions and of the assumptions, which follow all assertions,
    /// that are enough for the last `unsat`.
    fn used(&mut self, may_ask_solver: bool) -> Refused<Set<usize>> {
        let (context, count) = (self.allowance(), self.script.problem.assertions.len());
        let last = self.last.as_ref().filter(|last| last.answer.verdict() == Verdict::Unsat);
        let last = last.ok_or_else(|| {
            Refusal::new("unsat core is not available, since the last answer was not unsat")
        })?;
        let (assumptions, is_live) =
            (last.assumptions.clone(), matches!(last.source, Source::Solver));
        let all = self.script.names.keys().copied().chain(count..count + assumptions.len());
        let all: Set<usize> = all.collect();
        if all.is_empty() {
            return Ok(all);
        }
        if is_live
            && may_ask_solver
            && let Ok(spared) = self.solver(|live| live.unused(&context))
        {
            return Ok(&all - &spared);
        }

        // The engines might find a core that the patterns do not allow.
        if self.keeps_to_patterns() {
            return Ok(all);
        }

        // A proof that has been replayed names the assertions that it takes.
        let problem = whole(self.problem(), &assumptions);
        let local = local::Options { wants_core: true, ..local::Options::default() };
        let settings = Settings { local, ..Settings::default() };
        let refutation = portfolio::check(&problem.fork(), &settings, &context.slice(Slice::Most));
        let Some(proof) = refutation.as_ref().ok().and_then(|(answer, _)| answer.proof()) else {
            return Ok(all);
        };
        let premises = proof.steps.iter().flat_map(|step| step.rule.premises());
        let indices = premises.filter_map(|premise| match premise {
            Premise::Assertion(index) => Some(*index),
            _ => None,
        });
        Ok(indices.collect())
    }
}
