//! Why the answers of solvers did not count, kept for the reason of an `unknown`.

use std::sync::{Arc, Mutex, PoisonError};

use crate::logic::Set;

/// Sentences that each name a solver and a feature on which it is not trusted.
///
/// An engine only learns that its query is undecided, so whoever ran the engine reads the cause
/// here. All clones are the same list.
#[derive(Clone, Debug, Default)]
pub struct Objections(Arc<Mutex<Set<String>>>);

impl Objections {
    pub fn raise(&self, objection: String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(objection);
    }

    /// Adds to `reason` each objection that it lacks.
    pub fn add_to(&self, reason: &mut String) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.sort();
        all.retain(|objection| !reason.contains(objection));
        reason.extend(all.iter().map(|objection| format!("; {objection}")));
    }
}
