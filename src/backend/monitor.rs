//! The events and warnings that a run reports while it works.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use itertools::Itertools;

use crate::logic::Remark;
use crate::text::write::Control;

/// Something that a run reports while it works. It may come from any thread.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// What an engine is doing now. The wording may change.
    Activity(String),
    /// More of something that is counted, such as instances or queries.
    Count {
        /// What is counted.
        what: String,
        /// How many more there are.
        amount: usize,
    },
    /// More time that was spent waiting for a solver.
    SolverTime(Duration),
    /// An engine or a mode of a solver has had its turn in the portfolio.
    Turn {
        /// Its name. The wording may change.
        entrant: String,
        /// How long it ran.
        time: Duration,
    },
    /// Something that the user should hear of. Each comes once.
    Warning(Warning),
}

/// Something that the user should hear of, whatever the answer turns out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Evidence failed its check. This is a bug in `lore`, and has cost at most an answer.
    Fault {
        /// The engine or the task whose evidence it was.
        culprit: String,
        /// What was wrong with it.
        cause: String,
    },
    /// The axioms of these levels were said to be local, and are not.
    FalseClaim(String),
    /// The assumptions of a system contradict each other.
    NoBackground,
    /// No state satisfies the initial condition.
    NoInitialState,
    /// The transition of this name can never be taken.
    DeadTransition(String),
    /// The theorems and traces that start on these lines are not answered.
    SideQuestions(Vec<usize>),
    /// The goal or conjecture with this label stands outside the system, and is not checked.
    IgnoredGoal(String),
    /// The file has a system, and only the statements outside it are used.
    IgnoredSystem,
    /// A session has refused the command on this line, and answers without it.
    RefusedCommand(usize),
    /// The two engines or solvers of these names gave opposite answers, and neither has checked
    /// evidence.
    Disagreement(String, String),
    /// The input may not mean what its author thinks.
    Input(Remark),
    /// A script that limits its instances was refuted, and Z3 does not refute it within that limit.
    BeyondPatterns,
    /// A script that limits its instances was refuted, and Z3 did not finish its attempt within
    /// that limit.
    PatternsUndecided,
    /// No ground interpolant was found for the part of this name, and it has a quantified one.
    QuantifiedInterpolant(String),
    /// Two formulas contradict each other only with the assertions, which their interpolant assumes.
    AssumedBackground,
    /// An abduct has only the symbols of the grammar that was given, and may not have its form.
    IgnoredGrammar,
    /// A quantifier in the assertion with this label could not be eliminated, and stays.
    KeptQuantifier(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const VACUOUS: &str = "so its obligations hold vacuously";
        const UNSAFE_AXIOMS: &str = "to which its options confine Z3; the axioms alone may be \
            contradictory, and then it shows nothing about the goal";
        match self {
            Warning::Fault { culprit, cause } => write!(f, "caught a fault in {culprit}: {cause}"),
            Warning::Input(remark @ Remark::MeantForFortress(_)) => {
                write!(f, "{remark}; for Fortress's meaning, give {} smttc", Control::Format)
            }
            Warning::Input(remark) => remark.fmt(f),
            Warning::BeyondPatterns => {
                write!(f, "the refutation goes beyond the script's patterns, {UNSAFE_AXIOMS}")
            }
            Warning::PatternsUndecided => {
                write!(f, "the refutation may go beyond the script's patterns, {UNSAFE_AXIOMS}")
            }
            Warning::QuantifiedInterpolant(part) => {
                write!(f, "no ground interpolant was found after {part}; this one has quantifiers")
            }
            Warning::AssumedBackground => f.write_str(
                "the formulas contradict each other only with the assertions, which the interpolant assumes",
            ),
            Warning::IgnoredGrammar => {
                f.write_str("the abduct has only the symbols of the grammar, and may not have its form")
            }
            Warning::KeptQuantifier(label) => {
                write!(f, "a quantifier of {label} could not be eliminated, and stays")
            }
            Warning::FalseClaim(levels) => write!(f, "the claim that {levels} is local is false"),
            Warning::NoBackground => f.write_str(
                "the assumptions contradict each other, so everything is proved vacuously",
            ),
            Warning::NoInitialState => {
                write!(f, "no state satisfies the initial condition, {VACUOUS}")
            }
            Warning::SideQuestions(lines) => {
                let (plural, lines) =
                    (if lines.len() == 1 { "" } else { "s" }, lines.iter().join(", "));
                write!(f, "skipped the theorems and traces on line{plural} {lines}")
            }
            Warning::IgnoredGoal(label) => {
                write!(f, "the goal `{label}` stands outside the system and is ignored; {} decides it", Control::Check)
            }
            Warning::IgnoredSystem => {
                write!(f, "the system is ignored, and only the statements outside it count; {} checks it", Control::Verify)
            }
            Warning::RefusedCommand(line) => {
                write!(f, "the command on line {line} was refused, so a model need not satisfy it")
            }
            Warning::Disagreement(first, second) => {
                write!(f, "{first} and {second} disagree, and neither has checked evidence")
            }
            Warning::DeadTransition(name) => {
                write!(f, "the transition `{name}` can never be taken, {VACUOUS}")
            }
        }
    }
}

/// A callback that receives the events of a run.
#[derive(Clone)]
pub struct Listener(pub Arc<dyn Fn(Event) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// Passes the events of one run on, and remembers its warnings.
#[derive(Debug, Default)]
pub struct Monitor {
    listener: Option<Listener>,
    warnings: Mutex<Vec<Warning>>,
}

impl Monitor {
    pub fn new(listener: Option<Listener>) -> Monitor {
        Monitor { listener, warnings: Mutex::default() }
    }

    pub fn tell(&self, event: Event) {
        if let Some(Listener(listener)) = &self.listener {
            listener(event);
        }
    }

    pub fn count(&self, what: &str, amount: usize) {
        self.tell(Event::Count { what: what.to_owned(), amount });
    }

    pub fn report(&self, activity: String) {
        self.tell(Event::Activity(activity));
    }

    pub fn warn(&self, warning: Warning) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            warnings.push(warning.clone());
            drop(warnings);
            self.tell(Event::Warning(warning));
        }
    }

    #[cfg(test)]
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
