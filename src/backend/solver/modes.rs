//! The ways in which a solver can be told to treat quantifiers.

use std::fmt;

use super::trust;
use crate::backend::catalogue::Solver;
use crate::logic::Features;

/// A solver with options that make it search differently from its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    /// Z3 drops the instances that stem from long chains of others.
    Shallow,
    /// Z3 chooses its own patterns.
    Unguided,
    /// Z3 treats the axioms that define a function as macros.
    Macros,
    /// cvc5 tries all known terms in turn, once its patterns find nothing.
    Enumeration,
    /// cvc5 only enumerates. It uses no patterns, which can bring too many instances.
    EnumerationAlone,
    /// cvc5 takes its instances from candidate models.
    ModelBased,
    FiniteModels,
}

impl Mode {
    pub fn solver(self) -> Solver {
        match self {
            Mode::Shallow | Mode::Unguided | Mode::Macros => Solver::Z3,
            _ => Solver::Cvc5,
        }
    }

    /// Whether the solver gets the patterns and the logic of the input.
    pub fn is_guided(self) -> bool {
        matches!(self, Mode::Shallow | Mode::Macros)
    }

    fn options(self) -> &'static [&'static str] {
        match self {
            Mode::Shallow => &["smt.qi.eager_threshold 3", "smt.qi.lazy_threshold 6"],
            Mode::Unguided => &[],
            Mode::Macros => &["smt.macro_finder true"],
            Mode::Enumeration => &["enum-inst true"],
            Mode::EnumerationAlone => &["enum-inst true", "e-matching false"],
            Mode::ModelBased => &["mbqi true"],
            Mode::FiniteModels => &["finite-model-find true"],
        }
    }

    /// What the solver is told before its logic. A mode serves one question only.
    pub fn commands(self) -> String {
        let once = (self.solver() == Solver::Cvc5).then_some(&"incremental false");
        once.into_iter().chain(self.options()).map(|one| format!("(set-option :{one})\n")).collect()
    }

    /// Whether the solver of this mode can be given these features. cvc5 has some of Z3's
    /// experimental operators with other meanings, so it gets none of those.
    pub fn reads(self, features: Features) -> bool {
        trust::reads(self.solver(), features)
            && (self.solver() == Solver::Z3 || !features.experimental)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let how = match self {
            Mode::Shallow => "shallow instances",
            Mode::Unguided => "its own patterns",
            Mode::Macros => "macros",
            Mode::Enumeration => "enumeration",
            Mode::EnumerationAlone => "enumeration alone",
            Mode::ModelBased => "model-based instances",
            Mode::FiniteModels => "finite models",
        };
        write!(f, "{} with {how}", self.solver())
    }
}
