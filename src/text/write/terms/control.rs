//! How messages name the things that a user can ask for.
//!
//! A message such as "holds a system and no goal; use `Problem::verify`" gives advice, and the right
//! words for it depend on who reads it. So a message writes a [`Control`] in that place, and a front
//! end supplies its own name for each.

use std::fmt;
use std::sync::OnceLock;

/// A task or a setting that a user can choose. It displays as its name in the library, unless a
/// front end has supplied other names.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    Check,
    Verify,
    Infer,
    Synthesise,
    Explain,
    Session,
    Install,
    InstallQepcad,
    Format,
    Engine,
    Dialect,
    SchemaSize,
    Scope,
    IntRange,
    Template,
    Parameters,
    FixedValue,
    Parts,
}

static NAMING: OnceLock<fn(Control) -> &'static str> = OnceLock::new();

impl Control {
    /// Makes all later messages of this process call each control by the name that `name` gives.
    pub fn set_naming(name: fn(Control) -> &'static str) {
        NAMING.get_or_init(|| name);
    }

    fn name_in_library(self) -> &'static str {
        match self {
            Control::Check => "`Problem::check`",
            Control::Verify => "`Problem::verify`",
            Control::Infer => "inference",
            Control::Synthesise => "`Problem::synthesise`",
            Control::Explain => "`Problem::explain`",
            Control::Session => "a `Session`",
            Control::Install => "`Solver::install`",
            Control::InstallQepcad => "`Qepcad::install`",
            Control::Format => "the format",
            Control::Engine => "the engine",
            Control::Dialect => "`Reduce::dialect`",
            Control::SchemaSize => "a size",
            Control::Scope => "each sort a scope",
            Control::IntRange => "one with `Problem::set_integers`",
            Control::Template => "a template",
            Control::Parameters => "`Derive::parameter`",
            Control::FixedValue => "`Derive::fix`",
            Control::Parts => "`Interpolate::part`",
        }
    }
}

impl fmt::Display for Control {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(NAMING.get().map_or(self.name_in_library(), |name| name(*self)))
    }
}
