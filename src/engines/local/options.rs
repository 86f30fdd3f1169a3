//! The choices that a caller of the local engine has.

use std::time::Duration;

/// When the local engine adds instances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Instantiation {
    /// Add the instances that a candidate model violates
    #[default]
    Lazy,
    /// Add all instances at the start
    Eager,
}

/// How the local engine searches, and what it must deliver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub instantiation: Instantiation,
    /// Every level is taken to be local, without a check.
    pub assume_local: bool,
    /// The proof will be kept, so it is worth the time to remove the instances that it does not need.
    pub wants_proof: bool,
    /// The proof is to use as few facts as it can, since a core is read from it.
    pub wants_core: bool,
    /// How long to go on with axioms that are not known to be local.
    pub time_without_locality: Option<Duration>,
}
