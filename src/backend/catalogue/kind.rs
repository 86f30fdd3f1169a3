//! The solvers that can be driven, and their names.

use std::fmt;

/// An SMT solver that `lore` can drive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Solver {
    /// Z3.
    Z3,
    /// Yices 2.
    Yices,
    /// cvc5.
    Cvc5,
    /// MathSAT 5.
    #[cfg_attr(feature = "cli", value(name = "mathsat"))]
    MathSat,
}

impl Solver {
    pub(crate) const ALL: [Solver; 4] = [Solver::Z3, Solver::Yices, Solver::Cvc5, Solver::MathSat];

    pub(crate) fn executable(self) -> &'static str {
        match self {
            Solver::Z3 => "z3",
            Solver::Yices => "yices-smt2",
            Solver::Cvc5 => "cvc5",
            Solver::MathSat => "mathsat",
        }
    }

    /// The environment variable that holds its path, such as `LORE_Z3`.
    pub(crate) fn variable(self) -> String {
        format!("LORE_{}", self.to_string().to_uppercase())
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Solver::Z3 => "Z3",
            Solver::Yices => "Yices",
            Solver::Cvc5 => "cvc5",
            Solver::MathSat => "MathSAT",
        })
    }
}
