//! The input formats.

/// An input format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// The `.lore` language.
    Lore,
    /// SMT-LIB 2.6.
    #[cfg_attr(feature = "cli", value(name = "smt2", alias = "smt", alias = "smtlib"))]
    SmtLib,
    /// SMT-LIB with the closures and scopes of Fortress.
    #[cfg_attr(feature = "cli", value(alias = "smt+"))]
    Smttc,
    /// Propositional schemata, in the manner of RegSTAB.
    Stab,
    /// The input language of H-PILoT.
    Loc,
    /// SyGuS, versions 1 and 2.
    #[cfg_attr(feature = "cli", value(name = "sl", alias = "sy", alias = "sygus"))]
    Sygus,
    /// The language of mypyvy, in the dialect that the text shows.
    Pyv,
    /// The same, where a bare symbol in a transition is the state before.
    PyvNew,
    /// The same, where it is the state after.
    PyvOld,
    /// The first-order languages of TPTP.
    #[cfg_attr(feature = "cli", value(alias = "p", alias = "ax"))]
    Tptp,
}
