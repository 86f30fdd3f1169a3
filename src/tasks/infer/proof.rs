//! Inferred invariants are printed, read back, and verified like those that the user wrote.

use std::sync::Arc;

use crate::backend::{Context, Run, Warning};
use crate::kernel::Verdict;
use crate::logic::{Assertion, Pool, Problem, Role, System, Term};
use crate::tasks::verify::{self, Settled, Verifier};
use crate::text::read::{self, Source};

/// Invariants that were added to a system, and what plain verification says of the result.
#[derive(Clone, Debug, Default)]
pub struct Strengthening {
    pub pool: Arc<Pool>,
    /// The text of each invariant in the language of the system, and the formula that it is read
    /// as.
    pub invariants: Vec<(String, Term)>,
    pub obligations: Vec<Settled>,
}

/// Reads `invariants` as if they had been pasted into the system, and verifies that.
pub fn verify_with(verifier: &Verifier, invariants: Vec<String>) -> Run<Strengthening> {
    let background = &verifier.background.fork();
    let (system, mut result) =
        strengthened(background, verifier.system, invariants, verifier.context);
    let verifier = Verifier { background, system: &system, ..verifier.clone() };
    verify::prove(&verifier, |_| true, |settled| result.obligations.push(settled))?;
    Ok(result)
}

/// `system` with the texts `invariants` pasted in at its end, and what those texts are read as.
pub fn strengthened(
    background: &Problem,
    system: &System,
    invariants: Vec<String>,
    context: &Context,
) -> (System, Strengthening) {
    with_labelled(background, system, invariants, "inferred", context)
}

/// Like [`strengthened`], with `stem` and a number for the label of each.
pub fn with_labelled(
    background: &Problem,
    system: &System,
    invariants: Vec<String>,
    stem: &str,
    context: &Context,
) -> (System, Strengthening) {
    let (mut stronger, mut readable) = (system.clone(), vec![]);
    for text in invariants {
        let source = Source::new("an inferred invariant", text.clone());
        let Ok(formula) = read::invariant(background, system, &source) else {
            let cause = format!("`{text}` cannot be read back");
            context.monitor.warn(Warning::Fault { culprit: "inference".into(), cause });
            continue;
        };
        let label = format!("{stem} {}", readable.len() + 1);
        stronger.invariants.push(Assertion { formula, label, role: Role::Fact });
        readable.push((text, formula));
    }
    let pool = background.pool.clone();
    (stronger, Strengthening { pool, invariants: readable, obligations: vec![] })
}

impl Strengthening {
    /// Warns of contradictory premises, and of each transition that these invariants disable.
    pub fn warn_of_vacuity(&self, verifier: &Verifier) {
        let background = &verifier.background.fork();
        let texts = self.invariants.iter().map(|(text, _)| text.clone()).collect();
        let (system, _) = &strengthened(background, verifier.system, texts, verifier.context);
        Verifier { background, system, ..verifier.clone() }.warn_of_vacuity();
    }

    pub fn holds(&self) -> bool {
        self.obligations.iter().all(|settled| settled.answer.verdict() == Verdict::Unsat)
    }
}
