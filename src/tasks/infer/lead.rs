//! What an inference that has failed can tell the user about where to go on.
//!
//! The learner knows lemmas that hold in all sampled states, and a step that leads from a state with
//! all of them to one without some. That step is checked again as an obligation of the system, in ever
//! larger instances, so that the counterexample which the user sees is a smallest one.

use super::proof::{Strengthening, strengthened, with_labelled};
use crate::backend::Run;
use crate::logic::{Problem, Size, System};
use crate::tasks::verify::{self, Settled, Verifier};

/// The most candidates that are shown.
pub const MOST_CANDIDATES: usize = 8;

/// The most elements of a sort in the counterexample. The learner has few larger instances.
const LARGEST_SORT: usize = 4;

/// Candidates that nearly held, as texts, and what defeats them.
pub struct Setback {
    pub candidates: Vec<String>,
    pub transition: usize,
    /// The position of the system's invariant that the transition breaks. Without one, it breaks the
    /// first candidate.
    pub goal: Option<usize>,
}

/// The candidates, with the one obligation that defeats them. That assumes the `proved` lemmas too.
/// There is no result unless a counterexample to it is found.
pub fn lead(
    verifier: &Verifier,
    proved: Vec<String>,
    setback: Setback,
) -> Run<Option<Strengthening>> {
    let Setback { candidates, transition, goal } = setback;
    let background = verifier.background.fork();
    let (system, _) = strengthened(&background, verifier.system, proved, verifier.context);
    let first_candidate = system.invariants.len();
    let (system, lead) =
        with_labelled(&background, &system, candidates, "candidate", verifier.context);
    let Some(broken) = system.invariants.get(goal.unwrap_or(first_candidate)).cloned() else {
        return Ok(None);
    };
    let system = &System { transitions: vec![system.transitions[transition].clone()], ..system };
    for size in 1..=if background.sorts.is_empty() { 1 } else { LARGEST_SORT } {
        let mut scopes = background.scopes.clone();
        for &sort in &background.sorts {
            scopes.entry(sort).or_insert(Size::AtMost(size));
        }
        let (background, mut obligations) = (&Problem { scopes, ..background.clone() }, vec![]);
        let keep = |one: Settled| {
            obligations
                .extend(Some(one).filter(|one| one.transition.is_some() && one.trace.is_some()))
        };
        verify::prove(
            &Verifier { background, system, ..verifier.clone() },
            |label| label == broken.label,
            keep,
        )?;
        if !obligations.is_empty() {
            return Ok(Some(Strengthening { obligations, ..lead }));
        }
    }
    Ok(None)
}
