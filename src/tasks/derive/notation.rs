//! The languages in which a constraint is printed, and from which it is read back.

use crate::text::read::Format;

/// A language for terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Notation {
    /// That of `.lore` files
    #[default]
    Lore,
    /// SMT-LIB
    Smtlib,
}

impl Notation {
    pub(super) fn format(self) -> Format {
        match self {
            Notation::Lore => Format::Lore,
            Notation::Smtlib => Format::SmtLib,
        }
    }
}
